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
	react := func(p *process, m *sim.Message[int]) sim.Reaction {
		switch {
		case m == nil:
		case m.Body == 0:
			p.Send(m.From, p.ID())
		case m.Body == 1:
			kept := *m
			taken[p.ID()] = &kept
			return sim.Reaction{RunBody: true}
		default:
			return sim.Reaction{Ends: true, Reason: errDone}
		}
		return sim.Reaction{Deadline: sim.Never}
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
			spawner.SpawnLink(nil).React(func(p *process, _ *sim.Message[int]) sim.Reaction {
				misuse(p, spawner)
				return sim.Reaction{Deadline: sim.Never}
			})
			exit = spawner.Receive()
			return nil
		})
		if !exit.Exit || !strings.Contains(fmt.Sprint(exit.Reason), "set RunBody first") {
			t.Errorf("one that %s: got %v, want an exit that names the fix", name, exit.Reason)
		}
	}
}

func TestOnlyAProcessThatHasNotBegunCanBeMadeToReact(t *testing.T) {
	err := newSim(t).Run(nil, func(spawner *process) error {
		waiting := spawner.Spawn(func(p *process) error { p.Receive(); return nil })
		spawner.Settle(0)
		waiting.React(func(*process, *sim.Message[int]) sim.Reaction { return sim.Reaction{Ends: true} })
		return nil
	})
	if !strings.Contains(fmt.Sprint(err), "right after Spawn") {
		t.Errorf("got %v, want a panic that names the fix", err)
	}
}

func TestAReactionHearsOfItsDeadline(t *testing.T) {
	var exit sim.Message[int]
	s := newSim(t)
	mustRun(t, s, nil, func(spawner *process) error {
		spawner.SpawnLink(nil).React(func(p *process, m *sim.Message[int]) sim.Reaction {
			return sim.Reaction{Ends: m == nil && p.Now() > 0, Reason: errDone, Deadline: time.Second}
		})
		exit = spawner.Receive()
		return nil
	})
	if !errors.Is(exit.Reason, errDone) || s.Now() != time.Second {
		t.Errorf("got %v at %v, want %v at 1s", exit.Reason, s.Now(), errDone)
	}
}

func TestSettlingWithoutASwitchChangesNoRun(t *testing.T) {
	s := newSim(t)
	play := func(choices sim.Source, switching bool) (seen []string) {
		mustRun(t, s, choices, func(driver *process) error {
			var workers []*process
			for range 3 {
				workers = append(workers, driver.Spawn(func(p *process) error {
					for range 2 {
						p.Sleep(time.Duration(p.Receive().Body) * time.Second)
						seen = append(seen, fmt.Sprint(p.ID(), p.Now()))
					}
					return nil
				}))
			}
			sent := 0
			step := func(next time.Duration) (time.Duration, bool) {
				if seen = append(seen, fmt.Sprint("next ", next)); sent == 2*len(workers) {
					return next, next != sim.Never
				}
				driver.Send(workers[sent%len(workers)], 1+sent/4)
				sent++
				return 0, true
			}
			if !switching {
				driver.SettleWhile(0, step)
			}
			for at, again := time.Duration(0), switching; again; {
				at, again = step(driver.Settle(at))
			}
			return nil
		})
		return seen
	}
	var plain, stackless sim.Recorder
	for seed := range uint64(200) {
		plain.Record(sim.NewMixed(seed))
		stackless.Record(sim.NewMixed(seed))
		want, got := play(&plain, true), play(&stackless, false)
		if len(want) < 12 || !slices.Equal(got, want) || !slices.Equal(stackless.Schedule(), plain.Schedule()) {
			t.Fatalf("seed %d: got %q by %v, want %q by %v", seed, got, stackless.Schedule(), want, plain.Schedule())
		}
	}
}

func TestAPanicWhileSettlingEndsTheRun(t *testing.T) {
	err := newSim(t).Run(nil, func(driver *process) error {
		driver.Spawn(func(p *process) error { p.Receive(); return nil }) // whose stack the step borrows
		driver.SettleWhile(0, func(time.Duration) (time.Duration, bool) { panic("boom") })
		return nil
	})
	if p := new(sim.Panic); !errors.As(err, &p) || p.Value != "boom" {
		t.Errorf("got %v, want the panic", err)
	}
}
