package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

// browser drives one tab of a headless Chromium by the DevTools protocol, over pipes.
type browser struct {
	*testing.T
	*connection
}

type connection struct {
	in, out  *os.File
	messages *bufio.Reader
	session  string
	lastID   int
	loads    int
	requests []string // every URL that a page asked for
	problems []string // exceptions, and errors in the console
}

func findChromium(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil && runtime.GOOS != "windows" {
			return path
		}
	}
	if os.Getenv("CI") == "true" {
		t.Fatal("CI must have chromium on PATH")
	}
	t.Skip("needs chromium on PATH, on Linux or macOS")
	return ""
}

func startChromium(t *testing.T) *connection {
	path := findChromium(t)
	profile, err := os.MkdirTemp("", "chromium") //nolint:usetesting // t.TempDir fails the test if a helper process is still writing
	must(t, err)
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--remote-debugging-pipe", "--user-data-dir=" + profile,
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	commands, in, err := os.Pipe()
	must(t, err)
	out, answers, err := os.Pipe()
	must(t, err)
	cmd := exec.Command(path, append(args, "about:blank")...)
	cmd.ExtraFiles = []*os.File{commands, answers}
	must(t, cmd.Start())
	commands.Close()
	answers.Close()
	t.Cleanup(func() {
		in.Close() // Chromium ends when its pipe does
		timer := time.AfterFunc(10*time.Second, func() { _ = cmd.Process.Kill() })
		_ = cmd.Wait()
		timer.Stop()
		out.Close()
		os.RemoveAll(profile)
	})
	b := browser{t, &connection{in: in, out: out, messages: bufio.NewReader(out)}}
	var tab struct{ TargetID, SessionID string }
	b.send("Target.createTarget", params{"url": "about:blank"}, &tab)
	b.send("Target.attachToTarget", params{"targetId": tab.TargetID, "flatten": true}, &tab)
	b.session = tab.SessionID
	for _, domain := range []string{"Page", "Runtime", "Log", "Network"} {
		b.send(domain+".enable", nil, nil)
	}
	return b.connection
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type params map[string]any

type message struct {
	ID                    int
	Method                string
	Params, Result, Error json.RawMessage
}

func (b browser) send(method string, args params, result any) {
	b.Helper()
	b.lastID++
	request := params{"id": b.lastID, "method": method}
	if args != nil {
		request["params"] = args
	}
	if b.session != "" {
		request["sessionId"] = b.session
	}
	data, err := json.Marshal(request)
	must(b.T, err)
	_, err = b.in.Write(append(data, 0))
	must(b.T, err)
	m := b.receive()
	for m.ID != b.lastID {
		m = b.receive()
	}
	if m.Error != nil {
		b.Fatalf("%s: %s", method, m.Error)
	}
	if result != nil {
		must(b.T, json.Unmarshal(m.Result, result))
	}
}

func (b browser) receive() (m message) {
	b.Helper()
	must(b.T, b.out.SetReadDeadline(time.Now().Add(2*time.Minute)))
	data, err := b.messages.ReadBytes(0)
	must(b.T, err)
	must(b.T, json.Unmarshal(data[:len(data)-1], &m))
	switch m.Method {
	case "Page.loadEventFired":
		b.loads++
	case "Runtime.exceptionThrown", "Log.entryAdded":
		b.problems = append(b.problems, string(m.Params))
	case "Network.requestWillBeSent":
		var sent struct{ Request struct{ URL string } }
		must(b.T, json.Unmarshal(m.Params, &sent))
		b.requests = append(b.requests, sent.Request.URL)
	}
	return m
}

// open shows a report. When the test ends, the page must have asked for nothing, and logged no error.
func (b browser) open(report shownPage, fragment string) {
	b.Helper()
	var page bytes.Buffer
	must(b.T, report.page().write(&page))
	file := filepath.Join(b.TempDir(), "report.html")
	must(b.T, os.WriteFile(file, page.Bytes(), 0o600))
	b.resize(1280, 800)
	b.scheme("light")
	b.visit(file, fragment)
}

func (b browser) visit(file, fragment string) {
	b.Helper()
	address := (&url.URL{Scheme: "file", Path: file}).String()
	b.requests, b.problems = nil, nil
	loads := b.loads
	b.send("Page.navigate", params{"url": address + fragment}, nil)
	for b.loads == loads {
		b.receive()
	}
	b.Cleanup(func() {
		for _, problem := range b.problems {
			b.Errorf("the page logged %s", problem)
		}
		for _, request := range b.requests {
			if !strings.HasSuffix(request, filepath.Base(file)) && request != "data:," {
				b.Errorf("the page asked for %s", request)
			}
		}
	})
}

func (b browser) resize(width, height int) {
	b.send("Emulation.setDeviceMetricsOverride", params{"width": width, "height": height, "deviceScaleFactor": 1.5, "mobile": false}, nil)
}

func (b browser) scheme(name string) {
	b.send("Emulation.setEmulatedMedia", params{"features": []params{{"name": "prefers-color-scheme", "value": name}}}, nil)
}

// eval returns a script's value as text. In it, $ and $$ find elements, and lane finds one of a lane's parts.
func (b browser) eval(script string) string {
	b.Helper()
	const prelude = `const $ = (s) => document.querySelector(s), $$ = (s) => [...document.querySelectorAll(s)],
		lane = (path, part) => $$('.lane').find((l) => l.dataset.path === path).querySelector(part);`
	var answer struct {
		Result           struct{ Value string }
		ExceptionDetails json.RawMessage
	}
	b.send("Runtime.evaluate", params{"expression": "(async () => {" + prelude + "return String(await (" + script + "))})()", "awaitPromise": true}, &answer)
	if answer.ExceptionDetails != nil {
		b.Fatalf("%s: %s", script, answer.ExceptionDetails)
	}
	return answer.Result.Value
}

func (b browser) want(script, want string) {
	b.Helper()
	if got := b.eval(script); got != want {
		b.Errorf("%s\n got %q\nwant %q", script, got, want)
	}
}

func (b browser) press(keys ...string) {
	for _, key := range keys {
		modifiers := 0
		if rest, shifted := strings.CutPrefix(key, "Shift+"); shifted {
			key, modifiers = rest, 8
		}
		b.send("Input.dispatchKeyEvent", params{"type": "keyDown", "key": key, "modifiers": modifiers}, nil)
	}
}

// click presses the mouse in the middle of an element, where something else may lie on top.
func (b browser) click(element string) {
	b.Helper()
	var at struct{ X, Y float64 }
	middle := "((e) => { e.scrollIntoView({block: 'nearest'}); const r = e.getBoundingClientRect();" +
		"return JSON.stringify({x: r.x + r.width / 2, y: r.y + r.height / 2}) })(" + element + ")"
	must(b.T, json.Unmarshal([]byte(b.eval(middle)), &at))
	for _, kind := range []string{"mousePressed", "mouseReleased"} {
		b.send("Input.dispatchMouseEvent", params{"type": kind, "x": at.X, "y": at.Y, "button": "left", "clickCount": 1}, nil)
	}
}

// screenshot saves what is on screen in the folder that SUPSIM_SCREENSHOTS names, if it names one.
func (b browser) screenshot(name string) {
	b.Helper()
	if folder := os.Getenv("SUPSIM_SCREENSHOTS"); folder != "" {
		var shot struct{ Data []byte }
		b.send("Page.captureScreenshot", nil, &shot)
		must(b.T, os.WriteFile(filepath.Join(folder, name+".png"), shot.Data, 0o600))
	}
}
