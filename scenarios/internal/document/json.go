package document

import (
	"encoding/json"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// JSON calls visit with each of a series of JSON values. It allows comments, and a comma after the last item.
func (r *Reader) JSON(text string, visit func(*Value)) {
	(&jsonParser{Reader: r, text: text, line: 1}).documents(visit)
}

// jsonParser exists because encoding/json gives no lines and allows no comments,
// and the YAML library refuses some JSON, such as an escaped surrogate pair.
type jsonParser struct {
	*Reader
	text     string
	pos      int
	line     int
	values   int // in the current document
	dry      bool
	tooLarge bool
	scratch  Value    // stands for every value of a dry run, which only checks
	stack    []*Value // the items of all open lists and maps
}

func (p *jsonParser) documents(visit func(*Value)) {
	for p.skipSpace(); p.err == nil && p.pos < len(p.text); p.skipSpace() {
		p.values = 0
		if v := p.value(0); p.err == nil {
			visit(v)
		}
		p.take(',')
	}
}

func (p *jsonParser) peek() byte {
	if p.pos == len(p.text) {
		return 0
	}
	return p.text[p.pos]
}

func (p *jsonParser) take(mark byte) bool {
	if p.skipSpace(); p.peek() != mark {
		return false
	}
	p.pos++
	return true
}

func (p *jsonParser) skipSpace() {
	for p.pos < len(p.text) {
		rest := p.text[p.pos:]
		c, size := utf8.DecodeRuneInString(rest)
		switch {
		case c == '\n':
			p.line++
		case c == '#' || strings.HasPrefix(rest, "//"):
			comment, _, _ := strings.Cut(rest, "\n")
			size = len(comment)
		case strings.HasPrefix(rest, "/*"):
			comment, _, closed := strings.Cut(rest[2:], "*/")
			if !closed {
				p.FailAt(p.line, "this comment has no closing */")
				return
			}
			size = len(comment) + 4
			p.line += strings.Count(comment, "\n")
		case !unicode.IsSpace(c):
			return
		}
		p.pos += size
	}
}

func (p *jsonParser) unexpected(want string) {
	found, _, _ := strings.Cut(p.text[p.pos:min(p.pos+20, len(p.text))], "\n")
	if p.pos == len(p.text) {
		last := lineAt(p.text, len(strings.TrimRight(p.text, " \t\n")))
		p.FailAt(last, "invalid JSON: the file ends where %s should be; was it cut short?", want)
	} else {
		p.FailAt(p.line, "invalid JSON: expected %s, but found %s", want, spelling.Quote(strings.ToValidUTF8(found, "")))
	}
}

func (p *jsonParser) value(depth int) *Value {
	p.skipSpace()
	v := &p.scratch
	if !p.dry {
		v = &Value{Line: int32(p.line)}
	}
	p.values++
	switch {
	case depth > MaxNesting:
		p.tooLarge = true
		p.failNesting(p.line)
	case p.values > MaxValues:
		p.tooLarge = true
		p.failValues(p.line)
	case p.take('{'):
		v.Kind, v.Items = Map, p.items('}', depth)
	case p.take('['):
		v.Kind, v.Items = List, p.items(']', depth)
	case p.peek() == '"':
		v.Kind, v.Text = Scalar, p.quoted()
	default:
		if word := p.word(); word != "null" {
			v.Kind, v.Text = Scalar, word
		}
	}
	return v
}

func (p *jsonParser) items(closer byte, depth int) []*Value {
	base, opened := len(p.stack), p.line
	for p.err == nil && !p.take(closer) {
		if closer == '}' {
			if p.peek() != '"' {
				p.unexpected("a key in double quotes")
			}
			if p.push(p.value(depth + 1)); !p.take(':') {
				p.unexpected("a colon")
			}
		}
		p.push(p.value(depth + 1))
		if !p.take(',') && p.peek() != closer {
			if p.peek() == '{' && closer == '}' && p.line > opened {
				p.FailAt(opened, "invalid JSON: the { on this line is not closed")
			}
			p.unexpected("a comma or " + string(closer))
		}
	}
	items := append([]*Value(nil), p.stack[base:]...)
	p.stack = p.stack[:base]
	return items
}

func (p *jsonParser) push(v *Value) {
	if !p.dry {
		p.stack = append(p.stack, v)
	}
}

func (p *jsonParser) quoted() string {
	start, escaped := p.pos, false
	for i := start + 1; i < len(p.text) && p.text[i] != '\n'; i++ {
		switch p.text[i] {
		case '\\':
			escaped = true
			i++
		case '"':
			if p.pos = i + 1; escaped {
				return p.unescape(p.text[start:p.pos])
			}
			return p.text[start+1 : i]
		}
	}
	p.FailAt(p.line, "invalid JSON: a string has no closing quote")
	return ""
}

func (p *jsonParser) unescape(quoted string) (text string) {
	if err := json.Unmarshal([]byte(quoted), &text); err != nil {
		p.FailAt(p.line, `invalid JSON: bad escape or raw tab in a string; write a backslash as \\`)
	}
	return text
}

// word reads a number or a literal. What is wrong with a number is for whoever reads it to say.
func (p *jsonParser) word() string {
	rest := p.text[p.pos:]
	end := strings.IndexFunc(rest, func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("+-._", c)
	})
	if end < 0 {
		end = len(rest)
	}
	word := rest[:end]
	if word != "true" && word != "false" && word != "null" && (word == "" || !strings.Contains("-0123456789", word[:1])) {
		p.unexpected("a value (text needs double quotes)")
	}
	p.pos += end
	return word
}
