package host

// These are the messages between a host and the process that has started it.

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

// version changes with the messages, or with anything in a plan or a trace that both sides must know.
const version = 2

// pipesVariable names, in a host's environment, the two files that it reads and writes.
const pipesVariable = "SUPSIM_HOST"

// hello is a host's first message.
type hello struct{ Version int }

// Request asks for a run, or if the plan has no tree, for the library's Info.
type Request struct {
	Plan    faults.Plan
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

	// The receiver sets these.
	died   bool // the run has ended its process
	number int  // of the run in its process, or 0 if the process is gone
}

// conn is one end of the two pipes.
type conn struct {
	in  *gob.Decoder
	out *gob.Encoder
}

// newConn returns an end that reads from in and writes to out.
func newConn(in io.Reader, out io.Writer) *conn {
	return &conn{gob.NewDecoder(bufio.NewReaderSize(in, 1<<16)), gob.NewEncoder(out)}
}

// message is what can be sent.
type message interface{ hello | Request | Response }

// send writes a message.
func send[M message](c *conn, m *M) error { return c.out.Encode(m) }

// receive reads a message into m.
func receive[M message](c *conn, m *M) error {
	*m = *new(M)
	return c.in.Decode(m)
}
