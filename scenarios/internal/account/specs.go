package account

// These judge what sup says of a spec without starting it.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// A flaw makes any valid spec invalid. The child is the last of the spec.
type flaw struct {
	what    string
	ofChild bool
	put     func(*sup.Spec, *sup.Child)
}

func flagFlaw(what string, put func(*sup.Spec)) flaw {
	return flaw{what, false, func(s *sup.Spec, _ *sup.Child) { put(s) }}
}

func childFlaw(what string, put func(*sup.Child)) flaw {
	return flaw{what, true, func(_ *sup.Spec, c *sup.Child) { put(c) }}
}

func startFlaw(what string, start sup.Starter) flaw {
	return childFlaw(what, func(c *sup.Child) { c.Start = start })
}

func delayFlaw(what string, b sup.Backoff) flaw {
	return childFlaw(what, func(c *sup.Child) { b := b; b.Start = c.Start; c.Start = b })
}

var flaws = []flaw{
	flagFlaw("an unknown strategy", func(s *sup.Spec) { s.Strategy, s.MaxChildren = sup.SimpleOneForOne+1, 0 }),
	flagFlaw("an unknown mode of automatic shutdown", func(s *sup.Spec) { s.AutoShutdown = sup.AllSignificant + 1 }),
	flagFlaw("a negative intensity", func(s *sup.Spec) { s.Intensity = sup.Restarts(-1) }),
	flagFlaw("a negative period", func(s *sup.Spec) { s.Period = -1 }),
	flagFlaw("a negative cap", func(s *sup.Spec) { s.MaxChildren = -1 }),
	{"no id outside a pool", false, func(s *sup.Spec, c *sup.Child) {
		s.Strategy, s.MaxChildren, c.ID, c.Start = sup.OneForOne, 0, "", sup.Spec{}
	}},
	{"a template outside a pool", false, func(s *sup.Spec, c *sup.Child) {
		s.Strategy, s.MaxChildren, c.Start = sup.OneForOne, 0, sup.FuncOf(func(context.Context, int) error { return nil })
	}},
	childFlaw("an unknown restart type", func(c *sup.Child) { c.Restart = sup.Temporary + 1 }),
	childFlaw("an unknown type", func(c *sup.Child) { c.Type = sup.TypeSupervisor + 1 }),
	childFlaw("a negative shutdown time", func(c *sup.Child) { c.Shutdown = sup.Within(-1) }),
	childFlaw("a negative start timeout", func(c *sup.Child) { c.StartTimeout = -1 }),
	startFlaw("no Start", nil),
	startFlaw("a nil Func", sup.Func(nil)),
	startFlaw("a nil *Spec", (*sup.Spec)(nil)),
	startFlaw("a template of a nil function", sup.FuncOf[int](nil)),
	startFlaw("a template that nil builds", sup.From[int, sup.Func](nil)),
	startFlaw("a back-off around nothing", sup.Backoff{}),
	delayFlaw("a negative delay", sup.Backoff{Min: -1}),
	delayFlaw("delays that shrink", sup.Backoff{Min: 2, Max: 1}),
	delayFlaw("a factor below 1", sup.Backoff{Factor: 0.5}),
	delayFlaw("a jitter above 1", sup.Backoff{Jitter: 2}),
}

// checkSpec is given the config that the model has adopted for spec, or nil. Check must pass such a spec,
// and refuse it with one flaw put in. The length of the trace picks that.
func (a *audit) checkSpec(s *process, spec *sup.Spec, config *model.Config) {
	if config == nil {
		return
	}
	if wrong := validity(*spec, true, true); wrong != "" {
		a.fail("check", "the spec of %s is valid, but %s", s, wrong)
	}
	if got, want := spell(spec), spellConfig(config); got != want {
		a.fail("check", "the spec of %s reads %q with its defaults, but it is %q", s, got, want)
	}
	if len(spec.Children) == 0 {
		return
	}
	if wrong := childMethods(spec.Children[0]); wrong != "" {
		a.fail("check", "for the first child of %s, %s", s, wrong)
	}
	flawed, f := *spec, flaws[len(a.events)%len(flaws)]
	flawed.Children = slices.Clone(spec.Children)
	f.put(&flawed, &flawed.Children[len(flawed.Children)-1])
	if wrong := validity(flawed, false, f.ofChild); wrong != "" {
		a.fail("check", "the spec of %s is invalid with %s, but %s", s, f.what, wrong)
	}
}

