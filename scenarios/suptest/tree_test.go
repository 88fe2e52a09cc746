package suptest_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/suptest"
	"github.com/supsim/supsim/sup"
)

func children(list ...sup.Child) sup.Spec { return sup.Spec{Children: list} }

func pool(template sup.Starter) sup.Spec {
	return sup.Spec{Strategy: sup.SimpleOneForOne, Children: []sup.Child{{Start: template}}}
}

func initing(spec sup.Spec, err error) sup.Spec {
	return sup.Spec{Init: func(context.Context) (sup.Spec, error) { return spec, err }}
}

func TestTreeKeepsEverySetting(t *testing.T) {
	type conn struct{ id string }
	jobs := pool(sup.From(func(string) sup.Backoff { return sup.Backoff{Start: db, Min: time.Second} }))
	jobs.MaxChildren = 8
	lazy := initing(sup.Elixir(sup.OneForAll, sup.Child{ID: "a", Start: db, Shutdown: sup.Within(0)}), nil)
	lazy.Name = "lazy"

	got, err := suptest.Tree(sup.Spec{
		Name: "app", Strategy: sup.RestForOne, Intensity: sup.Restarts(0), Period: time.Minute, AutoShutdown: sup.AnySignificant,
		Children: []sup.Child{
			{ID: "db/main", Start: sup.Backoff{Start: db, Jitter: 0.5}, Restart: sup.Transient, Significant: true},
			{ID: "once", Start: web, Restart: sup.Temporary, Shutdown: sup.BrutalKill},
			{ID: "lazy", Start: sup.Backoff{Start: &lazy, Factor: 3}, Shutdown: sup.Within(time.Second)},
			{ID: "off", Start: initing(sup.Spec{}, sup.ErrIgnore)},
			{ID: "jobs", Start: jobs},
			{ID: "conns", Start: pool(sup.From(func(c *conn) sup.Func { _ = strings.Clone(c.id); return db }))},
			{ID: "rooms", Start: pool(sup.From(func(int) sup.Spec { return children(sup.Child{ID: "w", Start: db, Shutdown: sup.Infinity}) }))},
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	want, err := scenarios.Parse("want.yaml", []byte(`
tree:
  id: app
  name: app
  strategy: rest_for_one
  intensity: 0
  period: 60s
  auto_shutdown: any_significant
  children:
    - {id: db_main, async_start: true, restart: transient, significant: true, backoff: {min: 100ms, max: 30s, factor: 2, jitter: 0.5}}
    - {id: once, async_start: true, restart: temporary, shutdown: brutal_kill}
    - {id: lazy, type: supervisor, name: lazy, shutdown: 1s, strategy: one_for_all, intensity: 3,
       backoff: {min: 100ms, max: 30s, factor: 3}, children: [{id: a, async_start: true, shutdown: 0}]}
    - {id: "off", type: supervisor, on_start: [ignore]}
    - {id: jobs, type: supervisor, strategy: simple_one_for_one, max_children: 8,
       children: [{id: child, async_start: true, backoff: {min: 1s, max: 30s, factor: 2}}]}
    - {id: conns, type: supervisor, strategy: simple_one_for_one, children: [{id: child}]}
    - {id: rooms, type: supervisor, strategy: simple_one_for_one,
       children: [{id: child, type: supervisor, children: [{id: w, async_start: true, shutdown: infinity}]}]}
`))
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want[0].Tree, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestTreeRefusesWhatItCannotDerive(t *testing.T) {
	endless := new(sup.Spec)
	endless.Children = []sup.Child{{ID: "me", Start: endless}}
	for want, spec := range map[string]sup.Spec{
		"contain itself":          *endless,
		`two children have the I`: children(sup.Child{ID: "a", Start: db}, sup.Child{ID: "a", Start: db}),
		"has no Start":            children(sup.Child{ID: "a", Start: (*sup.Spec)(nil)}),
		"Init of root/a must":     children(sup.Child{ID: "a", Start: initing(sup.Spec{}, errors.New("no config"))}),
		"panic: no config":        {Init: func(context.Context) (sup.Spec, error) { panic("no config") }},
		"Backoff within":          children(sup.Child{ID: "a", Start: sup.Backoff{Start: sup.Backoff{Start: db}}}),
		"from a zero argument":    pool(sup.From(func(name *string) sup.Spec { return sup.Spec{Name: *name} })),
	} {
		if _, err := suptest.Tree(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
