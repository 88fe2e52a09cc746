package simgo

import (
	"errors"
	"io"
	"net/netip"
	"os"
	"syscall"
	"time"

	"github.com/supsim/supsim/sim/internal/scheduling"
)

// Socket is a TCP socket in memory, on which package net is put. It gives the results and the errors of Linux.
type Socket struct {
	local, remote netip.AddrPort
	server        netip.AddrPort // the one of them that was dialed
	peer          *Socket
	backlog       []*Socket // of a listener

	inFlight []segment // on their way here
	flying   int       // bytes in them
	arrival  timer
	received []byte
	untimed  int // bytes written since a write last took time

	closed, readClosed, writeClosed bool
	finished                        bool  // the peer will send no more
	dead                            bool  // the connection has been reset
	err                             error // of the reset, for the first call that meets it
	writing                         bool  // a Write is under way

	readDeadline, writeDeadline    time.Duration
	readBuffer, writeBuffer        int
	ipv6Only, reusesPort, abortive bool

	waiters     waitQueue // for any change
	writers     waitQueue // for their turn
	preexisting bool
}

type segmentKind uint8

const (
	data segmentKind = iota
	finish
	reset
)

type segment struct {
	kind  segmentKind
	bytes []byte
	due   time.Duration
}

// NewSocket returns a socket with the buffers that Linux grows to on its loopback device.
func NewSocket() *Socket {
	return &Socket{
		readDeadline: scheduling.Never, writeDeadline: scheduling.Never, readBuffer: 128 << 10, writeBuffer: 2560 << 10,
		preexisting: !s.active,
	}
}

// Local returns the socket's own address.
func (c *Socket) Local() netip.AddrPort { return c.local }

// Remote returns that of its peer.
func (c *Socket) Remote() netip.AddrPort { return c.remote }

// enter begins an operation.
func (c *Socket) enter() {
	before(c)
	c.use()
}

func (c *Socket) use() {
	if c.preexisting {
		taint("it has used a socket that was opened before it")
	}
}

func (c *Socket) usable(deadline time.Duration) error {
	switch acquire(c); {
	case c.closed:
		return os.ErrClosed
	case deadline <= s.now:
		return os.ErrDeadlineExceeded
	}
	return nil
}

// wait blocks until the socket changes, or the deadline comes.
func (c *Socket) wait(waits string, deadline time.Duration) {
	if deadline != scheduling.Never {
		t := &timer{action: c.waiters.wakeAll}
		t.set(deadline - s.now)
		defer t.cancel()
	}
	c.waiters.wait(waits)
}

func (c *Socket) takeError() (err error) {
	err, c.err = c.err, nil
	return err
}

// Read returns what has arrived, even if a reset has followed it.
func (c *Socket) Read(p []byte) (int, error) {
	if c.enter(); len(p) == 0 {
		return 0, c.usable(scheduling.Never)
	}
	for ; ; c.wait("to read from a connection", c.readDeadline) {
		if err := c.usable(c.readDeadline); err != nil {
			return 0, err
		}
		if n, err := c.readNow(p, false); !errors.Is(err, syscall.EAGAIN) {
			return n, err
		}
	}
}

func (c *Socket) readNow(p []byte, peek bool) (int, error) {
	switch {
	case len(c.received) > 0 && peek:
		return copy(p, c.received), nil
	case len(c.received) > 0:
		n := copy(p, c.received[:c.piece(min(len(p), len(c.received)))])
		if c.received = c.received[n:]; c.peer.writing {
			c.peer.waiters.wakeAll()
		}
		return n, nil
	case c.err != nil && !c.finished:
		return 0, c.takeError()
	case c.finished || c.dead || c.readClosed:
		return 0, io.EOF
	}
	return 0, syscall.EAGAIN
}

// Write waits until the buffers have taken all of p.
func (c *Socket) Write(p []byte) (n int, err error) {
	for c.enter(); c.writing; {
		c.writers.wait("for another write to a connection")
	}
	c.writing = true
	n, err = c.write(p)
	c.writing = false
	c.writers.wakeAll()
	// A stream takes time, so that an endless one meets its deadline, and a long one is not taken for a spin.
	const bytesPerMillisecond = 1 << 20
	if c.untimed += n; c.untimed >= bytesPerMillisecond {
		c.untimed = 0
		Sleep(time.Millisecond)
	}
	yield()
	return n, err
}

