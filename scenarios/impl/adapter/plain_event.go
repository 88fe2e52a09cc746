package adapter

import "strings"

// scanPlain reads the usual event several times as fast as package json, which matters on a virtual clock, where
// one goroutine reads what all cores write. It reports false unless the line is a flat object with no white space,
// of small whole numbers and of ASCII text with no escape. Any other line is for package json to read or refuse.
func (e *event) scanPlain(line string) bool {
	rest, ok := strings.CutPrefix(line, "{")
	for ok {
		var key string
		if key, rest, ok = cutText(rest); !ok || !strings.HasPrefix(rest, ":") {
			return false
		}
		if rest, ok = e.scanMember(key, rest[1:]); ok && rest == "}" {
			return true
		} else if ok {
			rest, ok = strings.CutPrefix(rest, ",")
		}
	}
	return false
}

func (e *event) scanMember(key, value string) (rest string, ok bool) {
	switch key {
	case "run":
		e.Run, rest, ok = cutNumber(value)
	case "at":
		var at int
		at, rest, ok = cutNumber(value)
		e.At = new(milliseconds)
		*e.At = milliseconds(at)
	case "proc":
		e.Proc, rest, ok = cutNumber(value)
	case "by":
		e.By, rest, ok = cutNumber(value)
	case "node":
		e.Node, rest, ok = cutNumber(value)
	case "call":
		e.Call, rest, ok = cutNumber(value)
	case "step":
		e.Step, rest, ok = cutNumber(value)
	case "target":
		e.Target, rest, ok = cutNumber(value)
	case "event":
		e.Event, rest, ok = cutText(value)
	case "id":
		e.ID, rest, ok = cutText(value)
	case "result":
		e.Result, rest, ok = cutText(value)
	case "reason":
		e.Reason, rest, ok = cutText(value)
	case "status":
		e.Status, rest, ok = cutText(value)
	case "going":
		rest, ok = strings.CutPrefix(value, "true")
		e.Going = true
	case "choices":
		e.Choices, rest, ok = cutNumbers(value)
	}
	return rest, ok
}

func cutText(s string) (text, rest string, ok bool) {
	if !strings.HasPrefix(s, `"`) {
		return "", "", false
	}
	for i := 1; i < len(s) && s[i] >= ' ' && s[i] <= '~' && s[i] != '\\'; i++ {
		if s[i] == '"' {
			return s[1:i], s[i+1:], true
		}
	}
	return "", "", false
}

// cutNumber takes at most nine digits, which any int holds.
func cutNumber(s string) (n int, rest string, ok bool) {
	i := 0
	for ; i < min(len(s), 9) && s[i] >= '0' && s[i] <= '9'; i++ {
		n = 10*n + int(s[i]-'0')
	}
	return n, s[i:], i == 1 || i > 1 && s[0] != '0'
}

func cutNumbers(s string) (numbers []int, rest string, ok bool) {
	numbers = make([]int, 0, len(s)/2)
	for rest, ok = strings.CutPrefix(s, "["); ok; rest, ok = strings.CutPrefix(rest, ",") {
		var n int
		if n, rest, ok = cutNumber(rest); !ok {
			break
		}
		if numbers = append(numbers, n); strings.HasPrefix(rest, "]") {
			return numbers, rest[1:], true
		}
	}
	return nil, "", false
}
