package harness

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const (
	partLines      = 40 // lines shown of a scenario's tree, and of its steps
	lineWords      = 16 // words shown of a line that has over twice as many
	leastFolded    = 5
	longestPattern = 4
)

// idNumber is the number at the end of an id such as p17.
var idNumber = regexp.MustCompile(`([\pL_])\d+\b`)

// foldScenario shortens the text of a scenario to what a person needs: the saved file has the rest.
func foldScenario(lines []string) []string {
	steps := slices.Index(lines, "steps:")
	if steps < 0 {
		steps = len(lines)
	}
	return slices.Concat(elide(fold(lines[:steps], "children")), elide(fold(lines[steps:], "steps")))
}

// fold shows lines that repeat, but for the numbers in their ids, once.
func fold(lines []string, noun string) (folded []string) {
	shapes := make([]string, len(lines))
	for i, line := range lines {
		shapes[i] = idNumber.ReplaceAllString(line, "$1")
	}
	for i := 0; i < len(lines); {
		size, times := longestRepeat(shapes[i:])
		folded = append(folded, lines[i:i+size]...)
		if indent, _, _ := strings.Cut(lines[i], "-"); times > 1 && size == 1 {
			folded = append(folded, fmt.Sprintf("%s# in all, %d %s like this one", indent, times, noun))
		} else if times > 1 {
			folded = append(folded, fmt.Sprintf("%s# in all, %d times %d lines like these", indent, times, size))
		}
		i += size * times
	}
	return folded
}

// longestRepeat finds the shortest pattern of list items that the lines begin with often, or else gives one line once.
func longestRepeat(shapes []string) (size, times int) {
	for size = 1; size <= longestPattern && strings.HasPrefix(strings.TrimSpace(shapes[0]), "- "); size++ {
		for times = 1; (times+1)*size <= len(shapes) && slices.Equal(shapes[:size], shapes[times*size:][:size]); {
			times++
		}
		if times >= leastFolded {
			return size, times
		}
	}
	return 1, 1
}

// elide leaves out the middle of too many lines.
func elide(lines []string) []string {
	more := len(lines) - partLines
	if more <= 1 {
		return lines
	}
	return slices.Concat(lines[:partLines/2], []string{fmt.Sprintf("# %d lines left out", more)}, lines[partLines/2+more:])
}

// clip leaves out the middle of a long line, such as the reply of a wide supervisor.
func clip(line string) string {
	words := strings.Split(line, " ")
	more := len(words) - lineWords
	if more <= lineWords {
		return line
	}
	return strings.Join(slices.Concat(words[:lineWords/2], []string{fmt.Sprintf("(%d more)", more)}, words[lineWords/2+more:]), " ")
}

// difference names the words that only one of two long lines has, as clipping may hide them.
func difference(seen, allowed string) (lines []string) {
	if clip(seen) == seen && clip(allowed) == allowed {
		return nil
	}
	only := func(title, in, other string) {
		known := strings.Fields(other)
		if words := slices.DeleteFunc(strings.Fields(in), func(word string) bool { return slices.Contains(known, word) }); len(words) > 0 {
			lines = append(lines, title+clip(strings.Join(words, " ")))
		}
	}
	only("only seen: ", seen, allowed)
	only("only allowed: ", allowed, seen)
	return lines
}
