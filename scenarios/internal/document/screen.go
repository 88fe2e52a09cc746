package document

import (
	"strings"
)

// screenYAML refuses what would make the YAML library, which builds a whole document before it returns,
// take much memory, and the characters that it would refuse without naming a line.
func (r *Reader) screenYAML(text string) {
	number, marks := 0, 0
	for line := range strings.Lines(text) {
		if number++; startsDocument(line) {
			marks = 0
		}
		comment := isComment(line)
		for i, c := range line {
			switch {
			case c >= 0x7f && c <= 0x9f && c != 0x85, c == 0xfffe, c == 0xffff:
				r.FailAt(number, `control character %U; remove it, or write it as \u%04x within double quotes`, c, c)
				return
			case comment:
			case c == ',', c == '[', c == '{', c == '?':
				marks++
			case c == ':' && (i == 0 || !isLetter(line[i-1]) || endsWord(line[i+1:])), c == '-' && endsWord(line[i+1:]):
				marks++
			}
		}
		if marks > MaxValues { // nearly every value is announced by one mark
			r.failValues(number)
			return
		}
	}
}

func startsDocument(line string) bool { return strings.HasPrefix(line, "---") && endsWord(line[3:]) }

// isComment errs towards no: YAML also ends a comment at the line breaks of Unicode.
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
// with the counts so far, until there is a fault. A line that opens with a brace starts a document, as in JSON lines.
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
