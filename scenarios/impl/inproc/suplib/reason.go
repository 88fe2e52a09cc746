package suplib

import (
	"errors"
	"fmt"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/sup"
)

// toSup says an error of the player as a program would say it to sup.
func toSup(err error) error {
	var exit inproc.Exit
	switch {
	case errors.Is(err, inproc.ErrIgnore):
		return sup.ErrIgnore
	case !errors.As(err, &exit):
		return err
	}
	switch reason := model.Reason(exit); {
	case reason == model.ReasonNormal:
		return nil
	case reason == model.ReasonShutdown:
		return sup.ErrShutdown
	case strings.HasPrefix(string(reason), "shutdown:"):
		return fmt.Errorf("%w: %w", sup.ErrShutdown, exit)
	}
	return exit
}

func reasonOf(err error) model.Reason {
	var exit inproc.Exit
	switch {
	case err == nil:
		return model.ReasonNormal
	case errors.As(err, new(*sup.IntensityError)), errors.As(err, new(*sup.SignificantError)): // first, as they wrap a child's reason
		return model.ReasonShutdown
	case errors.As(err, &exit):
		return model.Reason(exit)
	case errors.Is(err, sup.ErrShutdown):
		return model.ReasonShutdown
	case errors.Is(err, sup.ErrKilled):
		return model.ReasonKilled
	}
	return recorder.ReasonOfError(err)
}

// startFailure says to the player why a process ended before it had started.
func startFailure(err error) error {
	switch {
	case errors.Is(err, sup.ErrStartFailed): // first, as it wraps a child's failure
	case errors.Is(err, sup.ErrIgnore):
		return inproc.ErrIgnore
	case errors.Is(err, sup.ErrAlreadyStarted):
		return inproc.ErrNameTaken
	}
	return err
}
