package document

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/supsim/supsim/scenarios/internal/spelling"
)

func (r *Reader) yaml(text string, visit func(*Value)) {
	if r.screenYAML(text); r.err != nil {
		return
	}
	if strings.Contains(text, "%YAML 1.2") {
		// The library refuses the directive, though the versions differ in nothing that is read here.
		text = yamlDirective.ReplaceAllString(text, "%YAML 1.1")
	}
	masked, colon := maskAtoms(text)
	c := &converter{Reader: r, colon: colon, anchors: map[*yaml.Node]anchor{}}
	decoder := yaml.NewDecoder(strings.NewReader(masked))
	for r.err == nil {
		var doc yaml.Node
		if err := decoder.Decode(&doc); errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			r.failSyntax(text, err)
			return
		}
		for _, root := range doc.Content {
			c.values = 0
			if v := c.convert(root, 0); r.err == nil && (v.Kind != Null || v.Text != "") {
				visit(v)
			}
		}
	}
}

var yamlDirective = regexp.MustCompile(`(?m)^%YAML 1\.2`)

// maskAtoms hides the colon of Elixir's :atoms, which the library takes for a separator within braces or brackets.
// It returns the character that stands for those colons, one that the text does not otherwise spell.
func maskAtoms(text string) (masked, colon string) {
	var out strings.Builder
	done := 0
	for i := 1; i+1 < len(text); i++ {
		if text[i] != ':' || !isLetter(text[i+1]) || !strings.Contains(" \t[{,", text[i-1:i]) {
			continue
		}
		if before := strings.TrimRight(text[done:i], " \t"); strings.HasSuffix(before, `"`) {
			continue // {"key" :value}
		}
		if colon == "" {
			if colon = unusedCharacter(text); colon == "" {
				break
			}
		}
		out.WriteString(text[done:i])
		out.WriteString(colon)
		done = i + 1
	}
	if done == 0 {
		return text, ""
	}
	out.WriteString(text[done:])
	return out.String(), colon
}

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

func unusedCharacter(text string) string {
	lower := strings.ToLower(text)
	for c := '\uf8e0'; c < '\uf8f0'; c++ { // for private use
		if !strings.ContainsRune(text, c) && !strings.Contains(lower, fmt.Sprintf("%x", c)) {
			return string(c)
		}
	}
	return ""
}

// converter turns the library's nodes into values. An alias shares its anchor's value, so it costs no memory here.
// Its weight, the number of values that it would expand to, counts toward [MaxAliased].
type converter struct {
	*Reader
	colon   string
	anchors map[*yaml.Node]anchor
	values  int // in the current document
	weight  int // of all that is converted, with aliases expanded
	aliased int // the part of weight that is due to aliases
}

type anchor struct {
	value  *Value
	weight int
}

// bytesPerValue makes long text weigh more, as whoever reads it does so once for each alias.
const bytesPerValue = 16

var yamlTags = []string{"!!str", "!!int", "!!float", "!!bool", "!!null", "!!map", "!!seq", "!!merge", "!!timestamp", "!"}

func (c *converter) convert(n *yaml.Node, depth int) *Value {
	if n.Kind == yaml.AliasNode {
		return c.alias(n)
	}
	v := &Value{Line: int32(n.Line)}
	before := c.weight
	c.values++
	c.weight += 1 + len(n.Value)/bytesPerValue
	switch {
	case depth > MaxNesting:
		c.failNesting(n.Line)
	case c.values > MaxValues:
		c.failValues(n.Line)
	case n.Style&yaml.TaggedStyle != 0 && !slices.Contains(yamlTags, n.Tag):
		c.FailAt(n.Line, "the YAML tag %s has no meaning here; remove it, or put the text in quotes", spelling.Quote(n.Tag))
	case n.Kind == yaml.MappingNode:
		v.Kind = Map
	case n.Kind == yaml.SequenceNode:
		v.Kind = List
	default:
		v.Text, v.merge, v.Quoted = n.Value, n.Tag == "!!merge", n.Style&yaml.DoubleQuotedStyle != 0
		if c.colon != "" {
			v.Text = strings.ReplaceAll(v.Text, c.colon, ":")
		}
		if n.Tag != "!!null" {
			v.Kind = Scalar
		}
	}
	v.Items = make([]*Value, len(n.Content))
	for i, item := range n.Content {
		if c.err != nil {
			return v
		}
		v.Items[i] = c.convert(item, depth+1)
	}
	n.Content = nil // so that the library's nodes can be collected
	if n.Anchor != "" {
		c.anchors[n] = anchor{v, c.weight - before}
	}
	return v
}

func (c *converter) alias(n *yaml.Node) *Value {
	target, complete := c.anchors[n.Alias]
	if !complete {
		c.FailAt(n.Line, "the alias %s is inside its own anchor", spelling.Quote("*"+n.Value))
		return nil
	}
	c.weight += target.weight
	if c.aliased += target.weight; c.aliased > MaxAliased {
		c.FailAt(n.Line, "YAML aliases expand to more than the limit of %d values", MaxAliased)
	}
	target.value.Aliased = true
	return target.value
}

var (
	yamlError     = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)$`)
	unknownAnchor = regexp.MustCompile(`^unknown anchor '(.*)' referenced$`)
	anchorNames   = regexp.MustCompile(`&([\w-]+)`)
	// The library counts lines from 0 in the errors that its parser finds, and from 1 in those of its scanner.
	parserError = regexp.MustCompile(`^did not find expected (key|node content|'-' indicator|',' or '.'|<document start>)$`)
)

func (r *Reader) failSyntax(text string, err error) {
	line, cause := 1, err.Error()
	if match := yamlError.FindStringSubmatch(cause); match != nil {
		cause = match[2]
		if n, err := strconv.Atoi(match[1]); err == nil {
			if line = n; parserError.MatchString(cause) {
				line++
			}
		}
	}
	line = min(line, lineAt(text, len(strings.TrimRight(text, "\n"))))
	if strings.HasPrefix(cause, "exceeded max depth") {
		r.failNesting(line)
	}
	hint := "check the indentation, brackets and quotes from this line on"
	if match := unknownAnchor.FindStringSubmatch(cause); match != nil {
		line, hint = lineAt(text, max(0, strings.Index(text, "*"+match[1]))), "define it earlier in the file"
		var names []string
		for _, name := range anchorNames.FindAllStringSubmatch(text, 1000) {
			names = append(names, name[1])
		}
		if name, ok := spelling.Nearest(names, match[1]); ok && name != match[1] {
			hint = "did you mean *" + name + "?"
		}
	} else if odd := oddSpace.FindStringIndex(text); odd != nil && lineAt(text, odd[0]) <= line+1 {
		line, hint = lineAt(text, odd[0]), "use plain spaces here, not tabs or no-break spaces"
	}
	r.FailAt(line, "invalid YAML: %s; %s", cause, hint)
}

var oddSpace = regexp.MustCompile(`(?m)^ *[\t\x{a0}][ \t\x{a0}]*[^\s#]|[:-]\x{a0}`)
