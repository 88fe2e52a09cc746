// Package host is the main loop of a process that hosts a Go library, and the messages between it and package adapter.
// With a process of its own, a crash of the library costs one run, and each worker can have its own simulation.
package host

import (
	"bufio"
	"encoding/gob"
	"io"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim"
)

// Version changes with the messages, or with anything in a plan or a trace that both sides must know.
const Version = 3

// Variable names, in a host's environment, the two files that it reads and writes.
const Variable = "SUPSIM_HOST"

// Hello is a host's first message.
type Hello struct{ Version int }

// Request asks for a run, or if it has no tree and no script, for the library's Info.
type Request struct {
	Plan    faults.Plan
	Script  *inspection.Script
	Choices sim.Handover
	// Stream asks for a Partial response with each choice, as the run is expected to end the process.
	Stream bool
}

// Response is what came of a run.
type Response struct {
	Partial    bool
	Info       *impl.Info
	Events     []model.Event
	Choices    []int
	Inspection inspection.Report
	Error      string // why there is no trace

	Tainted string // why no further run should use the process
	// These are whole lists, and are sent only when they have grown.
	Uncontrolled, Suspects []string
}

// Conn is one end of the two pipes.
type Conn struct {
	in  *gob.Decoder
	out *gob.Encoder
}

// NewConn returns an end that reads from in and writes to out.
func NewConn(in io.Reader, out io.Writer) *Conn {
	return &Conn{gob.NewDecoder(bufio.NewReaderSize(in, 1<<16)), gob.NewEncoder(out)}
}

// Message is what can be sent.
type Message interface{ Hello | Request | Response }

// Send writes a message.
func Send[M Message](c *Conn, m *M) error { return c.out.Encode(m) }

// Receive reads a message into m.
func Receive[M Message](c *Conn, m *M) error {
	*m = *new(M)
	return c.in.Decode(m)
}
