//go:build unix

package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

const roleVariable = "SUP_EXAMPLE_ROLE"

func TestMain(m *testing.M) {
	switch os.Getenv(roleVariable) {
	case "service":
		main()
	case "sidecar":
		ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
		defer stop()
		fmt.Println("sidecar up")
		select {
		case <-ctx.Done():
			time.Sleep(100 * time.Millisecond)
			fmt.Println("sidecar drained")
		case <-time.After(time.Minute): // the test has failed, and left it behind
		}
	default:
		m.Run()
	}
}

// service is the example in a process of its own.
type service struct {
	*testing.T
	cmd     *exec.Cmd
	output  *bufio.Reader
	log     strings.Builder
	address string
}

func (s *service) check(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

// startService waits for the given number of lines, one of which has the server's address.
func startService(t *testing.T, lines int, flags ...string) *service {
	s := &service{T: t, cmd: exec.CommandContext(t.Context(), os.Args[0], flags...)}
	s.cmd.Env = append(os.Environ(), roleVariable+"=service", "TEST_BINARY="+os.Args[0])
	s.cmd.Stderr = &s.log
	stdout, err := s.cmd.StdoutPipe()
	s.check(err)
	s.check(s.cmd.Start())
	s.output = bufio.NewReader(stdout)
	for range lines {
		line, err := s.output.ReadString('\n')
		s.check(err)
		if address, ok := strings.CutPrefix(strings.TrimSpace(line), "listening on http://"); ok {
			s.address = address
		}
	}
	return s
}

// ask returns the status and the body of the answer.
func (s *service) ask(method, path string) string {
	s.Helper()
	request, err := http.NewRequestWithContext(s.Context(), method, "http://"+s.address+path, nil)
	s.check(err)
	response, err := (&http.Client{Timeout: 10 * time.Second}).Do(request)
	s.check(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	s.check(err)
	return fmt.Sprint(response.StatusCode, " ", string(body))
}

func (s *service) await(what string, done func() bool) {
	s.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (s *service) awaitAnswer(path, part string) {
	s.Helper()
	s.await(part, func() bool { return strings.Contains(s.ask("GET", path), part) })
}

// exitsAfter checks the rest of the output, and that the exit status is 0.
func (s *service) exitsAfter(output string) {
	s.Helper()
	rest, err := io.ReadAll(s.output)
	s.check(err)
	if err := s.cmd.Wait(); err != nil || string(rest) != output {
		s.Errorf("got %v and the output %q, want %q; the log is:\n%s", err, rest, output, s.log.String())
	}
}

func TestTheServiceTakesJobsAndStopsInOrderOnSIGTERM(t *testing.T) {
	s := startService(t, 1)
	for _, c := range []struct{ method, path, answer string }{
		{"POST", "/jobs?for=1h", "202"},
		{"POST", "/jobs?for=1h", "202"},
		{"POST", "/jobs", "400 say how long"},
		{"GET", "/jobs", "200 2\n"},
	} {
		if got := s.ask(c.method, c.path); !strings.HasPrefix(got, c.answer) {
			t.Errorf("%s %s: got %q, want %q", c.method, c.path, got, c.answer)
		}
	}
	s.check(s.cmd.Process.Signal(syscall.SIGTERM))
	s.exitsAfter("server stopped\njob cancelled\njob cancelled\n")
	if s.log.Len() > 0 {
		t.Errorf("got the log %q, want none", s.log.String())
	}
}

// flakyServer is a TCP server that hangs up on its clients while it is down. It keeps its port meanwhile.
func flakyServer(t *testing.T) (address string, setUp func(bool)) {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	var mu sync.Mutex
	up, goDown := context.WithCancel(t.Context())
	goDown()
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			mu.Lock()
			client := conn
			context.AfterFunc(up, func() { client.Close() })
			mu.Unlock()
		}
	}()
	return listener.Addr().String(), func(on bool) {
		mu.Lock()
		defer mu.Unlock()
		if goDown(); on {
			up, goDown = context.WithCancel(t.Context())
		}
	}
}

func TestTheServiceAnswersThroughoutAnOutageAndDrainsOnSIGTERM(t *testing.T) {
	db, setUp := flakyServer(t)
	s := startService(t, 2, "-db", db, "-sidecar", ``+roleVariable+`=sidecar "$TEST_BINARY"; exit $?`)
	s.awaitAnswer("/tree.json", `"last_error":"the connection was lost`)
	for range 2 {
		s.awaitAnswer("/ready", "503 not ready\nroot/db: restarting\n")
		s.awaitAnswer("/jobs", "200 0")
		setUp(true)
		s.awaitAnswer("/ready", "200 ready")
		setUp(false)
	}
	s.awaitAnswer("/ready", "503")

	// The server says "100 Continue" once the handler is reading the request.
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", s.address)
	s.check(err)
	defer conn.Close()
	fmt.Fprint(conn, "POST /jobs HTTP/1.1\r\nHost: test\r\nExpect: 100-continue\r\n",
		"Content-Type: application/x-www-form-urlencoded\r\nContent-Length: 6\r\n\r\n")
	answers := bufio.NewReader(conn)
	wantStatus := func(status int) {
		response, err := http.ReadResponse(answers, nil)
		s.check(err)
		response.Body.Close()
		if response.StatusCode != status {
			t.Errorf("got %s, want %d", response.Status, status)
		}
	}
	wantStatus(http.StatusContinue)
	s.check(s.cmd.Process.Signal(syscall.SIGTERM))
	s.await("the listener to close", func() bool {
		probe, err := new(net.Dialer).DialContext(t.Context(), "tcp", s.address)
		if err == nil {
			probe.Close()
		}
		return err != nil
	})
	fmt.Fprint(conn, "for=1h")
	wantStatus(http.StatusAccepted)
	s.exitsAfter("server stopped\njob cancelled\nsidecar drained\n")
}
