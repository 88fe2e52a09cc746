// Package shop is a service that takes orders over HTTP, writes them through database/sql, and has them paid over TLS.
// It knows nothing of supsim.
package shop

import (
	"context"
	"crypto/tls"
	"database/sql"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os/signal"
	"syscall"
	"time"
)

// Bug is one that is planted, or none.
type Bug string

const (
	DroppedAtStop  Bug = "droppedAtStop"  // the server is closed, and not drained
	KeptConnection Bug = "keptConnection" // a failed payment does not give its connection back
	WrittenTwice   Bug = "writtenTwice"   // the driver lets a statement be retried that it has sent
	ShortRead      Bug = "shortRead"      // the driver takes one read for the whole reply
	LateReply      Bug = "lateReply"      // the driver keeps a connection that has timed out
)

type Shop struct {
	bug      Bug
	DB       *sql.DB
	payments *http.Client
}

func New(bug Bug, config *tls.Config) *Shop {
	db := sql.OpenDB(connector{"db.internal:5432", bug})
	db.SetMaxOpenConns(3)
	return &Shop{bug, db, &http.Client{Transport: &http.Transport{TLSClientConfig: config}}}
}

// Run serves until SIGTERM.
func (s *Shop) Run() error {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer stop()
	defer s.DB.Close()
	defer s.payments.CloseIdleConnections()
	listener, err := net.Listen("tcp", ":8080")
	if err != nil {
		return err
	}
	server := &http.Server{Handler: http.HandlerFunc(s.serve)}
	go server.Serve(listener)
	if <-ctx.Done(); s.bug == DroppedAtStop {
		return server.Close()
	}
	return server.Shutdown(context.Background())
}

func (s *Shop) serve(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), 5*time.Second)
	defer cancel()
	receipt, err := s.order(ctx, r.URL.Query().Get("id"))
	if err != nil {
		slog.Warn("an order has failed", "error", err)
		http.Error(w, "try again", http.StatusServiceUnavailable)
		return
	}
	io.WriteString(w, receipt)
}

func (s *Shop) order(ctx context.Context, id string) (receipt string, err error) {
	if err := s.DB.QueryRowContext(ctx, "INSERT "+id).Scan(&receipt); err != nil {
		return "", err
	}
	conn, err := s.DB.Conn(ctx)
	if err != nil {
		return "", err
	}
	if err := s.charge(ctx, id); err != nil {
		if s.bug != KeptConnection {
			conn.Close()
		}
		return "", err
	}
	defer conn.Close()
	return receipt, conn.QueryRowContext(ctx, "PAID "+id).Scan(new(string))
}

func (s *Shop) charge(ctx context.Context, id string) error {
	request, err := http.NewRequestWithContext(ctx, "POST", "https://pay.example.com/"+id, nil)
	if err != nil {
		return err
	}
	response, err := s.payments.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("the payment has failed: %s", response.Status)
	}
	return nil
}
