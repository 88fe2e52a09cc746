// Package spelling matches what people typed to the words that they meant, and spells text for output.
package spelling

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// Trim removes the spaces around a word, and the invisible marks and curly quotes that come with pasted text.
func Trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.In(r, unicode.Cf, unicode.Pi, unicode.Pf)
	})
}

// fold maps ":one_for_one", "One-For-One" and "oneForOne" to the same text.
func fold(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || r == '-' || unicode.IsSpace(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, strings.TrimPrefix(Trim(text), ":"))
}

// Index returns the position of the word that text spells, in any letter case and with any separators, or -1.
func Index(words []string, text string) int {
	if i := slices.Index(words, text); i >= 0 {
		return i
	}
	folded := fold(text)
	return slices.IndexFunc(words, func(word string) bool { return fold(word) == folded })
}

// Nearest returns the word that text is most likely a typo for, if any is close.
func Nearest(words []string, text string) (nearest string, ok bool) {
	const longest = 64 // the comparison is quadratic
	typed := []rune(fold(text))
	if len(typed) == 0 || len(typed) > longest {
		return "", false
	}
	least := max(1, len(typed)*2/5) + 1
	for _, word := range words {
		if len(word) > 4*longest {
			continue
		}
		folded := fold(word)
		d := distance(typed, []rune(folded))
		if min(len(typed), len(folded)) >= 3 && (strings.Contains(folded, string(typed)) || strings.HasPrefix(string(typed), folded)) {
			d = min(d, max(1, len(typed)*2/5))
		}
		if d < least {
			nearest, least, ok = word, d, true
		}
	}
	return nearest, ok
}

// distance counts the insertions, deletions, replacements and swaps of neighbours that turn a into b.
func distance(a, b []rune) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, last, row = last, row, older
		row[0] = i + 1
		for j := range b {
			replace := last[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, last[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

// Hint tells what to write in place of text: the nearest word, or else all of them.
func Hint(words []string, text string) string {
	if word, ok := Nearest(words, text); ok {
		return "did you mean " + Quote(word) + "?"
	}
	return "use " + Choice(words)
}

// Unknown says that text is no valid word of its kind. It names the nearest that is, or lists some if none is near.
func Unknown(kind, text string, words []string) error {
	// A prefix such as "broken:" is no typo, so all names are listed.
	if word, ok := Nearest(words, text); ok && !strings.HasSuffix(text, ":") {
		return fmt.Errorf("unknown %s %q; did you mean %q?", kind, text, word)
	}
	const listed = 24
	choices := strings.Join(words[:min(len(words), listed)], ", ")
	if len(words) > listed {
		choices += fmt.Sprintf(" and %d more", len(words)-listed)
	}
	return fmt.Errorf("unknown %s %q; choose from %s", kind, text, choices)
}

// Choice lists words as "a, b or c".
func Choice(words []string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

// Quote makes text from a file short and safe enough for a message on a terminal.
func Quote(text string) string {
	const longest = 120
	if len(text) > longest {
		return strconv.Quote(strings.ToValidUTF8(text[:longest], "")) + "..."
	}
	return strconv.Quote(text)
}

// Duration is like [time.Duration.String], in ASCII and without the zeros of "1h0m0s".
func Duration(d time.Duration) string {
	text := strings.Replace(d.String(), "µ", "u", 1)
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}
