package main

import (
	"context"
	"errors"
	"io"
	"net"
	"time"

	"github.com/supsim/supsim/sup"
)

// database stands in for a client of a server that comes and goes. It is up for as long as its connection is.
func database(address string) sup.Setup {
	return func(ctx context.Context) (sup.Func, error) {
		if address == "" {
			return nil, sup.ErrIgnore
		}
		conn, err := (&net.Dialer{Timeout: 2 * time.Second}).DialContext(ctx, "tcp", address)
		if err != nil {
			return nil, err
		}
		return func(ctx context.Context) error {
			context.AfterFunc(ctx, func() { conn.Close() }) // ctx also ends when this function returns
			_, err := io.Copy(io.Discard, conn)
			if ctx.Err() != nil {
				return nil
			}
			return errors.Join(errors.New("the connection was lost"), err)
		}, nil
	}
}
