package sup_test

import (
	"slices"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
)

// away returns a child that starts once, and then fails so many starts.
func (r *rig) away(id string, failures int, b sup.Backoff) sup.Child {
	b.Start = r.setup(id, &script{starts: append([]error{nil}, slices.Repeat([]error{errBoom}, failures)...)})
	return sup.Child{ID: id, Start: b}
}

func TestForeverRidesOutAnOutageAtAnyIntensity(t *testing.T) {
	for _, strategy := range []sup.Strategy{sup.OneForOne, sup.OneForAll, sup.RestForOne} {
		for _, intensity := range []sup.Intensity{{}, sup.Restarts(0)} {
			bubble(t, func(r *rig) {
				children := []sup.Child{r.away("db", 1000, sup.Backoff{Forever: true}), r.worker("web")}
				r.start(sup.Spec{Strategy: strategy, Intensity: intensity, Children: children})
				r.exit("db", errBoom)
				time.Sleep(9 * time.Hour)
				r.has("db=running web=running")
			})
		}
	}
}

func TestForeverNeitherUsesNorHidesTheRestartsOfASibling(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(sup.Spec{Children: []sup.Child{
			r.away("db", 0, sup.Backoff{Forever: true, Min: time.Minute}),
			r.away("cache", 0, sup.Backoff{}),
		}})
		r.exit("db", errBoom)
		r.exit("cache", errBoom)
		time.Sleep(time.Second)
		r.has("db=restarting cache=running")
		r.exit("cache", errBoom)
		want(r, "times that it gave up", len(r.reported(sup.EventGaveUp)), 1)
	})
}
