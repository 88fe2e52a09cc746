package harness

import (
	"fmt"
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/scenarios"
)

const (
	diffContext = 3  // equal lines shown on each side of a difference
	diffLines   = 60 // lines shown in all
)

// Mismatch returns how the run's outline differs from the expected one, if that is the rule that it breaks.
// A line that was expected begins with -, and one that was observed with +.
func (r *Run) Mismatch() string { return strings.Join(r.mismatch(), "\n") }

func (r *Run) mismatch() []string {
	if r.Verdict.Rule != RuleExpect || r.Trace == nil {
		return nil
	}
	var diff lineDiff
	// go-cmp would call a nil slice unequal as a whole.
	cmp.Equal(append([]string{}, r.Scenario.Expect...), append([]string{}, scenarios.Outline(r.Trace)...), cmp.Reporter(&diff))
	differs := func(line string) bool { return line[0] != ' ' }
	var shown []string
	folded := false
	for i, line := range diff.lines {
		near := slices.ContainsFunc(diff.lines[max(i-diffContext, 0):min(i+diffContext+1, len(diff.lines))], differs)
		if near {
			shown = append(shown, line)
		} else if !folded {
			shown = append(shown, "  ...")
		}
		folded = !near
	}
	if more := len(shown) - diffLines; more > 1 {
		shown = append(shown[:diffLines], fmt.Sprintf("  and %d more lines", more))
	}
	return shown
}

// lineDiff is a go-cmp reporter that spells the edit script of two slices of text as plain lines.
type lineDiff struct {
	step  cmp.PathStep
	lines []string
}

func (d *lineDiff) PushStep(step cmp.PathStep) { d.step = step }
func (d *lineDiff) PopStep()                   {}

func (d *lineDiff) Report(result cmp.Result) {
	if _, isLine := d.step.(cmp.SliceIndex); !isLine {
		return
	}
	expected, observed := d.step.Values()
	if result.Equal() {
		d.lines = append(d.lines, "  "+expected.String())
		return
	}
	if expected.IsValid() {
		d.lines = append(d.lines, "- "+expected.String())
	}
	if observed.IsValid() {
		d.lines = append(d.lines, "+ "+observed.String())
	}
}