// validity returns which way of checking a spec gives the wrong answer, or "".
func validity(spec sup.Spec, valid, byChildren bool) (wrong string) {
	expect := func(how string, err error, valid bool) {
		if valid && err != nil || !valid && !errors.Is(err, sup.ErrInvalidSpec) {
			wrong = how + " returned " + quote(err)
		}
	}
	for _, nested := range []sup.Starter{spec, sup.Backoff{Start: &spec}} {
		expect("Check of a spec around it", sup.Spec{Children: []sup.Child{{ID: "nested", Start: nested}}}.Check(), valid)
	}
	if byChildren {
		expect("CheckChildren", sup.CheckChildren(spec.Children...), valid)
	}
	expect("Check", spec.Check(), valid)
	spec.Init = func(context.Context) (sup.Spec, error) { return sup.Spec{}, nil }
	expect("with an Init in place of its fields, Check", spec.Check(), true)
	return wrong
}

// childMethods returns which method that only reads a child gives the wrong answer, or "".
func childMethods(c sup.Child) string {
	full := c.WithDefaults()
	other := sup.Child{ID: "other", Restart: full.Restart%sup.Temporary + 1, Type: full.Type%sup.TypeSupervisor + 1, Shutdown: sup.Within(12345)}
	if got := other.With(full); got.ID != cmp.Or(full.ID, other.ID) || got.Restart != full.Restart || got.Type != full.Type || got.Shutdown != full.Shutdown {
		return "With does not put its fields in place of another's"
	}
	if timeout, ok := c.Shutdown.Timeout(); ok != (c.Shutdown == sup.Within(timeout)) {
		return fmt.Sprintf("Timeout of the shutdown %v returns %v and %v", c.Shutdown, timeout, ok)
	}
	if takesAnyArgument(c.Start) {
		return "its template does not refuse an argument of the wrong type, and name that"
	}
	return ""
}

// takesAnyArgument reports whether start wraps a template that starts something for an argument that it cannot take.
func takesAnyArgument(start sup.Starter) bool {
	switch start := start.(type) {
	case sup.Template:
		_, err := start.Build(flaw{})
		_, errOfZero := sup.Template{}.Build(nil)
		return err == nil || !strings.Contains(err.Error(), fmt.Sprintf("%T", flaw{})) || errOfZero == nil || start.Exec(nil, driver.Start{Arg: flaw{}}) == nil
	case interface{ Unwrap() sup.Starter }:
		return takesAnyArgument(start.Unwrap())
	}
	return false
}

// spell gives the flags and the first child in sup's words, and spellConfig in the model's.
func spell(spec *sup.Spec) string {
	full := spec.WithDefaults()
	text := fmt.Sprintln(full.Strategy, full.AutoShutdown, full.Intensity, full.Period)
	if len(spec.Children) > 0 {
		c := spec.Children[0].WithDefaults()
		text += fmt.Sprintln(c.Restart, c.Shutdown)
	}
	return text
}

func spellConfig(config *model.Config) string {
	text := fmt.Sprintln(config.Strategy, config.AutoShutdown, sup.Restarts(config.Intensity), config.Period)
	if len(config.Children) > 0 {
		c := config.Children[0]
		shutdown := time.Duration(c.Shutdown).String()
		if c.Shutdown == model.Infinity || c.Shutdown == model.BrutalKill {
			shutdown = c.Shutdown.String()
		}
		text += fmt.Sprintln(c.Restart, shutdown)
	}
	return text
}
