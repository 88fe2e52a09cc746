package harness_test

import (
	"strings"
	"testing"

	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/internal/account"
	"github.com/supsim/supsim/sup"
)

// causeless is sup, but its events leave out why a child has ended.
type causeless struct{ impl.Implementation }

func (c causeless) NewPlayer() impl.Player {
	player := c.Implementation.NewPlayer()
	return causelessPlayer{player, player.(account.Recorder)}
}

type causelessPlayer struct {
	impl.Player
	account.Recorder
}

func (p causelessPlayer) Account() *account.Record {
	record := p.Recorder.Account()
	for i := 0; record != nil && i < len(record.Notes); i++ {
		if e := &record.Notes[i].Event; e.Kind == sup.EventTerminated {
			e.Err = nil
		}
	}
	return record
}

func TestAWrongAccountIsFoundShrunkAndReplayed(t *testing.T) {
	sound, wrong := &harness.Harness{Impl: simulate(t, "sup")}, &harness.Harness{Impl: causeless{simulate(t, "sup")}}
	result := search(t, wrong, harness.Search{Seed: 1, Runs: 300})
	if len(result.Failures) != 1 || result.Digest != search(t, sound, harness.Search{Seed: 1, Runs: 300}).Digest {
		t.Fatalf("want one finding, and the digest of sup:\n%s", essence(result))
	}
	f := result.Failures[0]
	if children, steps := f.Size(); f.Verdict.Rule != harness.RuleOwnAccount || children > 2 || steps > 2 || !strings.Contains(f.Report(), "but the cause was") {
		t.Fatal(f.Report())
	}
	path, err := f.Save(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	saved, err := scenarios.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	for h, rule := range map[*harness.Harness]string{wrong: harness.RuleOwnAccount, sound: ""} {
		if run, exact, err := h.Replay(t.Context(), saved[0]); err != nil || !exact || run.Verdict.Rule != rule {
			t.Errorf("got %+v, exact %v, error %v, want the rule %q", run, exact, err, rule)
		}
	}
}
