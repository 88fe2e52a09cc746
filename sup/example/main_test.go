//go:build unix

package main

import (
	"bufio"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

const serveVariable = "SUP_EXAMPLE_SERVE"

func TestMain(m *testing.M) {
	if os.Getenv(serveVariable) != "" {
		main()
		return
	}
	m.Run()
}

func TestTheServiceTakesJobsAndStopsInOrderOnSIGTERM(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	cmd := exec.CommandContext(t.Context(), os.Args[0])
	cmd.Env = append(os.Environ(), serveVariable+"=1")
	var log strings.Builder
	cmd.Stderr = &log
	stdout, err := cmd.StdoutPipe()
	check(err)
	check(cmd.Start())
	output := bufio.NewReader(stdout)
	line, err := output.ReadString('\n')
	check(err)
	url := strings.TrimSpace(strings.TrimPrefix(line, "listening on "))

	for _, c := range []struct {
		method, path string
		status       int
		body         string
	}{
		{"POST", "/jobs?for=1h", http.StatusAccepted, ""},
		{"POST", "/jobs?for=1h", http.StatusAccepted, ""},
		{"POST", "/jobs", http.StatusBadRequest, "say how long"},
		{"GET", "/jobs", http.StatusOK, "2\n"},
	} {
		request, err := http.NewRequestWithContext(t.Context(), c.method, url+c.path, nil)
		check(err)
		response, err := http.DefaultClient.Do(request)
		check(err)
		body, err := io.ReadAll(response.Body)
		check(err)
		response.Body.Close()
		if response.StatusCode != c.status || !strings.HasPrefix(string(body), c.body) {
			t.Errorf("%s %s: got %d %q, want %d %q", c.method, c.path, response.StatusCode, body, c.status, c.body)
		}
	}

	check(cmd.Process.Signal(syscall.SIGTERM))
	rest, err := io.ReadAll(output)
	check(err)
	check(cmd.Wait())
	if want := "server stopped\njob cancelled\njob cancelled\n"; string(rest) != want || log.Len() > 0 {
		t.Errorf("got the output %q and the log %q, want %q and no log", rest, log.String(), want)
	}
}
