package alike

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Series is a run of items whose texts are the same but for one number, which counts up by one.
type Series struct {
	From, Len int
	// Parts has each text of an item, cut at the places of the number. It is nil if Len is 1.
	Parts [][]string
}

var digits = regexp.MustCompile(`\d+`)

// SeriesOf returns the longest series with which so many items begin. Texts returns those of one item.
func SeriesOf(items int, texts func(i int) []string) Series {
	alone := Series{Len: 1}
	if items < 2 {
		return alone
	}
	first, second := texts(0), texts(1)
	if len(first) != len(second) {
		return alone
	}
	var s Series
	for i, text := range first {
		places, others := digits.FindAllStringIndex(text, -1), digits.FindAllString(second[i], -1)
		var parts []string
		done := 0
		for j, at := range places[:min(len(places), len(others))] {
			if number := text[at[0]:at[1]]; number != others[j] {
				from, _ := strconv.ParseInt(number, 10, 30) // out of range, it fails to give the text back
				s.From, parts, done = int(from), append(parts, text[done:at[0]]), at[1]
			}
		}
		s.Parts = append(s.Parts, append(parts, text[done:]))
	}
	if slices.Equal(first, second) {
		return alone
	}
	for s.Len < items && slices.Equal(s.Texts(strconv.Itoa(s.From+s.Len)), texts(s.Len)) {
		s.Len++
	}
	if s.Len < 2 {
		return alone
	}
	return s
}

// Texts returns those of an item, with the given text in the places of the number.
func (s Series) Texts(number string) []string {
	texts := make([]string, len(s.Parts))
	for i, parts := range s.Parts {
		texts[i] = strings.Join(parts, number)
	}
	return texts
}
