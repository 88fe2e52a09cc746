package sup

import (
	"fmt"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

func (t *tree) startTimeoutOf(spec *Child) time.Duration {
	if spec.StartTimeout == 0 && spec.Type == TypeWorker {
		return t.startTimeout
	}
	return spec.StartTimeout
}

// timeoutError names the child that p is waiting for, if p is a supervisor.
func timeoutError(p driver.Process, timeout time.Duration) error {
	err := fmt.Errorf("%w after %v", ErrStartTimeout, timeout)
	if nested := (Supervisor{p}).state(); nested != nil {
		return blameStarting(nested.ownStatus(), err)
	}
	return err
}

func blameStarting(parent Status, err error) error {
	for _, c := range parent.Children {
		if c.State == Starting {
			return &StartError{Child: c.ID, Err: blameStarting(c, err)}
		}
	}
	return err
}
