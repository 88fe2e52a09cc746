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

	children []*place
	byID     map[string]*place // in use if there are too many children to search

	latest *process // of those that have started

	attempts     int
	outageEnd    time.Duration
	reloaded     *blueprint // whose flags and children init returns, once a reload step has set it
	reloadResult faults.StartResult
}

const searchedPlaces = 8

// An explorer knows the latest process by one key, and what decides a start or a reload by another.
func (at *place) latestKey() uint64 { return at.key }
func (at *place) scriptKey() uint64 { return ^at.key }

func (pl *player) newPlace(parent *place, id string) *place {
	const offset, prime = 14695981039346656037, 1099511628211 // FNV's
	key := uint64(offset)
	if parent != nil {
		key = (parent.key ^ '/') * prime
	}
	for i := range len(id) {
		key = (key ^ uint64(id[i])) * prime
	}
	at := pl.places.next()
	if len(at.byID) > 0 {
		clear(at.byID)
	}
	*at = place{id: id, parent: parent, key: key, children: at.children[:0], byID: at.byID}
	return at
}

func (pl *player) below(parent *place, id string) *place {
	if len(parent.byID) > 0 {
		if at := parent.byID[id]; at != nil {
			return at
		}
		at := pl.newPlace(parent, id)
		parent.byID[id] = at
		return at
	}
	for _, at := range parent.children {
		if at.id == id {
			return at
		}
	}
	at := pl.newPlace(parent, id)
	if parent.children = append(parent.children, at); len(parent.children) > searchedPlaces {
		if parent.byID == nil {
			parent.byID = map[string]*place{}
		}
		for _, child := range parent.children {
			parent.byID[child.id] = child
		}
	}
	return at
}

// placeOf returns a place where nothing ever starts if the path lies outside the tree.
func (pl *player) placeOf(path string) *place {
	id, rest, deeper := strings.Cut(path, "/")
	at := pl.top
	if id != at.id {
		return pl.newPlace(nil, path)
	}
	for deeper {
		id, rest, deeper = strings.Cut(rest, "/")
		at = pl.below(at, id)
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
