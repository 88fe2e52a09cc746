package suptest_test

import (
	"context"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/scenarios/suptest"
	"github.com/supsim/supsim/sup"
)

var connecting = sup.Setup(func(context.Context) (sup.Func, error) { return serve, nil })

// A field that is added to one of these types fails this test until CheckTree plays it.
func TestEveryFieldOfASpecChangesItsTree(t *testing.T) {
	other := sup.Spec{Children: []sup.Child{{ID: "other", Start: db}}}
	values := map[string]any{
		"Spec.Name": "app", "Spec.Init": initing(other, nil).Init, "Spec.Strategy": sup.OneForAll, "Spec.Intensity": sup.Restarts(7),
		"Spec.Period": time.Hour, "Spec.AutoShutdown": sup.AllSignificant, "Spec.MaxChildren": 3, "Spec.Children": other.Children,
		"Child.ID": "b", "Child.Start": connecting, "Child.Shutdown": sup.BrutalKill, "Child.Restart": sup.Temporary,
		"Child.Type": sup.TypeSupervisor, "Child.Significant": true, "Child.Exclusive": true, "Child.StartTimeout": time.Second,
		"Backoff.Start": connecting, "Backoff.Min": time.Second, "Backoff.Max": time.Hour, "Backoff.Factor": 3.0,
		"Backoff.Jitter": 0.5, "Backoff.RetryFirstStart": true, "Backoff.Forever": true,
	}
	onlyAName := map[string]bool{"Child.Modules": true}

	derive := func(field string) any {
		backoff, child := sup.Backoff{Start: db}, sup.Child{ID: "a", Restart: sup.Transient}
		spec := sup.Spec{Strategy: sup.SimpleOneForOne, AutoShutdown: sup.AnySignificant}
		set := func(to any) {
			v := reflect.ValueOf(to).Elem()
			if name, ok := strings.CutPrefix(field, v.Type().Name()+"."); ok {
				v.FieldByName(name).Set(reflect.ValueOf(values[field]))
			}
		}
		set(&backoff)
		child.Start = backoff
		set(&child)
		spec.Children = []sup.Child{child}
		set(&spec)
		tree, err := suptest.Tree(spec)
		if err != nil {
			t.Fatalf("%s: %v", field, err)
		}
		return tree
	}
	for _, kind := range []reflect.Type{reflect.TypeFor[sup.Spec](), reflect.TypeFor[sup.Child](), reflect.TypeFor[sup.Backoff]()} {
		for i := range kind.NumField() {
			switch field := kind.Name() + "." + kind.Field(i).Name; {
			case onlyAName[field]:
			case values[field] == nil:
				t.Errorf("%s is new: have Tree derive it and the simulator play it, and give it a value here", field)
			case cmp.Equal(derive(""), derive(field)):
				t.Errorf("%s makes no difference to the tree", field)
			}
		}
	}
}

