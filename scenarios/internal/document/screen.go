package document

import "strings"

// screenYAML runs before the YAML library. It refuses too many values, as the library builds a whole document in memory,
// and the control characters that the library would refuse without naming a line.
func (r *Reader) screenYAML(text string) {
	number, count := 0, valueCount{}
	for line := range strings.Lines(text) {
		if number++; startsDocument(line) {
			count = valueCount{}
		}
		comment := isComment(line)
		for i, c := range line {
			if c >= 0x7f && c <= 0x9f && c != 0x85 || c == 0xfffe || c == 0xffff {
				r.FailAt(number, `control character %U; remove it, or write it as \u%04x within double quotes`, c, c)
				return
			}
			if !comment {
				count.see(line, i)
			}
		}
		if count.values > MaxValues {
			r.failValues(number)
			return
		}
	}
}

// valueCount estimates the values of a YAML document from its punctuation.
type valueCount struct {
	values int
	open   []byte // the brackets and braces
	keyed  bool   // the current entry has had its colon
}

func (n *valueCount) see(line string, i int) {
	switch c := line[i]; {
	case c == '[' || c == '{':
		n.values, n.keyed = n.values+1, false
		if len(n.open) <= MaxNesting {
			n.open = append(n.open, c)
		}
	case (c == ']' || c == '}') && len(n.open) > 0:
		n.open, n.keyed = n.open[:len(n.open)-1], true
	case c == ',':
		if !n.keyed && len(n.open) > 0 && n.open[len(n.open)-1] == '{' {
			n.values++ // a key without a value is given a null
		}
		n.values, n.keyed = n.values+1, false
	case c == ':' && (endsWord(line[i+1:]) || i > 0 && line[i-1] == '"'), c == '?' && (len(n.open) > 0 || endsWord(line[i+1:])):
		if len(n.open) == 0 {
			n.values++ // outside braces, no comma has counted the key
		}
		n.values, n.keyed = n.values+1, true
	case c == '-' && endsWord(line[i+1:]):
		n.values++
	}
}

func startsDocument(line string) bool { return strings.HasPrefix(line, "---") && endsWord(line[3:]) }

// isComment reports whether a whole line is a comment. YAML also ends a comment at Unicode's line breaks.
func isComment(line string) bool {
	return strings.HasPrefix(strings.TrimLeft(line, " \t"), "#") && !strings.ContainsAny(line, "\u0085\u2028\u2029")
}

func endsWord(rest string) bool {
	return rest == "" || rest[0] == ' ' || rest[0] == '\n' || rest[0] == '\t'
}

func (r *Reader) failValues(line int) {
	r.FailAt(line, "the document has more than the limit of %d values", MaxValues)
}

func (r *Reader) failNesting(line int) {
	r.FailAt(line, "lists and maps nest deeper than the limit of %d", MaxNesting)
}

// CountKeys tells how often two keys are written in each document, without parsing. It calls visit after each line
// with the counts so far, until there is an error. A line that opens with a brace starts a document, as in JSON lines.
func (r *Reader) CountKeys(text string, keys [2]string, visit func(line int, counts [2]int)) {
	number, counts := 0, [2]int{}
	for line := range strings.Lines(text) {
		if number++; startsDocument(line) || strings.HasPrefix(line, "{") {
			counts = [2]int{}
		}
		if isComment(line) {
			continue
		}
		for i, key := range keys {
			counts[i] += countKey(line, key)
		}
		if visit(number, counts); r.err != nil {
			return
		}
	}
}

func countKey(line, key string) (count int) {
	for {
		before, after, found := strings.Cut(line, key)
		if !found {
			return count
		}
		opens := before == "" || strings.Contains(` {,"`, before[len(before)-1:])
		if opens && (strings.HasPrefix(after, ": ") || strings.HasPrefix(after, `":`)) {
			count++
		}
		line = after
	}
}
