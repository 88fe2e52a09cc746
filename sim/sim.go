// Package sim runs concurrent code on one thread, under a virtual clock and a scheduler that takes every
// choice from a [Source]. The same choices give the same run, so a run can be drawn from a seed, recorded,
// replayed, or enumerated by an [Explorer].
//
// A [Process] is an ordinary function with a mailbox, as in Erlang. It must wait only through its own
// methods, never on a channel, a lock or the real clock. Time jumps only when no process can run.
package sim

import (
	"errors"
	"time"
)

const defaultMaxSteps = 10_000_000

// The ways in which a run can fail, besides a [Panic].
var (
	ErrDeadlock = errors.New("sim: deadlock: every process waits for a message, and no timer is set")
	ErrMaxSteps = errors.New("sim: the run used up its steps: look for a loop, or raise MaxSteps")
)

// Sim runs processes that send each other messages of type M. It reuses its coroutines and buffers from
// run to run, until Close. The zero value is ready. It must not be copied, and is not safe for concurrent use.
type Sim[M any] struct {
	// MaxSteps bounds the scheduling steps of one run. 0 stands for 10,000,000.
	MaxSteps int

	core      scheduler
	processes []*Process[M] // by id; those past core.spawned wait for reuse
	bodies    []M           // by the number of the envelope that carries each
	reactedTo Message[M]
}

// Run runs main as the first process, until every process has ended or one calls [Process.Halt].
// It then unwinds those that are left. A nil source makes the default choice everywhere.
//
// The error holds what main returned, or its [*Panic]. A kill of main is no error.
// It also holds [ErrDeadlock], [ErrMaxSteps], or the [*Panic] of a process that nobody monitors.
// The processes of a run are valid until the next one.
func (s *Sim[M]) Run(choices Source, main func(*Process[M]) error) error {
	if s.core.body == nil {
		s.core.body = func(t *task) error {
			p := s.processes[t.id]
			return p.body(p)
		}
		s.core.react = s.react
	}
	clear(s.bodies)
	s.bodies = s.bodies[:0] // so that the next clear costs no more than this run has used
	s.core.begin(choices, s.MaxSteps)
	first := s.spawn(main)
	err, reason := s.core.run(), first.task.reason
	switch {
	case reason == nil || first.task.killed || errors.Is(err, reason):
		return err
	case err == nil:
		return reason
	}
	return errors.Join(reason, err)
}

// Now returns the virtual time since the latest run began.
func (s *Sim[M]) Now() time.Duration { return s.core.now }

// Running returns the process that has control, or nil between runs. It is for code that is handed no process.
func (s *Sim[M]) Running() *Process[M] {
	if s.core.running == nil {
		return nil
	}
	return s.processes[s.core.running.id]
}

// Steps returns how many scheduling steps the latest run has taken.
func (s *Sim[M]) Steps() int { return s.core.steps }

// Close ends the coroutines that are kept for the next run. Call it between runs only.
func (s *Sim[M]) Close() { s.core.closeCoroutines() }

func (s *Sim[M]) spawn(body func(*Process[M]) error) *Process[M] {
	if s.core.spawned == len(s.processes) {
		s.grow()
	}
	p := s.processes[s.core.spawned]
	p.body = body
	s.core.admit(&p.task)
	return p
}

// grow makes processes in blocks, so that those of one run lie close together in memory.
func (s *Sim[M]) grow() {
	block := make([]Process[M], min(max(len(s.processes), 32), 256))
	for i := range block {
		p := &block[i]
		p.sim, p.task.timer.Owner, p.task.mailbox.lanes = s, &p.task, p.task.mailbox.few[:0]
		s.processes, s.core.tasks = append(s.processes, p), append(s.core.tasks, &p.task)
	}
}
