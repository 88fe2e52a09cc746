package sup_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
)

// startApplying starts a root with an Init. The function that it returns applies other children.
func (r *rig) startApplying(strategy sup.Strategy, children ...sup.Child) func(...sup.Child) error {
	r.start(sup.Spec{Init: func(context.Context) (sup.Spec, error) { return lenient(strategy, children...), nil }})
	return func(next ...sup.Child) error {
		children = next
		return r.root.Apply(r.ctx)
	}
}

func TestApplyStopsWhatLeftAndThenStartsWhatJoined(t *testing.T) {
	for _, strategy := range []sup.Strategy{sup.OneForOne, sup.OneForAll, sup.RestForOne} {
		bubble(t, func(r *rig) {
			apply := r.startApplying(strategy, restarted(sup.Temporary, r.worker("a")), r.worker("b"), r.worker("c"))
			must(r, apply(r.workers("x", "b", "y")...))
			r.saw("-c -a +x +y")
			r.has("x=running b=running y=running")
			must(r, apply(r.workers("x", "b", "y")...))
			r.saw("")
			must(r, apply(r.workers("a")...))
			r.saw("-y -b -x +a")
		})
	}
}

func TestApplyLeavesAloneWhatTheSpecDidNotChange(t *testing.T) {
	bubble(t, func(r *rig) {
		children := []sup.Child{restarted(sup.Temporary, r.worker("once")), restarted(sup.Transient, r.worker("done")), r.worker("paused")}
		apply := r.startApplying(sup.OneForOne, children...)
		r.exit("once", nil)
		r.exit("done", nil)
		must(r, r.root.TerminateChild(r.ctx, "paused"))
		must(r, errorOf(r.root.StartChild(r.ctx, r.worker("extra"))))
		r.takeNotes()
		must(r, apply(children...))
		r.saw("")
		r.has("once=undefined done=undefined paused=undefined extra=running")
	})
}

func TestApplyCatchesUpWithAReload(t *testing.T) {
	bubble(t, func(r *rig) {
		children := r.workers("old")
		r.start(sup.Spec{Init: func(context.Context) (sup.Spec, error) { return sup.Spec{Children: children}, nil }})
		children = r.workers("new")
		must(r, r.root.Reload(r.ctx))
		r.saw("")
		must(r, r.root.Apply(r.ctx))
		r.saw("-old +new")
	})
}

func TestAFailedStartInTheMidstOfApplyIsTriedAgainByTheNext(t *testing.T) {
	for strategy, notes := range map[sup.Strategy][2]string{
		sup.OneForOne:  {"-old +a !b +c", "+b"},
		sup.OneForAll:  {"-old +a !b", "+b +c"},
		sup.RestForOne: {"-old +a !b", "+b +c"},
	} {
		bubble(t, func(r *rig) {
			apply := r.startApplying(strategy, r.workers("kept", "old")...)
			children := []sup.Child{r.worker("kept"), r.worker("a"), r.scripted("b", script{starts: []error{errBoom}}), r.worker("c")}
			err := apply(children...)
			var failed *sup.StartError
			if !errors.As(err, &failed) || failed.Child != "b" || !errors.Is(err, errBoom) {
				r.Errorf("got %v, want the failed start of b", err)
			}
			r.saw(notes[0])
			must(r, apply(children...))
			r.saw(notes[1])
			r.has("kept=running a=running b=running c=running")
		})
	}
}

func TestApplyRetriesAFirstStartThatAsksForIt(t *testing.T) {
	bubble(t, func(r *rig) {
		apply := r.startApplying(sup.RestForOne)
		db := sup.Backoff{Start: r.setup("db", &script{starts: []error{errBoom}}), RetryFirstStart: true}
		must(r, apply(sup.Child{ID: "db", Start: db}, r.worker("web")))
		r.has("db=restarting web=undefined")
		time.Sleep(time.Second)
		r.saw("!db +db +web")
	})
}

