package report

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/suphttp"
)

func (b browser) harness(name string) *harness.Harness {
	implementation, known := simulated.New(name)
	if !known {
		b.Fatalf("there is no %s", name)
	}
	return &harness.Harness{Impl: implementation}
}

// openAlone shows the page of a result from a folder that holds nothing else, and returns that folder.
func (b browser) openAlone(h *harness.Harness, result *harness.Result, fragment string) string {
	b.Helper()
	r := Report{Command: "search", Impl: h.Impl.Info().Name, Result: *result, ReplayFile: func(path string) string { return "simrun replay " + path }}
	folder := b.TempDir()
	must(b.T, r.SavePage(filepath.Join(folder, "page.html")))
	b.resize(1280, 800)
	b.scheme("light")
	b.visit(filepath.Join(folder, "page.html"), fragment)
	return folder
}

func (b browser) search(name string) (*harness.Harness, *harness.Result) {
	h := b.harness(name)
	result, err := h.Search(b.Context(), harness.Search{Seed: 2, Runs: 600})
	must(b.T, err)
	return h, result
}

func isEnoughToReplay(b browser) {
	h, result := b.search("broken:lost-call")
	folder := b.openAlone(h, result, "#run=1")
	b.screenshot("alone")
	b.send("Browser.setDownloadBehavior", params{"behavior": "allow", "downloadPath": folder}, nil)
	b.click(`$('.download')`)
	file := filepath.Join(folder, strings.TrimPrefix(b.eval(`$$('.command')[1].textContent`), "simrun replay "))
	downloaded, err := os.ReadFile(file)
	for deadline := time.Now().Add(time.Minute); len(downloaded) == 0 && time.Now().Before(deadline); downloaded, err = os.ReadFile(file) {
		time.Sleep(10 * time.Millisecond)
	}
	must(b.T, err)
	b.want(`$('.scenario').textContent`, string(downloaded))
	b.want(`$('.command').textContent`, "simrun replay /dev/stdin <<'END'\n"+string(downloaded)+"END\n")
	saved, err := scenarios.Load(file)
	must(b.T, err)
	run, exact, err := b.harness(saved[0].Failure.Impl).Replay(b.Context(), saved[0])
	if must(b.T, err); !exact || run.Verdict.Rule != b.eval(`$('.rule').textContent`) {
		b.Errorf("the replay is exact: %v\n%s", exact, run.Report())
	}
}

func drawsOnlyWhatHappened(b browser) {
	for _, name := range []string{"one-restart-too-many", "short-window", "lost-call", "lost-exit"} {
		h, result := b.search("broken:" + name)
		first := slices.IndexFunc(result.Failures, func(f *harness.Finding) bool { return f.Verdict.Rule != "hang" })
		b.openAlone(h, result, fmt.Sprint("#run=", first+1))
		b.want(`lane('root', '.state').textContent + ' ' + lane('root', '.budget').textContent[0]`, "running ?")
		b.want(`$$('.picture .span.stopping title').filter((e) => e.textContent.startsWith('root #')).length`, "0")
		b.screenshot(name)
	}
	b.press("ArrowLeft") // lost-exit has made one restart of the two that the model wants
	b.want(`lane('root', '.budget').textContent`, "1/2 in 5s")
}

func leadsFromEachRuleAndBack(b browser) {
	h, result := b.search("broken:lost-exit")
	b.openAlone(h, result, "")
	b.screenshot("lost-exit-rules")
	var broken int64
	for _, f := range result.Failures {
		broken += f.Count
	}
	const failed = `$$('tbody tr').filter((row) => row.cells[1].textContent === 'failed')`
	b.want(failed+`.length > 3 && `+failed+`.every((row) => row.querySelector('button'))`, "true")
	b.want(`$$('th')[2].textContent + ': ' + `+failed+`.reduce((sum, row) => sum + Number(row.cells[2].textContent), 0)`, fmt.Sprint("runs that broke it: ", broken))
	rule := b.eval(`$('td button').textContent`)
	b.click(`$('td button')`)
	b.want(`$('.verdict').textContent.includes('`+rule+`')`, "true")
	b.press("ArrowLeft")
	b.want(`new Promise((done) => { addEventListener('hashchange', () => done($('td button').textContent)); history.back() })`, rule)
}

