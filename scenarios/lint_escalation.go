package scenarios

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// escalation warns of each child whose restarts come so slowly that some supervisor above it never reaches its intensity.
// Of the nodes on one line whose failures stop at one supervisor, only the highest is named.
func (l *linter) escalation(n *timed, told []*timed) {
	if n.StartAt(0).Result != faults.StartOK {
		return
	}
	failure, at := "an outage of it", (*timed)(nil)
	var pace wait
	if n.parent != nil {
		at, pace = l.stopsAt(n, n.AsyncStart)
	}
	outage := at != nil
	if !outage && n.Type == model.Worker && !n.AsyncStart {
		failure = "a crash right after each start"
		at, pace = l.stopsAt(n, true)
	}
	if at != nil && !slices.Contains(told, at) {
		meant := slices.ContainsFunc(l.claims, func(p Property) bool { return ridesOut(p, n.path) })
		switch told = append(slices.Clip(told), at); {
		case pace.what == backoffDelay: // to outlast a failure is what a back-off is for
			l.note("never-escalates", n.path, fmt.Sprintf("%s never escalates: with the back-off of %s, it stays within what %s allows", failure, pace.path, at.path))
		case !meant:
			l.neverEscalates(n, at, failure, pace)
		case outage:
			l.note("never-escalates", n.path, "an outage of it never escalates, however long it lasts; a property says that it is to be ridden out")
		}
	}
	for _, child := range n.children {
		l.escalation(child, told)
	}
}

// ridesOut reports whether a property asks the tree to outlast an outage at a path.
func ridesOut(p Property, path string) bool {
	for _, f := range p.Faults {
		if (p.Survives != "" || p.Recovers != "") && f.Outage > 0 && matches(f.Path, path) {
			return true
		}
	}
	return false
}

func (l *linter) neverEscalates(n, at *timed, failure string, pace wait) {
	const fix = "lower the intensity or lengthen the period, or, if it is to ride out an outage, claim that with survives"
	message := fmt.Sprintf("%s never escalates, so it is restarted for ever: %s allows %s in %s, and they take %s or more, above all for the %s of %s; %s",
		failure, at.path, restarts(at.Intensity), spelling.Duration(at.Period), spelling.Duration(time.Duration(min(math.Round(pace.total), float64(maxRun)))),
		pace.what, pace.path, fix)
	l.warnings = append(l.warnings, finding{
		Warning: Warning{Check: "never-escalates", Path: n.path, Message: message},
		gist:    fmt.Sprint(failure, strings.Count(at.path, "/"), pace.what),
	})
}

// stopsAt follows a hopeless child's failure up the tree. It returns the supervisor that is sure never to give up, if there is one,
// and how long the restarts that it allows take. The child's starts fail, or, if it runs, it crashes right after each.
// Every time here is a lower bound, so a warning is true, and a tree near the threshold may get none.
func (l *linter) stopsAt(n *timed, runs bool) (*timed, wait) {
	attempt, gaveUp := n.own, false // from the beginning of the start of n until it has failed
	for ; n.parent != nil; n = n.parent {
		sup := n.parent
		group := sup.Strategy == model.OneForAll || sup.Strategy == model.RestForOne
		staysDown := n.Restart == model.Transient && gaveUp
		if staysDown || !usesIntensity(n.Node) || sup.Period <= 0 || l.needed[n.path] || (group || sup.Strategy == model.Pool) && l.needed[sup.path] {
			break
		}
		// The supervisor sees a crash only when it has started the later children too.
		seen, again := attempt, attempt
		if runs {
			seen = longer(seen, n.start.plus(n.after.start))
		}
		if runs && group {
			again = seen.plus(n.after.stop)
		}
		if sup.Strategy == model.OneForAll {
			again = again.plus(n.before.start).plus(n.before.stop)
		}
		pace := again.times(sup.Intensity).plus(delays(n, sup.Intensity, runs && attempt.total > 0))
		if pace.total > l.window(sup.Period) {
			return sup, pace
		}
		// Such a supervisor starts again without the child, or without waiting for it.
		if sup.Strategy == model.Pool || n.Added() || n.Backoff.RetryFirstStart && !runs {
			break
		}
		if runs {
			attempt = seen.plus(pace).plus(n.after.stop)
		}
		attempt = attempt.plus(sup.own).plus(n.before.start).plus(n.before.stop)
		gaveUp = true
	}
	return nil, wait{}
}

// window is the longest time, in nanoseconds, that can lie between two restarts of one period.
func (l *linter) window(period time.Duration) float64 {
	if l.wholeSeconds {
		return float64(period) + float64(time.Second-1)
	}
	return float64(period)
}

// delays is the least that so many delays of a back-off add up to. A child that runs for a while may reset it each time.
func delays(n *timed, count int, mayReset bool) wait {
	b := n.Backoff
	if !n.HasBackoff() {
		return wait{}
	}
	if mayReset {
		b.Factor = 1
	}
	total := sumOfDelays(b, count) * (1 - b.Jitter)
	return wait{total, total, backoffDelay, n.path}
}
