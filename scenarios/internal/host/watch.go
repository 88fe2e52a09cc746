package host

import (
	"os"
	"regexp"
	"runtime"
	"strings"
	"sync/atomic"
	"time"
)

// A simulated run never waits in real time. These are counts of checks, so that a suspended process is not blamed.
const (
	checkEvery    = time.Second
	blockedChecks = 3
	busyChecks    = 120
)

var goroutineHead = regexp.MustCompile(`^goroutine \d+ \[([^,\]]+)`)

// watch answers in place of a run that has left the scheduler's control, and ends the process.
func watch(playing *atomic.Int64, conn *Conn) {
	var run int64
	var checks, blocked int
	for range time.Tick(checkEvery) {
		if now := playing.Load(); now != run || now%2 == 0 {
			run, checks, blocked = now, 0, 0
			continue
		}
		state, stack := simulatedGoroutine()
		if checks, blocked = checks+1, blocked+1; state == "runnable" || state == "running" || state == "" {
			blocked = 0
		}
		if (blocked == blockedChecks || checks == busyChecks) && playing.Load() == run {
			const what = "a goroutine does not come back from code that the simulator cannot control:\n"
			_ = Send(conn, &Response{Error: what + stack, Tainted: "it hangs"}) // there is nobody else to tell
			os.Exit(1)
		}
	}
}

// simulatedGoroutine finds the one that has control.
func simulatedGoroutine() (state, stack string) {
	dump := make([]byte, 16<<20)
	for _, stack := range strings.Split(string(dump[:runtime.Stack(dump, true)]), "\n\n") {
		if m := goroutineHead.FindStringSubmatch(stack); m != nil && m[1] != "coroutine" && strings.Contains(stack, "/simgo.") &&
			!strings.Contains(stack, "/simgo.takeTurns") {
			lines := strings.Split(stack, "\n")
			return m[1], strings.Join(lines[1:min(len(lines), 25)], "\n")
		}
	}
	return "", ""
}
