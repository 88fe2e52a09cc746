package sim_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/sim"
)

var errDone = errors.New("done")

// echoes plays three servers that each echo 0, sleep on 1 and end on 2, and returns all that their client saw.
func echoes(t *testing.T, s *sim.Sim[int], choices sim.Source, reacting bool) (seen []string) {
	var taken [4]*sim.Message[int]
	body := func(p *process) error {
		for {
			m := taken[p.ID()]
			if taken[p.ID()] = nil; m == nil {
				received := p.Receive()
				m = &received
			}
			switch m.Body {
			case 0:
				p.Send(m.From, p.ID())
			case 1:
				p.Sleep(time.Second)
			default:
				return errDone
			}
		}
	}
	react := func(p *process, m *sim.Message[int]) (sim.Reaction, error) {
		switch {
		case m == nil:
		case m.Body == 0:
			p.Send(m.From, p.ID())
		case m.Body == 1:
			kept := *m
			taken[p.ID()] = &kept
			return sim.RunBody, nil
		default:
			return sim.End, errDone
		}
		return sim.Wait, nil
	}
	mustRun(t, s, choices, func(client *process) error {
		for i, requests := range [][]int{{0, 0, 2}, {0, 1, 0, 2}, {0}} {
			server := client.SpawnLink(body)
			if reacting {
				server.React(react)
			}
			for _, request := range requests {
				client.Send(server, request)
			}
			if i == 2 {
				client.Kill(server, errors.New("killed"))
			}
		}
		for ended := 0; ended < 3; {
			m := client.Receive()
			if seen = append(seen, fmt.Sprint(client.Now(), m.From.ID(), m.Body, m.Reason)); m.Exit {
				ended++
			}
		}
		return nil
	})
	return seen
}

func TestReactingChangesNoRun(t *testing.T) {
	s, runs := newSim(t), map[string]bool{}
	var plain, reacting sim.Recorder
	for seed := range uint64(500) {
		plain.Record(sim.NewMixed(seed))
		reacting.Record(sim.NewMixed(seed))
		want, got := echoes(t, s, &plain, false), echoes(t, s, &reacting, true)
		if !slices.Equal(got, want) || !slices.Equal(reacting.Schedule(), plain.Schedule()) {
			t.Fatalf("seed %d: got %q by %v, want %q by %v", seed, got, reacting.Schedule(), want, plain.Schedule())
		}
		runs[strings.Join(got, ",")] = true
	}
	if len(runs) < 20 {
		t.Errorf("only %d different runs were compared", len(runs))
	}
}

func TestAReactionThatNeedsAStackCrashesItsOwnProcess(t *testing.T) {
	for name, misuse := range map[string]func(p, spawner *process){
		"waits":      func(p, _ *process) { p.Sleep(time.Second) },
		"kills":      func(p, spawner *process) { p.Kill(spawner, errDone) },
		"halts":      func(p, _ *process) { p.Halt() },
		"acts twice": func(p, _ *process) { p.Send(p, 1); p.Send(p, 2) },
	} {
		var exit sim.Message[int]
		mustRun(t, newSim(t), nil, func(spawner *process) error {
			spawner.SpawnLink(nil).React(func(p *process, _ *sim.Message[int]) (sim.Reaction, error) {
				misuse(p, spawner)
				return sim.Wait, nil
			})
			exit = spawner.Receive()
			return nil
		})
		if !exit.Exit || !strings.Contains(fmt.Sprint(exit.Reason), "return RunBody first") {
			t.Errorf("one that %s: got %v, want an exit that names the fix", name, exit.Reason)
		}
	}
}
