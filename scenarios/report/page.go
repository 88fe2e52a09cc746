package report

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"path/filepath"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// page is what one page shows. All of its text is shown as text, whatever it holds.
type page struct {
	title    string
	facts    []string           // short, shown beside the title
	findings []*harness.Finding // it lists violations first, and otherwise keeps this order
	rules    []harness.Coverage

	waived     map[string]int64
	impl       string
	replayFile func(path string) string // may be nil
}

// SavePage writes the report as one HTML file that needs no network, with a timeline of each run.
func (r *Report) SavePage(path string) error {
	p := r.newPage("simrun "+r.Command, r.Seed)
	p.facts, p.rules = append(p.facts, spelling.Count(r.Runs, "run")), r.Rules
	for _, f := range r.shown() {
		if f.Trace != nil || len(f.Lacks) > 0 || r.Rules != nil { // a resumed search has findings without a trace
			p.findings = append(p.findings, f)
		}
	}
	if open := r.leftOpen(); open != "" {
		run := &harness.Run{Verdict: model.Verdict{Outcome: model.Unknown, Why: open}}
		p.findings = append(p.findings, &harness.Finding{Run: run, Title: "No verdict", Origin: r.Error})
	}
	return save(path, p.write)
}

// SavePageOf writes the page of a finding that has been saved, beside its file.
func (r *Report) SavePageOf(f *harness.Finding) error {
	path := strings.TrimSuffix(f.File, ".yaml") + ".html"
	p := r.newPage(filepath.Base(f.File), &f.Seed)
	p.findings = []*harness.Finding{f}
	err := save(path, p.write)
	if err == nil {
		f.Page = path
	}
	return err
}

func (r *Report) newPage(title string, seed *uint64) page {
	p := page{title: title, waived: r.Waived, impl: r.Impl, replayFile: r.ReplayFile}
	if r.Impl != "" {
		p.facts = append(p.facts, r.Title())
	}
	if seed != nil {
		p.facts = append(p.facts, fmt.Sprintf("seed %d", *seed))
	}
	return p
}

// write writes the page. The same page always gives the same bytes.
func (p page) write(w io.Writer) error {
	view := newReportView(p)
	data, err := json.Marshal(view) // escapes <, > and &, so that no text can end the script element
	if err != nil {
		return err
	}
	style := readAssets("page.css", "timeline.css")
	script := readAssets("view.js", "dom.js", "columns.js", "drawing.js", "tree.js", "timeline.js", "verdict.js", "run.js", "report.js")
	policy := "default-src 'none'; img-src data:; style-src " + hash(style) + "; script-src " + hash(script)
	_, err = strings.NewReplacer(
		"{{title}}", html.EscapeString(view.Title), "{{policy}}", policy,
		"{{style}}", style, "{{script}}", script, "{{data}}", string(data),
	).WriteString(w, readAssets("page.html"))
	return err
}

//go:embed assets
var assets embed.FS

func readAssets(names ...string) string {
	var all strings.Builder
	for _, name := range names {
		text, err := assets.ReadFile("assets/" + name)
		if err != nil {
			panic(err) // the names are constants
		}
		all.Write(text)
	}
	// A browser hashes what it has parsed, and parsing drops the CRs that a checkout on Windows may add.
	return strings.ReplaceAll(all.String(), "\r\n", "\n")
}

func hash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
