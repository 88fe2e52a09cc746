package suphttp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"

	"github.com/supsim/supsim/sup"
)

// Server returns a child that runs an HTTP server. It calls build at each start, as an [http.Server] cannot be used twice.
//
// The child has started once it listens on the server's Addr, so a port in use fails the start. It gives the
// listener's [net.Addr] to [sup.SetInfo]. If the server has a TLSConfig, it serves HTTPS with the certificates in that.
//
// A stop closes the listener and the connections that have no request under way, and waits for the other requests.
// When the child's shutdown time runs out, it closes their connections too. Unless the server has a BaseContext,
// requests get [sup.Grace] of the child's context: they last until then, and can use [sup.Lookup].
// As in [http.Server.Shutdown], hijacked connections are neither awaited nor closed.
func Server(build func(ctx context.Context) *http.Server) sup.Setup {
	if build == nil {
		return nil
	}
	return func(ctx context.Context) (sup.Func, error) {
		server := build(ctx)
		if server == nil {
			return nil, errors.New("suphttp: the function given to Server returned nil: return a new *http.Server")
		}
		address, serve := ":http", server.Serve
		if config := server.TLSConfig; config != nil {
			if len(config.Certificates) == 0 && config.GetCertificate == nil && config.GetConfigForClient == nil {
				// net/http gives such a TLSConfig to a plain server that it runs, so this may be one that has been used.
				return nil, errors.New("suphttp: the server's TLSConfig has no certificate: give it one, and return a new server at each start")
			}
			address, serve = ":https", func(l net.Listener) error { return server.ServeTLS(l, "", "") }
		}
		listener, err := new(net.ListenConfig).Listen(ctx, "tcp", cmp.Or(server.Addr, address))
		if err != nil {
			return nil, err
		}
		sup.SetInfo(ctx, listener.Addr())
		return func(ctx context.Context) error {
			defer listener.Close()
			return run(ctx, server, func() error { return serve(listener) })
		}, nil
	}
}

// run calls serve, and drains the server when ctx is done.
func run(ctx context.Context, server *http.Server, serve func() error) error {
	grace := sup.Grace(ctx)
	if server.BaseContext == nil {
		server.BaseContext = func(net.Listener) context.Context { return grace }
	}
	conns := track(server)
	defer server.Close()

	var err error
	served := make(chan struct{})
	go func() {
		defer close(served)
		err = serve()
	}()
	select {
	case <-served:
		if errors.Is(err, http.ErrServerClosed) {
			return fmt.Errorf("suphttp: %w: return a new server at each start, and leave its stop to the supervisor", err)
		}
		return err
	case <-ctx.Done():
	}

	// Shutdown alone can overrun the shutdown time with no request left: it waits five seconds for a connection
	// that has sent nothing, as browsers open them, and it polls only twice a second.
	draining, drained := context.WithCancel(grace)
	defer drained()
	go func() {
		<-served // no connection is added any more
		conns.closeUnused()
		conns.open.Wait()
		drained()
	}()
	_ = server.Shutdown(draining) // if the time runs out, the supervisor reports that
	return nil
}

// connections are those that a server has accepted.
type connections struct {
	open   sync.WaitGroup
	mu     sync.Mutex
	unused map[net.Conn]bool // those on which no request has arrived yet
}

func track(server *http.Server) *connections {
	conns, own := &connections{unused: map[net.Conn]bool{}}, server.ConnState
	server.ConnState = func(conn net.Conn, state http.ConnState) {
		if own != nil {
			own(conn, state)
		}
		conns.note(conn, state)
	}
	return conns
}

func (c *connections) note(conn net.Conn, state http.ConnState) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.unused, conn)
	switch state {
	case http.StateNew:
		c.unused[conn] = true
		c.open.Add(1)
	case http.StateClosed, http.StateHijacked:
		c.open.Done()
	case http.StateActive, http.StateIdle:
	}
}

func (c *connections) closeUnused() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for conn := range c.unused {
		conn.Close()
	}
}
