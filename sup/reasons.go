package sup

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
)

// errEscalated is matched by the exit reason of a supervisor that a child's failure has ended.
// To its parent that is a clean exit, but to an operator it is not.
var errEscalated = errors.New("escalated")

func clean(reason error) bool { return reason == nil || errors.Is(reason, ErrShutdown) }

// failure reports whether an exit is a crash, or the end of a supervisor that a crash caused.
func failure(reason error) bool {
	return !bare(reason) && (!clean(reason) || errors.Is(reason, errEscalated))
}

// bare is the fast path for the two usual reasons, which wrap no other error.
func bare(reason error) bool { return reason == nil || reason == ErrShutdown } //nolint:errorlint // see above

// killed reports whether the process itself was killed. An error that wraps ErrKilled is about one of its children.
func killed(reason error) bool { return reason == ErrKilled } //nolint:errorlint // see above

// ignored reports whether a child asked to be ignored. An ErrIgnore inside a StartError is not that child's own.
func ignored(err error) bool { return errors.Is(err, ErrIgnore) && !errors.Is(err, ErrStartFailed) }

// cancellation reports whether err says only that a stop cancelled a context: it is that context's error or cause.
func cancellation(err error) bool {
	return only(err, func(part error) bool {
		return errors.Is(part, context.Canceled) || errors.Is(part, ErrShutdown)
	}) && !errors.Is(err, errEscalated)
}

// only reports whether err matches, and so does each error that is joined in it.
func only(err error, matches func(error) bool) bool {
	for inner := err; inner != nil; inner = errors.Unwrap(inner) {
		if joined, ok := inner.(interface{ Unwrap() []error }); ok {
			return !slices.ContainsFunc(joined.Unwrap(), func(part error) bool { return part != nil && !only(part, matches) })
		}
	}
	return matches(err)
}

// defused returns err, or a stand-in if its methods panic, as those of a nil pointer do.
func defused(err error) (safe error) {
	if bare(err) {
		return err
	}
	defer func() {
		if value := recover(); value != nil {
			safe = fmt.Errorf("an error of type %T is, or wraps, a nil pointer or one that panics: %v", err, value)
		}
	}()
	switch err.(type) { //nolint:errorlint // only these have methods that errors.Is calls
	case interface{ Is(error) bool }, interface{ Unwrap() error }, interface{ Unwrap() []error }:
		_ = errors.Is(err, errNoAck)
	}
	if v := reflect.ValueOf(err); v.Kind() == reflect.Pointer && v.IsNil() {
		_ = err.Error()
	}
	return err
}

// reasonFor returns the exit reason of a child that had started, and has returned err.
func (t *tree) reasonFor(err error) error {
	err = defused(err)
	if err == nil || len(t.cleanErrors) == 0 || errors.Is(err, errEscalated) {
		return err
	}
	listed := func(part error) bool {
		return slices.ContainsFunc(t.cleanErrors, func(target error) bool { return errors.Is(part, target) })
	}
	if listed(err) && only(err, func(part error) bool { return listed(part) || cancellation(part) }) {
		return ErrShutdown
	}
	return err
}
