// Package adapter plays scenarios on supervisors that run in another process, in any language.
//
// An adapter is a program that speaks the JSON-lines protocol of docs/protocol.md on its standard input and
// output. It runs scripted children under its supervisor and reports what they see; it judges nothing.
// [Exec] starts one. [Erlang], [Elixir], [SimulatedErlang] and [SimulatedElixir] start those that are built in.
//
// One adapter plays many scenarios at once, on the real clock or a virtual one. It is killed, with all that it has started,
// when the implementation is closed or this process ends, by whatever signal.
package adapter

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/supsim/supsim/scenarios/impl"
)

// ErrFailed is matched by the error of an adapter that could not start, died, hung or broke the protocol.
// From then on every play returns that error, which holds the end of the adapter's standard error.
var ErrFailed = errors.New("adapter failed")

const execPrefix = "exec:"

// Exec starts an adapter by a command line for the system's shell, and waits for its hello.
// The context bounds only that wait.
func Exec(ctx context.Context, command string) (impl.Implementation, error) {
	if strings.TrimSpace(command) == "" {
		return nil, fmt.Errorf("%w: exec: needs a command, as in exec:./adapter", ErrFailed)
	}
	return starter(func(ctx context.Context) (*session, error) {
		return connect(ctx, program{name: execPrefix + command, cmd: shell(command), limits: defaultLimits})
	}).open(ctx)
}
