package report

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
)

func TestInChromium(t *testing.T) {
	t.Parallel()
	tab := startChromium(t)
	for _, test := range []struct {
		name string
		run  func(browser)
	}{
		{"violation", showsViolation}, {"missing action", marksTheLaneOfAMissingAction},
		{"keyboard", stepsByKeyboard}, {"columns", spreadsInstantsAndFoldsGaps},
		{"200 processes", staysUsableWhenLarge}, {"hostile text", keepsTextAsText}, {"several runs", choosesAmongRuns},
		{"long run", saysWhatItLeftOut}, {"nothing", showsEmptyReports},
		{"alone", isEnoughToReplay}, {"what happened", drawsOnlyWhatHappened}, {"rules", leadsFromEachRuleAndBack},
		{"gave up", saysWhyTheRootGaveUp}, {"far missing action", opensOnAMissingAction}, {"suphttp", followsAnOutage},
	} {
		t.Run(test.name, func(t *testing.T) { test.run(browser{t, tab}) })
	}
}

// service is a run in which the second restart of db leaves web running.
func service() shownRun {
	app := tree("app", model.RestForOne, 2, workers("db", "web")...)
	app.Children[1].Shutdown = model.Shutdown(50 * time.Millisecond)
	s := newTrace(tree("root", model.OneForOne, 1, faults.Worker("log"), app))
	s.crash("root/app/db").signal("root/app/web").wait(50*time.Millisecond).exit("root/app/web", "killed")
	s.start("root/app/db", "root/app/web").quiet()
	s.wait(time.Hour).call("root/app", model.WhichChildren, "").reply(model.ReplyOK)
	s.Events[s.last()].Reply.Children = []model.Child{{ID: "db", State: model.MustParse[model.State]("running")}, {ID: "web", State: model.MustParse[model.State]("running")}}
	s.quiet().crash("root/app/db").begin("root/app/db")
	verdict := model.Verdict{Outcome: model.Violates, Rule: "web-follows-db", Event: s.last(), Allowed: []string{"root/app/web#2 gets the stop signal shutdown"}}
	s.result("root/app/db", model.StartOK).quiet()
	s.call("root", model.Stop, "").stop("root/app/web", "root/app/db").exit("root/app", "shutdown").stop("root/log").exit("root", "shutdown")
	s.reply(model.ReplyOK).end()
	return shownRun{
		Title: "service", Trace: &s.Trace, Verdict: verdict, Summary: "Web is restarted whenever db is.",
		Scenario: scenarios.Scenario{Plan: faults.Plan{Tree: faults.Supervisor("root")}}, Replay: "simrun replay service.yaml",
	}
}

const status = `$('.status .n').textContent`

func showsViolation(b browser) {
	b.open(shownPage{Title: "simrun replay", Facts: []string{"sup", "seed 7"}, Runs: []shownRun{service()}}, "")
	b.want(`$('.rule').textContent + ': ' + $('.summary').textContent`, "web-follows-db: Web is restarted whenever db is.")
	b.want(`$('.seen').textContent`, "root/app/db#3 begins to start")
	b.want(`$('.verdict li').textContent`, "root/app/web#2 gets the stop signal shutdown")
	b.want(`$('.command').textContent`, "simrun replay service.yaml")
	b.want(`$('.events .marked.current .n').textContent`, "28")
	b.want(`$('.violation').getBoundingClientRect().x === $('.cursor').getBoundingClientRect().x`, "true")
	b.want(`$$('.tree [data-path]').map((l) => l.dataset.path + ' ' + l.firstChild.style.paddingLeft)`,
		"root 0px,root/log 14px,root/app 14px,root/app/db 28px,root/app/web 28px")
	b.want(`['.span.starting', '.span.running', '.span.stopping', '.span.call', '.fault'].map((s) => $$('.picture ' + s).length)`, "8,8,4,2,2")
	b.want(`$('nav')`, "null")
	b.screenshot("light")
	light := b.eval(`getComputedStyle(document.body).backgroundColor`)
	b.scheme("dark")
	b.want(`getComputedStyle(document.body).backgroundColor === '`+light+`'`, "false")
	b.screenshot("dark")
	b.resize(420, 800)
	b.want(`document.documentElement.scrollWidth <= 420`, "true")
	b.screenshot("narrow")
}

func marksTheLaneOfAMissingAction(b browser) {
	s := newTrace(tree("root", model.OneForOne, 1, workers("a", "b")...)).crash("root/b").wait(time.Second).call("root", model.CountChildren, "")
	b.open(shownPage{Runs: []shownRun{{Trace: &s.Trace, Verdict: model.Check(&s.end().Trace)}}}, "")
	b.want(`$('.seen').textContent`, "root/b was never restarted")
	b.want(`((ring, row) => ring.top >= row.top - 2 && ring.bottom <= row.bottom + 2)($('.ring.missing').getBoundingClientRect(), `+
		`$('[data-path="root/b"]').getBoundingClientRect())`, "true")
	b.screenshot("missing")
}

