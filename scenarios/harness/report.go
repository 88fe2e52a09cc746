package harness

import (
	"fmt"
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Report tells the verdict in plain words. For a failure it gives the rule, the scenario, the events that lead up
// to it, and what was allowed there. Control characters in ids and reasons are spelled out, so it is safe to print.
func (r *Run) Report() string {
	var p printer
	switch v := r.Verdict; {
	case v.Outcome == model.Conforms:
		p.line("conforms")
		if len(v.Waits) > 0 {
			p.list("The tree never became quiet:", v.Waits)
		}
		return p.String()
	case v.Outcome == model.Unknown:
		p.line("no verdict: %s", v.Why)
	case r.Summary != "":
		p.line("%s: %s", v.Rule, r.Summary)
	default:
		p.line("%s", v.Rule)
	}
	if r.simulation != nil {
		r.reportSimulation(&p)
		return p.String()
	}
	r.reportScenario(&p)
	gaveUp, decided := r.WhyGaveUp()
	if r.Verdict.Rule == RuleExpect {
		p.list("Outline (- expected, + observed):", r.mismatch())
	} else if r.Verdict.Rule != "" {
		r.reportEvents(&p, decided)
	}
	if r.Verdict.What != "" && r.Verdict.Missing == "" {
		p.list("What is wrong:", []string{r.Verdict.What})
	} else if r.Verdict.Outcome == model.Violates && r.Verdict.Why != "" {
		p.list("What is wrong:", slices.Insert(strings.Split(r.Verdict.Why, "\n"), 1, gaveUp...))
	}
	if len(r.Advice) > 0 {
		p.list("What to change:", r.Advice)
	}
	if len(r.Verdict.Allowed) > 0 {
		r.reportAllowed(&p)
	}
	if len(r.goroutines) > 0 {
		p.list("The run ends in a deadlock:", r.goroutines)
	}
	r.reportOthers(&p)
	r.reportDeviations(&p)
	if r.Hint != "" {
		p.list("The fault may be the adapter's:", strings.Split(r.Hint, "\n"))
	}
	if r.Failed > 0 && r.Verdict.Outcome == model.Violates {
		p.line("")
		p.line("  It reproduced in %d of %d playings.", r.Failed, r.Played)
	}
	return p.String()
}

func (r *Run) reportAllowed(p *printer) {
	var lines []string
	for _, line := range r.Verdict.Allowed {
		lines = append(lines, clip(line))
	}
	p.list("Allowed there:", lines)
	if at := r.Verdict.Event; at < len(r.Trace.Events) && r.Trace.Events[at].Kind == model.Replied {
		if lines = difference(r.Trace.Describe()[at], r.Verdict.Allowed[0]); lines != nil {
			p.list("The difference:", lines)
		}
	}
}

// reportDeviations names the entries of a profile that would explain a violation.
func (r *Run) reportDeviations(p *printer) {
	for _, entry := range (model.Profile{Deviations: r.Verdict.Deviations}).Entries() {
		if entry.IsBug {
			p.list("This is the known bug "+entry.Name+", which a profile can accept:", []string{entry.Summary})
		} else {
			p.list("If this is by design, declare "+entry.Name+" in a profile:", []string{entry.Summary})
		}
	}
}

func (r *Run) reportScenario(p *printer) {
	if r.Scenario.Tree == nil {
		return
	}
	shown := scenarios.Scenario{Plan: r.Scenario.Plan}
	if r.Summary == propertySummary { // so that the text replays as it stands
		saved := r.saved()
		shown.Properties, shown.Failure = saved.Properties, saved.Failure
	}
	var lines []string
	for line := range strings.Lines(string(scenarios.Marshal(shown))) {
		if !strings.HasPrefix(line, "version:") {
			lines = append(lines, strings.TrimRight(line, "\n"))
		}
	}
	p.list("Scenario:", foldScenario(lines))
}

// printer writes lines that cannot move a terminal's cursor, whatever they quote.
type printer struct{ strings.Builder }

func (p *printer) line(format string, args ...any) {
	p.WriteString(spelling.Plain(fmt.Sprintf(format, args...)))
	p.WriteByte('\n')
}

func (p *printer) list(title string, lines []string) {
	p.line("")
	p.line("  %s", title)
	for _, line := range lines {
		p.line("    %s", line)
	}
}
