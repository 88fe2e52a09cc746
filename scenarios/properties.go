package scenarios

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/property"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

var (
	propertyShape = &document.Shape{Name: "a property", Keys: []string{
		"survives", "recovers", "within", "runs", "only_while", "stops_within", "drains", "stops", "before", "under",
	}}
	propertyForms = map[string][]string{
		"survives": {"under"}, "recovers": {"within", "under"}, "runs": {"only_while", "under"},
		"stops_within": {"under"}, "drains": {"under"}, "stops": {"before", "under"},
	}
	faultShape = &document.Shape{Name: "a fault", Keys: []string{"outage", "for", "at_boot", "start_takes", "crashes", "count", "size"}}
)

func (r *scenarioReader) property(v *document.Value, tree *faults.Node) (p property.Property) {
	f := r.Fields(v, propertyShape)
	process := func(key string) string {
		path := r.path(f.Need(key), key)
		if err := property.ValidatePath(tree, path); err != nil && r.pathsKnown() {
			r.Fail(f.Get(key), "%v", err)
		}
		return path
	}
	needFaults := func(key, what string) {
		if len(f.Get("under").List()) == 0 && !f.Unread("under") {
			r.Fail(f.Place(key), "no tree %s every fault, so name some, as in `under: [{crashes: PATH, count: 3}]`", what)
		}
	}
	switch r.form(f, "a property", propertyForms) {
	case "survives":
		p.Survives = process("survives")
		needFaults("survives", "survives")
	case "recovers":
		p.Recovers, p.Within = process("recovers"), r.span(f.Need("within"), "within")
		needFaults("recovers", "recovers from")
	case "drains":
		p.Drains = process("drains")
	case "stops":
		p.Stops, p.Before = process("stops"), process("before")
		if err := p.Validate(tree); err != nil && !r.Failed(v) && r.pathsKnown() {
			r.Fail(f.Get("before"), "%v", err)
		}
	case "runs":
		p.Runs, p.OnlyWhile = process("runs"), process("only_while")
		if p.OnlyWhile != "" && property.Below(p.Runs, p.OnlyWhile) {
			r.Fail(f.Get("only_while"), "%s cannot run without %s, so this property could never fail", spelling.Quote(p.Runs), spelling.Quote(p.OnlyWhile))
		}
	case "stops_within":
		p.StopsWithin = r.span(f.Get("stops_within"), "stops_within")
	}
	for _, item := range f.Get("under").List() {
		p.Faults = append(p.Faults, r.fault(item, tree))
	}
	return p
}

func (r *scenarioReader) fault(v *document.Value, tree *faults.Node) (fault property.Fault) {
	f := r.Fields(v, faultShape)
	kind := r.form(f, "a fault", map[string][]string{"outage": {"for", "at_boot", "start_takes", "size"}, "crashes": {"count", "start_takes", "size"}})
	switch kind {
	case "":
		return fault
	case "outage":
		fault.Outage, fault.Boot = r.span(f.Need("for"), "for"), r.Bool(f.Get("at_boot"), "at_boot")
	default:
		fault.Crashes = r.positive(f.Need("count"), "count")
	}
	fault.Path, fault.StartTime, fault.Instances = r.path(f.Get(kind), kind), r.span(f.Get("start_takes"), "start_takes"), r.positive(f.Get("size"), "size")
	checked := fault
	if r.Failed(v) { // its path may be wrong too
		checked = property.Fault{Path: fault.Path, Crashes: 1}
	}
	if err := checked.Validate(tree); err != nil && r.pathsKnown() {
		r.Fail(f.Get(kind), "%v", err)
	}
	return fault
}

// form returns the one key of forms that a map has, and refuses the keys that do not go with it.
func (r *scenarioReader) form(f document.Fields, what string, forms map[string][]string) string {
	if r.claims++; r.claims > maxClaims {
		r.FailAt(int(f.At.Line), "the scenario has more than the limit of %d properties and faults", maxClaims)
	}
	kinds := slices.Sorted(maps.Keys(forms))
	i := slices.IndexFunc(kinds, func(key string) bool { return f.Get(key) != nil })
	if i < 0 {
		if !slices.ContainsFunc(kinds, f.Unread) {
			r.Fail(f.At, "%s needs the key %s", what, spelling.Choice(kinds))
		}
		return ""
	}
	for _, key := range f.Others(append(forms[kinds[i]], kinds[i])) {
		r.Fail(f.Place(key), "%s with %s takes no %s; its other keys are %s", what, kinds[i], key, strings.Join(forms[kinds[i]], ", "))
	}
	return kinds[i]
}

// path reads one that may begin with "root", whatever the root's id is.
func (r *scenarioReader) path(v *document.Value, key string) string {
	path := r.Text(v, key)
	if rest, ok := strings.CutPrefix(path, "root"); ok && (rest == "" || rest[0] == '/') {
		return r.rootID + rest
	}
	return path
}

func (r *scenarioReader) span(v *document.Value, key string) time.Duration {
	d := r.Duration(v, key, 0)
	if bad := checkDuration(key, d); bad != nil {
		r.Fail(v, "%s", bad.Cause)
	} else if d == 0 {
		r.Fail(v, "%s must be longer than 0", key)
	}
	return d
}

func (r *scenarioReader) positive(v *document.Value, key string) int {
	n := r.Count(v, key)
	if n == 0 {
		r.Fail(v, "%s must be at least 1", key)
	}
	return n
}

func propertyPairs(claim property.Property) (p pairs) {
	p.addIf(claim.Survives != "", "survives", yamlText(claim.Survives))
	p.addIf(claim.Recovers != "", "recovers", yamlText(claim.Recovers))
	p.addIf(claim.Recovers != "", "within", spelling.Duration(claim.Within))
	p.addIf(claim.Drains != "", "drains", yamlText(claim.Drains))
	p.addIf(claim.Stops != "", "stops", yamlText(claim.Stops))
	p.addIf(claim.Stops != "", "before", yamlText(claim.Before))
	p.addIf(claim.Runs != "", "runs", yamlText(claim.Runs))
	p.addIf(claim.Runs != "", "only_while", yamlText(claim.OnlyWhile))
	p.addIf(claim.StopsWithin != 0, "stops_within", spelling.Duration(claim.StopsWithin))
	p.addIf(len(claim.Faults) > 0, "under", flowList(claim.Faults, faultText))
	return p
}

func faultText(f property.Fault) string {
	var p pairs
	if f.Outage != 0 {
		p.add("outage", yamlText(f.Path))
		p.add("for", spelling.Duration(f.Outage))
		p.addIf(f.Boot, "at_boot", "true")
	} else {
		p.add("crashes", yamlText(f.Path))
		p.add("count", strconv.Itoa(f.Crashes))
	}
	p.addIf(f.StartTime != 0, "start_takes", spelling.Duration(f.StartTime))
	p.addIf(f.Instances != 0, "size", strconv.Itoa(f.Instances))
	return p.flow()
}
