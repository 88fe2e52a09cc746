package scenarios

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/internal/alike"
)

// folded returns the entries that stand for some siblings: each series of them becomes one node with placeholders.
func (w *yamlWriter) folded(siblings []*faults.Node) (entries []*faults.Node) {
	for len(siblings) > 0 {
		series := seriesOf(siblings)
		entry := siblings[0]
		if series.Len > 1 {
			entry = w.template(siblings[:series.Len], series)
		}
		entries, siblings = append(entries, entry), siblings[series.Len:]
	}
	return entries
}

// seriesOf returns the series with which some siblings begin, if it is worth an each.
func seriesOf(siblings []*faults.Node) alike.Series {
	first, alone := siblings[0], alike.Series{Len: 1}
	if len(siblings) < 2 || first == nil || !sameButForTexts(first, siblings[1]) {
		return alone
	}
	series := alike.SeriesOf(len(siblings), func(i int) (texts []string) {
		if i < 2 || sameButForTexts(first, siblings[i]) {
			eachText(siblings[i], func(text *string) { texts = append(texts, *text) })
		}
		return texts
	})
	// The reader wants the number in the id. Two plain workers read better as they are.
	if series.Len == 1 || len(series.Parts[0]) == 1 || series.Len == 2 && len(first.Children) == 0 {
		return alone
	}
	return series
}

// eachText visits the texts of a subtree that may hold a placeholder, the id of its top first.
func eachText(top *faults.Node, visit func(*string)) {
	top.Walk(func(n *faults.Node) {
		visit(&n.ID)
		visit(&n.Name)
		visit(&n.StartedBy)
		for _, paths := range n.Dependencies() {
			for i := range *paths {
				visit(&(*paths)[i])
			}
		}
	})
}

func sameButForTexts(a, b *faults.Node) bool {
	if a == nil || b == nil {
		return false
	}
	blank := func(n faults.Node) faults.Node {
		n.ID, n.Name, n.StartedBy, n.Children = "", "", "", nil
		for _, paths := range n.Dependencies() {
			*paths = make([]string, len(*paths))
		}
		return n
	}
	return reflect.DeepEqual(blank(*a), blank(*b)) && slices.EqualFunc(a.Children, b.Children, sameButForTexts)
}

// template returns the entry of a series, and notes its each and its comments.
func (w *yamlWriter) template(members []*faults.Node, series alike.Series) *faults.Node {
	letter := freeLetter(strings.Join(series.Texts("0"), " "))
	placeholder, entry := "<"+letter+">", members[0].Clone()
	texts := series.Texts(placeholder)
	eachText(entry, func(text *string) { *text, texts = texts[0], texts[1:] })
	w.each[entry] = fmt.Sprintf("%s in %d..%d", letter, series.From, series.From+series.Len-1)
	if w.comments != nil {
		w.foldComments(entry, members, series.From, placeholder)
	}
	return entry
}

// freeLetter returns one whose placeholder a text does not hold.
func freeLetter(text string) string {
	taken := map[string]bool{}
	for part := range strings.SplitSeq(text, "<") {
		if letter, _, closed := strings.Cut(part, ">"); closed {
			taken[letter] = true
		}
	}
	const letters = "ijklmn"
	for i := 0; ; i++ {
		letter := strings.Map(func(digit rune) rune { return rune(letters[digit-'0']) }, strconv.FormatInt(int64(i), len(letters)))
		if !taken[letter] {
			return letter
		}
	}
}

// foldComments gives each node of an entry the comments of those that it stands for, with each line once.
func (w *yamlWriter) foldComments(entry *faults.Node, members []*faults.Node, from int, placeholder string) {
	comments := spellAll(members, func(n *faults.Node) string { return w.comments[n] })
	if s := alike.SeriesOf(len(comments), func(i int) []string { return comments[i : i+1] }); s.Len == len(comments) && s.From == from {
		comments = s.Texts(placeholder)
	}
	seen := map[string]bool{"": true}
	lines := slices.DeleteFunc(strings.Split(strings.Join(comments, "\n"), "\n"), func(line string) bool {
		again := seen[line]
		seen[line] = true
		return again
	})
	w.comments[entry] = strings.Join(lines, "\n")
	for i, child := range entry.Children {
		cousins := make([]*faults.Node, len(members))
		for j, member := range members {
			cousins[j] = member.Children[i]
		}
		w.foldComments(child, cousins, from, placeholder)
	}
}
