package driver

// Message is what processes send each other.
type Message struct {
	Kind   Kind
	From   Process
	Body   any   // of a Request or an Ack
	Reason error // of a Signal or an Exit; nil is a normal exit
}

// Kind is the kind of a message. A process drops the kinds that it has no use for.
type Kind uint8

// The kinds of message.
const (
	Request Kind = iota // for a supervisor; only package sup can read its Body
	Reply               // the request that a port sent has been served
	Ack                 // the start of From has succeeded
	Exit                // From has ended
	Signal              // the receiver is to stop
	Hurry               // a stop is waiting for the receiver's start to end
)
