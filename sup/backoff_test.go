package sup_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
)

// backoffGaps crashes a child as soon as it runs, and returns the delays of its restarts.
func backoffGaps(t *testing.T, backoff sup.Backoff, restarts int) (gaps []time.Duration) {
	bubble(t, func(r *rig) {
		backoff.Start = r.setup("a", new(script))
		r.start(lenient(sup.OneForOne, sup.Child{ID: "a", Start: backoff}))
		r.exit("a", errBoom)
		for range restarts {
			gaps = append(gaps, timed(func() { r.exit("a", errBoom) }))
		}
	})
	return gaps
}

func TestBackoffGrowsToItsMax(t *testing.T) {
	want(t, "delays", fmt.Sprint(backoffGaps(t, sup.Backoff{Min: time.Second, Max: 10 * time.Second, Factor: 3}, 5)), "[1s 3s 9s 10s 10s]")
	want(t, "default delays", fmt.Sprint(backoffGaps(t, sup.Backoff{}, 3)), "[100ms 200ms 400ms]")
}

func TestJitterShortensADelay(t *testing.T) {
	seen := map[time.Duration]bool{}
	for _, gap := range backoffGaps(t, sup.Backoff{Min: time.Second, Max: time.Second, Jitter: 0.25}, 50) {
		if seen[gap] = true; gap < 750*time.Millisecond || gap > time.Second {
			t.Errorf("got a delay of %v, want 750ms to 1s", gap)
		}
	}
	want(t, "the delays vary", len(seen) > 1, true)
}

func TestBackoffBeginsAgainAfterALongRun(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, sup.Child{ID: "a", Start: sup.Backoff{Start: r.setup("a", new(script)), Min: time.Second}}))
		for range 4 {
			r.exit("a", errBoom)
		}
		time.Sleep(time.Hour)
		r.exit("a", errBoom)
		want(r, "delay", timed(func() { r.exit("a", errBoom) }), time.Second)
	})
}

func TestBackoffSparesAChildThatDidNotFail(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForAll, r.worker("a"), sup.Child{ID: "b", Start: sup.Backoff{Start: r.setup("b", new(script))}}))
		r.exit("a", errBoom)
		r.saw("-b +a +b")
	})
}

func TestAStopCancelsADelay(t *testing.T) {
	bubble(t, func(r *rig) {
		inner := lenient(sup.OneForOne, sup.Child{ID: "a", Start: sup.Backoff{Start: r.setup("a", new(script)), Min: time.Hour}})
		r.start(lenient(sup.OneForOne, sup.Child{ID: "inner", Start: inner}))
		r.exit("a", errBoom)
		want(r, "time", timed(func() { must(r, r.root.Stop(r.ctx, nil)) }), 0)
		r.saw("")
	})
}

func (r *rig) delayed(id string, backoff sup.Backoff, s script) sup.Child {
	backoff.Start = r.setup(id, &s)
	return sup.Child{ID: id, Start: backoff}
}

// steady is a back-off whose delay does not grow.
func steady(delay time.Duration) sup.Backoff { return sup.Backoff{Min: delay, Max: delay} }

func TestAGroupStopsAtOnceAndStartsAfterTheDelay(t *testing.T) {
	for strategy, c := range map[sup.Strategy]struct{ stops, waiting, starts string }{
		sup.OneForOne:  {"", "a=running b=restarting c=running d=running", "+b"},
		sup.OneForAll:  {"-d -c -a", "a=undefined b=restarting d=undefined", "+a +b +d"},
		sup.RestForOne: {"-d -c", "a=running b=restarting d=undefined", "+b +d"},
	} {
		bubble(t, func(r *rig) {
			r.start(sup.Spec{Strategy: strategy, Children: []sup.Child{
				r.worker("a"), r.delayed("b", steady(time.Minute), script{}), restarted(sup.Temporary, r.worker("c")), r.worker("d"),
			}})
			r.exit("b", errBoom)
			r.saw(c.stops)
			time.Sleep(time.Minute - 1)
			r.has(c.waiting)
			time.Sleep(time.Nanosecond)
			r.saw(c.starts)
		})
	}
}

