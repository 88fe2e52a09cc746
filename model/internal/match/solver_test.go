package match

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func between(from, to time.Duration) span { return span{arrival{Time: from}, arrival{Time: to}} }

func randomProblem(r *rand.Rand) (p problem) {
	upTo := func(n int) time.Duration { return time.Duration(r.IntN(n + 1)) }
	p.Tasks = []task{{}}
	for range 2 + r.IntN(5) {
		begin := p.Tasks[len(p.Tasks)-1].End
		p.Tasks = append(p.Tasks, task{between(0, begin), begin + 1 + upTo(3)})
	}
	var at time.Duration
	for range 1 + r.IntN(4) {
		at += upTo(1)
		h := hidden{span: between(at, at), Last: len(p.Tasks), Shortest: upTo(3), Until: r.IntN(len(p.Tasks))}
		h.Longest, h.Fires = h.Shortest+upTo(4), h.Until > 0 && r.IntN(4) > 0
		if r.IntN(6) == 0 {
			h.First, h.Last, h.NotBefore = r.IntN(2), 1+r.IntN(len(p.Tasks)), upTo(3)
		}
		p.Hidden = append(p.Hidden, h)
	}
	return p
}

// fits reports whether the tasks can arrive in order, if each hidden message is served after the task given for it.
func fits(p problem, after []int) bool {
	var arrival time.Duration
	for k, task := range p.Tasks {
		earliest, latest := task.Earliest.Time, task.Latest.Time
		for i, h := range p.Hidden {
			served := max(p.Tasks[after[i]].End, h.Earliest.Time)
			if after[i] < h.First || after[i] > h.Last || served < h.NotBefore || h.Fires && after[i] >= h.Until {
				return false
			}
			if k <= after[i] {
				latest = min(latest, h.Latest.Time)
			} else {
				earliest = max(earliest, h.Earliest.Time)
			}
			if k == h.Until && k > 0 {
				if latest = min(latest, served+h.Longest); h.Fires {
					earliest = max(earliest, served+h.Shortest)
				}
			}
		}
		if arrival = max(arrival, earliest); arrival > latest {
			return false
		}
	}
	return true
}

// solutions tries every place for every hidden message.
func solutions(p problem, after []int) (all [][]time.Duration) {
	if len(after) < len(p.Hidden) {
		for k := range p.Tasks {
			all = append(all, solutions(p, append(after, k))...)
		}
		return all
	}
	if !fits(p, after) {
		return nil
	}
	var times []time.Duration
	for i, k := range after {
		times = append(times, max(p.Tasks[k].End, p.Hidden[i].Earliest.Time))
	}
	return [][]time.Duration{times}
}

func TestSolveAgreesWithTryingEveryOrder(t *testing.T) {
	r, unsolvable, varied := rand.New(rand.NewPCG(1, 1)), 0, 0
	for range 5000 {
		p := randomProblem(r)
		want := solutions(p, nil)
		var first []time.Duration
		for variant := range 4 {
			got := p.solve(variant, func() bool { return true })
			if got == nil && want != nil || got != nil && !slices.ContainsFunc(want, func(w []time.Duration) bool { return slices.Equal(w, got) }) {
				t.Fatalf("variant %d of %+v is %v, want one of %v", variant, p, got, want)
			}
			if variant == 0 {
				first = got
			} else if !slices.Equal(got, first) {
				varied++
			}
		}
		if want == nil {
			unsolvable++
		}
	}
	if unsolvable < 500 || varied < 500 {
		t.Errorf("only %d problems had no solution, and %d variants differed from the first", unsolvable, varied)
	}
}

func TestSolveStopsWhenItIsToldTo(t *testing.T) {
	p := problem{Tasks: []task{{}, {between(0, 0), 1}}, Hidden: []hidden{{Last: 1}}}
	for _, goOn := range []bool{true, false} {
		if got := p.solve(0, func() bool { return goOn }); (got != nil) != goOn {
			t.Errorf("with look giving %v: got %v", goOn, got)
		}
	}
}
