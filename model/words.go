package model

import (
	"fmt"
	"strings"

	"github.com/supsim/supsim/model/internal/spec"
)

// enum is a type whose values have a word each, in files and reports.
type enum interface {
	~uint8
	String() string
}

func isWord(text string) bool { return !strings.HasPrefix(text, "invalid(") }

// Words lists the spelling of every value of one of this package's enumerations, in the values' order.
func Words[T enum]() []string {
	var words []string
	for v := T(0); v < 255 && isWord(v.String()); v++ {
		words = append(words, v.String())
	}
	return words
}

// Parse returns the value of an enumeration that is spelled exactly as word.
func Parse[T enum](word string) (T, bool) {
	for v := T(0); v < 255 && isWord(v.String()); v++ {
		if v.String() == word {
			return v, true
		}
	}
	return 0, false
}

// MustParse is [Parse] for a word in a program's source. It panics if the word is unknown.
func MustParse[T enum](word string) T {
	v, ok := Parse[T](word)
	if !ok {
		panic(fmt.Sprintf("model: %q is not one of %v", word, Words[T]()))
	}
	return v
}

func (v Ending) String() string  { return spec.Spell(v, "finished", "stuck", "cut_off") }
func (v Outcome) String() string { return spec.Spell(v, "conforms", "violates", "unknown") }

func (v Kind) String() string {
	return spec.Spell(v, "starting", "inited", "started", "signalled", "faulted", "exited", "called", "replied", "quiet", "ended")
}
