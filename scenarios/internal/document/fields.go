package document

import (
	"maps"
	"slices"
	"strings"

	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Shape is the keys that one kind of map may have.
type Shape struct {
	Name     string // with its article, for messages
	Keys     []string
	Synonyms map[string]string // other names of keys
}

// Index returns the position among Keys of the key that text spells, or -1.
func (s *Shape) Index(text string) int {
	if i := spelling.Index(s.Keys, text); i >= 0 {
		return i
	}
	for synonym, key := range s.Synonyms {
		if spelling.Index([]string{synonym}, text) == 0 {
			return slices.Index(s.Keys, key)
		}
	}
	return -1
}

// Fields is a map whose keys fit a [Shape].
type Fields struct {
	At      *Value
	reader  *Reader
	shape   *Shape
	entries []entry // in the order of the shape's keys
	layered bool    // it comes from [Fields.With]
}

type entry struct {
	key, value *Value
	unread     bool // an error hides what was meant for this key
	laidOver   bool
}

// Fields reads a map. It refuses unknown and repeated keys, and follows YAML's merge keys.
func (r *Reader) Fields(v *Value, shape *Shape) Fields {
	f := Fields{At: v, reader: r, shape: shape, entries: make([]entry, len(shape.Keys))}
	if v != nil {
		f.add(v, 0)
	}
	return f
}

// add takes the keys of v that are not yet set.
func (f Fields) add(v *Value, depth int) {
	r := f.reader
	if depth > MaxNesting {
		r.failNesting(int(v.Line))
	}
	if v.Kind != Map {
		r.Fail(v, "expected %s, a map with keys such as %s, but found %s", f.shape.Name, f.shape.Keys[0], v.Describe())
		for i := range f.entries {
			f.entries[i].unread = true
		}
		return
	}
	own := f.entries
	if depth > 0 {
		own = make([]entry, len(f.entries))
	}
	var merged []*Value
	for i := 0; r.err == nil && i < len(v.Items); i += 2 {
		key, value := v.Items[i], v.Items[i+1]
		if key.merge {
			if merged != nil {
				r.Fail(key, "the key << is repeated; merge several maps with <<: [*a, *b]")
			}
			merged = value.List()
			continue
		}
		switch k := f.shape.Index(key.Text); {
		case k < 0:
			f.failUnknown(key)
		case own[k].key != nil:
			r.Fail(key, "the key %s repeats %s of line %d; keep one", spelling.Quote(key.Text), spelling.Quote(own[k].key.Text), own[k].key.Line)
		default:
			if own[k] = (entry{key: key, value: value}); f.entries[k].key == nil {
				f.entries[k] = own[k]
			}
		}
	}
	for _, source := range merged {
		f.add(source, depth+1)
	}
}

func (f Fields) failUnknown(key *Value) {
	if key.Kind == List || key.Kind == Map {
		f.reader.Fail(key, "expected a key of %s, but found %s", f.shape.Name, key.Describe())
		return
	}
	known := slices.Concat(f.shape.Keys, slices.Sorted(maps.Keys(f.shape.Synonyms)))
	hint := spelling.Hint(known, key.Text)
	meant, _ := spelling.Nearest(known, key.Text)
	if word, _, joined := strings.Cut(key.Text, ":"); joined && f.shape.Index(word) >= 0 {
		hint, meant = "put a plain space after the colon", word
	}
	if i := f.shape.Index(meant); i >= 0 {
		f.entries[i].unread = true
	}
	f.reader.Fail(key, "unknown key %s in %s; %s", spelling.Quote(key.Text), f.shape.Name, hint)
}

// With returns f with the keys of another map of its shape laid over its own. There, null removes a key.
func (f Fields) With(over Fields) Fields {
	f.At, f.entries, f.layered = over.At, slices.Clone(f.entries), true
	for i, e := range over.entries {
		switch {
		case e.key == nil:
			f.entries[i].unread = f.entries[i].unread || e.unread
		case e.value.Kind == Null:
			f.entries[i] = entry{}
		default:
			f.entries[i] = entry{key: e.key, value: e.value, laidOver: true}
		}
	}
	return f
}

// LaidOver reports whether a key comes from a map that was given to [Fields.With].
func (f Fields) LaidOver(key string) bool { return f.entries[slices.Index(f.shape.Keys, key)].laidOver }

// Beneath reports whether a map was laid over f, and left a key as it was.
func (f Fields) Beneath(key string) bool { return f.layered && !f.LaidOver(key) }

// Get returns the value of a key of the shape, or nil.
func (f Fields) Get(key string) *Value {
	if f.reader.err != nil {
		return nil
	}
	return f.entries[slices.Index(f.shape.Keys, key)].value
}

// Need is like Get for a key that must be there.
func (f Fields) Need(key string) *Value {
	f.Require(key, "%s needs the key %q", f.shape.Name, key)
	return f.Get(key)
}

// Require records an error if a key is missing, unless an earlier error, such as a misspelt key, explains that.
func (f Fields) Require(key, format string, args ...any) {
	if e := &f.entries[slices.Index(f.shape.Keys, key)]; e.key == nil && !e.unread && f.At != nil {
		e.unread = true
		f.reader.fail(f.At, format, args...)
	}
}

// Unread reports whether a key is missing, and an error already says why: it is misspelt or required, or the value is no map.
func (f Fields) Unread(key string) bool {
	i := slices.Index(f.shape.Keys, key)
	return f.At == nil || i >= 0 && f.entries[i].unread
}

// Faulty reports whether a key is unread, or has an error at or within it.
func (f Fields) Faulty(key string) bool {
	i := slices.Index(f.shape.Keys, key)
	return f.Unread(key) || i >= 0 && (f.reader.Failed(f.entries[i].key) || f.reader.Failed(f.entries[i].value))
}

// Place returns where a key is written, or else the map itself.
func (f Fields) Place(key string) *Value {
	if i := slices.Index(f.shape.Keys, key); i >= 0 && f.entries[i].key != nil {
		return f.entries[i].key
	}
	return f.At
}

// Others returns the keys that are there and are not among allowed.
func (f Fields) Others(allowed []string) (keys []string) {
	for i, e := range f.entries {
		if key := f.shape.Keys[i]; e.key != nil && !slices.Contains(allowed, key) {
			keys = append(keys, key)
		}
	}
	return keys
}

// List returns the items of a list. Null has none, and any other value stands for a list of itself.
func (v *Value) List() []*Value {
	switch {
	case v == nil || v.Kind == Null:
		return nil
	case v.Kind == List:
		return v.Items
	}
	return []*Value{v}
}

// Size counts the values within v, itself too, and the bytes of their texts.
func (v *Value) Size() (values, bytes int64) {
	values, bytes = 1, int64(len(v.Text))
	for _, item := range v.Items {
		moreValues, moreBytes := item.Size()
		values, bytes = values+moreValues, bytes+moreBytes
	}
	return values, bytes
}

// Describe names a value in a message.
func (v *Value) Describe() string {
	switch {
	case v.Kind == List:
		return "a list"
	case v.Kind == Map:
		return "a map"
	case v.Kind == Null && v.Text == "":
		return "nothing"
	}
	return spelling.Quote(v.Text)
}
