// Package escape spells out the characters that an output cannot safely hold.
package escape

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// Runes returns text with Go escapes in place of each byte that is no UTF-8, and each rune that is unsafe.
func Runes(text string, unsafe func(rune) bool) string {
	var b strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 || unsafe(r) {
			quoted := strconv.QuoteToASCII(text[:size])
			b.WriteString(quoted[1 : len(quoted)-1])
		} else {
			b.WriteString(text[:size])
		}
		text = text[size:]
	}
	return b.String()
}
