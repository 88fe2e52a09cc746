// Package nearest finds the valid word that a mistyped one was meant to be.
package nearest

import (
	"fmt"
	"strings"
)

// Error says that word is no valid one of its kind. It names the nearest that is, or lists some if none is near.
func Error(kind, word string, valid []string) error {
	if near := nearest(word, valid); near != "" {
		return fmt.Errorf("unknown %s %q; did you mean %q?", kind, word, near)
	}
	const listed = 24
	choices := strings.Join(valid[:min(len(valid), listed)], ", ")
	if len(valid) > listed {
		choices += fmt.Sprintf(" and %d more", len(valid)-listed)
	}
	return fmt.Errorf("unknown %s %q; choose from %s", kind, word, choices)
}

// nearest returns the valid word that is fewest edits from word, or "" if each differs in more than half of it.
func nearest(word string, valid []string) string {
	const longest = 200
	typed := []rune(strings.ToLower(word))
	typed = typed[:min(len(typed), longest)]
	best, least := "", 2*max(len(typed)/2, 2)+1
	for _, candidate := range valid {
		d := 2 * distance(typed, []rune(strings.ToLower(candidate)))
		if len(typed) > 3 && strings.Contains(candidate, string(typed)) && !strings.HasSuffix(word, ":") {
			d = min(d, 3) // a part of a long name is nearer than two slips
		}
		if d < least {
			best, least = candidate, d
		}
	}
	return best
}

// distance is Levenshtein's.
func distance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			change := diagonal
			if a[i] != b[j] {
				change++
			}
			diagonal, row[j+1] = row[j+1], min(change, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
