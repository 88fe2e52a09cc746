package model

import (
	"fmt"
	"slices"

	"github.com/supsim/supsim/model/internal/spec"
)

// Profile says how one implementation differs from OTP. [Entries] lists what it can hold.
type Profile struct {
	// Limits are what plans never use.
	Limits Limits
	// Deviations are other transitions of the spec. Each supervisor may take one or keep to OTP, for its whole life,
	// and its run is judged to the end either way.
	Deviations Deviations
}

// Limits is a set of things that an implementation cannot be asked for. [ProfileOf] gives each by its name.
type Limits uint64

// These are the limits that the model itself heeds.
var (
	noAutoShutdown = ProfileOf("no-auto-shutdown", "tuples-only").Limits
	noSignalReason = ProfileOf("no-signal-reason").Limits
)

// Has reports whether l holds every limit of want.
func (l Limits) Has(want Limits) bool { return l&want == want }

// Entry is one limit or deviation.
type Entry struct {
	Name    string
	IsLimit bool
	IsBug   bool   // it is a deviation by a known bug, not by design
	Summary string // one sentence
	SeenIn  string
	Breaks  []string // the rules that a deviation breaks, unless it is declared
	Profile Profile  // that holds only this entry
}

// Kind returns "limit", "deviation" or "known bug".
func (e Entry) Kind() string {
	switch {
	case e.IsLimit:
		return "limit"
	case e.IsBug:
		return "known bug"
	}
	return "deviation"
}

var entries = func() []Entry {
	var all []Entry
	limit := func(name, summary, seenIn string) {
		all = append(all, Entry{Name: name, IsLimit: true, Summary: summary, SeenIn: seenIn, Profile: Profile{Limits: 1 << len(all)}})
	}
	limit("no-auto-shutdown", "There is no auto_shutdown, and no child is significant.", "supervisor2, supervisor3, and Elixir before 1.15")
	limit("tuples-only", "Flags and specs are taken only as tuples, which have no defaults and no auto_shutdown.", "supervisor3")
	limit("no-zero-intensity", "An intensity of 0 cannot be said.", "Go libraries")
	limit("no-empty-supervisor", "A supervisor with no children cannot be started.", "Go libraries")
	limit("one-restart-type", "One restart type serves all of a supervisor's children.", "Go libraries")
	limit("no-subtree-timeout", "Only workers have a shutdown time; a child supervisor has infinity.", "Go libraries")
	limit("no-signal-reason", "A stop signal carries no reason, so none is judged.", "suture, and every Go library that is no SignalReader")
	limit("no-long-shutdown", "A shutdown time is below 2^32 ms, which is 49.7 days.", "OTP and Elixir, which crash at a longer one")
	limit("no-long-period", "A period is at most 65,535 seconds.", "Go libraries")
	for d := range spec.AllDeviations.All() {
		text := d.Text()
		e := Entry{Name: text.Name, IsBug: d.IsBug(), Summary: text.Summary, SeenIn: text.SeenIn, Profile: Profile{Deviations: d.Set()}}
		for _, rule := range text.Breaks {
			e.Breaks = append(e.Breaks, rule.String())
		}
		all = append(all, e)
	}
	return all
}()

// Entries lists every limit and deviation. Names are stable; positions are not.
func Entries() []Entry { return Profile{^Limits(0), spec.AllDeviations}.Entries() }

// FindEntry returns the entry of this name.
func FindEntry(name string) (Entry, bool) {
	if i := slices.IndexFunc(entries, func(e Entry) bool { return e.Name == name }); i >= 0 {
		e := entries[i]
		e.Breaks = slices.Clone(e.Breaks)
		return e, true
	}
	return Entry{}, false
}

// ProfileOf returns the profile that holds the named entries, such as "no-zero-intensity" or "any-stop-order".
// It is for names in a program's source, and panics if one is unknown.
func ProfileOf(names ...string) (p Profile) {
	for _, name := range names {
		entry, ok := FindEntry(name)
		if !ok {
			panic(fmt.Sprintf("model: %q is no limit or deviation; simrun rules lists them", name))
		}
		p = p.With(entry.Profile)
	}
	return p
}

// Entries lists what the profile holds.
func (p Profile) Entries() (held []Entry) {
	for _, e := range entries {
		if p.With(e.Profile) == p {
			e.Breaks = slices.Clone(e.Breaks)
			held = append(held, e)
		}
	}
	return held
}

// Names spells each entry of the profile.
func (p Profile) Names() (names []string) {
	for _, e := range p.Entries() {
		names = append(names, e.Name)
	}
	return names
}

// With returns the entries of both profiles.
func (p Profile) With(other Profile) Profile {
	return Profile{p.Limits | other.Limits, p.Deviations | other.Deviations}
}

// Without returns the entries that the other profile does not hold.
func (p Profile) Without(other Profile) Profile {
	return Profile{p.Limits &^ other.Limits, p.Deviations &^ other.Deviations}
}
