package notation

import (
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/spelling"
)

// The keys of a spec and of a supervisor's flags, and the words of their values.
var (
	SpecKeys     = []string{"id", "type", "restart", "shutdown", "significant", "name"}
	ConfigKeys   = []string{"strategy", "intensity", "period", "auto_shutdown", "max_children", "children"}
	FlagSynonyms = map[string]string{"max_restarts": "intensity", "max_seconds": "period"}

	TypeWords     = model.Words[model.Type]()
	RestartWords  = model.Words[model.Restart]()
	StrategyWords = model.Words[model.Strategy]()
	AutoWords     = model.Words[model.AutoShutdown]()
	shutdownWords = []string{"brutal_kill", "infinity"}

	// DefaultFlags are OTP's.
	DefaultFlags = model.Flags{Intensity: model.DefaultIntensity, Period: model.DefaultPeriod}
)

// DefaultFactor is that of a back-off which names none.
const DefaultFactor = 2

// DefaultShutdown is OTP's for a type of child.
func DefaultShutdown(t model.Type) model.Shutdown {
	if t == model.Supervisor {
		return model.Infinity
	}
	return model.DefaultShutdown
}

// ReadSpec reads the SpecKeys. The id and type that it is given stand where the file has none.
func ReadSpec(r *document.Reader, f document.Fields, id string, kind model.Type) model.Spec {
	if v := f.Get("id"); v != nil {
		id = r.Text(v, "id")
	}
	if v := f.Get("type"); v != nil {
		kind = model.Type(r.Word(v, "type", TypeWords))
	}
	return model.Spec{
		ID:          id,
		Type:        kind,
		Restart:     model.Restart(r.Word(f.Get("restart"), "restart", RestartWords)),
		Shutdown:    readShutdown(r, f.Get("shutdown"), kind),
		Significant: r.Bool(f.Get("significant"), "significant"),
		Name:        r.Text(f.Get("name"), "name"),
	}
}

func readShutdown(r *document.Reader, v *document.Value, kind model.Type) model.Shutdown {
	switch {
	case v == nil:
		return DefaultShutdown(kind)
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

// ReadFlags reads the ConfigKeys but for children, over the given defaults.
func ReadFlags(r *document.Reader, f document.Fields, flags model.Flags) model.Flags {
	flags.Strategy = model.Strategy(r.Word(f.Get("strategy"), "strategy", StrategyWords))
	flags.AutoShutdown = model.AutoShutdown(r.Word(f.Get("auto_shutdown"), "auto_shutdown", AutoWords))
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

var backoffShape = &document.Shape{Name: "a backoff", Keys: []string{"min", "max", "factor", "jitter", "retry_first_start"}}

// ReadBackoff reads a back-off, if there is one.
func ReadBackoff(r *document.Reader, v *document.Value) model.Backoff {
	if v == nil {
		return model.Backoff{}
	}
	f := r.Fields(v, backoffShape)
	backoff := model.Backoff{
		Min:    r.Duration(f.Need("min"), "min", 0),
		Max:    r.Duration(f.Need("max"), "max", 0),
		Factor: DefaultFactor,
		Jitter: r.Float(f.Get("jitter"), "jitter"),

		RetryFirstStart: r.Bool(f.Get("retry_first_start"), "retry_first_start"),
	}
	if factor := f.Get("factor"); factor != nil {
		backoff.Factor = r.Float(factor, "factor")
	}
	if backoff == (model.Backoff{}) { // It would pass for none.
		r.Fail(v, "the backoff's min must be longer than 0; for no delay, leave backoff out")
	}
	return backoff
}

// ShutdownText spells a shutdown policy.
func ShutdownText(s model.Shutdown) string {
	if s < 0 {
		return s.String()
	}
	return spelling.Duration(time.Duration(s))
}
