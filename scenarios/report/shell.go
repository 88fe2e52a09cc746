package report

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Command joins words into a line that a shell splits into the same words again, expanding nothing.
func Command(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = quote(word)
	}
	return strings.Join(quoted, " ")
}

const harmless = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_./:,+@"

func quote(word string) string {
	switch {
	case word != "" && strings.Trim(word, harmless) == "":
		return word
	case spelling.Plain(word) == word && utf8.ValidString(word):
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	var escaped strings.Builder
	for _, b := range []byte(word) {
		if strings.IndexByte(harmless, b) >= 0 {
			escaped.WriteByte(b)
		} else {
			fmt.Fprintf(&escaped, `\%03o`, b)
		}
	}
	return "$'" + escaped.String() + "'"
}
