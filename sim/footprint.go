package sim

import "slices"

// object is something that steps can conflict over.
type object struct {
	kind objectKind
	id   uint64
}

type objectKind uint8

const (
	memory     objectKind = iota // what a process declares
	life                         // whether a task has ended
	control                      // where a task is in its code: its own steps change that, and a kill
	everything                   // the end of the run
)

type access struct {
	object
	how use
}

// use is what a step does to an object. Two uses commute if they are equal, and are not writing.
type use uint64

const (
	writing use = iota
	reading
	firstShared // the classes of [Process.Shares] follow
)

// footprint is what a step read and wrote. Mailboxes are no part of it: sends commute with each other,
// and with the receiving of another message, as the order within an instant is left to the receiver.
type footprint []access

func (f footprint) with(a access) footprint {
	if slices.Contains(f, a) {
		return f
	}
	return append(f, a)
}

func (f footprint) conflicts(g footprint) bool {
	for _, a := range f {
		for _, b := range g {
			if a.object == b.object && (a.how != b.how || a.how == writing) || a.kind == everything || b.kind == everything {
				return true
			}
		}
	}
	return false
}
