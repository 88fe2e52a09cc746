package sup_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/supsim/supsim/sup"
)

var errBoom = errors.New("boom")

func idle(ctx context.Context) error {
	<-ctx.Done()
	return ctx.Err()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("got the error %v, want %v", got, want)
	}
}

func want[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func errorOf[T any](_ T, err error) error { return err }

// rig runs a tree in a synctest bubble, and notes what its children see: +id at a start, -id at a stop,
// !id at a failed start, ?id at an ignored one and xid at a kill.
type rig struct {
	*testing.T
	ctx  context.Context
	root sup.Supervisor

	mu     sync.Mutex
	notes  []string
	events []sup.Event
	exits  map[string]chan error
}

func bubble(t *testing.T, test func(r *rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{T: t, ctx: t.Context(), exits: map[string]chan error{}}
		defer func() { _ = r.root.Stop(r.ctx, nil) }()
		test(r)
	})
}

func (r *rig) note(note string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.notes = append(r.notes, note)
}

func (r *rig) tryStart(spec sup.Spec, options ...sup.Option) (err error) {
	r.root, err = sup.Start(r.ctx, spec, append(options, sup.WithEvents(func(e sup.Event) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.events = append(r.events, e)
	}))...)
	return err
}

// start starts the root, and forgets the notes of that.
func (r *rig) start(spec sup.Spec, options ...sup.Option) {
	r.Helper()
	must(r, r.tryStart(spec, options...))
	r.takeNotes()
}

func (r *rig) takeNotes() string {
	synctest.Wait()
	r.mu.Lock()
	defer r.mu.Unlock()
	notes := strings.Join(r.notes, " ")
	r.notes = nil
	return notes
}

// saw checks the notes since the last check.
func (r *rig) saw(notes string) {
	r.Helper()
	want(r, "what the children saw", r.takeNotes(), notes)
}

func (r *rig) reported(kind sup.EventKind) (events []sup.Event) {
	synctest.Wait()
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, e := range r.events {
		if e.Kind == kind {
			events = append(events, e)
		}
	}
	return events
}

// has checks the root's children, written as id=state.
func (r *rig) has(children string) {
	r.Helper()
	synctest.Wait()
	list, err := r.root.WhichChildren(r.ctx)
	must(r, err)
	var got []string
	for _, c := range list {
		got = append(got, fmt.Sprintf("%s=%v", c.ID, c.State))
	}
	want(r, "children", strings.Join(got, " "), children)
}

func (r *rig) counts(counts sup.Counts) {
	r.Helper()
	synctest.Wait()
	got, err := r.root.CountChildren(r.ctx)
	must(r, err)
	want(r, "counts", got, counts)
}

func (r *rig) exitChannel(id string) chan error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.exits[id] == nil {
		r.exits[id] = make(chan error)
	}
	return r.exits[id]
}

// exit has a running child return reason.
func (r *rig) exit(id string, reason error) {
	r.exitChannel(id) <- reason
	synctest.Wait()
}

// script says how a child of a rig behaves.
type script struct {
	starts   []error // the result of each attempt; later ones succeed
	starting time.Duration
	stopping time.Duration
}

func (r *rig) setup(id string, s *script) sup.Setup {
	return func(context.Context) (sup.Func, error) {
		time.Sleep(s.starting)
		if len(s.starts) > 0 {
			err := s.starts[0]
			s.starts = s.starts[1:]
			if errors.Is(err, sup.ErrIgnore) {
				r.note("?" + id)
				return nil, err
			} else if err != nil {
				r.note("!" + id)
				return nil, err
			}
		}
		r.note("+" + id)
		return func(ctx context.Context) error {
			select {
			case reason := <-r.exitChannel(id):
				return reason
			case <-ctx.Done():
			}
			if s.stopping > 0 {
				select {
				case <-time.After(s.stopping):
				case <-sup.Grace(ctx).Done():
					r.note("x" + id)
					return nil
				}
			}
			r.note("-" + id)
			return ctx.Err()
		}, nil
	}
}

func (r *rig) scripted(id string, s script) sup.Child {
	return sup.Child{ID: id, Start: r.setup(id, &s)}
}

func (r *rig) worker(id string) sup.Child { return r.scripted(id, script{}) }

func (r *rig) workers(ids ...string) (children []sup.Child) {
	for _, id := range ids {
		children = append(children, r.worker(id))
	}
	return children
}

// startPool starts a pool whose argument is a child's id.
func (r *rig) startPool(spec sup.Spec, scripts map[string]*script) sup.Pool[string] {
	template := sup.From(func(id string) sup.Setup {
		if s := scripts[id]; s != nil {
			return r.setup(id, s)
		}
		return r.setup(id, new(script))
	})
	spec.Strategy, spec.Children = sup.SimpleOneForOne, []sup.Child{{Start: template}}
	r.start(spec)
	return sup.PoolOf[string](r.root)
}

func (r *rig) fill(pool sup.Pool[string], ids ...string) (children []sup.Process) {
	r.Helper()
	for _, id := range ids {
		info, err := pool.StartChild(r.ctx, id)
		must(r, err)
		children = append(children, info.Process)
	}
	r.takeNotes()
	return children
}

// lenient returns a spec that does not give up in a test.
func lenient(strategy sup.Strategy, children ...sup.Child) sup.Spec {
	return sup.Spec{Strategy: strategy, Intensity: sup.Restarts(100), Children: children}
}

func restarted(restart sup.Restart, child sup.Child) sup.Child {
	return child.With(sup.Child{Restart: restart})
}

func timed(f func()) time.Duration {
	began := time.Now()
	f()
	return time.Since(began)
}

func heapInUse() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}