func TestTheDelayRunsFromTheEndOfTheGroupsStop(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForAll, r.delayed("a", steady(time.Second), script{}), r.scripted("b", script{stopping: 3 * time.Second})))
		r.exit("a", errBoom)
		time.Sleep(4*time.Second - 1)
		r.saw("-b")
		time.Sleep(time.Nanosecond)
		r.saw("+a +b")
	})
}

func TestTerminateChildCancelsADelayAndKeepsTheStreak(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.delayed("a", sup.Backoff{Min: time.Second}, script{})))
		r.exit("a", errBoom)
		wantError(r, errorOf(r.root.RestartChild(r.ctx, "a")), sup.ErrRestarting)
		must(r, r.root.TerminateChild(r.ctx, "a"))
		time.Sleep(time.Hour)
		r.saw("")
		must(r, errorOf(r.root.RestartChild(r.ctx, "a")))
		r.exit("a", errBoom)
		want(r, "delay", timed(func() { r.exit("a", errBoom) }), 2*time.Second)
	})
}

func TestASiblingsGroupRestartCancelsADelay(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.RestForOne, r.worker("a"), r.delayed("b", steady(time.Minute), script{})))
		r.exit("b", errBoom)
		r.exit("a", errBoom)
		r.saw("+a +b")
		time.Sleep(time.Hour)
		r.saw("")
	})
}

func TestAGroupKeepsTheDelaysThatItHasTakenOver(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.RestForOne, r.delayed("a", steady(time.Second), script{}),
			r.delayed("b", steady(2*time.Second), script{}), r.delayed("c", steady(time.Minute), script{})))
		for _, id := range []string{"c", "b", "a"} {
			r.exit(id, errBoom)
		}
		time.Sleep(63*time.Second - 1)
		r.saw("")
		time.Sleep(time.Nanosecond)
		r.saw("+a +b +c")
	})
}

// slowReload returns spec with an Init that takes a while at each reload.
func slowReload(spec sup.Spec, takes time.Duration) sup.Spec {
	var pause time.Duration
	return sup.Spec{Init: func(context.Context) (sup.Spec, error) {
		time.Sleep(pause)
		pause = takes
		return spec, nil
	}}
}

func TestTheEndOfADelayIsServedInOrderOfArrival(t *testing.T) {
	for name, occupy := range map[string]func(r *rig){
		"reload": func(r *rig) { _ = r.root.Reload(r.ctx) },
		"stop":   func(r *rig) { _ = r.root.TerminateChild(r.ctx, "slow") },
	} {
		bubble(t, func(r *rig) {
			r.start(slowReload(lenient(sup.OneForOne,
				r.delayed("a", steady(2*time.Second), script{}), r.scripted("slow", script{stopping: 4 * time.Second})), 4*time.Second))
			r.exit("a", errBoom)
			go occupy(r)
			for after, state := range map[time.Duration]sup.State{time.Second: sup.Restarting, 3 * time.Second: sup.Running} {
				time.AfterFunc(after, func() {
					info, _ := r.root.WhichChild(r.ctx, "a")
					want(r, fmt.Sprint("asked after ", after, " of a ", name), info.State, state)
				})
			}
			time.Sleep(time.Minute)
		})
	}
}

func TestARunIsMeasuredToItsRealEnd(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(slowReload(lenient(sup.OneForOne, r.delayed("a", sup.Backoff{Min: time.Second, Max: 5 * time.Second}, script{})), time.Minute))
		r.exit("a", errBoom)
		time.Sleep(2 * time.Second)
		time.AfterFunc(time.Second, func() { r.exit("a", errBoom) })
		must(r, r.root.Reload(r.ctx))
		want(r, "delay", timed(func() { r.exit("a", errBoom) }), 2*time.Second)
	})
}

func TestOverlappingDelaysCountAsOneRestart(t *testing.T) {
	bubble(t, func(r *rig) {
		spec := sup.Spec{Intensity: sup.Restarts(1), Period: time.Hour}
		for _, id := range []string{"a", "b", "c"} {
			spec.Children = append(spec.Children, r.delayed(id, steady(time.Second), script{}))
		}
		r.start(spec)
		for _, id := range []string{"a", "b", "c"} {
			r.exit(id, errBoom)
		}
		time.Sleep(time.Second)
		r.saw("+a +b +c")
		r.exit("b", errBoom)
		wantError(r, r.root.Wait(r.ctx), errBoom)
	})
}

