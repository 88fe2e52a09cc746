package sup_test

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
	"github.com/supsim/supsim/sup/goroutines"
)

// flooded is a supervisor whose mailbox is never empty while it waits with a deadline: each millisecond brings a request.
type flooded struct {
	sup.Spec
	withdrawn *counted
}

func (f flooded) Exec(self driver.Self, start driver.Start) error {
	return f.Spec.Exec(floodedSelf{self, f.withdrawn}, start)
}

type floodedSelf struct {
	driver.Self
	withdrawn *counted
}

func (s floodedSelf) Receive(deadline time.Duration) (driver.Message, bool) {
	if deadline == driver.Never {
		return s.Self.Receive(deadline)
	}
	if m, ok := s.Self.Receive(s.Now() + time.Millisecond); ok {
		return m, true
	}
	return driver.Message{Kind: driver.Request, Body: s.withdrawn}, true
}

// counted is a request that counts how often it is asked whether it is withdrawn. Of each hundred answers, the first few are no.
type counted struct{ asked, stays int }

func (c *counted) Withdrawn() bool {
	c.asked++
	return c.asked%100 >= c.stays
}

func TestAFloodOfCallsPutsOffNoKillAndCostsLinearTime(t *testing.T) {
	const limit = 2*time.Second + time.Millisecond/2
	for _, stays := range []int{0, 99, 100} {
		bubble(t, func(r *rig) {
			defer r.drain()
			requests := &counted{stays: stays}
			inner := sup.Spec{Name: "inner", Children: []sup.Child{r.scripted("a", script{stopping: time.Minute}).With(sup.Child{Shutdown: sup.Within(limit)})}}
			r.start(lenient(sup.OneForOne, sup.Child{ID: "inner", Start: flooded{inner, requests}, Type: sup.TypeSupervisor}))
			s, slow := r.root.Lookup("inner"), r.scripted("b", script{starting: time.Minute}).With(sup.Child{StartTimeout: limit})
			want(r, "the stop", timed(func() { must(r, s.TerminateChild(r.ctx, "a")) }), 2001*time.Millisecond)
			want(r, "the start", timed(func() { wantError(r, errorOf(s.StartChild(r.ctx, slow)), sup.ErrStartTimeout) }), 2001*time.Millisecond)
			if requests.asked < 1000 || requests.asked > 5*4000 {
				r.Errorf("it looked %d times for withdrawn calls among 4000", requests.asked)
			}
		})
	}
}

func TestTheTimeThatAnInitOrAHandlerTakesIsCounted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		began, children := time.Now(), []sup.Child{{ID: "a", Start: sup.Func(idle)}, {ID: "b", Start: sup.Func(idle)}}
		root, err := sup.Start(t.Context(), sup.Spec{Init: func(context.Context) (sup.Spec, error) {
			time.Sleep(time.Minute)
			return sup.Spec{Children: children}, nil
		}}, sup.WithEvents(func(sup.Event) { time.Sleep(time.Second) }))
		must(t, err)
		defer func() { must(t, root.Stop(t.Context(), nil)) }()
		children = append(children, sup.Child{ID: "c", Start: sup.Func(idle)})
		must(t, root.Reload(t.Context()))
		status := root.Snapshot().Root
		since := []time.Duration{status.Since.Sub(began)}
		for _, c := range status.Children {
			since = append(since, c.Since.Sub(began))
		}
		want(t, "since when root, a, b and c have their state", fmt.Sprint(since), "[1m2s 1m0s 1m1s 2m2s]")
	})
}

func TestASnapshotsDatesDoNotDependOnTheAgeOfTheRuntime(t *testing.T) {
	bubble(t, func(r *rig) {
		runtime := goroutines.New(goroutines.Config{})
		time.Sleep(time.Hour)
		r.start(sup.Spec{}, sup.WithRuntime(runtime))
		want(r, "time in its state", time.Since(r.root.Snapshot().Root.Since), 0)
	})
}

func TestASecondStopFindsTheSupervisorGone(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.scripted("a", script{stopping: time.Second})))
		go func() { must(r, r.root.Stop(r.ctx, nil)) }()
		synctest.Wait()
		wantError(r, r.root.Stop(r.ctx, nil), sup.ErrNotRunning)
	})
}

func TestNothingBeginsWithAContextThatIsDone(t *testing.T) {
	bubble(t, func(r *rig) {
		done, cancel := context.WithCancel(r.ctx)
		cancel()
		spec := lenient(sup.OneForOne, r.worker("a"))
		must(r, sup.Run(done, spec))
		wantError(r, errorOf(sup.Start(done, spec)), context.Canceled)
		r.saw("")
		r.start(spec)
		wantError(r, r.root.Stop(done, nil), context.Canceled)
		wantError(r, r.root.Wait(done), context.Canceled)
		r.has("a=running")
	})
}

