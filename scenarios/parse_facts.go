package scenarios

import (
	"cmp"
	"slices"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// fact is keys that are laid over those of each node at a path, as that node is read.
type fact struct {
	path   *document.Value
	fields document.Fields
	rank   int // of two facts that set one key, the higher wins
	used   bool
}

// factTrie holds facts by the ids of their paths, so that a node finds its own without a look at all the others.
type factTrie struct {
	fact     *fact
	below    map[string]*factTrie
	patterns []string // the keys of below that have a *
}

func (r *scenarioReader) facts(v *document.Value) (trie *factTrie, all []*fact) {
	trie = new(factTrie)
	if v == nil || v.Kind == document.Null {
		return trie, nil
	}
	if v.Kind != document.Map {
		r.Fail(v, "facts needs a map from paths to keys, as in `root/db: {shutdown: 10s}`, but has %s", v.Describe())
		return trie, nil
	}
	wild := 0
	for pair := range slices.Chunk(v.Items, 2) {
		path := r.Text(pair[0], "the path of a fact")
		f := &fact{path: pair[0], fields: r.Fields(pair[1], nodeShape), rank: len(all) + maxFacts}
		if strings.Contains(path, "*") {
			wild, f.rank = wild+1, len(all)
		}
		switch {
		case len(all) == maxFacts || wild > maxWildFacts:
			r.FailAt(int(f.path.Line), "the scenario has more than the limit of %d facts, or of %d with *", maxFacts, maxWildFacts)
			return trie, nil
		case strings.Count(path, "/") >= maxDepth:
			r.FailAt(int(f.path.Line), "%s", tooDeep)
			return trie, nil
		case f.fields.Get("each") != nil:
			r.Fail(f.fields.Place("each"), "a fact takes no each; to reach many siblings, write * in its path")
		}
		if end := trie.at(path); end.fact != nil {
			r.Fail(f.path, "the path %s repeats that of line %d; join their keys", spelling.Quote(path), end.fact.path.Line)
		} else {
			end.fact, all = f, append(all, f)
		}
	}
	return trie, all
}

func (t *factTrie) at(path string) *factTrie {
	for id := range strings.SplitSeq(path, "/") {
		if t.below == nil {
			t.below = map[string]*factTrie{}
		}
		if t.below[id] == nil {
			if t.below[id] = new(factTrie); strings.Contains(id, "*") {
				t.patterns = append(t.patterns, id)
			}
		}
		t = t.below[id]
	}
	return t
}

// amend lays the facts about a node over its keys, and returns the scope of what is within it.
func (r *scenarioReader) amend(f document.Fields, parent scope) (document.Fields, scope) {
	id, inner := parent.fill(r.Text(f.Get("id"), "id")), parent
	inner.ids, inner.facts = append(slices.Clip(parent.ids), id), nil
	var own []*fact
	enter := func(t *factTrie) {
		if t == nil || slices.Contains(inner.facts, t) {
			return
		}
		if inner.facts = append(inner.facts, t); t.fact != nil {
			own = append(own, t.fact)
		}
	}
	for _, t := range parent.facts {
		if enter(t.below[id]); parent.root {
			enter(t.below["root"])
		}
		for _, pattern := range t.patterns {
			if matches(pattern, id) {
				enter(t.below[pattern])
			}
		}
	}
	slices.SortFunc(own, func(a, b *fact) int { return cmp.Compare(a.rank, b.rank) })
	for _, fact := range own {
		if fact.used {
			r.repeat(fact.fields.At, 1)
		}
		f, fact.used = f.With(fact.fields), true
	}
	return f, inner
}

// ownPath gives a path in a fact the ids of the node's own, for as long as it fits them. So in a fact about
// root/s-*/user, root/s-*/conn is the conn beside each user.
func (s scope) ownPath(path string) string {
	ids := strings.Split(path, "/")
	for i := 1; i < min(len(ids), len(s.ids)) && matches(ids[i], s.ids[i]); i++ {
		ids[i] = s.ids[i]
	}
	return strings.Join(ids, "/")
}

// refuseUnused reports each fact that was about no node.
func (r *scenarioReader) refuseUnused(all []*fact, tree *faults.Node) {
	for _, f := range all {
		if f.used || !r.pathsKnown() {
			continue
		}
		if _, err := nodesAt(tree, f.path.Text); err != nil {
			r.Fail(f.path, "%v", err)
		} else {
			r.Fail(f.path, "%s has an id that another fact gives; write the id that the node has in the tree", spelling.Quote(f.path.Text))
		}
	}
}
