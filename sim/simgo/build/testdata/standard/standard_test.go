// These tests run only rewritten.
package standard

import (
	"bytes"
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"database/sql"
	"database/sql/driver"
	"errors"
	"expvar"
	"flag"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
	"weak"

	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sim/simgo"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func run(seed uint64, body func() string) (answer string, outcome simgo.Outcome) {
	outcome = simgo.Run(simgo.Options{Choices: sim.Handover{Random: true, Prioritized: seed%2 == 0, Seed: seed}}, func() { answer = body() })
	outcome.Choices = slices.Clone(outcome.Choices)
	return answer, outcome
}

// answers plays some seeds twice, and returns the different answers.
func answers(t *testing.T, body func() string) (all []string) {
	t.Helper()
	named := len(simgo.Uncontrolled())
	for seed := range uint64(12) {
		answer, outcome := run(seed, body)
		if outcome.Ending != simgo.Returned || outcome.Tainted != "" {
			t.Fatalf("seed %d: ending %d: %s %s", seed, outcome.Ending, outcome.What, outcome.Tainted)
		}
		if again, second := run(seed, body); again != answer || !slices.Equal(outcome.Choices, second.Choices) {
			t.Fatalf("seed %d gave %q in %d choices, and then %q in %d", seed, answer, len(outcome.Choices), again, len(second.Choices))
		}
		all = append(all, answer)
	}
	if more := simgo.Uncontrolled()[named:]; len(more) > 0 {
		t.Errorf("not controlled: %q", more)
	}
	return slices.Compact(slices.Sorted(slices.Values(all)))
}

func always(t *testing.T, want string, body func() string) {
	t.Helper()
	if got := answers(t, body); !slices.Equal(got, []string{want}) {
		t.Errorf("got %q, want %q", got, want)
	}
}

type lockedWriter struct {
	sync.Mutex
	bytes.Buffer
}

func (w *lockedWriter) Write(p []byte) (int, error) {
	w.Lock()
	defer w.Unlock()
	return w.Buffer.Write(p)
}

func TestLoggersLockAndReadTheVirtualClock(t *testing.T) {
	always(t, strings.Repeat("time=2000-01-01T00:00:00.000Z level=INFO msg=x\n", 2)+"2000/01/01 y\n", func() string {
		var w lockedWriter
		var wg sync.WaitGroup
		logger := slog.New(slog.NewTextHandler(&w, nil))
		wg.Go(func() { logger.Info("x") })
		wg.Go(func() { logger.Info("x") })
		wg.Wait()
		log.New(&w, "", log.Ldate|log.LUTC).Print("y")
		return w.String()
	})
}

type downConnector struct{ driver.Connector }

func (downConnector) Connect(context.Context) (driver.Conn, error) { return nil, errors.New("down") }

var (
	once     sync.Once
	restarts *expvar.Int
	stats    struct{ starts, stops int }
	starts   = &stats.starts
)

func TestEachRunBeginsWithTheSameVariables(t *testing.T) {
	always(t, "1 1 1 false", func() string {
		once.Do(func() { restarts = expvar.NewInt("restarts") })
		restarts.Add(1)
		http.HandleFunc("/once", http.NotFound)
		sql.Register("once", struct{ driver.Driver }{})
		flag.Int("once", 0, "")
		*starts++
		stats.stops++
		defer slog.SetLogLoggerLevel(slog.LevelDebug)
		return fmt.Sprint(restarts, *starts, stats.stops, slog.Default().Enabled(context.Background(), slog.LevelDebug))
	})
}

func TestWhatWaitsInMemoryRuns(t *testing.T) {
	always(t, "down x true", func() string {
		db := sql.OpenDB(downConnector{})
		defer db.Close()
		r, w := io.Pipe()
		go func() {
			w.Write([]byte("x"))
			w.Close()
		}()
		server, done := new(http.Server), make(chan struct{})
		server.RegisterOnShutdown(func() { close(done) })
		server.Shutdown(context.Background())
		<-done
		text := must(io.ReadAll(r))
		_, err := w.Write(text)
		return fmt.Sprintf("%v %s %t", db.Ping(), text, err == io.ErrClosedPipe)
	})
}

func TestCryptoDrawsFromTheSeed(t *testing.T) {
	got := answers(t, func() string {
		key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
		return fmt.Sprintf("%x %s", must(ecdsa.SignASN1(rand.Reader, key, make([]byte, 32))), rand.Text())
	})
	if len(got) < 10 {
		t.Error(got)
	}
}

func TestAWeakPointerLastsForItsRun(t *testing.T) {
	always(t, "true", func() string {
		w := weak.Make(new([64]byte))
		runtime.GC()
		return fmt.Sprint(w.Value() != nil)
	})
}

func greet(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, r.Proto, " ", r.URL.Path) }

func get(rt http.RoundTripper, url string) string {
	response, err := rt.RoundTrip(must(http.NewRequest("GET", url, nil)))
	if err != nil {
		return err.Error()
	}
	defer response.Body.Close()
	return string(must(io.ReadAll(response.Body)))
}

func TestHTTP(t *testing.T) {
	always(t, "HTTP/1.1 /a, HTTP/1.1 /b, HTTP/2.0 /c", func() string {
		plain, secure, second := httptest.NewServer(http.HandlerFunc(greet)), httptest.NewTLSServer(http.HandlerFunc(greet)),
			httptest.NewUnstartedServer(http.HandlerFunc(greet))
		second.EnableHTTP2 = true
		second.StartTLS()
		return get(http.DefaultTransport, plain.URL+"/a") + ", " + get(secure.Client().Transport, secure.URL+"/b") + ", " +
			get(second.Client().Transport, second.URL+"/c")
	})
}

