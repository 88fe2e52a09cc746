package model

import (
	"slices"
	"strconv"
)

// enum is a type whose values have a word each, in files and reports.
type enum interface {
	~uint8
	words() []string
}

// Words lists the spelling of every value of one of this package's enumerations, in the values' order.
func Words[T enum]() []string { return slices.Clone(T(0).words()) }

// Parse returns the value of an enumeration that is spelled exactly as word.
func Parse[T enum](word string) (T, bool) {
	i := slices.Index(T(0).words(), word)
	return T(max(i, 0)), i >= 0
}

func spell[T enum](v T) string {
	if words := v.words(); int(v) < len(words) {
		return words[v]
	}
	return "invalid(" + strconv.Itoa(int(v)) + ")"
}

var (
	typeWords     = []string{"worker", "supervisor"}
	restartWords  = []string{"permanent", "transient", "temporary"}
	strategyWords = []string{"one_for_one", "one_for_all", "rest_for_one", "simple_one_for_one"}
	autoWords     = []string{"never", "any_significant", "all_significant"}
	resultWords   = []string{"ok", "ignore", "error", "name_taken"}
	endingWords   = []string{"finished", "stuck", "cut_off"}
	stateWords    = []string{"undefined", "running", "restarting"}
	outcomeWords  = []string{"conforms", "violates", "unknown"}
	kindWords     = []string{
		"starting", "inited", "started", "signalled", "faulted", "exited", "called", "replied", "quiet", "ended",
	}
	opWords = []string{
		"start_child", "terminate_child", "restart_child", "delete_child", "get_childspec",
		"which_children", "count_children", "reload", "stop",
	}
	statusWords = []string{
		"ok", "ignored", "not_found", "running", "restarting", "already_started", "already_present",
		"simple_one_for_one", "invalid_spec", "start_failed", "max_children", "noproc", "other",
	}
)

func (Type) words() []string         { return typeWords }
func (Restart) words() []string      { return restartWords }
func (Strategy) words() []string     { return strategyWords }
func (AutoShutdown) words() []string { return autoWords }
func (Result) words() []string       { return resultWords }
func (Ending) words() []string       { return endingWords }
func (State) words() []string        { return stateWords }
func (Outcome) words() []string      { return outcomeWords }
func (Kind) words() []string         { return kindWords }
func (Op) words() []string           { return opWords }
func (Status) words() []string       { return statusWords }

func (v Type) String() string         { return spell(v) }
func (v Restart) String() string      { return spell(v) }
func (v Strategy) String() string     { return spell(v) }
func (v AutoShutdown) String() string { return spell(v) }
func (v Result) String() string       { return spell(v) }
func (v Ending) String() string       { return spell(v) }
func (v State) String() string        { return spell(v) }
func (v Outcome) String() string      { return spell(v) }
func (v Kind) String() string         { return spell(v) }
func (v Op) String() string           { return spell(v) }
func (v Status) String() string       { return spell(v) }
