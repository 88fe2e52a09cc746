package simgo

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"
)

// NetworkFault is something that goes wrong with the connections to an address.
type NetworkFault string

// The faults.
const (
	Refusal NetworkFault = "refuse" // new connections are refused
	Reset   NetworkFault = "reset"  // open connections are reset, and later ones may be at any write
	Stall   NetworkFault = "stall"  // nothing arrives, in either direction
	Delay   NetworkFault = "delay"  // each write arrives late, and in order
	Split   NetworkFault = "split"  // a read returns only a piece of what has arrived
)

type activeFault struct {
	fault NetworkFault
	at    netip.AddrPort
	met   func() // nil once it has been called
}

// Endpoint returns the address that host:port stands for. Without a host, that is the port on every address.
func Endpoint(address string) (netip.AddrPort, error) {
	i := strings.LastIndexByte(address, ':')
	port, err := strconv.ParseUint(address[i+1:], 10, 16)
	if i < 0 || err != nil || port == 0 {
		return netip.AddrPort{}, fmt.Errorf("%q is no address with a port number, such as db:5432 or :8080", address)
	}
	host := strings.Trim(address[:i], "[]")
	ip, err := netip.ParseAddr(host)
	if host == "" {
		ip = netip.IPv6Unspecified()
	} else if err != nil {
		ip, _ = Resolve(host, false)
	}
	return netip.AddrPortFrom(ip.Unmap(), uint16(port)), nil
}

// SwitchFault begins or ends a fault of the connections to an address. It calls met when the fault first meets one.
func SwitchFault(fault NetworkFault, at netip.AddrPort, on bool, met func()) {
	f := &activeFault{fault, at, met}
	if machine.faults = slices.DeleteFunc(machine.faults, func(other *activeFault) bool { return other.fault == fault && other.at == at }); on {
		machine.faults = append(machine.faults, f)
	}
	for _, c := range machine.sockets {
		if on && f.hits(c) && fault == Reset {
			c.abort()
			c.peer.abort()
		}
		c.deliver()
		c.peer.deliver()
	}
	machine.dialing.wakeAll()
}

// hits reports whether a connection was made to the fault's address, or to the listener that is bound to it.
func (f *activeFault) hits(c *Socket) bool {
	hit := f.at.Port() == c.server.Port() && (f.at.Addr().IsUnspecified() || f.at == c.server ||
		f.at.Addr() == loopback && named.Contains(c.server.Addr()) && !machine.hasServed(c.server))
	if met := f.met; hit && met != nil {
		f.met = nil
		met()
	}
	return hit
}

func (c *Socket) suffers(fault NetworkFault) bool {
	return slices.ContainsFunc(machine.faults, func(f *activeFault) bool { return f.hits(c) && f.fault == fault })
}

// latency draws how long a segment takes. The times lie on both sides of the usual timeouts.
// The default exceeds most of them, so that a failure needs few choices, and shrinks well.
func (c *Socket) latency() time.Duration {
	if !c.suffers(Delay) {
		return 0
	}
	times := [...]time.Duration{
		7 * time.Second, time.Millisecond, 30 * time.Millisecond, 300 * time.Millisecond, 1500 * time.Millisecond, 35 * time.Second,
	}
	return times[draw(len(times), func(i int) string { return fmt.Sprint("meets a delay of ", times[i]) })]
}

// draw is a choice of the network. Unless it is the default, it is told in the given words.
func draw(n int, words func(int) string) int {
	if s.ending {
		return 0
	}
	i := s.chooser.Choose(n)
	if i != 0 {
		deviate(words(i), s.running)
	}
	return i
}

// piece draws how many of n bytes a read returns.
func (c *Socket) piece(n int) int {
	if n > 1 && c.suffers(Split) {
		size := func(i int) int { return 1 + (n/2-1+i)%n }
		return size(draw(n, func(i int) string { return fmt.Sprintf("reads %d of %d bytes", size(i), n) }))
	}
	return n
}

// awaitAnswer holds a dial back while its address is stalled or slow, but no longer than Linux tries.
func (c *Socket) awaitAnswer(ctx context.Context) error {
	const synTimeout = 127 * time.Second
	due, limit := s.now+c.latency(), s.now+synTimeout
	if due == s.now && !c.suffers(Stall) {
		return nil
	}
	var ended bool
	defer AfterContext(ctx, func() {
		ended = true
		machine.dialing.wakeAll()
	})()
	for !ended {
		until := due
		if c.suffers(Stall) {
			until = limit
		}
		if until <= s.now {
			return nil
		}
		t := &timer{action: machine.dialing.wakeAll}
		t.set(until - s.now)
		machine.dialing.wait("to connect")
		t.cancel()
	}
	return ctx.Err()
}

// send puts a segment on its way to the peer. It does not keep the caller's bytes.
func (c *Socket) send(sent segment) {
	to := c.peer
	publish(to)
	switch {
	case len(machine.faults) == 0 && len(to.inFlight) == 0:
		to.receive(sent)
	case sent.kind == data && c.suffers(Reset) && draw(3, func(int) string { return "writes, and is not reset" }) == 0:
		c.abort()
		to.abort()
	case !to.dead:
		sent.bytes, sent.due = slices.Clone(sent.bytes), s.now+c.latency()
		to.inFlight, to.flying = append(to.inFlight, sent), to.flying+len(sent.bytes)
		to.deliver()
	}
}

// deliver hands over the segments that are due, and sets a timer for the next.
func (c *Socket) deliver() {
	for len(c.inFlight) > 0 && !c.suffers(Stall) {
		next := c.inFlight[0]
		if next.due > s.now {
			c.arrival.cancel()
			c.arrival.action = c.deliver
			c.arrival.set(next.due - s.now)
			return
		}
		c.inFlight, c.flying = c.inFlight[1:], c.flying-len(next.bytes)
		c.receive(next)
	}
}
