package sup_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/supsim/supsim/sup"
)

// Each test here is a fault that has been seen in another supervisor. Its comment names the report, if there is one.

// erlang/otp#8215
func TestPoolForgetsAChildThatIgnoresItsRestart(t *testing.T) {
	bubble(t, func(r *rig) {
		pool := r.startPool(sup.Spec{}, map[string]*script{"a": {starts: []error{nil, sup.ErrIgnore}}})
		r.fill(pool, "a", "b")
		r.exit("a", errBoom)
		r.counts(sup.Counts{Specs: 1, Active: 1, Workers: 1})
		must(r, pool.Stop(r.ctx, nil))
		must(r, pool.Wait(r.ctx))
		r.saw("?a -b")
	})
}

// erlang/otp#3670
func TestGrandchildrenEndWhenTheirSupervisorIsKilledWhileStopping(t *testing.T) {
	bubble(t, func(r *rig) {
		slow := r.scripted("slow", script{stopping: time.Hour}).With(sup.Child{Shutdown: sup.Infinity})
		inner := lenient(sup.OneForOne, r.worker("untold"), slow)
		r.start(lenient(sup.OneForOne, sup.Child{ID: "inner", Start: inner, Shutdown: sup.Within(time.Second)}))
		wantError(r, r.root.Stop(r.ctx, nil), sup.ErrKilled)
		if notes := r.takeNotes(); notes != "-untold xslow" && notes != "xslow -untold" {
			r.Errorf("the grandchildren saw %q, want both to end", notes)
		}
	})
}

// erlang/otp#5193
func TestAChildThatEndsAsItIsStoppedIsNoShutdownError(t *testing.T) {
	for _, restart := range []sup.Restart{sup.Permanent, sup.Transient, sup.Temporary} {
		for _, reason := range []error{nil, sup.ErrShutdown, fmt.Errorf("done: %w", sup.ErrShutdown)} {
			bubble(t, func(r *rig) {
				r.start(lenient(sup.OneForOne, restarted(restart, r.worker("a")), r.scripted("b", script{stopping: time.Second})))
				go func() { _ = r.root.Stop(r.ctx, nil) }()
				synctest.Wait()
				r.exit("a", reason)
				must(r, r.root.Wait(r.ctx))
				want(r, "shutdown errors", len(r.reported(sup.EventShutdownFailed)), 0)
			})
		}
	}
}

// erlang/otp#770
func TestAPoolCountsEachChildThatOverran(t *testing.T) {
	for _, late := range [][]string{{"x"}, {"x", "y", "z"}} {
		bubble(t, func(r *rig) {
			slow := &script{stopping: time.Hour}
			pool := r.startPool(sup.Spec{}, map[string]*script{"x": slow, "y": slow, "z": slow})
			r.fill(pool, append(append([]string{"a"}, late...), "b")...)
			_ = pool.Stop(r.ctx, nil)
			events := r.reported(sup.EventShutdownFailed)
			if len(events) != 1 || events[0].Count != len(late) {
				r.Errorf("got %+v, want one report of %d children", events, len(late))
			}
		})
	}
}

// elixir-lang/elixir#7369
func TestARestartedPoolChildGetsItsArgument(t *testing.T) {
	bubble(t, func(r *rig) {
		r.fill(r.startPool(lenient(0), map[string]*script{"b": {starts: []error{nil, errBoom}}}), "a", "b", "c")
		r.exit("b", errBoom)
		r.saw("!b +b")
	})
}

// elixir-lang/elixir#7655
func TestARestartKeepsThePoolsCount(t *testing.T) {
	bubble(t, func(r *rig) {
		r.fill(r.startPool(lenient(0), map[string]*script{"b": {starts: []error{nil, errBoom}}}), "a", "b")
		r.exit("a", errBoom)
		r.exit("b", errBoom)
		r.counts(sup.Counts{Specs: 1, Active: 2, Workers: 2})
	})
}

// thejerf/suture#41
func TestAddingAChildDuringOrAfterTheStopFails(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.scripted("a", script{stopping: time.Second})))
		go func() { _ = r.root.Stop(r.ctx, nil) }()
		synctest.Wait()
		add := func() { wantError(r, errorOf(r.root.StartChild(r.ctx, r.worker("b"))), sup.ErrNotRunning) }
		want(r, "wait during the stop", timed(add), time.Second)
		want(r, "wait after the stop", timed(add), 0)
		r.saw("-a")
	})
}

// thejerf/suture#12
func TestStopReturnsAfterTheChildrenHaveEnded(t *testing.T) {
	bubble(t, func(r *rig) {
		slow := script{stopping: time.Second}
		r.start(lenient(sup.OneForOne, r.scripted("a", slow), r.scripted("b", slow)))
		want(r, "time", timed(func() { must(r, r.root.Stop(r.ctx, nil)) }), 2*time.Second)
		want(r, "notes", strings.Join(r.notes, " "), "-b -a")
	})
}

// thejerf/suture#77
func TestAChildsOwnContextErrorIsACrash(t *testing.T) {
	for _, reason := range []error{context.DeadlineExceeded, context.Canceled} {
		bubble(t, func(r *rig) {
			r.start(lenient(sup.OneForOne, restarted(sup.Transient, r.worker("a"))))
			r.exit("a", reason)
			r.saw("+a")
		})
	}
}

