// Package page writes the HTML report: one file that needs no network, with a timeline of each run.
//
// It is public only so that cmd/simrun can import it. It is no API, and may change in any version.
package page

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"html"
	"io"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/textfile"
)

// Report is what one page shows. All of its text is shown as text, whatever it holds.
type Report struct {
	Title string   // such as "simrun conform"
	Facts []string // short, shown beside the title: the implementation, the seed, the number of runs
	Runs  []Run    // the page lists violations first, and otherwise keeps this order
	Rules []RuleRow
}

// Run is one trace with its verdict.
type Run struct {
	Title    string
	Trace    *model.Trace // nil if the run gave none; Note then says why
	Verdict  model.Verdict
	Summary  string // the broken rule in plain words, if it is not one of the model's
	Mismatch string // the difference from the scenario's expected outline, which fails the run
	Hint     string // a mistake of the adapter that could be behind the violation
	Note     string // anything else worth a line, such as how often the failure reproduced
	Scenario string // the text of the scenario
	Replay   string // the command that plays it again
}

// RuleRow is one line of the table of rules. It links to the first run that violates its rule.
type RuleRow struct {
	Rule   string
	Status string // "passed", "failed", "waived", "deviates", "unsupported" or "not reached"; any other is shown plain
	Runs   int    // how many runs exercised the rule
	Note   string
}

// Save writes the page to a file, which is replaced as a whole or not at all.
func Save(path string, report Report) error {
	var text bytes.Buffer
	if err := write(&text, report); err != nil {
		return err
	}
	return textfile.Write(path, text.Bytes())
}

// write writes the page. The same report always gives the same bytes.
func write(w io.Writer, report Report) error {
	view := newReportView(report)
	data, err := json.Marshal(view) // escapes <, > and &, so that no text can end the script element
	if err != nil {
		return err
	}
	style := join("page.css", "timeline.css")
	script := join("view.js", "dom.js", "columns.js", "drawing.js", "tree.js", "timeline.js", "verdict.js", "run.js", "report.js")
	policy := "default-src 'none'; img-src data:; style-src " + hash(style) + "; script-src " + hash(script)
	_, err = strings.NewReplacer(
		"{{title}}", html.EscapeString(view.Title), "{{policy}}", policy,
		"{{style}}", style, "{{script}}", script, "{{data}}", string(data),
	).WriteString(w, join("page.html"))
	return err
}

//go:embed assets
var assets embed.FS

func join(names ...string) string {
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
