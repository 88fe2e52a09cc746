package shop

import (
	"bufio"
	"crypto/ed25519"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"math/big"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// database counts how often each order was written.
type database struct {
	net.Listener
	mu     sync.Mutex
	writes map[string]int
}

func newDatabase() *database {
	db := &database{Listener: must(net.Listen("tcp", "db.internal:5432")), writes: map[string]int{}}
	go func() {
		for c, err := db.Accept(); err == nil; c, err = db.Accept() {
			go db.serve(c)
		}
	}()
	return db
}

func (db *database) serve(c net.Conn) {
	defer c.Close()
	r := bufio.NewReader(c)
	for line, err := r.ReadString('\n'); err == nil; line, err = r.ReadString('\n') {
		verb, id, _ := strings.Cut(strings.TrimSpace(line), " ")
		if db.mu.Lock(); verb == "INSERT" {
			db.writes[id]++
		}
		db.mu.Unlock()
		fmt.Fprintf(c, "%s %s done\n", verb, id)
	}
}

// each returns the first error that check gives for an order.
func (db *database) each(check func(id string, writes int) error) error {
	db.mu.Lock()
	defer db.mu.Unlock()
	for id, writes := range db.writes {
		if err := check(id, writes); err != nil {
			return err
		}
	}
	return nil
}

var serverTLS, clientTLS = func() (server, client *tls.Config) {
	key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	template := &x509.Certificate{SerialNumber: big.NewInt(1), DNSNames: []string{"pay.example.com"}, NotAfter: time.Now().AddDate(50, 0, 0)}
	der := must(x509.CreateCertificate(nil, template, template, key.Public(), key))
	roots := x509.NewCertPool()
	roots.AddCert(must(x509.ParseCertificate(der)))
	return &tls.Config{Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: key}}},
		&tls.Config{RootCAs: roots, CurvePreferences: []tls.CurveID{tls.X25519}}
}()

func newPayments() *http.Server {
	server := &http.Server{Handler: http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})}
	go server.Serve(must(tls.Listen("tcp", "pay.example.com:443", serverTLS)))
	return server
}
