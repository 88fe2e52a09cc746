package sup_test

import (
	"context"
	"errors"
	"testing"

	"github.com/supsim/supsim/sup"
)

// An error that is joined to ctx.Err() is still an error, and must be reported somewhere.
func TestAnErrorJoinedWithTheContextsIsReported(t *testing.T) {
	full := errors.New("flush: disk full")
	wal := sup.Func(func(ctx context.Context) error { <-ctx.Done(); return errors.Join(ctx.Err(), full) })
	seen := false
	root, _ := sup.Start(t.Context(), sup.Spec{Children: []sup.Child{{ID: "wal", Start: wal}}},
		sup.WithLogger(nil), sup.WithEvents(func(e sup.Event) { seen = seen || errors.Is(e.Err, full) }))
	if err := root.Stop(t.Context(), nil); !seen && !errors.Is(err, full) {
		t.Error("the failed flush is in no event and no result")
	}
}

// When the one job that the program exists for crashes, main must be able to exit with a failure.
func TestRunTellsOfASignificantChildsCrash(t *testing.T) {
	job := sup.Func(func(context.Context) error { panic("half the rows were imported") })
	err := sup.Run(t.Context(), sup.Spec{AutoShutdown: sup.AnySignificant, Children: []sup.Child{
		{ID: "import", Start: job, Restart: sup.Temporary, Significant: true}}}, sup.WithLogger(nil))
	if err == nil {
		t.Error("Run returned nil")
	}
}
