// Package nearest finds the valid word that a mistyped one was meant to be.
package nearest

import (
	"fmt"
	"strings"
)

// Word returns the valid word that is fewest edits from word, or "" if there is none.
func Word(word string, valid []string) string {
	best, least := "", 0
	typed := []rune(strings.ToLower(word))
	for _, candidate := range valid {
		d := 2 * distance(typed[:min(len(typed), 100)], []rune(candidate))
		if len(typed) > 2 && strings.Contains(candidate, string(typed)) {
			d = min(d, 3) // a part of a long name is nearer than two slips
		}
		if best == "" || d < least {
			best, least = candidate, d
		}
	}
	return best
}

// Error says that word is no valid one of its kind, and names the nearest that is.
func Error(kind, word string, valid []string) error {
	return fmt.Errorf("unknown %s %q; did you mean %q?", kind, word, Word(word, valid)) //nolint:revive,staticcheck // it is a question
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
