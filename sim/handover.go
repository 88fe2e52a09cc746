package sim

// Handover is a [Source] as data, for a scheduler that cannot ask it choice by choice, as in another process.
// That scheduler gives each number its meaning, but 0 must be the default.
type Handover struct {
	Random      bool // the choices are drawn from Seed; otherwise they follow Schedule, as for a [Replay]
	Prioritized bool // they are drawn as by [NewPCT]
	Seed        uint64
	Schedule    []int

	from chooser
}

// HandOver describes the choices of the next run. It reports false for an [Explorer], which must see each step.
func HandOver(source Source) (h Handover, ok bool) {
	h.from.useSource(source)
	switch source := h.from.Source.(type) {
	case nil:
	case *Explorer:
		return Handover{}, false
	case *Replay:
		h.Schedule = source.rest
	case *Seeded:
		h.Random, h.Prioritized, h.Seed = true, source.prioritized, source.pct.Uint64()
	default:
		h.Random, h.Seed = true, uint64(source.IntN(1<<30))
	}
	return h, true
}

// HandBack tells the source which choices the run made, so that a [Recorder] has them,
// and a [Replay] knows whether it fitted.
func (h Handover) HandBack(choices []int) {
	for _, recording := range h.from.Recordings {
		*recording = append(*recording, choices...)
	}
	if replay, ok := h.from.Source.(*Replay); ok {
		for _, choice := range choices {
			// The run chose 0 for an entry that was out of range, so such an entry is out of this range too.
			if replay.IntN(choice+1) != choice {
				replay.misfit = true
			}
		}
	}
}
