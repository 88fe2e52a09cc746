package simgo

// Libraries reach a socket's descriptor to set options, and to see without waiting whether a pooled connection is alive.
// The guards here wrap those system calls, and answer for the sockets in memory.

import (
	"errors"
	"io"
	"os"
	"slices"
	"syscall"
)

// firstDescriptor is beyond those of real files, so that any other system call on a socket in memory fails.
const firstDescriptor = 1 << 30

type descriptor interface{ ~int | ~uintptr }

func (c *Socket) descriptor() uintptr {
	if !slices.Contains(machine.raw, c) {
		machine.raw = append(machine.raw, c)
	}
	return uintptr(firstDescriptor + slices.Index(machine.raw, c))
}

// socketOf returns nil for a real descriptor, whose use it notes.
func socketOf(fd int, what string) *Socket {
	if i := fd - firstDescriptor; i >= 0 && i < len(machine.raw) {
		return machine.raw[i]
	}
	return Note[*Socket](nil, what)
}

// Control is that of syscall.RawConn.
func (c *Socket) Control(f func(uintptr)) error {
	if c.use(); c.closed {
		return os.ErrClosed
	}
	f(c.descriptor())
	return nil
}

// RawRead is the Read of syscall.RawConn.
func (c *Socket) RawRead(f func(uintptr) bool) error {
	for c.enter(); ; c.wait("to read from a connection", c.readDeadline) {
		if err := c.usable(c.readDeadline); err != nil || f(c.descriptor()) {
			return err
		}
	}
}

func (c *Socket) readRaw(p []byte, peek bool) (int, error) {
	switch n, err := c.readNow(p, peek); {
	case errors.Is(err, io.EOF):
		return 0, nil
	case err != nil:
		return -1, err
	default:
		return n, nil
	}
}

// GuardRead wraps Read of packages syscall and unix.
func GuardRead[FD descriptor](read func(FD, []byte) (int, error), what string) func(FD, []byte) (int, error) {
	return func(fd FD, p []byte) (int, error) {
		if c := socketOf(int(fd), what); c != nil {
			return c.readRaw(p, false)
		}
		return read(fd, p)
	}
}

// GuardRecvfrom wraps Recvfrom.
func GuardRecvfrom[FD descriptor, A any](receive func(FD, []byte, int) (int, A, error), what string) func(FD, []byte, int) (int, A, error) {
	return func(fd FD, p []byte, flags int) (n int, from A, err error) {
		const peek = 2
		if c := socketOf(int(fd), what); c != nil {
			n, err = c.readRaw(p, flags&peek != 0)
			return n, from, err
		}
		return receive(fd, p, flags)
	}
}

// GuardSetsockoptInt wraps SetsockoptInt. Only SO_REUSEPORT has an effect in memory.
func GuardSetsockoptInt[FD descriptor](set func(FD, int, int, int) error, what string) func(FD, int, int, int) error {
	return func(fd FD, level, option, value int) error {
		const onLinux, onBSD = 0xf, 0x200
		c := socketOf(int(fd), what)
		if c == nil {
			return set(fd, level, option, value)
		} else if level == syscall.SOL_SOCKET && (option == onLinux || option == onBSD) {
			c.reusesPort = value != 0
		}
		return nil
	}
}
