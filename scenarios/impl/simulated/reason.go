package simulated

import (
	"errors"
	"strings"

	"github.com/supsim/supsim/model"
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
	case errors.Is(err, sup.ErrShutdown):
		return model.ReasonShutdown
	}
	return model.Reason(err.Error())
}
