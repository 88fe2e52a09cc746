package sup_test

import (
	"context"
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

// A restarted child's context is made only when it is used, which must not show.
func TestAContextIsTheSameOnAFirstStartAndOnARestart(t *testing.T) {
	for name, c := range map[string]struct {
		shutdown sup.Shutdown
		looksAt  time.Duration // the stop comes after a second
		want     string
	}{
		"before the stop":               {sup.Infinity, 0, "<nil> <nil> <nil> true"},
		"after the signal":              {sup.Infinity, 2 * time.Second, "context canceled shutdown shutdown true"},
		"after the signal and the kill": {sup.Within(time.Second), 3 * time.Second, "context canceled shutdown shutdown true"},
		"after a kill alone":            {sup.BrutalKill, 2 * time.Second, "context canceled killed killed true"},
	} {
		for crashes := range 2 {
			bubble(t, func(r *rig) {
				left := crashes
				r.start(sup.Spec{Children: []sup.Child{{ID: "a", Shutdown: c.shutdown, Start: sup.Func(func(ctx context.Context) error {
					if left--; left >= 0 {
						return errBoom
					}
					time.Sleep(c.looksAt)
					err := ctx.Err()
					derived, cancel := context.WithCancel(ctx)
					defer cancel()
					seen := fmt.Sprintf("%v %v %v %v", err, context.Cause(ctx), context.Cause(derived), sup.Parent(ctx).Process != nil)
					want(r, fmt.Sprint(name, ", with crashes: ", crashes), seen, c.want)
					<-derived.Done()
					r.note("returned")
					return nil
				})}}})
				time.Sleep(time.Second)
				_ = r.root.Stop(r.ctx, nil) // in some cases the child overruns
				time.Sleep(time.Minute)
				r.saw("returned")
			})
		}
	}
}
