package harness

import (
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness/internal/digest"
	"github.com/supsim/supsim/scenarios/internal/account"
)

// A search judges sup's own account in one of so many runs, as that makes a run slower.
const accountShare = 10

// recordAccount prepares the player for the run of a seed.
func (w *worker) recordAccount(seed uint64) {
	if recorder, ok := w.player.(account.Recorder); ok {
		recorder.RecordAccount(!w.searching || digest.Mix(seed)%accountShare == 0)
	}
}

// judgeAccount holds the run that has just been judged to [RuleOwnAccount], if it conforms and was recorded.
func (w *worker) judgeAccount(r *Run) {
	recorder, ok := w.player.(account.Recorder)
	if !ok || r.Verdict.Outcome != model.Conforms || r.Verdict.Deviations&^w.h.Impl.Info().Dialect.Profile.Deviations != 0 {
		return
	}
	record := recorder.Account()
	if record == nil {
		return
	}
	if b := account.Check(r.Trace, w.judge.checker.Decisions(), record); b != nil {
		symptom := RuleOwnAccount + ": " + b.Topic
		r.Verdict = model.Verdict{
			Outcome: model.Violates, Rule: RuleOwnAccount, Event: b.Event, What: b.What, Symptom: symptom, Causes: []string{symptom},
		}
		if w.h.waives(RuleOwnAccount) {
			r.waive(RuleOwnAccount)
		}
	}
}
