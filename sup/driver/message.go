package driver

import "time"

// Message is what processes send each other.
type Message struct {
	Kind   Kind
	From   Process
	Body   any   // of a Request or an Ack
	Reason error // of a Signal or an Exit; nil is a normal exit

	arrival time.Duration // the time plus one, or 0 if unset; with a flag beside it, a message would not fit in registers
}

// SetArrival records when m reached its mailbox, by [Self.Now]. A runtime need not do so, but then a supervisor
// that is held up cannot tell which messages came before the end of a delay.
func (m *Message) SetArrival(at time.Duration) { m.arrival = at + 1 }

// Arrival returns the time given to [Message.SetArrival], if any.
func (m *Message) Arrival() (at time.Duration, ok bool) { return m.arrival - 1, m.arrival != 0 }

// Kind is the kind of a message. A process drops the kinds that it has no use for.
type Kind uint8

// The kinds of message.
const (
	Request Kind = iota // for a supervisor; only package sup can read its Body
	Ack                 // the start of From has succeeded, or From has served the request of a port
	Exit                // From has ended
	Signal              // the receiver is to stop
	Hurry               // a stop is waiting for the receiver's start to end
)

// Withdrawn reports whether m is a [Request] whose sender has given up. A runtime may drop it from a mailbox.
func (m Message) Withdrawn() bool {
	body, ok := m.Body.(interface{ Withdrawn() bool })
	return ok && m.Kind == Request && body.Withdrawn()
}
