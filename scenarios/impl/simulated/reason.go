package simulated

import (
	"errors"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/sup"
)

// exitReason is a reason of a plan that sup has no error for.
type exitReason model.Reason

func (r *exitReason) Error() string { return string(*r) }

func (r *exitReason) Is(target error) bool {
	return target == sup.ErrShutdown && strings.HasPrefix(string(*r), "shutdown:")
}

// errorOf takes a pointer that is good for the whole run, which spares an allocation.
func errorOf(reason *model.Reason) error {
	switch *reason {
	case model.ReasonNormal:
		return nil
	case model.ReasonShutdown:
		return sup.ErrShutdown
	case model.ReasonKilled:
		return sup.ErrKilled
	default:
	}
	return (*exitReason)(reason)
}

//nolint:errorlint // a reason that merely wraps a child's is not that child's reason
func reasonOf(err error) model.Reason {
	if reason, ok := err.(*exitReason); ok {
		return model.Reason(*reason)
	}
	switch {
	case err == nil:
		return model.ReasonNormal
	case err == sup.ErrKilled:
		return model.ReasonKilled
	case err == sup.ErrShutdown || errors.Is(err, sup.ErrShutdown):
		return model.ReasonShutdown
	}
	return recorder.ReasonOfError(err)
}

// startFailure says why a start failed. It is silent where the trace tells that already, as when a script or a child
// has failed: those are common, and spelling them out would slow a search down.
//
//nolint:errorlint // the errors of scripts come unwrapped
func startFailure(err error) model.Reason {
	if _, ofChild := err.(*sup.StartError); ofChild || err == nil || err == errFailed || err == error(errCrashed) {
		return ""
	}
	return recorder.ReasonOfError(err)
}
