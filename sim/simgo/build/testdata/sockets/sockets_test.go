//go:build linux

// These tests pass on Linux's loopback device, and in memory. Each dials only what it has opened itself.
package sockets

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	_ "github.com/supsim/supsim/sim/simgo" // a change of the runtime makes the cached build stale
)

// settle lets a real segment arrive.
func settle() { time.Sleep(10 * time.Millisecond) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func listen(t *testing.T, network, address string) *net.TCPListener {
	l := must(net.Listen(network, address))
	t.Cleanup(func() { l.Close() })
	return l.(*net.TCPListener)
}

func pair(t *testing.T) (a, b *net.TCPConn) {
	l := listen(t, "tcp", "127.0.0.1:0")
	a = must(net.DialTCP("tcp", nil, l.Addr().(*net.TCPAddr)))
	b = must(l.AcceptTCP())
	t.Cleanup(func() { a.Close(); b.Close() })
	return a, b
}

// spell leaves out the addresses of an error.
func spell(err error) string {
	var op *net.OpError
	if errors.As(err, &op) {
		return op.Op + ": " + op.Err.Error()
	} else if err != nil {
		return err.Error()
	}
	return "ok"
}

func want(t *testing.T, err error, text string) {
	t.Helper()
	if got := spell(err); got != text {
		t.Errorf("got %q, want %q", got, text)
	}
}

func do(c *net.TCPConn, act string) string {
	switch act {
	case "read":
		p := make([]byte, 16)
		for tries := 1; ; tries++ { // on a busy machine, the deadline may pass before the call
			c.SetReadDeadline(time.Now().Add(20 * time.Millisecond))
			if n, err := c.Read(p); n > 0 {
				return string(p[:n])
			} else if tries == 4 || !errors.Is(err, os.ErrDeadlineExceeded) {
				return spell(err)
			}
		}
	case "write":
		_, err := c.Write([]byte("x"))
		return spell(err)
	case "close":
		return spell(c.Close())
	case "abort":
		c.SetLinger(0)
		return spell(c.Close())
	case "closeRead":
		return spell(c.CloseRead())
	case "closeWrite":
		return spell(c.CloseWrite())
	}
	panic(act)
}

// TestEachShortSequence prints what comes of it, and the two outputs are compared.
func TestEachShortSequence(t *testing.T) {
	var acts []string
	for _, act := range strings.Fields("write close abort closeRead closeWrite") {
		acts = append(acts, "a."+act, "b."+act)
	}
	var wg sync.WaitGroup
	for _, first := range acts {
		for _, second := range acts {
			wg.Go(func() {
				for _, third := range acts {
					if third[0] == 'a' { // the others are their mirror images
						playSequence(t, first, second, third, "a.read", "a.write", "a.read", "a.write", "b.write", "b.read", "b.read", "b.write")
					}
				}
			})
		}
	}
	wg.Wait()
}

func playSequence(t *testing.T, acts ...string) {
	a, b := pair(t)
	defer a.Close()
	defer b.Close()
	var results []string
	for _, act := range acts {
		results = append(results, do(map[byte]*net.TCPConn{'a': a, 'b': b}[act[0]], act[2:]))
		settle()
	}
	fmt.Printf("--- SEEN: %s: %s\n", acts[:3], strings.Join(results, " | "))
}

func TestAddresses(t *testing.T) {
	a, b := pair(t)
	if a.LocalAddr().String() != b.RemoteAddr().String() || a.RemoteAddr().String() != b.LocalAddr().String() ||
		a.LocalAddr().String() == b.LocalAddr().String() {
		t.Error(a.LocalAddr(), a.RemoteAddr(), b.LocalAddr(), b.RemoteAddr())
	}
	l := listen(t, "tcp", "localhost:0")
	_, port, _ := net.SplitHostPort(l.Addr().String())
	dialer := net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, 2)}}
	c := must(dialer.Dial("tcp4", "localhost:"+port))
	defer c.Close()
	if l.Addr().String() != "127.0.0.1:"+port || !strings.HasPrefix(c.LocalAddr().String(), "127.0.0.2:") {
		t.Error(l.Addr(), c.LocalAddr())
	}
}

func TestAddressAlreadyInUse(t *testing.T) {
	first := listen(t, "tcp", "127.0.0.1:0")
	_, port, _ := net.SplitHostPort(first.Addr().String())
	for _, host := range []string{"127.0.0.1", "0.0.0.0", ""} {
		_, err := net.Listen("tcp", host+":"+port)
		if want(t, err, "listen: bind: address already in use"); !errors.Is(err, syscall.EADDRINUSE) {
			t.Error(err)
		}
	}
	listen(t, "tcp", "127.0.0.2:"+port)
	defer must(net.Dial("tcp", first.Addr().String())).Close()
	defer must(first.Accept()).Close()
	first.Close()
	listen(t, "tcp", first.Addr().String())
}

