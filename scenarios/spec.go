package scenarios

import (
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// The keys of a spec and of a supervisor's flags, and the words of their values.
var (
	specKeys     = []string{"id", "type", "restart", "shutdown", "significant", "name"}
	configKeys   = []string{"strategy", "intensity", "period", "auto_shutdown", "max_children", "children"}
	flagSynonyms = map[string]string{"max_restarts": "intensity", "max_seconds": "period"}

	typeWords     = model.Words[model.Type]()
	restartWords  = model.Words[model.Restart]()
	strategyWords = model.Words[model.Strategy]()
	autoWords     = model.Words[model.AutoShutdown]()
	shutdownWords = []string{"brutal_kill", "infinity"}

	// defaultFlags are OTP's.
	defaultFlags = model.Flags{Intensity: model.DefaultIntensity, Period: model.DefaultPeriod}
)

// defaultFactor is that of a back-off which names none.
const defaultFactor = 2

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
		return kind.DefaultShutdown()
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

var backoffShape = &document.Shape{Name: "a backoff", Keys: []string{"min", "max", "factor", "jitter", "retry_first_start", "forever"}}

// readBackoff reads a back-off, if there is one.
func readBackoff(r *document.Reader, v *document.Value) model.Backoff {
	if v == nil {
		return model.Backoff{}
	}
	f := r.Fields(v, backoffShape)
	backoff := model.Backoff{
		Min:    r.Duration(f.Need("min"), "min", 0),
		Max:    r.Duration(f.Need("max"), "max", 0),
		Factor: defaultFactor,
		Jitter: r.Float(f.Get("jitter"), "jitter"),

		RetryFirstStart: r.Bool(f.Get("retry_first_start"), "retry_first_start"),
		Forever:         r.Bool(f.Get("forever"), "forever"),
	}
	if factor := f.Get("factor"); factor != nil {
		backoff.Factor = r.Float(factor, "factor")
	}
	if backoff == (model.Backoff{}) { // It would pass for none.
		r.Fail(v, "the backoff's min must be longer than 0; for no delay, leave backoff out")
	}
	return backoff
}

// shutdownText spells a shutdown policy.
func shutdownText(s model.Shutdown) string {
	if s < 0 {
		return s.String()
	}
	return spelling.Duration(time.Duration(s))
}