func saysWhyTheRootGaveUp(b browser) {
	children := "{id: the-database-that-everything-else-here-depends-upon}"
	for i := range 199 {
		children += fmt.Sprintf(", {id: w%d}", i)
	}
	const db = "root/the-database-that-everything-else-here-depends-upon"
	list, err := scenarios.Parse("tree.yaml", []byte("{tree: {id: root, intensity: 3, children: ["+children+"]}, properties: [{survives: root, under: "+
		"[{outage: "+db+", for: 30s}, {crashes: "+db+", count: 1}]}]}"))
	must(b.T, err)
	h := b.harness("sup")
	result, err := h.SearchTree(b.Context(), list[0], harness.Search{Seed: 1, Runs: 20})
	must(b.T, err)
	b.openAlone(h, result, "")
	b.resize(900, 800)
	b.want(`$('td .state').getBoundingClientRect().right < $('.card').getBoundingClientRect().right && $('.card').scrollWidth <= $('.card').clientWidth`, "true")
	b.screenshot("long-property")
	b.resize(1280, 800)
	b.click(`$('td button')`)
	b.want(`$('.verdict li').firstChild.textContent`, "root gave up at 0s, as it allows 3 restarts in 5s: "+db+" needed 4 restarts in 0s.")
	b.want(`$('.events').textContent.includes('outage: each start of `+db+` fails')`, "true")
	b.click(`$('.verdict .decided')`)
	b.want(`$('.lane.current').dataset.path + ' ' + $$('.picture .outage').length`, db+" 1")
	b.screenshot("gave-up")
}

func opensOnAMissingAction(b browser) {
	root := tree("root", model.OneForOne, 1)
	for i := range 200 {
		root.Children = append(root.Children, faults.Worker(fmt.Sprint("w", i)))
	}
	s := newTrace(root).crash("root/w199").quiet().end()
	b.open(shownPage{Runs: []shownRun{{Trace: &s.Trace, Verdict: model.Check(&s.Trace), Note: strings.Repeat("A tall verdict.\n", 9)}}}, "")
	b.want(`$('.lane.current').dataset.path`, "root/w199")
	b.want(inView, "true")
	b.screenshot("far-missing")
}

type fixedSnapshot sup.Snapshot

func (s fixedSnapshot) Snapshot() sup.Snapshot { return sup.Snapshot(s) }

func followsAnOutage(b browser) {
	file, now := filepath.Join(b.TempDir(), "tree.html"), time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)
	serve := func(db sup.Status) {
		root := sup.Status{ID: "root", Type: sup.TypeSupervisor, State: sup.Running, Since: now.Add(-24 * time.Hour), Children: []sup.Status{db}}
		response := httptest.NewRecorder()
		suphttp.Page(fixedSnapshot{At: now, Root: root}).ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/", nil))
		must(b.T, os.WriteFile(file, response.Body.Bytes(), 0o600))
	}
	serve(sup.Status{
		ID: "connection-to-the-primary-database", State: sup.Restarting, Since: now, DownSince: now.Add(-time.Hour), Restarts: 61,
		NextAttempt: now.Add(time.Minute), LastErrorAt: now, LastError: errors.New("dial: " + strings.Repeat("refused", 30)),
	})
	b.resize(900, 400)
	b.visit(file, "")
	b.want(`document.documentElement.scrollWidth <= 900 && $('.restarting').textContent.includes('down since 2030-01-01 11:00:00')`, "true")
	b.screenshot("suphttp")
	serve(sup.Status{ID: "db", State: sup.Running, Since: now})
	for range 2 { // one refresh may have been under way
		for loads := b.loads; b.loads == loads; {
			b.receive()
		}
		if b.eval(`$('h1').textContent`) == "The tree is ready" {
			return
		}
	}
	b.Error("the page does not show the recovery")
}