func TestAllOfASpecIsPlayed(t *testing.T) {
	limits := func(intensity int, period time.Duration, list ...sup.Child) sup.Spec {
		return sup.Spec{Strategy: sup.RestForOne, Intensity: sup.Restarts(intensity), Period: period, Children: list}
	}
	waiting := func(start sup.Starter) sup.Child {
		return sup.Child{ID: "db", Start: sup.Backoff{Start: start, Min: time.Second, Max: 10 * time.Second}}
	}
	slowDial := suptest.Survives("root", suptest.Outage("root/db", 5*time.Minute).StartTakes(11*time.Second))
	slowStart := suptest.Survives("root", suptest.Crashes("root/db", 1).StartTakes(3*time.Second))
	hanging := suptest.StopsWithin(5 * time.Second).Under(suptest.Outage("root/db", time.Minute).StartTakes(30 * time.Second))
	retrying := sup.Child{ID: "db", Start: sup.Backoff{Start: connecting, Min: time.Second, RetryFirstStart: true}, Shutdown: sup.Within(time.Second)}
	plain := sup.Child{ID: "db", Start: connecting}
	webIsUp := suptest.AtQuiet("web is up", func(s suptest.State) bool { return s.Running("root/web") })
	webComesBack := suptest.AtQuiet("web comes back", func(s suptest.State) bool { return !s.Running("root/db") || s.Running("root/web") })
	web := sup.Child{ID: "web", Start: web}

	for name, c := range map[string]struct {
		spec     sup.Spec
		property suptest.Property
		holds    bool
	}{
		"a start within its timeout":     {limits(9, time.Minute, plain.With(sup.Child{StartTimeout: 4 * time.Second})), slowStart, true},
		"a start beyond its timeout":     {limits(9, time.Minute, plain.With(sup.Child{StartTimeout: time.Second})), slowStart, false},
		"the timeout of an option":       {suptest.WithOptions(limits(9, time.Minute, plain), sup.WithStartTimeout(time.Second)), slowStart, false},
		"a Func has no start to time":    {suptest.WithOptions(limits(9, time.Minute, sup.Child{ID: "db", Start: db}), sup.WithStartTimeout(time.Second)), slowStart, true},
		"a stop waits for a start":       {limits(99, time.Minute, retrying), hanging, false},
		"a timeout bounds that":          {limits(10, time.Minute, retrying.With(sup.Child{StartTimeout: time.Second})), hanging, true},
		"failed starts grow the delay":   {limits(12, 3*time.Minute, waiting(connecting), web), slowDial, true},
		"a long failing run resets it":   {limits(12, 3*time.Minute, waiting(db), web), slowDial, false},
		"the final stop is not asked":    {limits(10, time.Minute, waiting(db), web), webIsUp.Under(suptest.Outage("root/db", 30*time.Second)), true},
		"a hung run is left behind":      {limits(99, time.Minute, plain, web), webComesBack, true},
		"it holds an exclusive one back": {limits(99, time.Minute, plain, web.With(sup.Child{Exclusive: true})), webComesBack, false},
	} {
		failure, err := suptest.SearchTree(t.Context(), c.spec, 1, 300, c.property)
		switch {
		case err != nil:
			t.Errorf("%s: %v", name, err)
		case failure == nil && !c.holds:
			t.Errorf("%s: no failure was found", name)
		case failure != nil && (c.holds || failure.Verdict.Rule != c.property.String()):
			t.Errorf("%s: %s", name, failure.Report())
		}
	}
}

func TestAPassHasTestedSomething(t *testing.T) {
	off := sup.Child{ID: "off", Start: initing(sup.Spec{}, sup.ErrIgnore)}
	spec := children(off, sup.Child{ID: "web", Start: web})
	for want, p := range map[string]suptest.Property{
		"never fired":        suptest.Survives("root", suptest.Crashes("root/off", 30)),
		"root/off never ran": suptest.RunsOnlyWhile("root/off", "root/web").Under(suptest.Crashes("root/web", 1)),
	} {
		if run, err := suptest.SearchTree(t.Context(), spec, 1, 50, p); run != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v and %v, want %q", run, err, want)
		}
	}
}

func TestABackoffThatIsForeverSurvivesAnOutageOfAnyLength(t *testing.T) {
	for _, forever := range []bool{true, false} {
		// The outage is not played for this period, which would take more starts than a run may have.
		spec := sup.Spec{Period: 24 * time.Hour, Children: []sup.Child{{ID: "db", Start: sup.Backoff{Start: db, Forever: forever, Max: 100 * time.Millisecond}}}}
		outage := suptest.Outage("root/db", map[bool]time.Duration{true: 10_000 * time.Hour, false: time.Second}[forever])
		failure, err := suptest.SearchTree(t.Context(), spec, 1, 50, suptest.Survives("root", outage))
		if err != nil || (failure == nil) != forever {
			t.Errorf("with Forever %v: got %+v, %v", forever, failure, err)
		}
	}
}

func TestEachReplicaIsAChildOfTheTree(t *testing.T) {
	spec := sup.Spec{Children: sup.Replicas(3, sup.Child{ID: "worker", Start: db})}
	for _, c := range []struct {
		crashed []string
		fails   bool
	}{{[]string{"root/worker-3"}, false}, {[]string{"root/worker-1", "root/worker-3"}, true}} {
		var crashes []suptest.Fault
		for _, path := range c.crashed {
			crashes = append(crashes, suptest.Crashes(path, 1))
		}
		failure, err := suptest.SearchTree(t.Context(), spec, 1, 50, suptest.Survives("root", crashes[0], crashes[1:]...))
		if err != nil || (failure != nil) != c.fails {
			t.Errorf("with crashes of %s: got %+v, %v", c.crashed, failure, err)
		}
	}
}