func TestAStartThatIsCutShortReturnsOnlyRealFailures(t *testing.T) {
	for name, c := range map[string]struct {
		setup      func(outer, own context.Context) error
		run, start string
	}{
		"heeds its own context": {func(_, own context.Context) error { return idle(own) }, "<nil>", "context deadline exceeded"},
		"heeds the outer one":   {func(outer, _ context.Context) error { return idle(outer) }, "<nil>", "context deadline exceeded"},
		"starts all the same":   {func(_, own context.Context) error { <-own.Done(); return nil }, "<nil>", "context deadline exceeded"},
		"fails meanwhile": {func(_, own context.Context) error { <-own.Done(); return errBoom },
			`child "a" failed to start: boom`, "context deadline exceeded\n" + `child "a" failed to start: boom`},
	} {
		for _, blocking := range []bool{true, false} {
			bubble(t, func(r *rig) {
				outer, cancel := context.WithTimeout(r.ctx, time.Second)
				defer cancel()
				spec := lenient(sup.OneForOne, sup.Child{ID: "a", Start: sup.Setup(func(own context.Context) (sup.Func, error) { return idle, c.setup(outer, own) })})
				if blocking {
					want(r, "Run, of a set-up that "+name, fmt.Sprint(sup.Run(outer, spec)), c.run)
				} else {
					want(r, "Start, of a set-up that "+name, fmt.Sprint(errorOf(sup.Start(outer, spec))), c.start)
				}
			})
		}
	}
}

func TestAnInterruptedStartIsNoFailureButAnUnpromptedCancellationIs(t *testing.T) {
	bubble(t, func(r *rig) {
		cancelled := sup.Child{ID: "a", Start: sup.Setup(func(context.Context) (sup.Func, error) { return nil, context.Canceled })}
		wantError(r, sup.Run(r.ctx, lenient(sup.OneForOne, cancelled)), sup.ErrStartFailed)
		wantError(r, r.tryStart(lenient(sup.OneForOne, cancelled)), sup.ErrStartFailed)
		want(r, "reports", len(r.reported(sup.EventStartFailed)), 1)
	})
}

func TestAReloadAfterAStopHasBegunFindsItsContextDone(t *testing.T) {
	bubble(t, func(r *rig) {
		var errs []error
		r.start(sup.Spec{Init: func(ctx context.Context) (sup.Spec, error) {
			errs = append(errs, ctx.Err())
			return lenient(sup.OneForOne, r.scripted("a", script{stopping: time.Second})), nil
		}})
		go func() { must(r, r.root.TerminateChild(r.ctx, "a")) }()
		synctest.Wait()
		go func() { must(r, r.root.Reload(r.ctx)) }()
		synctest.Wait()
		must(r, r.root.Stop(r.ctx, nil))
		want(r, "the contexts of Init", fmt.Sprint(errs), "[<nil> context canceled]")
	})
}

func TestAHurryEndsWithTheStartThatItWasFor(t *testing.T) {
	bubble(t, func(r *rig) {
		a := r.worker("a")
		setup := a.Start.(sup.Setup)
		a.Start = sup.Setup(func(ctx context.Context) (sup.Func, error) {
			time.Sleep(time.Second)
			r.note(fmt.Sprint(ctx.Err()))
			return setup(ctx)
		})
		ctx, cancel := context.WithTimeout(r.ctx, time.Millisecond)
		defer cancel()
		time.AfterFunc(2*time.Second, func() { r.exitChannel("a") <- errBoom })
		inner := sup.Child{ID: "inner", Start: lenient(sup.OneForOne, a)}
		must(r, sup.Run(ctx, lenient(sup.OneForOne, inner, r.scripted("b", script{stopping: 4 * time.Second}))))
		r.saw("context canceled +a +b <nil> +a -b -a")
	})
}

// listeningStart notes the messages that it gets during a start of a minute.
type listeningStart struct{ r *rig }

func (l listeningStart) Exec(self driver.Self, _ driver.Start) error {
	for deadline := self.Now() + time.Minute; ; {
		m, ok := self.Receive(deadline)
		if !ok {
			return self.StartContext().Err()
		}
		l.r.note(fmt.Sprint("hurry=", m.Kind == driver.Hurry))
	}
}

func TestOnlyAStopHurriesAStartAndOnlyOnce(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(sup.Spec{})
		ctx := context.Background()
		go func() {
			wantError(r, errorOf(r.root.StartChild(ctx, sup.Child{ID: "a", Start: listeningStart{r}})), context.Canceled)
		}()
		for _, c := range []struct {
			call  func() error
			notes string
		}{
			{func() error { return r.root.Reload(ctx) }, ""},
			{func() error { return r.root.Stop(ctx, nil) }, "hurry=true"},
			{func() error { return r.root.Reload(ctx) }, ""},
		} {
			synctest.Wait()
			go func() { _ = c.call() }()
			r.saw(c.notes)
		}
		must(r, r.root.Wait(ctx))
	})
}

func TestACallThatWasGivenUpDuringAnInitIsPassedOver(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(slowReload(lenient(sup.OneForOne, r.worker("a")), time.Minute))
		go func() { must(r, r.root.Reload(r.ctx)) }()
		synctest.Wait()
		ctx, cancel := context.WithTimeout(r.ctx, time.Second)
		defer cancel()
		wantError(r, r.root.TerminateChild(ctx, "a"), context.DeadlineExceeded)
		r.has("a=running")
	})
}
