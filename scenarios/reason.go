package scenarios

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// readReason reads why a process ends: a word, or a term of Erlang or Elixir.
func readReason(r *document.Reader, v *document.Value, name string) model.Reason {
	if v == nil {
		return ""
	}
	text, isTerm := termText(v)
	switch {
	case len(v.Items) == 0 || !isTerm:
		text = r.Text(v, name)
	case len(v.Items) == 4 && v.Items[2].Quoted && isAbsent(v.Items[3]) && normalReason(text) != model.Reason(text):
		return model.Reason("shutdown:" + bare(v.Items[2].Text)) // the quotes are YAML's
	}
	switch {
	case text == "":
		r.Fail(v, "%s is empty; use normal, shutdown, shutdown:TERM, killed or any other word for a crash", name)
	case v.Kind == document.Null:
		r.Warn(v, "%s: %s is a crash named %s; for a clean exit write normal, and for this crash put it in quotes", name, text, spelling.Quote(text))
	}
	return normalReason(text)
}

// termText spells a tuple or list that was written without quotes. YAML takes {a, b} for a map without values,
// and gives values only to the keywords that may end a tuple in Elixir.
func termText(v *document.Value) (text string, ok bool) {
	var parts []string
	for i, item := range v.Items {
		part, ok := termText(item)
		switch isValue := v.Kind == document.Map && i%2 == 1; {
		case !ok, isValue && i == 1 && !isAbsent(item):
			return "", false
		case !isValue:
			parts = append(parts, part)
		case !isAbsent(item):
			parts[len(parts)-1] += ": " + part
		}
	}
	switch {
	case v.Kind == document.Map:
		return "{" + strings.Join(parts, ", ") + "}", true
	case v.Kind == document.List:
		return "[" + strings.Join(parts, ", ") + "]", true
	case v.Quoted:
		return strconv.Quote(v.Text), true
	}
	return v.Text, true
}

func isAbsent(v *document.Value) bool { return v.Kind == document.Null && v.Text == "" }

var reasonWords = []string{string(model.ReasonNormal), string(model.ReasonShutdown), string(model.ReasonKilled)}

// normalReason respells the reasons that have a meaning, so that Normal or :normal is not taken for a crash.
// Of tuples, only a pair that begins with shutdown is a clean exit.
func normalReason(text string) model.Reason {
	word := bare(text)
	for _, reason := range reasonWords {
		if isAtom(text, reason) {
			return model.Reason(reason)
		}
	}
	if head, term, ok := strings.Cut(word, ":"); ok && strings.EqualFold(head, "shutdown") && !strings.HasPrefix(text, "shutdown:") {
		return model.Reason("shutdown:" + term)
	}
	if pair := withKeywordList(elements(strings.TrimSuffix(word, "."))); len(pair) == 2 && isAtom(pair[0], "shutdown") && bare(pair[1]) != "" {
		return model.Reason("shutdown:" + bare(pair[1]))
	}
	return model.Reason(text)
}

func bare(text string) string { return strings.TrimPrefix(spelling.Trim(text), ":") }

// isAtom forgives letter case, except within Erlang's 'quotes' or Elixir's :"quotes".
func isAtom(text, atom string) bool {
	return strings.EqualFold(bare(text), atom) || bare(text) == "'"+atom+"'" || spelling.Trim(text) == `:"`+atom+`"`
}

var keyword = regexp.MustCompile(`^\s*([\pL_][\pL\pN_@]*[?!]?|"([^"\\]|\\.)*"|'([^'\\]|\\.)*'):\s`)

// withKeywordList makes one list of the keywords that end a tuple, as Elixir does. Elixir also allows a last comma.
func withKeywordList(parts []string) []string {
	if last := len(parts) - 1; last > 0 && strings.TrimSpace(parts[last]) == "" {
		parts = parts[:last]
	}
	if first := slices.IndexFunc(parts, keyword.MatchString); first >= 0 {
		return append(parts[:first], "["+strings.TrimSpace(strings.Join(parts[first:], ","))+"]")
	}
	return parts
}

// elements returns those of a tuple, or nil if the text is not just one tuple.
func elements(text string) (parts []string) {
	if !strings.HasPrefix(text, "{") {
		return nil
	}
	depth, start := 0, 1
	for i := 0; i < len(text); i++ {
		rest := text[i:]
		switch c := text[i]; {
		case c == '"' || c == '\'':
			i += quotedLength(rest)
		case (c == '$' || c == '?') && len(rest) > 2 && strings.Contains("{[(, ", text[i-1:i]): // a character, such as $,
			i += 1 + strings.Count(rest[1:2], `\`)
		case c == '{' || c == '[' || c == '(':
			depth++
		case strings.HasPrefix(rest, "<<"):
			depth, i = depth+1, i+1
		case strings.HasPrefix(rest, ">>") && depth > 1:
			depth, i = depth-1, i+1
		case c == '}' || c == ']' || c == ')':
			if depth--; depth == 0 && rest == "}" {
				return append(parts, text[start:i])
			} else if depth == 0 {
				return nil
			}
		case c == ',' && depth == 1:
			parts, start = append(parts, text[start:i]), i+1
		}
	}
	return nil
}

// quotedLength returns how far the closing quote is from the one that opens the text, or 0 for a mere apostrophe.
func quotedLength(text string) int {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case text[0]:
			return i
		}
	}
	return 0
}
