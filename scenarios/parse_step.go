package scenarios

import (
	"cmp"
	"slices"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/spelling"
)

// stepForm is how one action is written. Every step also takes do and settle.
type stepForm struct {
	do       faults.Action
	required []string
	optional []string
}

var stepForms = []stepForm{
	{faults.DoExit, []string{"child", "reason"}, nil},
	{faults.DoKill, []string{"child"}, nil},
	{faults.DoWait, []string{"for"}, nil},
	{faults.DoOutage, []string{"child", "for"}, nil},
	{faults.DoStop, nil, []string{"sup", "reason", "from"}},
	{faults.DoStartChild, []string{"sup"}, []string{"spec", "id", "from"}},
	{faults.DoTerminateChild, []string{"sup", "id"}, []string{"from"}},
	{faults.DoRestartChild, []string{"sup", "id"}, []string{"from"}},
	{faults.DoDeleteChild, []string{"sup", "id"}, []string{"from"}},
	{faults.DoGetChildSpec, []string{"sup", "id"}, []string{"from"}},
	{faults.DoWhichChild, []string{"sup", "id"}, []string{"from"}},
	{faults.DoWhichChildren, []string{"sup"}, []string{"from"}},
	{faults.DoCountChildren, []string{"sup"}, []string{"from"}},
	{faults.DoReload, []string{"sup"}, []string{"spec", "result", "from"}},
}

// formOf returns the form of an action, or nil if there is no such action.
func formOf(do faults.Action) *stepForm {
	for i := range stepForms {
		if stepForms[i].do == do {
			return &stepForms[i]
		}
	}
	return nil
}

func (form *stepForm) takes(key string) bool {
	return slices.Contains(form.required, key) || slices.Contains(form.optional, key)
}

var (
	stepShape = &document.Shape{
		Name: "a step",
		Keys: []string{"do", "child", "sup", "id", "spec", "reason", "for", "result", "from", "settle"},
	}
	actionWords = func() (words []string) {
		for _, form := range stepForms {
			words = append(words, form.do.String())
		}
		return words
	}()
	reloadWords = startWords[:faults.StartError+1]
)

func (r *scenarioReader) step(v *document.Value, root string) faults.Step {
	f := r.Fields(v, stepShape)
	form := &stepForms[r.Word(f.Need("do"), "do", actionWords)]
	allowed := slices.Concat([]string{"do"}, form.required, form.optional, []string{"settle"})
	if key := f.Other(allowed); key != "" {
		r.Fail(f.Place(key), "%s takes no %s; its keys are %s", form.do, key, strings.Join(allowed[1:], ", "))
	}
	for _, key := range form.required {
		if f.Get(key) == nil {
			r.Fail(v, "%s needs the key %q", form.do, key)
		}
	}
	text := func(key string) string {
		text := r.Text(f.Get(key), key)
		if text == "" && f.Get(key) != nil {
			r.Fail(f.Get(key), "%s is empty", key)
		}
		return text
	}
	step := faults.Step{
		Do:     form.do,
		Race:   f.Get("settle") != nil && !r.Bool(f.Get("settle"), "settle"),
		Result: faults.StartResult(r.Word(f.Get("result"), "result", reloadWords)),
		Path:   cmp.Or(text("child"), text("sup")),
		From:   text("from"),
		ID:     text("id"),
		Reason: readReason(r.Reader, f.Get("reason"), "reason"),
		For:    r.Duration(f.Get("for"), "for", 0),
	}
	switch spec := f.Get("spec"); {
	case step.Do == faults.DoStop:
		step.Path, step.Reason = cmp.Or(step.Path, root), cmp.Or(step.Reason, model.ReasonShutdown)
	case spec == nil:
	case step.Do == faults.DoReload && step.Result != faults.StartOK:
		r.Fail(f.Place("spec"), "an init that returns %s gives no spec; remove one of the two", reloadWords[step.Result])
	case step.Do == faults.DoReload:
		_, id := splitPath(step.Path)
		step.Spec = r.reloadSpec(spec, id)
	case step.ID != "":
		r.Fail(f.Place("id"), "start_child takes a spec or, in a pool, the id %s, not both", spelling.Quote(step.ID))
	default:
		step.Spec = r.node(spec, 1, false)
	}
	return step
}
