package scenarios

import (
	"cmp"
	"slices"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

var (
	stepShape = &document.Shape{
		Name: "a step",
		Keys: []string{"do", "child", "sup", "id", "spec", "reason", "for", "result", "from", "at_boot", "settle"},
	}
	actionWords = func() (words []string) {
		for _, form := range stepForms {
			words = append(words, form.Do.String())
		}
		return words
	}()
)

func (r *scenarioReader) step(v *document.Value, tree *faults.Node) faults.Step {
	f := r.Fields(v, stepShape)
	form := &stepForms[r.Word(f.Need("do"), "do", actionWords)]
	r.steps = append(r.steps, f)
	if f.Faulty("do") { // and so the keys that it takes are not known
		r.unsure = r.unsure || f.Get("spec") != nil || f.Get("id") != nil
		return faults.Step{Do: faults.DoWait}
	}
	allowed := slices.Concat([]string{"do"}, form.Required, form.Optional, []string{"settle"})
	for _, key := range f.Others(allowed) {
		r.Fail(f.Place(key), "%s takes no %s; its keys are %s", form.Do, key, strings.Join(allowed[1:], ", "))
	}
	for _, key := range form.Required {
		f.Require(key, "%s needs the key %q", form.Do, key)
	}
	text := func(key string) string {
		text := r.Text(f.Get(key), key)
		if text == "" && f.Get(key) != nil {
			r.Fail(f.Get(key), "%s is empty", key)
		}
		return text
	}
	step := faults.Step{
		Do:     form.Do,
		Race:   f.Get("settle") != nil && !r.Bool(f.Get("settle"), "settle"),
		AtBoot: r.Bool(f.Get("at_boot"), "at_boot"),
		Result: faults.StartResult(r.Word(f.Get("result"), "result", reloadWords)),
		Path:   cmp.Or(text("child"), text("sup")),
		From:   text("from"),
		ID:     text("id"),
		Reason: readReason(r.Reader, f.Get("reason"), "reason"),
		For:    r.Duration(f.Get("for"), "for", 0),
	}
	switch spec := f.Get("spec"); {
	case step.Do == faults.DoStop:
		step.Path, step.Reason = cmp.Or(step.Path, tree.ID), cmp.Or(step.Reason, model.ReasonShutdown)
	case spec == nil || !form.Takes("spec"):
	case step.Do == faults.DoReload && step.Result != faults.StartOK:
		r.Fail(f.Place("spec"), "an init that returns %s gives no spec; remove one of the two", reloadWords[step.Result])
	case step.Do == faults.DoReload:
		_, id := splitPath(step.Path)
		step.Spec = r.reloadSpec(spec, id)
	case step.ID != "":
		r.Fail(f.Place("id"), "start_child takes a spec or, in a pool, the id %s, not both", spelling.Quote(step.ID))
	default:
		step.Spec = r.onlyNode(spec, scope{})
	}
	if form.Takes("spec") { // it adds children
		r.unsure = r.unsure || f.Faulty("sup") || f.Faulty("id") || f.Unread("spec")
	}
	r.warnOfStep(step, f)
	return step
}
