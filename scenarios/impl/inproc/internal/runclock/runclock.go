// Package runclock hands the clock of a run to a library that can take one, so that it can be measured on a mock.
package runclock

import (
	"context"

	"github.com/benbjohnson/clock"
)

type key struct{}

// With returns a context that holds c.
func With(ctx context.Context, c clock.Clock) context.Context {
	return context.WithValue(ctx, key{}, c)
}

// From returns the clock that ctx holds, or nil.
func From(ctx context.Context) clock.Clock {
	c, _ := ctx.Value(key{}).(clock.Clock)
	return c
}