func stepsByKeyboard(b browser) {
	b.open(shownPage{Runs: []shownRun{service()}}, "")
	const app = `[lane('root/app/db', '.state'), lane('root/app/web', '.state'), lane('root/app', '.budget')].map((e) => e.textContent)`
	for _, step := range []struct{ keys, number, app string }{
		{"Home ArrowLeft", "1", "not started,not started,"},
		{"Shift+ArrowRight", "11", "running,running,0/2 in 5s"},
		{"f ArrowRight", "15", "exit boom,running,0/2 in 5s"},
		{"ArrowRight", "16", "exit boom,stopping,1/2 in 5s"},
		{"l l", "20", "running,starting,1/2 in 5s"},
		{"f", "23", "running,running,0/2 in 5s"},
		{"End ArrowRight", "41", "exit shutdown,exit shutdown,?/2 in 5s"},
		{"v", "28", "starting,running,?/2 in 5s"},
		{"Shift+F ArrowLeft", "25", "running,running,0/2 in 5s"},
	} {
		b.press(strings.Fields(step.keys)...)
		b.want(status, step.number+" / 41")
		b.want(app, step.app)
	}
	b.click(`$('.picture .fault')`)
	b.want(status, "14 / 41")
	b.click(`$$('.events li')[4]`)
	b.want(status, "5 / 41")
	b.want(`new Promise((done) => setTimeout(() => done(location.hash), 250))`, "#run=1&event=5")
}

func spreadsInstantsAndFoldsGaps(b browser) {
	s := newTrace(tree("root", model.OneForOne, 9, workers("a")...))
	for _, gap := range []time.Duration{0, 10 * time.Millisecond, 500 * time.Millisecond, time.Minute, 1000 * time.Hour} {
		s.wait(gap).quiet()
	}
	b.open(shownPage{Runs: []shownRun{{Trace: &s.Trace}}}, "")
	var gaps []float64
	must(b.T, json.Unmarshal([]byte(b.eval(`JSON.stringify($$('.picture .quiet').map((e) => e.getBBox().x).map((x, i, all) => x - all[i - 1]).slice(1))`)), &gaps))
	if gaps[0] < 16 || gaps[1] <= gaps[0] || gaps[2] <= gaps[1] || gaps[3] != gaps[4] || gaps[4] > 150 {
		b.Errorf("0s, 10ms, 500ms, 1m and 1000h take %v pixels", gaps)
	}
	b.want(`$$('.elapsed').map((e) => e.textContent)`, "+10ms,+500ms,+1m,+1000h")
	b.want(`$$('.picture .fold').length`, "2")
}

// inView says whether the current lane's name, and the cursor, can be seen in the timeline's box.
const inView = `((box, row, cursor) => row.top >= box.top && row.bottom <= box.bottom + 1 && row.left >= box.left &&
	cursor.left >= row.right && cursor.right <= box.right && box.bottom <= innerHeight)(
	...['.timeline', '.lane.current', '.cursor'].map((s) => $(s).getBoundingClientRect()))`

func staysUsableWhenLarge(b browser) {
	root := tree("root", model.OneForOne, 1)
	for i := range 10 {
		group := tree(fmt.Sprint("group", i), model.OneForOne, 100)
		for j := range 19 {
			group.Children = append(group.Children, faults.Worker(fmt.Sprint("worker", j)))
		}
		root.Children = append(root.Children, group)
	}
	s := newTrace(root)
	for i := range 120 {
		at := fmt.Sprintf("root/group%d/worker%d", i/12, i%19)
		s.wait(time.Duration(i%3) * 200 * time.Millisecond).crash(at).start(at).quiet()
	}
	s.crash("root/group9/worker3")
	verdict := model.Verdict{Outcome: model.Violates, Rule: "stays-up", Event: s.last()}
	b.open(shownPage{Runs: []shownRun{{Trace: &s.quiet().Trace, Verdict: verdict}}}, "")
	b.want(`$$('.tree .lane').length`, "201")
	b.want(`$('.lane.current').dataset.path`, "root/group9/worker3")
	b.want(inView, "true")
	b.screenshot("large")
	for _, key := range []string{"Home", "f", "Shift+ArrowRight", "-", "v", "+"} {
		b.press(key)
		b.want(inView, "true")
	}
	b.click(`lane('root/group9', 'button')`)
	b.want(`$$('.tree .lane').length`, "182")
	b.want(`$('.lane.current').dataset.path`, "root/group9")
}

