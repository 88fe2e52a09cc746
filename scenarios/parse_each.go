package scenarios

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

var eachSyntax = regexp.MustCompile(`^([a-z]{1,20}) +in +(\d{1,9}) *\.\. *(\d{1,9})$`)

// binding is what a placeholder, such as <i>, stands for in one copy of an entry with each.
type binding struct{ placeholder, digits string }

// fill puts the numbers in place. An inner each hides an outer one of the same letter.
func (s scope) fill(text string) string {
	for _, n := range slices.Backward(s.numbers) {
		text = strings.ReplaceAll(text, n.placeholder, n.digits)
	}
	return text
}

// siblings reads one entry of children: a node, or with each a series of them.
func (r *scenarioReader) siblings(v *document.Value, in scope) (nodes []*faults.Node) {
	f := r.Fields(v, nodeShape)
	placeholder, from, to := r.each(f)
	if placeholder == "" {
		return []*faults.Node{r.node(f, in)}
	}
	r.repeat(v, to-from)
	outer, errors := slices.Clip(in.numbers), r.Errors()
	for i := from; i <= to && !r.Stopped(); i++ {
		in.numbers = append(outer, binding{placeholder, strconv.Itoa(i)})
		if nodes = append(nodes, r.node(f, in)); r.Errors() > errors { // each copy would say the same
			r.unsure = true
			break
		}
	}
	return nodes
}

// each returns no placeholder if a node has no valid each.
func (r *scenarioReader) each(f document.Fields) (placeholder string, from, to int) {
	v := f.Get("each")
	if v == nil {
		r.unsure = r.unsure || f.Unread("each")
		return "", 0, 0
	}
	if parts := eachSyntax.FindStringSubmatch(spelling.Trim(v.Text)); parts != nil {
		placeholder = "<" + parts[1] + ">"
		from, _ = strconv.Atoi(parts[2]) // the syntax allows only numbers that fit
		to, _ = strconv.Atoi(parts[3])
	}
	switch id := f.Get("id"); {
	case placeholder == "":
		r.Fail(v, "each needs a letter and a range, such as `i in 1..100`, but has %s", v.Describe())
	case to < from:
		r.Fail(v, "each counts up, so write %d..%d", to, from)
	case to-from >= maxNodes:
		r.FailAt(int(v.Line), "%s", tooManyNodes)
	case id != nil && !strings.Contains(id.Text, placeholder):
		r.Fail(id, "with each, the id must hold %s for its number, as in %s", placeholder, spelling.Quote(id.Text+"-"+placeholder))
	default:
		return placeholder, from, to
	}
	r.unsure = true
	return "", 0, 0
}

// repeat counts further readings of a value against the limits of the file, so that a small one cannot take long to read.
func (r *scenarioReader) repeat(v *document.Value, times int) {
	if times == 0 {
		return
	}
	values, bytes := v.Size()
	r.repeated.values, r.repeated.bytes = r.repeated.values+int64(times)*values, r.repeated.bytes+int64(times)*bytes
	if r.repeated.values > document.MaxValues || r.repeated.bytes > maxScenarioBytes {
		r.FailAt(int(v.Line), "each and facts repeat more than the limit of %d values or %d MiB", document.MaxValues, maxScenarioBytes>>20)
	}
}

// repeated is how much each and facts have added to a file.
type repeated struct{ values, bytes int64 }
