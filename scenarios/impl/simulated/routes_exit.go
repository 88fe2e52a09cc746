package simulated

// These are the routes to a worker's exit reason.

import (
	"context"
	"errors"
	"fmt"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sup"
)

var (
	errListed = errors.New("listed as clean")
	// errClosedDown is as good as sup.ErrShutdown, once errListed is given to sup.WithCleanErrors.
	errClosedDown = fmt.Errorf("closed down: %w", errors.Join(errListed, context.Canceled))
)

// joinedCrash is a crash, for all that a clean error is joined to it.
type joinedCrash model.Reason

func (c *joinedCrash) Error() string   { return string(*c) }
func (c *joinedCrash) Unwrap() []error { return []error{errListed, (*exitReason)(c)} }

// workerError is [errorOf] for a worker that has started.
func (pl *player) workerError(reason *model.Reason) error {
	err := errorOf(reason)
	switch {
	case !pl.routes.has(cleanErrors) || err == nil || *reason == model.ReasonKilled:
	case *reason == model.ReasonShutdown:
		return errClosedDown
	case !errors.Is(err, sup.ErrShutdown):
		return (*joinedCrash)(reason)
	}
	return err
}

// meaningOf returns the exit reason that sup is to make of an error.
func meaningOf(err error) error {
	if err == errClosedDown { //nolint:errorlint // a worker returns it as it is
		return sup.ErrShutdown
	}
	return err
}