func keepsTextAsText(b browser) {
	const markup = `<img src=x onerror="document.title='run'"><!--<script>&amp;{{data}}'`
	const closing = `</script></title></style><b id=made>`
	ids := []string{markup, "__proto__", "\u202eabc\x00\x1b[31m\xff\n", "שרת", "数据库", strings.Repeat("long", 200)}
	s := newTrace(tree("root", model.OneForOne, 1, workers(ids...)...))
	s.fault("root/"+markup, closing).call("root", model.RestartChild, closing).reply(model.MustParse[model.Status]("not_found"))
	verdict := model.Verdict{Outcome: model.Violates, Rule: closing, Event: s.last() - 2, Allowed: []string{closing}, Waits: []string{closing}, Why: closing}
	b.open(shownPage{
		Title: closing + markup, Facts: []string{closing}, Rules: []harness.Coverage{{Name: closing, Status: closing}},
		Runs: []shownRun{{Title: closing, Trace: &s.Trace, Verdict: verdict, Summary: closing, Note: closing, Scenario: scenarios.Scenario{Plan: faults.Plan{Tree: faults.Supervisor(closing)}}, Replay: closing}},
	}, "")
	b.want(`$('td').textContent`, closing)
	b.click(`$('td button')`)
	b.want(`document.title`, closing+markup)
	b.want(`$$('img, b, #made').length + ' ' + $$('script').length`, "0 2")
	ids[2] = `\u202eabc\x00\x1b[31m\xff\n`
	b.want(`$$('.id').slice(1).map((e) => e.textContent)`, strings.Join(ids, ","))
	b.want(`$('.seen').textContent`, "root/"+markup+" exits with "+closing)
	b.want(`$('.scenario').textContent.includes('`+closing+`')`, "true")
	b.want(`document.documentElement.scrollWidth <= innerWidth`, "true")
	b.screenshot("hostile")
}

func choosesAmongRuns(b browser) {
	report := shownPage{Title: "simrun conform", Rules: []harness.Coverage{
		{Name: "first", Status: "passed", Runs: 12345}, {Name: "second", Status: "unsupported"},
		{Name: "web-follows-db", Status: "failed", Runs: 3},
	}}
	for i := range 12 {
		report.Runs = append(report.Runs, shownRun{Title: fmt.Sprint("case-", i), Trace: &newTrace(tree(fmt.Sprint("root", i), model.OneForOne, 1)).Trace})
	}
	report.Runs[5].Verdict = model.Verdict{Outcome: model.Unknown, Rule: harness.RuleExpect}
	report.Runs[5].Scenario.Expect = []string{"exit root shutdown"}
	report.Runs = append(report.Runs, shownRun{Title: "no trace", Note: "the adapter died"}, service())
	b.open(report, "")
	b.want(`$$('tbody tr').map((row) => [...row.cells].slice(0, 4).map((c) => c.textContent).join(' '))`,
		"web-follows-db failed 1 3,first passed 0 12,345,second unsupported 0 0")
	b.want(`$('.tally').textContent`, "Violation: 1Unexpected outline: 1No verdict: 1Conforms: 11")
	b.screenshot("rules")
	const shown = `$('.outcome').textContent + ' ' + $('.run-title').textContent`
	b.click(`$('td button')`)
	b.want(shown, "Violation service")
	b.screenshot("several")
	b.press("j")
	b.want(shown, "Unexpected outline case-5")
	b.press("j")
	b.want(shown+` + ' ' + $('dd').textContent + ' ' + $('.timeline')`, "No verdict no trace the adapter died null")
	b.click(`$('nav input')`)
	b.send("Input.insertText", params{"text": "CASE-1"}, nil)
	b.want(`$$('.choices .choice').filter((c) => c.offsetParent).map((c) => c.textContent)`, "case-1,case-10,case-11")
	b.click(`$$('.choice').find((c) => c.title === 'case-11')`)
	b.press("k")
	b.want(`$('.id').textContent`, "root10")
	b.open(report, "#run=1&event=15")
	b.want(status, "15 / 41")
}

func saysWhatItLeftOut(b browser) {
	s := newTrace(tree("root", model.OneForOne, 100_000, workers("a", "b")...)).crash("root/a")
	for range 5000 {
		s.failStart("root/a")
	}
	b.open(shownPage{Runs: []shownRun{{Trace: &s.Trace, Verdict: model.Verdict{Outcome: model.Violates, Event: s.last()}}}}, "")
	b.want(status, "10010 / 10010")
	b.want(`$('.cut').textContent.includes('events 5011 to 10010 of 10010')`, "true")
	b.want(`lane('root', '.budget').textContent + ', ' + lane('root/b', '.state').textContent`, "5000/100000 in 5s, running")
}

func showsEmptyReports(b browser) {
	b.open(shownPage{}, "#run=7&event=x")
	b.want(`$('main').textContent`, "There are no runs to show.")
	b.open(shownPage{Runs: []shownRun{{Trace: &model.Trace{Events: []model.Event{{Kind: model.Ended}}}}}}, "#run=1&event=99")
	b.want(status, "1 / 1")
}
