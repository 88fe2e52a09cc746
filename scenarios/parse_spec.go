package scenarios

import (
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/spelling"
)

// Scenario files and trace files spell specs, flags and reasons alike.

var (
	specKeys     = []string{"id", "type", "restart", "shutdown", "significant", "name"}
	configKeys   = []string{"strategy", "intensity", "period", "auto_shutdown", "max_children", "children"}
	flagSynonyms = map[string]string{"max_restarts": "intensity", "max_seconds": "period"}

	typeWords     = model.Words[model.Type]()
	restartWords  = model.Words[model.Restart]()
	strategyWords = model.Words[model.Strategy]()
	autoWords     = model.Words[model.AutoShutdown]()
	shutdownWords = []string{"brutal_kill", "infinity"}

	defaultFlags = model.Flags{Intensity: model.DefaultIntensity, Period: model.DefaultPeriod}
)

func defaultShutdown(t model.Type) model.Shutdown {
	if t == model.Supervisor {
		return model.Infinity
	}
	return model.DefaultShutdown
}

// readSpec reads the specKeys. The id and type that it is given stand where the file has none.
func readSpec(r *document.Reader, f document.Fields, id string, kind model.Type) model.Spec {
	if v := f.Get("id"); v != nil {
		id = r.Text(v, "id")
	}
	if v := f.Get("type"); v != nil {
		kind = model.Type(r.Word(v, "type", typeWords))
	}
	return model.Spec{
		ID:          id,
		Type:        kind,
		Restart:     model.Restart(r.Word(f.Get("restart"), "restart", restartWords)),
		Shutdown:    readShutdown(r, f.Get("shutdown"), kind),
		Significant: r.Bool(f.Get("significant"), "significant"),
		Name:        r.Text(f.Get("name"), "name"),
	}
}

func readShutdown(r *document.Reader, v *document.Value, kind model.Type) model.Shutdown {
	switch {
	case v == nil:
		return defaultShutdown(kind)
	case strings.ContainsAny(v.Text, "0123456789"):
		return model.Shutdown(r.Duration(v, "shutdown", time.Millisecond))
	}
	text := r.Text(v, "shutdown")
	i := spelling.Index(shutdownWords, text)
	if i < 0 {
		hint := spelling.Hint(append(slices.Clone(shutdownWords), "a duration"), text)
		r.Fail(v, "shutdown cannot be %s; %s", v.Describe(), hint)
		return 0
	}
	return []model.Shutdown{model.BrutalKill, model.Infinity}[i]
}

// readFlags reads the configKeys but for children, over the given defaults.
func readFlags(r *document.Reader, f document.Fields, flags model.Flags) model.Flags {
	flags.Strategy = model.Strategy(r.Word(f.Get("strategy"), "strategy", strategyWords))
	flags.AutoShutdown = model.AutoShutdown(r.Word(f.Get("auto_shutdown"), "auto_shutdown", autoWords))
	if v := f.Get("intensity"); v != nil {
		flags.Intensity = r.Count(v, "intensity")
	}
	if v := f.Get("period"); v != nil {
		flags.Period = r.Duration(v, "period", time.Second)
	}
	if v := f.Get("max_children"); v != nil && spelling.Index([]string{"infinity"}, v.Text) < 0 {
		if flags.MaxChildren = r.Count(v, "max_children"); flags.MaxChildren == 0 {
			r.Fail(v, "max_children must be at least 1; for no cap, write infinity or leave it out")
		}
	}
	return flags
}

func readReason(r *document.Reader, v *document.Value, name string) model.Reason {
	if v == nil {
		return ""
	}
	// YAML takes the tuple {shutdown, Term} for a map of two keys without values.
	if t := v.Items; v.Kind == document.Map && len(t) == 4 && t[1].Kind == document.Null && t[3].Kind == document.Null {
		if reason := normalReason("{" + t[0].Text + "," + t[2].Text + "}"); !strings.HasPrefix(string(reason), "{") {
			return reason
		}
	}
	text := r.Text(v, name)
	if text == "" {
		r.Fail(v, "%s is empty; use normal, shutdown, shutdown:TERM, killed or any other word for a crash", name)
	}
	return normalReason(text)
}

var reasonWords = []string{string(model.ReasonNormal), string(model.ReasonShutdown), string(model.ReasonKilled)}

// normalReason respells the reasons that have a meaning, so that Normal or :normal is not taken for a crash.
func normalReason(text string) model.Reason {
	atom := func(text string) string { return strings.TrimPrefix(spelling.Trim(text), ":") }
	word := atom(text)
	for _, reason := range reasonWords {
		if strings.EqualFold(word, reason) {
			return model.Reason(reason)
		}
	}
	if head, term, ok := strings.Cut(word, ":"); ok && strings.EqualFold(head, "shutdown") && !strings.HasPrefix(text, "shutdown:") {
		return model.Reason("shutdown:" + term)
	}
	if strings.HasPrefix(word, "{") && strings.HasSuffix(word, "}") {
		if head, term, ok := strings.Cut(word[1:len(word)-1], ","); ok && strings.EqualFold(atom(head), "shutdown") {
			return model.Reason("shutdown:" + atom(term))
		}
	}
	return model.Reason(text)
}