func TestApplyWhileAGroupWaits(t *testing.T) {
	for _, strategy := range []sup.Strategy{sup.OneForAll, sup.RestForOne} {
		bubble(t, func(r *rig) {
			db, once := r.away("db", 0, sup.Backoff{Min: time.Second}), restarted(sup.Temporary, r.worker("once"))
			apply := r.startApplying(strategy, db, r.worker("web"), once)
			r.exit("db", errBoom)
			must(r, apply(db, r.worker("web"), r.worker("new"), once))
			r.saw("-once -web")
			time.Sleep(time.Minute)
			r.saw("+db +web +new")

			// Without the child that it waits for, the group starts at once.
			r.exit("db", errBoom)
			must(r, apply(db, r.worker("web"), r.worker("new"), once))
			must(r, apply(r.worker("web"), r.worker("new"), once))
			time.Sleep(time.Minute)
			r.saw("-new -web +web +new")
		})
	}
}

func TestApplyChangesNothingForABadSpec(t *testing.T) {
	bubble(t, func(r *rig) {
		apply := r.startApplying(sup.OneForOne, r.worker("a"))
		wantError(r, apply(r.workers("b", "b")...), sup.ErrInvalidSpec)
		r.saw("")
		r.has("a=running")
	})
	bubble(t, func(r *rig) {
		r.start(sup.Spec{})
		wantError(r, r.root.Apply(r.ctx), sup.ErrInvalidSpec)
	})
}

func TestApplyKeepsTheChildrenOfAPool(t *testing.T) {
	bubble(t, func(r *rig) {
		template := sup.From(func(id string) sup.Setup { return r.setup(id, new(script)) })
		apply := r.startApplying(sup.SimpleOneForOne, sup.Child{ID: "old", Start: template})
		r.fill(sup.PoolOf[string](r.root), "a")
		must(r, apply(sup.Child{ID: "new", Start: template}))
		r.saw("")
		must(r, errorOf(r.root.ChildSpec(r.ctx, "new")))
	})
}

func TestAStopCutsApplyShort(t *testing.T) {
	bubble(t, func(r *rig) {
		apply := r.startApplying(sup.OneForOne)
		time.AfterFunc(time.Second, func() { _ = r.root.Stop(r.ctx, nil) })
		wantError(r, apply(r.scripted("slow", script{starting: time.Minute}), r.worker("b")), sup.ErrNotRunning)
		r.saw("+slow -slow")
	})
}

func TestRemovingASubtreeThatGaveUpMakesTheTreeReady(t *testing.T) {
	for _, restart := range []sup.Restart{sup.Transient, sup.Temporary} {
		bubble(t, func(r *rig) {
			inner := sup.Spec{Intensity: sup.Restarts(0), Children: r.workers("a")}
			apply := r.startApplying(sup.OneForOne, sup.Child{ID: "inner", Start: inner, Restart: restart})
			r.exit("a", errBoom)
			want(r, "ready before", r.root.Snapshot().Root.Ready(), false)
			must(r, apply())
			want(r, "ready after", r.root.Snapshot().Root.Ready(), true)
		})
	}
}

func TestReplicasRestartAloneAndScaleWithApply(t *testing.T) {
	bubble(t, func(r *rig) {
		apply := r.startApplying(sup.OneForOne, sup.Replicas(3, r.worker("w"))...)
		r.exit("w", errBoom)
		r.saw("+w")
		must(r, apply(sup.Replicas(4, r.worker("w"))...))
		r.saw("+w")
		r.has("w-1=running w-2=running w-3=running w-4=running")
		must(r, apply(sup.Replicas(1, r.worker("w"))...))
		r.saw("-w -w -w")
		r.has("w-1=running")
		must(r, apply(sup.Replicas(0, r.worker("w"))...))
		r.has("")
	})
}

func TestBadReplicasMakeASpecInvalid(t *testing.T) {
	for cause, children := range map[string][]sup.Child{
		`child "w": it has -1 replicas`: sup.Replicas(-1, sup.Child{ID: "w", Start: sup.Func(idle)}),
		"it has no ID":                  sup.Replicas(2, sup.Child{Start: sup.Func(idle)}),
	} {
		if err := sup.CheckChildren(children...); !errors.Is(err, sup.ErrInvalidSpec) || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %s", err, cause)
		}
	}
}

func TestEachEventKindHasItsLabel(t *testing.T) {
	var labels []string
	for kind := sup.EventStarted; !strings.Contains(kind.String(), "EventKind"); kind++ {
		labels = append(labels, kind.Label())
	}
	if !slices.Equal(labels, strings.Fields("started terminated start_failed shutdown_failed abandoned gave_up stopped delayed")) {
		t.Errorf("got %q", labels)
	}
}
