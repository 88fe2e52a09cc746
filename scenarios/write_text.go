package scenarios

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// pairs is the "key: value" entries of a YAML map.
type pairs []string

func (p *pairs) add(key, value string) { *p = append(*p, key+": "+value) }

func (p *pairs) addIf(wanted bool, key, value string) {
	if wanted {
		p.add(key, value)
	}
}

func (p pairs) flow() string { return "{" + strings.Join(p, ", ") + "}" }

func flowList[T any](items []T, spell func(T) string) string {
	return "[" + strings.Join(spellAll(items, spell), ", ") + "]"
}

func spellAll[T any](items []T, spell func(T) string) []string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = spell(item)
	}
	return words
}

var (
	plainText  = regexp.MustCompile(`^\pL[\pL\pM\pN_./-]*(:[\pL\pM\pN_./-]+)*$`)
	plainLine  = regexp.MustCompile(`^\pL+( [\pL\pM\pN_./=?-]+(:[\pL\pM\pN_./-]+)*)+$`)
	yamlValues = []string{"null", "true", "false", "yes", "no", "on", "off"}
)

// yamlText quotes whatever some YAML reader might take for other than text. Go's escapes are all valid in YAML.
func yamlText(text string) string {
	if plainText.MatchString(text) && !slices.Contains(yamlValues, strings.ToLower(text)) {
		return text
	}
	return strconv.Quote(text)
}

// yamlLine is like yamlText for a line of an outline, which stands outside braces.
func yamlLine(line string) string {
	if plainLine.MatchString(line) {
		return line
	}
	return strconv.Quote(line)
}

func floatText(f float64) string { return strconv.FormatFloat(f, 'g', -1, 64) }