func TestAPortCanBeShared(t *testing.T) {
	config := net.ListenConfig{Control: func(network, _ string, c syscall.RawConn) (err error) {
		const reusePort = 15
		c.Control(func(fd uintptr) { err = syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, reusePort, 1) })
		return err
	}}
	first := must(config.Listen(context.Background(), "tcp", "127.0.0.1:0"))
	defer first.Close()
	must(config.Listen(context.Background(), "tcp", first.Addr().String())).Close()
}

func TestADriverCanSeeWhetherAConnectionIsAlive(t *testing.T) {
	a, b := pair(t)
	var seen []string
	look := func(waits bool) {
		must(a.SyscallConn()).Read(func(fd uintptr) bool {
			p := make([]byte, 4)
			peeked, _, _ := syscall.Recvfrom(int(fd), p, syscall.MSG_PEEK)
			n, err := syscall.Read(int(fd), p)
			if waits && err == syscall.EAGAIN {
				return false
			}
			seen = append(seen, fmt.Sprint(peeked, n, err))
			return true
		})
	}
	look(false)
	time.AfterFunc(time.Millisecond, func() { b.Write([]byte("xy")); b.Close() })
	look(true)
	look(true)
	if got := strings.Join(seen, ", "); got != "-1 -1 resource temporarily unavailable, 2 2 <nil>, 0 0 <nil>" {
		t.Error(got)
	}
}

func TestAClosedListener(t *testing.T) {
	l := listen(t, "tcp", "127.0.0.1:0")
	unaccepted := must(net.Dial("tcp", l.Addr().String()))
	defer unaccepted.Close()
	must(unaccepted.Write([]byte("x")))
	want(t, l.Close(), "ok")
	want(t, l.Close(), "close: use of closed network connection")
	_, err := unaccepted.Read(make([]byte, 1))
	want(t, err, "read: read: connection reset by peer")
	_, err = net.Dial("tcp", l.Addr().String())
	want(t, err, "dial: connect: connection refused")
}

func TestCloseEndsAWait(t *testing.T) {
	l := listen(t, "tcp", "127.0.0.1:0")
	a, _ := pair(t)
	time.AfterFunc(10*time.Millisecond, func() { l.Close(); a.Close() })
	_, accepting := l.Accept()
	_, reading := a.Read(make([]byte, 1))
	if !errors.Is(accepting, net.ErrClosed) || !errors.Is(reading, net.ErrClosed) {
		t.Error(accepting, reading)
	}
}

func TestDeadlines(t *testing.T) {
	a, b := pair(t)
	p := make([]byte, 1)
	began := time.Now()
	a.SetDeadline(began.Add(20 * time.Millisecond))
	_, err := a.Read(p)
	if want(t, err, "read: i/o timeout"); !errors.Is(err, os.ErrDeadlineExceeded) || time.Since(began) < 20*time.Millisecond {
		t.Error(err, time.Since(began))
	}
	must(b.Write(p))
	settle()
	_, err = a.Read(p)
	want(t, err, "read: i/o timeout")
	_, err = a.Write(p)
	want(t, err, "write: i/o timeout")
	a.SetDeadline(time.Time{})
	must(a.Read(p))

	time.AfterFunc(10*time.Millisecond, func() { a.SetReadDeadline(time.Unix(1, 0)) })
	_, err = a.Read(p)
	want(t, err, "read: i/o timeout")

	l := listen(t, "tcp", "127.0.0.1:0")
	l.SetDeadline(time.Now().Add(time.Millisecond))
	_, err = l.Accept()
	want(t, err, "accept: i/o timeout")
}

func TestADialWithAnEndedContext(t *testing.T) {
	l := listen(t, "tcp", "127.0.0.1:0")
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := new(net.Dialer).DialContext(ctx, "tcp", l.Addr().String()); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestAWriterWaitsForItsReader(t *testing.T) {
	a, b := pair(t)
	sent := bytes.Repeat([]byte("0123456"), 3<<20)
	a.SetWriteDeadline(time.Now().Add(100 * time.Millisecond))
	n, err := a.Write(sent)
	if want(t, err, "write: i/o timeout"); n == 0 || n == len(sent) {
		t.Fatal(n)
	}
	a.SetWriteDeadline(time.Time{})
	go func() {
		must((&net.Buffers{sent[n : n+5], sent[n+5:]}).WriteTo(a))
		a.CloseWrite()
	}()
	if !bytes.Equal(must(io.ReadAll(b)), sent) {
		t.Error("the bytes differ")
	}
}

func TestWritesAreNotMixed(t *testing.T) {
	const size = 4 << 20
	a, b := pair(t)
	for _, letter := range []string{"a", "b"} {
		go a.Write(bytes.Repeat([]byte(letter), size))
	}
	var got bytes.Buffer
	must(io.CopyN(&got, b, 2*size))
	if all := got.Bytes(); bytes.Count(all[:size], all[:1]) != size {
		t.Error("they are mixed")
	}
}
