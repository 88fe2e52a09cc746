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

// cancelledCrash is a crash, for all that it matches the error of a cancelled context.
type cancelledCrash model.Reason

func (c *cancelledCrash) Error() string        { return string(*c) }
func (c *cancelledCrash) Is(target error) bool { return target == context.Canceled }

// The methods of these panic for a nil pointer.
type (
	plainError    struct{ text string }
	wrappingError struct{ cause error }
)

func (e *plainError) Error() string    { return e.text }
func (e *wrappingError) Error() string { return e.cause.Error() }
func (e *wrappingError) Unwrap() error { return e.cause }

var unsafeErrors = [...]error{(*plainError)(nil), fmt.Errorf("wrapped: %w", (*wrappingError)(nil))}

// workerError is [errorOf] for a worker that has started.
func (p *process) workerError(reason *model.Reason) error {
	err, r := errorOf(reason), p.player.routes
	switch {
	case !r.has(cleanErrors|nilErrors) || err == nil || *reason == model.ReasonKilled:
	case *reason == model.ReasonShutdown && r.has(cleanErrors):
		return errClosedDown
	case errors.Is(err, sup.ErrShutdown):
	case r.has(cleanErrors):
		return (*joinedCrash)(reason)
	default:
		p.reason = *reason
		return unsafeErrors[int(p.Proc)%len(unsafeErrors)]
	}
	return err
}

// scriptedError is [errorOf] for a worker that ends by its script.
func (p *process) scriptedError() error {
	err := errorOf(&p.reason)
	if p.player.routes.has(cleanErrors) && err != nil && p.reason != model.ReasonKilled && !errors.Is(err, sup.ErrShutdown) {
		return (*cancelledCrash)(&p.reason)
	}
	return err
}

// meaningOf returns the exit reason that the error of p stands for.
//
//nolint:errorlint // a worker returns these as they are
func (p *process) meaningOf(err error) error {
	switch err {
	case errClosedDown:
		return sup.ErrShutdown
	case unsafeErrors[0], unsafeErrors[1]:
		p.unsafe = err
		return errorOf(&p.reason)
	}
	return err
}
