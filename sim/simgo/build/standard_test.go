package build_test

import (
	"net"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/sim/simgo/build"
)

func TestSocketsInMemoryBehaveAsLinuxsDo(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it compares with the sockets of Linux")
	}
	sameResults(t, "testdata/sockets", 4)
}

func TestTheStandardLibraryRunsUnderTheSimulator(t *testing.T) {
	program, err := build.Target{Dir: "testdata/standard", Rewrite: true}.Build(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	cmd := exec.Command(program, "-test.v", "-test.timeout=5m")
	cmd.Env = append(os.Environ(), "REAL_LISTENER="+listener.Addr().String(), "HTTP_PROXY=http://"+listener.Addr().String())
	if out, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(out), "--- PASS: TestHTTP") {
		t.Errorf("%v\n%s", err, out)
	}
	_ = listener.SetDeadline(time.Now().Add(10 * time.Millisecond)) // it is open
	if _, err := listener.Accept(); err == nil {
		t.Error("a connection has left the simulator")
	}
}
