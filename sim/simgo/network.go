package simgo

// The network is that of one Linux machine, which has every address. Each host name gets an address of its own,
// so that fakes of several hosts can listen on one port.

import (
	"context"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"syscall"
)

type network struct {
	listeners []*Socket
	sockets   []*Socket // the ends of connections, in the order of their making; closed ones are dropped now and then
	hosts     map[string]netip.Addr
	served    []netip.AddrPort // the addresses of host names that have had a listener
	lastPort  uint16
	raw       []*Socket // those whose descriptor is in use
	faults    []*activeFault
	dialing   waitQueue
}

func (n network) clone() network {
	return network{listeners: slices.Clone(n.listeners), hosts: maps.Clone(n.hosts), served: slices.Clone(n.served), lastPort: n.lastPort}
}

var (
	loopback = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	// named holds the addresses of host names. It is the range that RFC 2544 keeps for tests.
	named = netip.MustParsePrefix("198.18.0.0/15")
)

// Resolve returns the address of a host name. Every name has one, but for those in the domain "invalid".
func Resolve(name string, ipv6 bool) (netip.Addr, bool) {
	name = strings.ToLower(strings.TrimSuffix(name, "."))
	switch domain := name[strings.LastIndexByte(name, '.')+1:]; {
	case domain == "localhost" && ipv6:
		return netip.IPv6Loopback(), true
	case domain == "localhost":
		return loopback, true
	case domain == "invalid" || ipv6:
		return netip.Addr{}, false
	}
	if _, known := machine.hosts[name]; !known {
		if machine.hosts == nil {
			machine.hosts = map[string]netip.Addr{}
		}
		n := len(machine.hosts) + 1
		machine.hosts[name] = netip.AddrFrom4([4]byte{198, 18 + byte(n>>16), byte(n >> 8), byte(n)})
	}
	return machine.hosts[name], true
}

// covers reports whether a listener has an address by being bound to it, or to all of its kind.
func (c *Socket) covers(ip netip.Addr) bool {
	bound := c.local.Addr()
	return bound == ip || bound.IsUnspecified() && (bound.Is4() == ip.Is4() || bound.Is6() && !c.ipv6Only)
}

func (c *Socket) conflicts(other *Socket) bool {
	a, b := c.local.Addr(), other.local.Addr()
	if c.local.Port() != other.local.Port() || c.reusesPort && other.reusesPort || named.Contains(a) != named.Contains(b) {
		return false
	}
	return c.covers(b) || other.covers(a)
}

// bind gives a socket its address, and a free port if that has none.
func (c *Socket) bind(at netip.AddrPort) error {
	const firstPort, ports = 32768, 28232
	for range ports {
		if c.local = at; at.Port() == 0 {
			machine.lastPort = (machine.lastPort + 1) % ports
			c.local = netip.AddrPortFrom(at.Addr(), firstPort+machine.lastPort)
		}
		if !slices.ContainsFunc(machine.listeners, c.conflicts) {
			return nil
		} else if at.Port() != 0 {
			break
		}
	}
	return syscall.EADDRINUSE
}

// Listen makes the socket a listener.
func (c *Socket) Listen(at netip.AddrPort, ipv6Only bool) error {
	before(&machine)
	c.ipv6Only = ipv6Only
	if err := c.bind(at); err != nil {
		return err
	}
	if machine.listeners = append(machine.listeners, c); named.Contains(at.Addr()) && !machine.hasServed(c.local) {
		machine.served = append(machine.served, c.local)
	}
	yield()
	return nil
}

// listenerAt prefers the listener that is bound to the address itself. A host name also leads to one on 127.0.0.1.
func listenerAt(to netip.AddrPort) *Socket {
	var found []*Socket
	for _, fits := range [...]func(*Socket) bool{
		func(l *Socket) bool { return l.local.Addr() == to.Addr() },
		func(l *Socket) bool { return l.covers(to.Addr()) && !machine.hasServed(to) },
		func(l *Socket) bool { return l.covers(loopback) && named.Contains(to.Addr()) && !machine.hasServed(to) },
	} {
		for _, l := range machine.listeners {
			if l.local.Port() == to.Port() && fits(l) {
				found = append(found, l)
			}
		}
		if len(found) > 0 {
			return found[s.chooser.choose(len(found))]
		}
	}
	return nil
}

// hasServed reports whether a host has had a listener of its own. When that has gone, no other takes its place.
func (n *network) hasServed(at netip.AddrPort) bool { return slices.Contains(n.served, at) }

// Connect makes the socket one end of a connection. It returns the system call that has failed, or none if ctx has ended.
func (c *Socket) Connect(ctx context.Context, from, to netip.AddrPort) (call string, err error) {
	before(&machine)
	if to.Addr().IsUnspecified() {
		to = netip.AddrPortFrom(loopbackFor(to.Addr()), to.Port())
	}
	if from.Addr().IsUnspecified() {
		from = netip.AddrPortFrom(loopbackFor(to.Addr()), from.Port())
	}
	if err := c.bind(from); err != nil {
		return "bind", err
	}
	c.remote, c.server = to, to
	if err := c.awaitAnswer(ctx); err != nil {
		return "", err
	}
	if c.suffers(Stall) {
		return "connect", syscall.ETIMEDOUT
	}
	listener := listenerAt(to)
	if listener == nil || c.suffers(Refusal) {
		return "connect", syscall.ECONNREFUSED
	}
	listener.use()
	c.peer = NewSocket()
	c.peer.peer, c.peer.local, c.peer.remote, c.peer.server = c, to, c.local, to
	c.track()
	c.peer.track()
	listener.backlog = append(listener.backlog, c.peer)
	publish(listener)
	listener.waiters.wakeAll()
	yield()
	return "", nil
}

func loopbackFor(ip netip.Addr) netip.Addr {
	if ip.Is6() {
		return netip.IPv6Loopback()
	}
	return loopback
}

// track lets faults find the socket.
func (c *Socket) track() {
	if len(machine.sockets) == cap(machine.sockets) {
		machine.sockets = slices.DeleteFunc(machine.sockets, func(c *Socket) bool { return c.closed })
	}
	machine.sockets = append(machine.sockets, c)
}

// Accept waits for a connection to a listener.
func (c *Socket) Accept() (*Socket, error) {
	for c.enter(); ; c.wait("to accept a connection", c.readDeadline) {
		if err := c.usable(c.readDeadline); err != nil {
			return nil, err
		}
		if len(c.backlog) > 0 {
			accepted := c.backlog[0]
			c.backlog = c.backlog[1:]
			return accepted, nil
		}
	}
}

// stopListening resets the connections that were never accepted.
func (c *Socket) stopListening() {
	machine.listeners = slices.DeleteFunc(machine.listeners, func(other *Socket) bool { return other == c })
	for _, accepted := range c.backlog {
		accepted.closed = true
		accepted.send(segment{kind: reset})
	}
	c.backlog = nil
}
