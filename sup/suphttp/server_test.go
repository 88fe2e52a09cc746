package suphttp_test

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/suphttp"
)

const anyPort = "127.0.0.1:0"

func ExampleServer() {
	ctx := context.Background()
	root, _ := sup.Start(ctx, sup.Spec{})
	web, _ := root.StartChild(ctx, sup.Child{
		ID:       "web",
		Shutdown: sup.Within(10 * time.Second), // how long requests may take to finish
		Start: suphttp.Server(func(context.Context) *http.Server {
			return &http.Server{Addr: "127.0.0.1:0", Handler: suphttp.Ready(root), ReadHeaderTimeout: 5 * time.Second}
		}),
	})

	_, err := fetch(ctx, http.DefaultClient, fmt.Sprint("http://", web.Info))
	fmt.Println(err, root.Stop(ctx, nil))
	// Output: <nil> <nil>
}

func fetch(ctx context.Context, client *http.Client, url string) (string, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return "", err
	}
	response, err := client.Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return string(body), err
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func childOf(server *http.Server) sup.Child {
	return sup.Child{ID: "web", Start: suphttp.Server(func(context.Context) *http.Server { return server })}
}

func startServer(t *testing.T, server *http.Server, shutdown time.Duration) (root sup.Supervisor, address string) {
	t.Helper()
	root, err := sup.Start(t.Context(), sup.Spec{Name: "app"}, sup.WithLogger(nil))
	must(t, err)
	t.Cleanup(root.Kill)
	server.Addr = anyPort
	web, err := root.StartChild(t.Context(), childOf(server).With(sup.Child{Shutdown: sup.Within(shutdown)}))
	must(t, err)
	return root, web.Info.(net.Addr).String()
}

func TestARequestInFlightFinishesDuringTheStop(t *testing.T) {
	donor := httptest.NewUnstartedServer(nil) // of a certificate, and of a client that trusts it
	donor.EnableHTTP2 = true
	donor.StartTLS()
	defer donor.Close()
	var h2c http.Protocols
	h2c.SetUnencryptedHTTP2(true)

	for name, c := range map[string]struct {
		server        *http.Server
		client        *http.Client
		scheme, proto string
	}{
		"plain": {&http.Server{}, &http.Client{}, "http://", "HTTP/1.1"},
		"TLS":   {&http.Server{TLSConfig: &tls.Config{Certificates: donor.TLS.Certificates}}, donor.Client(), "https://", "HTTP/2.0"},
		"h2c":   {&http.Server{Protocols: &h2c}, &http.Client{Transport: &http.Transport{Protocols: &h2c}}, "http://", "HTTP/2.0"},
	} {
		t.Run(name, func(t *testing.T) {
			arrived, stopping, stopped := make(chan struct{}), make(chan struct{}), make(chan error, 1)
			c.server.RegisterOnShutdown(func() { close(stopping) })
			c.server.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				close(arrived)
				<-stopping
				time.Sleep(20 * time.Millisecond) // gives a wrong stop the time to cut the connection
				fmt.Fprint(w, r.Proto, " ", r.Context().Err(), " ", sup.Lookup(r.Context(), "app").Process != nil)
			})
			root, address := startServer(t, c.server, time.Minute)
			go func() {
				<-arrived
				stopped <- root.Stop(t.Context(), nil)
			}()
			if body, err := fetch(t.Context(), c.client, c.scheme+address); err != nil || body != c.proto+" <nil> true" {
				t.Errorf("got %q, %v", body, err)
			}
			must(t, <-stopped)
		})
	}
}

func TestARequestThatOverrunsTheShutdownTimeIsCutOff(t *testing.T) {
	arrived, release, failed := make(chan context.Context), make(chan struct{}), make(chan error)
	defer close(release)
	root, address := startServer(t, &http.Server{Handler: http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		arrived <- r.Context()
		<-release
	})}, 20*time.Millisecond)
	go func() {
		_, err := fetch(t.Context(), &http.Client{}, "http://"+address)
		failed <- err
	}()
	request := <-arrived
	if err := root.Stop(t.Context(), nil); !errors.Is(err, sup.ErrKilled) {
		t.Errorf("the stop returned %v, want that the server was killed", err)
	}
	<-request.Done()
	if <-failed == nil {
		t.Error("the client got an answer")
	}
}

func TestAConnectionWithoutARequestDoesNotHoldUpTheStop(t *testing.T) {
	accepted := make(chan struct{})
	root, address := startServer(t, &http.Server{ConnState: func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			close(accepted)
		}
	}}, 4*time.Second) // less than net/http waits for it
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address)
	must(t, err)
	defer conn.Close()
	<-accepted
	must(t, root.Stop(t.Context(), nil))
}

func TestAPortInUseFailsTheStartUntilItIsFree(t *testing.T) {
	holder, err := new(net.ListenConfig).Listen(t.Context(), "tcp", anyPort)
	must(t, err)
	defer holder.Close()
	web := suphttp.Server(func(context.Context) *http.Server { return &http.Server{Addr: holder.Addr().String()} })
	err = sup.Run(t.Context(), sup.Spec{Children: []sup.Child{{ID: "web", Start: web}}}, sup.WithLogger(nil))
	if !errors.Is(err, sup.ErrStartFailed) || !errors.As(err, new(*net.OpError)) {
		t.Fatalf("got %v, want a failed listen", err)
	}

	started := make(chan struct{})
	patient := sup.Backoff{Start: web, Forever: true, RetryFirstStart: true, Min: time.Millisecond}
	root, err := sup.Start(t.Context(), sup.Spec{Children: []sup.Child{{ID: "web", Start: patient}}}, sup.WithLogger(nil), sup.WithEvents(func(e sup.Event) {
		if e.Kind == sup.EventStarted {
			close(started)
		}
	}))
	must(t, err)
	holder.Close()
	<-started
	_, err = fetch(t.Context(), &http.Client{}, "http://"+holder.Addr().String())
	must(t, errors.Join(err, root.Stop(t.Context(), nil)))
}

func TestAServerThatCannotServeSaysWhy(t *testing.T) {
	used := &http.Server{Addr: anyPort}
	must(t, used.Close())
	for cause, child := range map[string]sup.Child{
		"return a new server at each start": childOf(used),
		"has no certificate":                childOf(&http.Server{Addr: anyPort, TLSConfig: &tls.Config{}}),
		"returned nil":                      childOf(nil),
		"it has no Start":                   {ID: "web", Start: suphttp.Server(nil)},
	} {
		if err := sup.Run(t.Context(), sup.Spec{Children: []sup.Child{child}}, sup.WithLogger(nil)); !strings.Contains(fmt.Sprint(err), cause) {
			t.Errorf("got %v, want %s", err, cause)
		}
	}
}