func TestAClientKnowsThatItHasTimedOut(t *testing.T) {
	always(t, "true", func() string {
		must(net.Listen("tcp", ":80"))
		_, err := (&http.Client{Timeout: time.Second}).Get("http://localhost")
		return fmt.Sprint(strings.Contains(err.Error(), "Client.Timeout exceeded"))
	})
}

var listen = net.Listen

func serve(address, name string) net.Listener {
	l := must(listen("tcp", address))
	go http.Serve(l, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, name) }))
	return l
}

func TestAHostNameLeadsToTheRunsOwnListeners(t *testing.T) {
	always(t, "a b any any local refused no such host", func() string {
		serve("a.test:80", "a")
		serve("b.test:80", "b")
		serve(":80", "any")
		serve("127.0.0.1:81", "local")
		serve("gone.test:80", "gone").Close()
		var got []string
		for _, host := range []string{"A.test", "b.test", "c.test", "localhost", "c.test:81", "gone.test", "x.invalid"} {
			text := get(http.DefaultTransport, "http://"+host)
			got = append(got, strings.TrimPrefix(text[strings.LastIndex(text, ":")+1:], " "))
		}
		return strings.Replace(strings.Join(got, " "), "connection ", "", 1)
	})
}

func TestTheRealListenersOfTheProcessAreOutOfReach(t *testing.T) {
	address := os.Getenv("REAL_LISTENER")
	always(t, "true", func() string {
		_, err := net.Dial("tcp", address)
		return fmt.Sprint(errors.Is(err, syscall.ECONNREFUSED))
	})
}

var pipe = os.Pipe

func TestWhatIsOutsideIsRefusedWhenItIsCalled(t *testing.T) {
	always(t, "false", func() string { unused := os.Pipe; return fmt.Sprint(unused == nil) })
	for want, body := range map[string]func(){
		"os.Pipe":        func() { pipe() },
		"udp":            func() { net.ListenPacket("udp", "127.0.0.1:0") },
		"unix":           func() { net.Listen("unix", t.TempDir()+"/socket") },
		"syscall.Socket": func() { syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM, 0) },
	} {
		if _, outcome := run(1, func() string { body(); return "" }); outcome.Ending != simgo.Refused || !strings.Contains(outcome.What, want) {
			t.Errorf("%s: ending %d: %s", want, outcome.Ending, outcome.What)
		}
	}
}

func TestSignals(t *testing.T) {
	always(t, "terminated 0 context canceled <nil>", func() string {
		go simgo.Signal(syscall.SIGTERM)
		first := make(chan os.Signal, 1)
		signal.Notify(first, syscall.SIGTERM)
		got := <-first
		signal.Stop(first)
		ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
		defer stop()
		other, _ := signal.NotifyContext(context.Background(), syscall.SIGHUP)
		simgo.Signal(syscall.SIGTERM)
		<-ctx.Done()
		return fmt.Sprint(got, " ", len(first), " ", ctx.Err(), " ", other.Err())
	})
}

// under returns the two ends of a connection that a fault has just hit.
func under(fault simgo.NetworkFault) (a, b net.Conn, mend func()) {
	l, at := must(net.Listen("tcp", "db:5432")), must(simgo.Endpoint("db:5432"))
	a, b = must(net.Dial("tcp", "db:5432")), must(l.Accept())
	simgo.SwitchFault(fault, at, true, nil)
	return a, b, func() { simgo.SwitchFault(fault, at, false, nil) }
}

func TestNetworkFaults(t *testing.T) {
	p := make([]byte, 8)
	always(t, "true <nil> <nil>", func() string {
		a, _, mend := under(simgo.Refusal)
		_, refused := net.Dial("tcp", "db:5432")
		_, old := a.Write(p)
		mend()
		_, later := net.Dial("tcp", "db:5432")
		return fmt.Sprint(errors.Is(refused, syscall.ECONNREFUSED), old, later)
	})
	always(t, "true true", func() string {
		a, b, _ := under(simgo.Reset)
		_, reading := a.Read(p)
		_, writing := b.Write(p)
		return fmt.Sprint(errors.Is(reading, syscall.ECONNRESET), errors.Is(writing, syscall.ECONNRESET))
	})
	always(t, "true true xy 1m0s", func() string {
		began := time.Now()
		a, b, mend := under(simgo.Stall)
		time.AfterFunc(time.Minute, mend)
		io.WriteString(a, "xy")
		a.Close()
		_, bounded := net.DialTimeout("tcp", "db:5432", time.Second)
		_, unbounded := net.Dial("tcp", "db:5432")
		return fmt.Sprint(bounded.(net.Error).Timeout(), unbounded == nil, " ", string(must(io.ReadAll(b))), " ", time.Since(began))
	})
	always(t, "abc true", func() string {
		began := time.Now()
		a, b, _ := under(simgo.Delay)
		for _, letter := range "abc" {
			fmt.Fprintf(a, "%c", letter)
		}
		a.Close()
		return fmt.Sprint(string(must(io.ReadAll(b))), " ", time.Since(began) > 0)
	})
	pieces := answers(t, func() string {
		a, b, _ := under(simgo.Split)
		io.WriteString(a, "abcd")
		a.Close()
		return string(p[:must(b.Read(p))]) + "|" + string(must(io.ReadAll(b)))
	})
	if !slices.Equal(pieces, []string{"abcd|", "abc|d", "ab|cd", "a|bcd"}) {
		t.Error(pieces)
	}
}