// ergo-services/ergo#213
func TestGivingUpStopsTheSiblings(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(sup.Spec{Children: r.workers("a", "b", "c")})
		r.exit("b", errBoom)
		r.exit("b", errBoom)
		r.saw("+b -c -a")
		wantError(r, r.root.Wait(r.ctx), errBoom)
	})
}

// gleam-lang/otp#96
func TestAKilledSupervisorsChildrenEnd(t *testing.T) {
	bubble(t, func(r *rig) {
		inner := lenient(sup.OneForOne, r.workers("a", "b")...)
		r.start(lenient(sup.OneForOne, sup.Child{ID: "inner", Start: inner}))
		r.root.Kill()
		r.saw("-b -a")
		wantError(r, r.root.Wait(r.ctx), sup.ErrKilled)
	})
}

// gleam-lang/otp#45
func TestTheDefaultIsOneRestartInFiveSeconds(t *testing.T) {
	for gap, survives := range map[time.Duration]bool{5 * time.Second: false, 5*time.Second + 1: true} {
		bubble(t, func(r *rig) {
			r.start(sup.Spec{Children: r.workers("a")})
			r.exit("a", errBoom)
			time.Sleep(gap)
			r.exit("a", errBoom)
			want(r, "alive after a gap of "+gap.String(), r.root.Process.Alive(), survives)
		})
	}
}

// asynkron/protoactor-dotnet#379
func TestTheWindowSlides(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(sup.Spec{Intensity: sup.Restarts(2), Period: 10 * time.Second, Children: r.workers("a")})
		for range 20 {
			time.Sleep(6 * time.Second)
			r.exit("a", errBoom)
		}
		r.has("a=running")
		r.exit("a", errBoom)
		want(r, "alive", r.root.Process.Alive(), false)
	})
}

func TestAnOldChildGetsItsWholeShutdownTime(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.scripted("a", script{stopping: 4 * time.Second})))
		time.Sleep(time.Hour)
		must(r, r.root.Stop(r.ctx, nil))
		r.saw("-a")
	})
}

func TestAnExitThatNeedsNoRestartLeavesTheGroupAlone(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(sup.Spec{Strategy: sup.OneForAll, Intensity: sup.Restarts(0), Children: []sup.Child{
			r.worker("a"), restarted(sup.Temporary, r.worker("b")), restarted(sup.Transient, r.worker("c")),
		}})
		r.exit("b", errBoom)
		r.exit("c", nil)
		r.saw("")
		r.has("a=running c=undefined")
	})
}

func TestAnEarlierChildThatCrashesDuringARestartIsRestarted(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.RestForOne, r.worker("a"), r.worker("b"), r.scripted("c", script{stopping: time.Second})))
		r.exit("b", errBoom)
		r.exit("a", errBoom)
		time.Sleep(time.Minute)
		r.saw("-c +b +c -c -b +a +b +c")
	})
}

func TestACrashRightAfterTheStartIsSeen(t *testing.T) {
	const crashes = 1000
	bubble(t, func(r *rig) {
		child := sup.Func(crashing(crashes, func() { r.note("settled") }))
		must(r, r.tryStart(sup.Spec{Intensity: sup.Restarts(crashes), Children: []sup.Child{{ID: "a", Start: child}}}))
		r.saw("settled")
		want(r, "exits", len(r.reported(sup.EventTerminated)), crashes)
	})
}

func TestANameIsFreeByTheTimeOfTheRestart(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, sup.Child{ID: "inner", Start: sup.Spec{Name: "inner"}}))
		for range 40 {
			must(r, r.root.Lookup("inner").Stop(r.ctx, errBoom))
			synctest.Wait()
			r.root.Lookup("inner").Kill()
			synctest.Wait()
		}
		want(r, "exits", len(r.reported(sup.EventTerminated)), 80)
		want(r, "failed starts", len(r.reported(sup.EventStartFailed)), 0)
	})
}

func TestALateExitIsNotTakenForTheSuccessors(t *testing.T) {
	bubble(t, func(r *rig) {
		stubborn := sup.Func(func(ctx context.Context) error {
			<-ctx.Done()
			if errors.Is(context.Cause(ctx), sup.ErrKilled) {
				time.Sleep(time.Minute)
				r.note("late")
			}
			return errBoom
		})
		r.start(lenient(sup.OneForOne, sup.Child{ID: "a", Start: stubborn, Shutdown: sup.BrutalKill}))
		must(r, r.root.TerminateChild(r.ctx, "a"))
		successor, err := r.root.RestartChild(r.ctx, "a")
		must(r, err)
		time.Sleep(time.Hour)
		r.saw("late")
		want(r, "the successor lives", successor.Process.Alive(), true)
		want(r, "exits", len(r.reported(sup.EventTerminated)), 0)
		want(r, "abandoned", len(r.reported(sup.EventAbandoned)), 1)
		must(r, r.root.Stop(r.ctx, nil))
		time.Sleep(time.Hour)
	})
}

func TestIntensityZeroAllowsNoRestart(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(sup.Spec{Intensity: sup.Restarts(0), Children: r.workers("a")})
		r.exit("a", errBoom)
		r.saw("")
		wantError(r, r.root.Wait(r.ctx), errBoom)
	})
}
