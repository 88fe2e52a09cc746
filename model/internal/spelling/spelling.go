// Package spelling spells the values of the model's enumerations.
package spelling

import (
	"strconv"
	"strings"
)

const invalid = "invalid("

// Spell returns the word of a value, or a text that [Valid] refuses.
func Spell[T ~uint8](v T, words ...string) string {
	if int(v) < len(words) {
		return words[v]
	}
	return invalid + strconv.Itoa(int(v)) + ")"
}

// Valid reports whether Spell found a word.
func Valid(spelling string) bool { return !strings.HasPrefix(spelling, invalid) }
