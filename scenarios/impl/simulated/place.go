package simulated

import (
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
)

// place is a path, and what lasts there from one process to the next.
type place struct {
	id     string
	parent *place
	key    uint64 // a hash of the path, which is the same in every run
	path   string // made when first needed
	slot   int    // in the atlas

	latest *process // of those that have started

	attempts     int
	outageEnd    time.Duration
	reloaded     *blueprint // whose flags and children init returns, once a reload step has set it
	reloadResult faults.StartResult
}

// An explorer knows the latest process by one key, and what decides a start or a reload by another.
func (at *place) latestKey() uint64 { return at.key }
func (at *place) scriptKey() uint64 { return ^at.key }

// atlas holds the places of a run, in a hash table with linear probing.
// Unlike a map, it is emptied in a time that does not depend on earlier runs.
type atlas struct {
	places arena[place]
	table  []*place // its length is a power of two
}

func (a *atlas) reset() {
	for _, at := range a.places.items[:a.places.used] {
		a.table[at.slot] = nil
	}
	a.places.reset()
}

// below returns the place of that id under parent, which is nil for the root.
func (a *atlas) below(parent *place, id string) *place {
	if 2*a.places.used >= len(a.table) {
		a.grow()
	}
	key := keyOf(parent, id)
	slot := a.slotOf(parent, id, key)
	if a.table[slot] == nil {
		at := a.places.next()
		*at = place{id: id, parent: parent, key: key, slot: slot}
		a.table[slot] = at
	}
	return a.table[slot]
}

func (a *atlas) slotOf(parent *place, id string, key uint64) int {
	for slot := int(key >> 33); ; slot++ {
		slot &= len(a.table) - 1
		if at := a.table[slot]; at == nil || at.key == key && at.parent == parent && at.id == id {
			return slot
		}
	}
}

func (a *atlas) grow() {
	a.table = make([]*place, max(64, 2*len(a.table)))
	for _, at := range a.places.items[:a.places.used] {
		at.slot = a.slotOf(at.parent, at.id, at.key)
		a.table[at.slot] = at
	}
}

func keyOf(parent *place, id string) uint64 {
	const odd = 0x9e3779b97f4a7c15 // a product with it has well-mixed high bits
	key := uint64(odd)
	if parent != nil {
		key = parent.key
	}
	for i := range len(id) {
		key = (key ^ key>>32 ^ uint64(id[i])) * odd
	}
	return (key ^ key>>32) * odd
}

func (a *atlas) find(path string) *place {
	var at *place
	for rest, deeper := path, true; deeper; {
		var id string
		id, rest, deeper = strings.Cut(rest, "/")
		at = a.below(at, id)
	}
	at.path = path
	return at
}

func (at *place) fullPath() string {
	switch {
	case at.parent == nil:
		return at.id
	case at.path == "":
		at.path = at.parent.fullPath() + "/" + at.id
	}
	return at.path
}

// latestAt returns the latest process that has started at a place, or nil.
func (p *process) latestAt(at *place) *process {
	p.thread.Reads(at.latestKey())
	return at.latest
}
