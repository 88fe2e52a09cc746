package alike

import (
	"fmt"
	"strings"
)

// Spell writes paths of one depth as a pattern that stands for exactly those, such as root/(db | web) or
// root/acceptor-(1..100)/pool. A number that recurs gets a letter: root/part-(i=0..7)/worker-(i).
func Spell(paths []string) string {
	var ids []string
	below := map[string][]string{}
	for _, path := range paths {
		id, rest, deeper := strings.Cut(path, "/")
		if _, seen := below[id]; !seen {
			ids, below[id] = append(ids, id), nil
		}
		if deeper {
			below[id] = append(below[id], rest)
		}
	}
	var tails []string
	above := map[string][]string{}
	for _, id := range ids {
		tail := ""
		if len(below[id]) > 0 {
			tail = "/" + Spell(below[id])
		}
		if above[tail] == nil {
			tails = append(tails, tail)
		}
		above[tail] = append(above[tail], id)
	}
	for i, tail := range tails {
		tails[i] = oneOf(above[tail]) + tail
	}
	return oneOf(tails)
}

func oneOf(texts []string) string {
	var choices []string
	for len(texts) > 0 {
		series := SeriesOf(len(texts), func(i int) []string { return texts[i : i+1] })
		choices, texts = append(choices, series.spell(texts[0])), texts[series.Len:]
	}
	if len(choices) == 1 {
		return choices[0]
	}
	return "(" + strings.Join(choices, " | ") + ")"
}

func (s Series) spell(first string) string {
	if s.Len == 1 {
		return first
	}
	span := fmt.Sprintf("%d..%d", s.From, s.From+s.Len-1)
	parts := s.Parts[0]
	if len(parts) == 2 {
		return parts[0] + "(" + span + ")" + parts[1]
	}
	letter := "i"
	for strings.Contains(first, "("+letter+"=") {
		letter += "i"
	}
	return parts[0] + "(" + letter + "=" + span + ")" + strings.Join(parts[1:], "("+letter+")")
}