func TestDelaysThatAlwaysOverlapStillUseUpTheIntensity(t *testing.T) {
	bubble(t, func(r *rig) {
		fail := sup.Func(func(context.Context) error { return errBoom })
		ctx, cancel := context.WithTimeout(r.ctx, time.Hour)
		defer cancel()
		wantError(r, sup.Run(ctx, sup.Spec{Intensity: sup.Restarts(5), Period: time.Hour, Children: []sup.Child{
			{ID: "a", Start: sup.Backoff{Start: fail, Min: 1009 * time.Millisecond, Max: 1009 * time.Millisecond}},
			{ID: "b", Start: sup.Backoff{Start: fail, Min: 1511 * time.Millisecond, Max: 1511 * time.Millisecond}},
		}}), errBoom)
	})
}

// In a row, two delays and a slow start took 2.01 s for two restarts, which is just within the intensity.
func TestOverlappingDelaysCountNoFasterThanInARowWithASlowFailingStart(t *testing.T) {
	bubble(t, func(r *rig) {
		begin := time.Now()
		child := func(id string, crashesAfter, failsAfter time.Duration) sup.Child {
			backoff := steady(time.Second)
			backoff.Start = sup.Setup(func(context.Context) (sup.Func, error) {
				if time.Now().After(begin) {
					time.Sleep(failsAfter)
					return nil, errBoom
				}
				return func(context.Context) error { time.Sleep(crashesAfter); return errBoom }, nil
			})
			return sup.Child{ID: id, Start: backoff}
		}
		ctx, cancel := context.WithTimeout(r.ctx, time.Minute)
		defer cancel()
		must(r, sup.Run(ctx, sup.Spec{Intensity: sup.Restarts(5), Period: 5 * time.Second, Children: []sup.Child{
			child("a", time.Second, 10*time.Millisecond), child("b", 1500*time.Millisecond, 0),
		}}))
	})
}

// opaque is a wrapper that a supervisor cannot see into.
type opaque struct{ sup.Starter }

func TestBackoffWorksWhereverItIsWritten(t *testing.T) {
	for name, wrap := range map[string]func(sup.Backoff) sup.Starter{
		"a pointer": func(b sup.Backoff) sup.Starter { return &b },
		"a wrapper": func(b sup.Backoff) sup.Starter { return opaque{b} },
		"From":      func(b sup.Backoff) sup.Starter { return sup.From(func(int) sup.Backoff { return b }) },
	} {
		bubble(t, func(r *rig) {
			start := wrap(sup.Backoff{Start: r.setup("a", &script{starts: []error{nil, errBoom}}), Min: time.Second})
			r.start(lenient(sup.SimpleOneForOne, sup.Child{Start: start}))
			must(r, errorOf(sup.PoolOf[int](r.root).StartChild(r.ctx, 0)))
			r.exit("a", errBoom)
			want(r, "two delays in "+name, timed(func() { r.exit("a", errBoom) }), 3*time.Second)
		})
	}
}

func TestRetryFirstStart(t *testing.T) {
	for strategy, c := range map[sup.Strategy]struct{ first, waiting, later string }{
		sup.OneForOne:  {"+a !b +c", "a=running b=restarting c=running", "+b"},
		sup.OneForAll:  {"+a !b -a", "a=undefined b=restarting c=undefined", "+a +b +c"},
		sup.RestForOne: {"+a !b", "a=running b=restarting c=undefined", "+b +c"},
	} {
		bubble(t, func(r *rig) {
			patient, away := sup.Backoff{Min: time.Second, RetryFirstStart: true}, script{starts: []error{errBoom}}
			must(r, r.tryStart(lenient(strategy, r.worker("a"), r.delayed("b", patient, away), r.worker("c"))))
			r.saw(c.first)
			r.has(c.waiting)
			time.Sleep(time.Second)
			r.saw(c.later)
			wantError(r, errorOf(r.root.StartChild(r.ctx, r.delayed("d", patient, away))), errBoom)
		})
	}
}
