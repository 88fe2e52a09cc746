package build_test

import (
	"maps"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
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

// leftOut lists the standard library's tests that cannot hold under the simulator.
var leftOut = map[string][]string{
	"they wait for a finalizer, which never runs": {
		"TestMultiReaderFreesExhaustedReaders", "TestTransportGCRequest", "TestTransportPersistConnLeakNeverIdle",
		"TestTransportPersistConnContextLeakMaxConnsPerHost",
	},
	"they count allocations":  {"TestJSONAllocs"},
	"they run other programs": {"TestCmdGoNoHTTPServer", "TestOmitHTTP2", "TestOmitHTTP2Vet", "TestLinuxSendfile"},
	"they use synctest, which has a scheduler of its own": {
		"TestClientConnReserve(All|AndConsume|Parallel|Release)", "TestClientConnRoundTripBlocks", "TestNewClientServerTest",
		"TestRequestWriteTransport", "TestServerReadHeaderTimeoutIsCleared", "TestServerShutdownStateNew",
		"TestServerUnencryptedHTTP2HeaderTimeout", "TestTransportIdleConnRacesRequest", `TestTransportPool\w+`, `TestTransportRemovesConnsAfter\w+`,
	},
}

func TestLongTheStandardLibraryPassesItsOwnTestsRewritten(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1 to run it")
	}
	t.Setenv("SUPSIM_CACHE", t.TempDir()) // these packages do not import simgo, so a change of it would go unnoticed
	root, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		t.Fatal(err)
	}
	dirOf := func(path string) string { return filepath.Join(strings.TrimSpace(string(root)), "src", path) }
	// A test's deadline is in real time, so there is none.
	args := []string{
		"-test.run=^Test", "-test.short", "-test.timeout=0",
		"-test.skip=^(" + strings.Join(slices.Concat(slices.Collect(maps.Values(leftOut))...), "|") + ")$",
	}
	for _, path := range []string{"io", "log", "log/slog", "database/sql"} {
		t.Run(path, func(t *testing.T) { sameResults(t, dirOf(path), 3, args...) })
	}
	// As they are, these would ask the machine's name server. So they run only rewritten, and must pass.
	for _, path := range []string{"expvar", "net/http/httptest", "net/http"} {
		t.Run(path, func(t *testing.T) {
			all := resultsOf(t, build.Target{Dir: dirOf(path), Rewrite: true}, []string{""}, args)[0]
			passed := strings.Count(strings.Join(all, "\n"), "--- PASS")
			if t.Logf("%d pass, and %d skip themselves", passed, len(all)-passed); passed == 0 {
				t.Fail()
			}
		})
	}
}