func (c *Socket) write(p []byte) (n int, err error) {
	for ; ; c.wait("to write to a connection whose buffers are full", c.writeDeadline) {
		if err := c.usable(c.writeDeadline); err != nil {
			return n, err
		} else if c.err != nil {
			return n, c.takeError()
		} else if c.writeClosed || c.dead {
			return n, syscall.EPIPE
		}
		room := c.writeBuffer + c.peer.readBuffer - c.peer.flying - len(c.peer.received)
		if size := min(room, len(p)-n); size > 0 {
			c.send(segment{bytes: p[n : n+size]})
			n += size
		}
		if n == len(p) {
			return n, nil
		} else if c.dead {
			return n, c.takeError()
		}
	}
}

// receive takes a segment that has arrived.
func (c *Socket) receive(arrived segment) {
	switch {
	case c.dead:
		return
	case arrived.kind == reset:
		c.abort()
	case arrived.kind == finish:
		c.finished = true
	case c.closed || c.readClosed && c.writeClosed:
		c.abort()
		c.send(segment{kind: reset})
	default:
		c.received = append(c.received, arrived.bytes...)
	}
	c.waiters.wakeAll()
}

func (c *Socket) abort() {
	if c.dead || c.finished && c.writeClosed { // the connection has ended already
		return
	}
	if c.dead, c.err = true, syscall.ECONNRESET; c.finished {
		c.err = syscall.EPIPE
	}
	c.inFlight, c.flying = nil, 0
	c.arrival.cancel()
	c.waiters.wakeAll()
}

// Close resets the connection if something is left unread, or the socket does not linger.
func (c *Socket) Close() error {
	if c.enter(); c.closed {
		return os.ErrClosed
	}
	publish(c)
	switch c.closed = true; {
	case c.peer == nil:
		c.stopListening()
	case c.dead:
	case len(c.received) > 0 || c.abortive:
		c.send(segment{kind: reset})
	case !c.writeClosed:
		c.send(segment{kind: finish})
	}
	c.received = nil
	c.waiters.wakeAll()
	yield()
	return nil
}

// CloseRead makes Read return io.EOF in place of waiting.
func (c *Socket) CloseRead() error { return c.shutdown(&c.readClosed) }

// CloseWrite tells the peer that nothing more will come.
func (c *Socket) CloseWrite() error { return c.shutdown(&c.writeClosed) }

func (c *Socket) shutdown(side *bool) error {
	if c.enter(); c.closed {
		return os.ErrClosed
	} else if c.dead || c.finished && c.writeClosed {
		return syscall.ENOTCONN
	}
	if side == &c.writeClosed && !c.writeClosed {
		c.send(segment{kind: finish})
	}
	*side = true
	publish(c)
	c.waiters.wakeAll()
	yield()
	return nil
}

// SetDeadline also applies to the calls that wait.
func (c *Socket) SetDeadline(t time.Time, read, write bool) error {
	if c.enter(); c.closed {
		return os.ErrClosed
	}
	deadline := scheduling.Never
	if !t.IsZero() {
		deadline = t.Sub(origin())
	}
	if read {
		c.readDeadline = deadline
	}
	if write {
		c.writeDeadline = deadline
	}
	publish(c)
	c.waiters.wakeAll()
	return nil
}

// SocketOption is what [Socket.Set] sets.
type SocketOption uint8

// The options.
const (
	OtherOption SocketOption = iota // has no effect in memory
	ReadBuffer
	WriteBuffer
	Linger
)

// Set sets an option.
func (c *Socket) Set(option SocketOption, value int) error {
	const smallestBuffer = 2304
	switch c.use(); {
	case c.closed:
		return os.ErrClosed
	case option == ReadBuffer:
		c.readBuffer = max(2*value, smallestBuffer)
	case option == WriteBuffer:
		c.writeBuffer = max(2*value, smallestBuffer)
	case option == Linger:
		c.abortive = value == 0
	}
	return nil
}
