package harness

import "github.com/supsim/supsim/model"

// weigh notes what a run shows of the deviations that the user has declared, whatever became of the run.
func weigh(w *worker, r *Run) {
	if declared := w.h.Profile.Deviations; declared != 0 && w.h.sought == nil {
		r.taken, r.contradicted = w.checker.Weigh(r.Trace, declared)
	}
}

func deviationCounts(counts *[64]int64) map[string]int64 {
	byName := map[string]int64{}
	for i, n := range counts {
		if n > 0 {
			byName[model.Profile{Deviations: 1 << i}.Names()[0]] = n
		}
	}
	return byName
}
