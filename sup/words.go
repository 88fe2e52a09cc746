package sup

import "fmt"

// word spells a value of an enumeration.
func word[T ~uint8](value T, words ...string) string {
	if int(value) < len(words) {
		return words[value]
	}
	return fmt.Sprintf("%T(%d)", value, uint8(value))
}
