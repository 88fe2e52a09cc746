package suptest_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/supsim/supsim/scenarios/suptest"
	"github.com/supsim/supsim/sup"
)

// The real workers, which a search never runs.
var db, web = sup.Func(serve), sup.Func(serve)

func serve(ctx context.Context) error {
	<-ctx.Done()
	return ctx.Err()
}

// naive allows many restarts, but a start that fails at once uses them all up in no time.
var naive = sup.Spec{
	Intensity: sup.Restarts(10), Period: time.Minute,
	Children: []sup.Child{{ID: "db", Start: db}, {ID: "web", Start: web}},
}

var tuned = sup.Spec{
	Strategy: sup.RestForOne,
	Children: []sup.Child{
		{ID: "db", Start: sup.Backoff{Start: db, Forever: true, Min: time.Second, Max: 10 * time.Second}},
		{ID: "web", Start: web},
	},
}

func TestServiceTree(t *testing.T) {
	suptest.CheckTree(t, tuned,
		suptest.Survives("root", suptest.Outage("root/db", 30*time.Second)),
		suptest.AtQuiet("web runs only if db does", func(s suptest.State) bool {
			return !s.Running("root/web") || s.Running("root/db")
		}),
	)
	suptest.Lint(t, tuned)
}

// A badly tuned tree fails, and a tuned one passes. In a test, call CheckTree instead.
func Example() {
	outage := suptest.Survives("root", suptest.Outage("root/db", 30*time.Second))
	for _, spec := range []sup.Spec{naive, tuned} {
		failure, err := suptest.SearchTree(context.Background(), spec, 1, 100, outage)
		switch {
		case err != nil:
			fmt.Println(err)
		case failure != nil:
			fmt.Println("fails:", failure.Verdict.Why)
		default:
			fmt.Println("passes")
		}
	}
	// Output:
	// fails: root ended with shutdown
	// passes
}
