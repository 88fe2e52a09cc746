package sim

// Handover is a [Source] as data, for a scheduler that cannot ask it choice by choice, as in another process.
// That scheduler gives each number its meaning, but 0 must be the default.
type Handover struct {
	Random      bool // the choices are drawn from Seed; otherwise they follow Schedule, as for a [Replay]
	Prioritized bool // they are drawn as by [NewPCT]
	Seed        uint64
	Schedule    []int
}

// HandOver describes the choices of the next run. It reports false for an [Explorer], which must see each step.
func HandOver(source Source) (Handover, bool) {
	var c chooser
	c.useSource(source)
	switch source := c.source.(type) {
	case nil:
		return Handover{}, true
	case *Explorer:
		return Handover{}, false
	case *Replay:
		return Handover{Schedule: source.rest}, true
	case *Seeded:
		return Handover{Random: true, Prioritized: source.prioritized, Seed: source.random.Uint64()}, true
	}
	return Handover{Random: true, Seed: uint64(c.source.IntN(1 << 30))}, true
}

// HandBack tells a source that was handed over which choices the run made, so that a [Recorder] has them,
// and a [Replay] knows whether it fitted.
func HandBack(source Source, choices []int) {
	var c chooser
	c.useSource(source)
	for _, recorder := range c.recorders {
		recorder.choices = append(recorder.choices, choices...)
	}
	if replay, ok := c.source.(*Replay); ok {
		for _, choice := range choices {
			// An entry that was out of range has been replaced by 0, and is out of this range too.
			if replay.IntN(choice+1) != choice {
				replay.misfit = true
			}
		}
	}
}
