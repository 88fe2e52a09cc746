package scenarios

import (
	"slices"

	"github.com/supsim/supsim/faults"
)

// The words of a start script and of a reload, by [faults.StartResult].
var (
	startWords  = []string{"ok", "ignore", "error", "crash", "hang"}
	reloadWords = startWords[:faults.StartError+1]
)

// stepForm is how one action is written. Every step also takes do and settle.
type stepForm struct {
	Do       faults.Action
	Required []string
	Optional []string
}

// stepForms has the form of every action.
var stepForms = []stepForm{
	{faults.DoExit, []string{"child", "reason"}, nil},
	{faults.DoKill, []string{"child"}, nil},
	{faults.DoWait, []string{"for"}, nil},
	{faults.DoOutage, []string{"child", "for"}, []string{"at_boot"}},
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
		if stepForms[i].Do == do {
			return &stepForms[i]
		}
	}
	return nil
}

// Takes reports whether the action may have a key.
func (form *stepForm) Takes(key string) bool {
	return slices.Contains(form.Required, key) || slices.Contains(form.Optional, key)
}
