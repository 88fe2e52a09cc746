package net

// This edge puts package net on simgo's sockets. Every socket of the package comes from one of the first functions here,
// so none is real. Addresses, dialers and errors remain Go's own.

import (
	"context"
	"io"
	"net/netip"
	"os"
	"syscall"
	"time"
	"unsafe"

	"github.com/supsim/supsim/sim/simgo"
)

// simgoFD is what each *netFD points to.
type simgoFD struct {
	netFD
	socket *simgo.Socket
}

func (fd *netFD) simgo() *simgo.Socket { return (*simgoFD)(unsafe.Pointer(fd)).socket }

func simgoNewFD(socket *simgo.Socket, network string, family int) *netFD {
	return &(&simgoFD{netFD{net: network, family: family, sotype: syscall.SOCK_STREAM}, socket}).netFD
}

func simgoRefuse(what string) error {
	simgo.Refuse(0, what)
	return &simgoRefusal{what}
}

type simgoRefusal struct{ what string }

func (r *simgoRefusal) Error() string { return "the simulator cannot control " + r.what }

func simgoError(call string, err error) error {
	if err == os.ErrClosed {
		return ErrClosed
	}
	return wrapSyscallError(call, err)
}

func simgoAddrPort(address sockaddr, family int) netip.AddrPort {
	a, _ := address.(*TCPAddr)
	at := a.AddrPort()
	ip := at.Addr().Unmap()
	if !ip.IsValid() || ip.IsUnspecified() {
		if ip = netip.IPv4Unspecified(); family == syscall.AF_INET6 {
			ip = netip.IPv6Unspecified()
		}
	}
	return netip.AddrPortFrom(ip, at.Port())
}

func socket(ctx context.Context, network string, family, sotype, _ int, ipv6only bool, laddr, raddr sockaddr,
	control func(context.Context, string, string, syscall.RawConn) error,
) (*netFD, error) {
	address := raddr
	if address == nil {
		address = laddr
	}
	if _, ok := address.(*TCPAddr); !ok {
		return nil, simgoRefuse("a socket of package net for " + network + ", as only TCP is in memory")
	}
	socket := simgo.NewSocket()
	fd := simgoNewFD(socket, network, family)
	if control != nil {
		if err := control(ctx, fd.ctrlNetwork(), address.String(), newRawConn(fd)); err != nil {
			return nil, err
		}
	}
	if raddr == nil {
		if err := socket.Listen(simgoAddrPort(laddr, family), ipv6only); err != nil {
			return nil, simgoError("bind", err)
		}
		fd.laddr = TCPAddrFromAddrPort(socket.Local())
		return fd, nil
	}
	if call, err := socket.Connect(ctx, simgoAddrPort(laddr, family), simgoAddrPort(raddr, family)); call == "" && err != nil {
		return nil, mapErr(err)
	} else if err != nil {
		return nil, simgoError(call, err)
	}
	fd.isConnected, fd.laddr, fd.raddr = true, TCPAddrFromAddrPort(socket.Local()), TCPAddrFromAddrPort(socket.Remote())
	return fd, nil
}

func (fd *netFD) accept() (*netFD, error) {
	socket, err := fd.simgo().Accept()
	if err != nil {
		return nil, simgoError("accept", err)
	}
	accepted := simgoNewFD(socket, fd.net, fd.family)
	accepted.laddr, accepted.raddr = TCPAddrFromAddrPort(socket.Local()), TCPAddrFromAddrPort(socket.Remote())
	return accepted, nil
}

func fileConn(*os.File) (Conn, error)             { return nil, simgoRefuse("net.FileConn") }
func fileListener(*os.File) (Listener, error)     { return nil, simgoRefuse("net.FileListener") }
func filePacketConn(*os.File) (PacketConn, error) { return nil, simgoRefuse("net.FilePacketConn") }

func (p *ipStackCapabilities) probe() {
	p.ipv4Enabled, p.ipv6Enabled, p.ipv4MappedIPv6Enabled = true, true, true
}

func (sd *sysDialer) dialMPTCP(ctx context.Context, laddr, raddr *TCPAddr) (*TCPConn, error) {
	return sd.dialTCP(ctx, laddr, raddr)
}

func (sl *sysListener) listenMPTCP(ctx context.Context, laddr *TCPAddr) (*TCPListener, error) {
	return sl.listenTCP(ctx, laddr)
}

func isUsingMultipathTCP(*netFD) bool { return false }

func (fd *netFD) Read(p []byte) (int, error) {
	n, err := fd.simgo().Read(p)
	return n, simgoError("read", err)
}

func (fd *netFD) Write(p []byte) (int, error) {
	n, err := fd.simgo().Write(p)
	return n, simgoError("write", err)
}

func (fd *netFD) writeBuffers(v *Buffers) (int64, error) {
	var all []byte
	for _, b := range *v {
		all = append(all, b...)
	}
	n, err := fd.simgo().Write(all)
	v.consume(int64(n))
	return int64(n), simgoError("writev", err)
}

