package recorder

import (
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
)

// Place is a path, and what lasts there from one process to the next.
type Place struct {
	ID     string
	Parent *Place
	Key    uint64   // a hash of the path, which is the same in every run
	Latest *Process // of those that have started

	path string // made when first needed
	slot int    // in the table

	attempts           int
	batch, batchStarts int // the attempts since a step

	outageEnd    time.Duration
	reloads      []*faults.Node // all that steps have brought
	reloaded     *faults.Node   // whose flags and children init returns
	reloadResult faults.StartResult
	failed       *Process // whose restart may be in a delay
	delayed      bool     // it is in Recorder.delayed
}

// placeTable holds the places of a run, in a hash table with linear probing.
// Unlike a map, it is emptied in a time that does not depend on earlier runs.
type placeTable struct {
	places Arena[Place]
	table  []*Place // its length is a power of two
	found  *Place   // last
}

func (a *placeTable) reset() {
	for _, at := range a.places.Used() {
		a.table[at.slot] = nil
	}
	a.places.Reset()
	a.found = nil
	a.table = a.table[:0] // a small run keeps to a part that stays in the cache
}

// Below returns the place of that id under parent, which is nil for the root.
func (r *Recorder) Below(parent *Place, id string) *Place {
	a := &r.places
	if 2*len(a.places.Used()) >= len(a.table) {
		a.grow()
	}
	key := keyOf(parent, id)
	slot := a.slotOf(parent, id, key)
	at := a.table[slot]
	if at == nil {
		at = a.places.Next()
		*at = Place{}
		at.ID, at.Key, at.Parent, at.slot, a.table[slot] = id, key, parent, slot, at
	}
	return at
}

func (a *placeTable) slotOf(parent *Place, id string, key uint64) int {
	for slot := int(key >> 33); ; slot++ {
		slot &= len(a.table) - 1
		if at := a.table[slot]; at == nil || at.Key == key && at.Parent == parent && at.ID == id {
			return slot
		}
	}
}

func (a *placeTable) grow() {
	size := max(64, 2*len(a.table))
	clear(a.table)
	a.table = slices.Grow(a.table[:0], size)[:size]
	for _, at := range a.places.Used() {
		at.slot = a.slotOf(at.Parent, at.ID, at.Key)
		a.table[at.slot] = at
	}
}

func keyOf(parent *Place, id string) uint64 {
	const odd = 0x9e3779b97f4a7c15 // a product with it has well-mixed high bits
	key := uint64(odd)
	if parent != nil {
		key = parent.Key
	}
	for i := range len(id) {
		key = (key ^ key>>32 ^ uint64(id[i])) * odd
	}
	return (key ^ key>>32) * odd
}

// Find returns the place of a path.
func (r *Recorder) Find(path string) *Place {
	if at := r.places.found; at != nil && at.path == path { // steps often keep to one path
		return at
	}
	var at *Place
	for rest, deeper := path, true; deeper; {
		var id string
		id, rest, deeper = strings.Cut(rest, "/")
		at = r.Below(at, id)
	}
	at.path, r.places.found = path, at
	return at
}

// Path joins the ids from the root down.
func (at *Place) Path() string {
	switch {
	case at.Parent == nil:
		return at.ID
	case at.path == "":
		at.path = at.Parent.Path() + "/" + at.ID
	}
	return at.path
}
