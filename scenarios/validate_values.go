package scenarios

import (
	"cmp"
	"math"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

func checkSpec(s model.Spec) *problem {
	switch {
	case int(s.Type) >= len(typeWords), int(s.Restart) >= len(restartWords):
		return problemAt("", "type or restart is out of range")
	case s.Shutdown == model.BrutalKill, s.Shutdown == model.Infinity:
		s.Shutdown = 0
	}
	return cmp.Or(checkText("name", s.Name), checkDuration("shutdown", time.Duration(s.Shutdown)))
}

func checkStarts(n *faults.Node) (bad *problem) {
	worker := n.Type == model.Worker
	for _, s := range n.OnStart {
		switch {
		case s.Result > faults.StartHang, s.Call > faults.CallRoot:
			return problemAt("on_start", "result or call is out of range in on_start")
		case !worker && (s.Call != faults.CallNobody || s.Exit != ""):
			return problemAt("on_start", "a supervisor's on_start stands for its init, which takes no call and no exit")
		case s.Exit != "" && s.Result != faults.StartOK:
			return problemAt("on_start", "exit follows a start that is ok, but this result is %s; remove one", startWords[s.Result])
		}
		bad = cmp.Or(bad, checkDuration("on_start", s.After), checkReason("on_start", s.Exit))
	}
	return bad
}

func checkStops(n *faults.Node) (bad *problem) {
	worker := n.ActsAsWorker()
	for _, s := range n.OnShutdown {
		switch {
		case s.Call > faults.CallRoot:
			return problemAt("on_shutdown", "call is out of range in on_shutdown")
		case !worker && s != faults.Stop{}:
			return problemAt("on_shutdown", "a supervisor has no on_shutdown; give the script to one of its workers")
		case s.Hang && (s.After != 0 || s.Reason != ""):
			return problemAt("on_shutdown", "an entry that hangs never ends, so it takes no after and no reason")
		}
		bad = cmp.Or(bad, checkDuration("on_shutdown", s.After), checkReason("on_shutdown", s.Reason))
	}
	return bad
}

// checkBackoff returns what is wrong with a back-off, or nil.
func checkBackoff(b model.Backoff) *problem {
	const maxFactor = 1000
	switch {
	case b == model.Backoff{}:
		return nil
	case b.Min <= 0:
		return problemAt("backoff", "the backoff's min must be longer than 0; for no delay, leave backoff out")
	case b.Max < b.Min:
		return problemAt("backoff", "the backoff's max, %v, is less than its min, %v", b.Max, b.Min)
	case math.IsNaN(b.Factor) || b.Factor < 1 || b.Factor > maxFactor:
		return problemAt("backoff", "the backoff's factor must be from 1 to %d, but is %v", maxFactor, b.Factor)
	case math.IsNaN(b.Jitter) || b.Jitter < 0 || b.Jitter > 1:
		return problemAt("backoff", "the backoff's jitter must be from 0 to 1, but is %v", b.Jitter)
	}
	return checkDuration("backoff", b.Max)
}

func checkID(id string) *problem {
	switch {
	case id == "":
		return problemAt("id", "id is empty")
	case strings.Contains(id, "/"):
		return problemAt("id", "the id %s has a slash, which separates the ids of a path; use another character", spelling.Quote(id))
	}
	return checkText("id", id)
}

func checkReason(key string, reason model.Reason) *problem {
	if reason == "" {
		return nil
	}
	if normal := normalReason(string(reason)); normal != reason {
		return problemAt(key, "the reason %s is ambiguous; write %s", spelling.Quote(string(reason)), spelling.Quote(string(normal)))
	}
	return checkText(key, string(reason))
}

func checkText(key, text string) *problem {
	switch {
	case len(text) > maxTextBytes:
		return problemAt(key, "%s in %s is longer than the limit of %d bytes", spelling.Quote(text), key, maxTextBytes)
	case !utf8.ValidString(text):
		return problemAt(key, "%s in %s is not UTF-8", spelling.Quote(text), key)
	}
	return nil
}

// checkDuration returns what is wrong with the duration at a key, or nil.
func checkDuration(key string, d time.Duration) *problem {
	switch {
	case d < 0:
		return problemAt(key, "%s has the negative duration %v", key, d)
	case d > maxDuration:
		return problemAt(key, "%s has a duration past the limit of %d years", key, maxDuration/year)
	}
	return nil
}

func isCount(n int) bool { return n >= 0 && n <= math.MaxInt32 }
