package shop

// The driver sends a statement as a line, and gets a line back.

import (
	"context"
	"database/sql/driver"
	"errors"
	"io"
	"net"
	"os"
	"strings"
)

type connector struct {
	address string
	bug     Bug
}

func (c connector) Driver() driver.Driver { return nil }

func (c connector) Connect(ctx context.Context) (driver.Conn, error) {
	socket, err := new(net.Dialer).DialContext(ctx, "tcp", c.address)
	if err != nil {
		return nil, err
	}
	return &connection{socket: socket, bug: c.bug}, nil
}

type connection struct {
	socket net.Conn
	bug    Bug
	broken bool
}

func (c *connection) Prepare(string) (driver.Stmt, error) { return nil, errors.ErrUnsupported }
func (c *connection) Begin() (driver.Tx, error)           { return nil, errors.ErrUnsupported }
func (c *connection) Close() error                        { return c.socket.Close() }
func (c *connection) IsValid() bool                       { return !c.broken }

func (c *connection) QueryContext(ctx context.Context, statement string, _ []driver.NamedValue) (driver.Rows, error) {
	deadline, _ := ctx.Deadline()
	c.socket.SetDeadline(deadline)
	if _, err := io.WriteString(c.socket, statement+"\n"); err != nil {
		return nil, driver.ErrBadConn // the server cannot have seen a whole line
	}
	reply, err := c.readLine()
	if err == nil {
		return &row{reply}, nil
	} else if c.bug == WrittenTwice {
		return nil, driver.ErrBadConn
	}
	c.broken = c.bug != LateReply || !errors.Is(err, os.ErrDeadlineExceeded)
	return nil, err
}

func (c *connection) readLine() (string, error) {
	var line string
	for p := make([]byte, 64); !strings.HasSuffix(line, "\n") && (line == "" || c.bug != ShortRead); {
		n, err := c.socket.Read(p)
		if err != nil {
			return "", err
		}
		line += string(p[:n])
	}
	return strings.TrimSuffix(line, "\n"), nil
}

type row struct{ value driver.Value }

func (r *row) Columns() []string { return []string{"reply"} }
func (r *row) Close() error      { return nil }

func (r *row) Next(into []driver.Value) error {
	if r.value == nil {
		return io.EOF
	}
	into[0], r.value = r.value, nil
	return nil
}
