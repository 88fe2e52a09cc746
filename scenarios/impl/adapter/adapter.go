// Package adapter plays scenarios on supervisors that run in other processes, in any language.
//
// An adapter is a program that speaks the JSON-lines protocol of docs/protocol.md on its standard input and
// output. It runs scripted children under its supervisor and reports what they see; it judges nothing.
// [Exec] starts one, and [Open] also those that are built in. For a [GoLibrary], supsim builds the program itself.
//
// The processes are killed, with all that they have started, when the implementation is closed or this process ends.
package adapter

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/internal/pool"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// ErrFailed is matched by the error of an adapter that could not start, died, hung or broke the protocol.
// The error holds the end of the adapter's standard error, and every later play on that process returns it.
var ErrFailed = errors.New("adapter failed")

const execPrefix = "exec:"

// Open starts an adapter by the name that simrun's --impl gives it: exec:COMMAND, erlang, erlang:MODULE or elixir.
// With sim: before one of the last three, the installed code is rewritten in memory to run under a scheduler and a
// virtual clock, and a run depends on its plan and its choices alone. The context bounds only the start.
func Open(ctx context.Context, name string) (impl.Implementation, error) {
	clock := realBeam
	rest, simulated := strings.CutPrefix(name, simulatedBeam.prefix)
	if simulated {
		clock = simulatedBeam
	}
	switch kind, argument, _ := strings.Cut(rest, ":"); {
	case kind == "erlang":
		return clock.erlang(ctx, argument)
	case rest == "elixir":
		return clock.elixir(ctx)
	case strings.HasPrefix(name, execPrefix):
		return Exec(ctx, argument)
	}
	return nil, fmt.Errorf("%q is no adapter; give exec:COMMAND, or erlang, erlang:MODULE or elixir, with or without sim: before it", name)
}

// Exec starts an adapter by a command line for the system's shell, and waits for its hello.
// The context bounds only that wait.
func Exec(ctx context.Context, command string) (impl.Implementation, error) {
	if strings.TrimSpace(command) == "" {
		return nil, fmt.Errorf("%w: exec: needs a command, as in exec:./adapter", ErrFailed)
	}
	return open(ctx, func(ctx context.Context) (*session, error) {
		return connect(ctx, program{name: execPrefix + command, cmd: pool.Shell(command), limits: defaultLimits})
	})
}

// implementation is all the copies of one adapter.
type implementation struct {
	first    *session
	sessions *pool.Pool[*session]
}

// open starts the first copy. Others follow as they are needed, if its hello allows them.
func open(ctx context.Context, start func(context.Context) (*session, error)) (impl.Implementation, error) {
	first, err := start(ctx)
	if err != nil {
		return nil, err
	}
	copyOfFirst := func(ctx context.Context) (*session, error) {
		s, err := start(ctx)
		if err == nil && !reflect.DeepEqual(s.info, first.info) {
			err = fmt.Errorf("%w: %s: its copies differ in their hello", ErrFailed, spelling.Plain(s.name))
			s.Stop(err)
		}
		return s, err
	}
	return implementation{first, pool.New(first, first.info.Players, max(first.hello.Copies, 1), copyOfFirst)}, nil
}

func (i implementation) Info() impl.Info {
	info := i.first.info
	info.Players *= max(i.first.hello.Copies, 1)
	return info
}

func (i implementation) NewPlayer() impl.Player { return player(i) }

func (i implementation) Close() error {
	i.sessions.Close(fmt.Errorf("the adapter %s is closed", spelling.Plain(i.first.name)))
	return nil
}

// Hint names the mistake that could have caused a violation. The adapters that are built in get none.
func (i implementation) Hint(t *model.Trace, v model.Verdict) string {
	if !strings.HasPrefix(i.first.name, execPrefix) {
		return ""
	}
	return recorder.AdapterHint(t, v)
}
