package report

import (
	"unicode"
	"unicode/utf8"
)

// fitsLane is how many characters of an id a lane has room for, at any usual depth.
const fitsLane = 12

// labels shortens the long ids among siblings by what they share, so that each lane shows where its id differs.
func labels(ids []string) []string {
	shown, rest, all := make([]string, len(ids)), make([][]rune, len(ids)), make([]int, len(ids))
	for i, id := range ids {
		rest[i], all[i] = []rune(id), i
	}
	// label takes ids that are alike as far as they are shown.
	var label func(group []int, lead int)
	label = func(group []int, lead int) {
		shared := rest[group[0]]
		for _, i := range group {
			n := 0
			for n < min(len(shared), len(rest[i])) && shared[n] == rest[i][n] {
				n++
			}
			shared = shared[:n]
		}
		branches := map[rune][]int{}
		for _, i := range group {
			if len(group) > 1 && utf8.RuneCountInString(ids[i]) > fitsLane {
				shown[i] += elide(shared, lead)
			} else {
				shown[i] += string(shared)
			}
			if rest[i] = rest[i][len(shared):]; len(rest[i]) > 0 {
				branches[rest[i][0]] = append(branches[rest[i][0]], i)
			}
		}
		for _, branch := range branches {
			label(branch, 1)
		}
	}
	if len(ids) > 0 {
		label(all, 0)
	}
	return shown
}

// elide keeps the first characters of a text and, unless it ends with a separator, the last few.
func elide(text []rune, lead int) string {
	const kept = 3
	switch last := len(text) - 1; {
	case len(text) <= lead+kept+1:
		return string(text)
	case !unicode.IsLetter(text[last]) && !unicode.IsDigit(text[last]):
		return string(text[:lead]) + "…"
	}
	return string(text[:lead]) + "…" + string(text[len(text)-kept:])
}