func (c *TCPConn) readFrom(r io.Reader) (int64, error) { return genericReadFrom(c, r) }
func (c *TCPConn) writeTo(w io.Writer) (int64, error)  { return genericWriteTo(c, w) }

func (fd *netFD) Close() error      { return simgoError("close", fd.simgo().Close()) }
func (fd *netFD) closeRead() error  { return simgoError("shutdown", fd.simgo().CloseRead()) }
func (fd *netFD) closeWrite() error { return simgoError("shutdown", fd.simgo().CloseWrite()) }

func (fd *netFD) SetDeadline(t time.Time) error {
	return simgoError("", fd.simgo().SetDeadline(t, true, true))
}
func (fd *netFD) SetReadDeadline(t time.Time) error {
	return simgoError("", fd.simgo().SetDeadline(t, true, false))
}
func (fd *netFD) SetWriteDeadline(t time.Time) error {
	return simgoError("", fd.simgo().SetDeadline(t, false, true))
}

func (fd *netFD) simgoSet(option simgo.SocketOption, value int) error {
	return simgoError("setsockopt", fd.simgo().Set(option, value))
}

func setReadBuffer(fd *netFD, bytes int) error              { return fd.simgoSet(simgo.ReadBuffer, bytes) }
func setWriteBuffer(fd *netFD, bytes int) error             { return fd.simgoSet(simgo.WriteBuffer, bytes) }
func setLinger(fd *netFD, seconds int) error                { return fd.simgoSet(simgo.Linger, seconds) }
func setNoDelay(fd *netFD, _ bool) error                    { return fd.simgoSet(simgo.OtherOption, 0) }
func setKeepAlive(fd *netFD, _ bool) error                  { return fd.simgoSet(simgo.OtherOption, 0) }
func setKeepAliveIdle(fd *netFD, _ time.Duration) error     { return fd.simgoSet(simgo.OtherOption, 0) }
func setKeepAliveInterval(fd *netFD, _ time.Duration) error { return fd.simgoSet(simgo.OtherOption, 0) }
func setKeepAliveCount(fd *netFD, _ int) error              { return fd.simgoSet(simgo.OtherOption, 0) }

func (fd *netFD) dup() (*os.File, error) { return nil, simgoRefuse("the File of a socket") }

func (c *rawConn) Control(f func(uintptr)) error {
	return c.simgoError("raw-control", c.fd.simgo().Control(f))
}

func (c *rawConn) Read(f func(uintptr) bool) error {
	return c.simgoError("raw-read", c.fd.simgo().RawRead(f))
}

func (c *rawConn) Write(func(uintptr) bool) error { return simgoRefuse("a RawConn that writes") }

func (c *rawConn) simgoError(op string, err error) error {
	if err != nil {
		return &OpError{Op: op, Net: c.fd.net, Addr: c.fd.laddr, Err: simgoError(op, err)}
	}
	return nil
}

func (r *Resolver) lookupIP(_ context.Context, network, host string) ([]IPAddr, error) {
	ip, ok := simgo.Resolve(host, ipVersion(network) == '6')
	if !ok || !isDomainName(host) {
		return nil, simgoNotFound(host)
	}
	return []IPAddr{{IP: ip.AsSlice()}}, nil
}

func (r *Resolver) lookupHost(ctx context.Context, host string) ([]string, error) {
	found, err := r.lookupIP(ctx, "ip", host)
	if err != nil {
		return nil, err
	}
	return []string{found[0].String()}, nil
}

func (r *Resolver) lookupPort(_ context.Context, network, service string) (int, error) {
	return lookupPortMap(network, service)
}

func (r *Resolver) lookupCNAME(ctx context.Context, name string) (string, error) {
	if _, err := r.lookupIP(ctx, "ip", name); err != nil {
		return "", err
	} else if name[len(name)-1] != '.' {
		name += "."
	}
	return name, nil
}

func (r *Resolver) lookupSRV(_ context.Context, _, _, name string) (string, []*SRV, error) {
	return "", nil, simgoNotFound(name)
}

func (r *Resolver) lookupMX(_ context.Context, name string) ([]*MX, error) {
	return nil, simgoNotFound(name)
}
func (r *Resolver) lookupNS(_ context.Context, name string) ([]*NS, error) {
	return nil, simgoNotFound(name)
}
func (r *Resolver) lookupTXT(_ context.Context, name string) ([]string, error) {
	return nil, simgoNotFound(name)
}
func (r *Resolver) lookupAddr(_ context.Context, addr string) ([]string, error) {
	return nil, simgoNotFound(addr)
}

func simgoNotFound(name string) error { return newDNSError(errNoSuchHost, name, "") }

// The machine's proxy is not in memory, and a run must not depend on the machine.
func init() {
	for _, name := range []string{"HTTP_PROXY", "http_proxy", "HTTPS_PROXY", "https_proxy", "ALL_PROXY", "all_proxy"} {
		_ = os.Unsetenv(name)
	}
}
