package sup_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
)

func TestStrategies(t *testing.T) {
	for strategy, notes := range map[sup.Strategy]string{
		sup.OneForOne:  "+b",
		sup.OneForAll:  "-d -c -a +a +b +d",
		sup.RestForOne: "-d -c +b +d",
	} {
		bubble(t, func(r *rig) {
			r.start(sup.Spec{Strategy: strategy, Children: []sup.Child{
				r.worker("a"), r.worker("b"), restarted(sup.Temporary, r.worker("c")), r.worker("d"),
			}})
			r.exit("b", errBoom)
			r.saw(notes)
		})
	}
}

func TestRestartTypesAgainstExitReasons(t *testing.T) {
	wrapped := fmt.Errorf("done: %w", sup.ErrShutdown)
	for reason, transient := range map[error]string{nil: "undefined", sup.ErrShutdown: "undefined", wrapped: "undefined", errBoom: "running"} {
		bubble(t, func(r *rig) {
			r.start(lenient(sup.OneForOne, r.worker("p"), restarted(sup.Transient, r.worker("t")), restarted(sup.Temporary, r.worker("x"))))
			for _, id := range []string{"p", "t", "x"} {
				r.exit(id, reason)
			}
			r.has("p=running t=" + transient)
		})
	}
}

func TestGivingUpLeadsToTheChildAndTheCause(t *testing.T) {
	bubble(t, func(r *rig) {
		inner := sup.Spec{Children: []sup.Child{r.scripted("db", script{starts: []error{nil, errBoom}})}}
		r.start(sup.Spec{Intensity: sup.Restarts(0), Children: []sup.Child{{ID: "store", Start: inner}}})
		r.exit("db", nil)
		err := r.root.Wait(r.ctx)
		wantError(r, err, errBoom)
		wantError(r, err, sup.ErrShutdown)
		var gaveUp *sup.IntensityError
		want(r, "an IntensityError", errors.As(err, &gaveUp), true)
		want(r, "message", err.Error(), `supervisor root gave up (its restart limit is 0 in 5s): child "store": `+
			`supervisor root/store gave up (its restart limit is 1 in 5s): child "db": boom`)
	})
}

func TestAutomaticShutdown(t *testing.T) {
	for mode, survivesOne := range map[sup.AutoShutdown]bool{sup.AnySignificant: false, sup.AllSignificant: true} {
		bubble(t, func(r *rig) {
			significant := sup.Child{Significant: true, Restart: sup.Transient}
			r.start(sup.Spec{AutoShutdown: mode, Children: []sup.Child{
				r.worker("a").With(significant), r.worker("b").With(significant), r.worker("c"),
			}})
			r.exit("a", errBoom)
			r.saw("+a")
			r.exit("a", nil)
			want(r, "alive", r.root.Process.Alive(), survivesOne)
			if survivesOne {
				r.exit("b", nil)
			}
			must(r, r.root.Wait(r.ctx))
		})
	}
}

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
		want(r, "delay", timed(func() { r.has("a=running") }), time.Second)
	})
}

func TestBackoffSparesAChildThatDidNotFail(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForAll, r.worker("a"), sup.Child{ID: "b", Start: sup.Backoff{Start: r.setup("b", new(script))}}))
		r.exit("a", errBoom)
		r.saw("-b +a +b")
	})
}

func TestAStopCutsABackoffShort(t *testing.T) {
	bubble(t, func(r *rig) {
		inner := lenient(sup.OneForOne, sup.Child{ID: "a", Start: sup.Backoff{Start: r.setup("a", new(script)), Min: time.Hour}})
		r.start(lenient(sup.OneForOne, sup.Child{ID: "inner", Start: inner}))
		r.exit("a", errBoom)
		want(r, "time", timed(func() { must(r, r.root.Stop(r.ctx, nil)) }), 0)
		r.saw("+a -a")
	})
}
