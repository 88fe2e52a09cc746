package sim

// Recorder is a [Source] that notes the choices of another. The zero value records the default choices.
type Recorder struct {
	source  Source
	choices []int
}

// Record forgets what was recorded, and passes the choices of the next run to source.
func (r *Recorder) Record(source Source) { r.source, r.choices = source, r.choices[:0] }

// IntN returns the other source's choice.
func (r *Recorder) IntN(n int) int {
	i := 0
	if r.source != nil {
		i = r.source.IntN(n)
	}
	r.choices = append(r.choices, i)
	return i
}

// Schedule returns the choices so far, for a [Replay]. It is valid until the next Record.
func (r *Recorder) Schedule() []int { return withoutTrailingDefaults(r.choices) }

func withoutTrailingDefaults(schedule []int) []int {
	for len(schedule) > 0 && schedule[len(schedule)-1] == 0 {
		schedule = schedule[:len(schedule)-1]
	}
	return schedule
}

// Replay is a [Source] that follows a schedule. Any list is a schedule: where an entry is out of range,
// and after the last, the choice is the default. So a schedule shrinks by cutting it and by zeroing entries.
type Replay struct {
	rest   []int
	misfit bool
}

// NewReplay returns a source that follows schedule, which it neither copies nor changes.
func NewReplay(schedule []int) *Replay { return &Replay{rest: schedule} }

// Reset makes r follow schedule from its start.
func (r *Replay) Reset(schedule []int) { *r = Replay{rest: schedule} }

// IntN returns the schedule's next entry.
func (r *Replay) IntN(n int) int {
	if len(r.rest) == 0 {
		return 0
	}
	i := r.rest[0]
	if r.rest = r.rest[1:]; i < 0 || i >= n {
		r.misfit = true
		return 0
	}
	return i
}

// Fits reports, after a run, whether every entry was in range, and all but defaults were used.
// If not, the schedule was recorded from other code. The reverse does not follow.
func (r *Replay) Fits() bool { return !r.misfit && len(withoutTrailingDefaults(r.rest)) == 0 }
