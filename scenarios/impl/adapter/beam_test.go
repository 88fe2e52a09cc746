package adapter

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/impl"
)

func need(t *testing.T, program string) {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		if os.Getenv("CI") == "true" {
			t.Fatal(err)
		}
		t.Skipf("%s is not installed", program)
	}
}

func opened(t *testing.T) func(impl.Implementation, error) impl.Implementation {
	return func(i impl.Implementation, err error) impl.Implementation {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { i.Close() })
		return i
	}
}

func recordings(t *testing.T) []scenarios.Scenario {
	t.Helper()
	random, err := scenarios.Load("../../../testdata/otp-cases")
	if err != nil {
		t.Fatal(err)
	}
	return append(scenarios.Suite(), random...)
}

func listing(trace *model.Trace) string {
	var out strings.Builder
	for i, line := range trace.Describe() {
		fmt.Fprintf(&out, "%3d %12v %s\n", i, trace.Events[i].At, line)
	}
	return out.String()
}

// playAsRecorded plays again only if the machine may be to blame: a violation is final.
func playAsRecorded(ctx context.Context, i impl.Implementation, s scenarios.Scenario) (err error) {
	for range 4 {
		trace, failed := i.NewPlayer().Play(ctx, s.Plan, nil)
		if failed != nil {
			return failed
		}
		verdict := model.Check(trace)
		diff := cmp.Diff(s.Expect, scenarios.Outline(trace))
		if verdict.Outcome == model.Conforms && (s.Expect == nil || diff == "") {
			return nil
		}
		err = fmt.Errorf("%+v with slack %v\n%s%s", verdict, trace.Dialect.Slack, listing(trace), diff)
		if verdict.Outcome == model.Violates {
			break
		}
	}
	return err
}

// playAll returns how many of the scenarios the implementation supports.
func playAll(t *testing.T, i impl.Implementation, all []scenarios.Scenario) (played int) {
	var plays sync.WaitGroup
	for _, s := range all {
		if len(s.Unsupported(i.Info().Dialect)) > 0 {
			continue
		}
		played++
		plays.Go(func() {
			if err := playAsRecorded(t.Context(), i, s); err != nil {
				t.Errorf("%s: %v", s.Name, err)
			}
		})
	}
	plays.Wait()
	return played
}

func TestErlangGivesEveryRecordedOutline(t *testing.T) {
	t.Parallel()
	need(t, "erl")
	all := recordings(t)
	if played := playAll(t, opened(t)(Erlang(t.Context(), "")), all); played != len(all) || played < 259 {
		t.Errorf("played %d of %d scenarios", played, len(all))
	}
}

func TestElixirGivesTheRecordedOutlines(t *testing.T) {
	t.Parallel()
	need(t, "elixir")
	t.Log(playAll(t, opened(t)(Elixir(t.Context())), recordings(t)))
}

func TestNodeGivesTheRecordedOutlines(t *testing.T) {
	t.Parallel()
	need(t, "node")
	t.Log(playAll(t, opened(t)(Exec(t.Context(), "node node/adapter.js")), recordings(t)))
}
