package driver

import "fmt"

// PanicError is the exit reason of a process that panicked or called runtime.Goexit.
// It does not unwrap, so a panic is a crash whatever its value.
type PanicError struct {
	Value any // nil for runtime.Goexit
	Stack []byte
}

func (e *PanicError) Error() string {
	if e.Value == nil {
		return "runtime.Goexit was called"
	}
	return fmt.Sprintf("panic: %v", e.Value)
}
