package sup_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
)

func TestErrorsSayWhatHappenedAndMatchOnlyTheirOwnKind(t *testing.T) {
	kinds := []error{errBoom, sup.ErrShutdown, sup.ErrStartFailed, sup.ErrAlreadyStarted, sup.ErrKilled}
	for _, c := range []struct {
		err           error
		text, matches string
	}{
		{&sup.StartError{Child: "a", Err: errBoom}, `child "a" failed to start: boom`, "[boom start failed]"},
		{&sup.StartError{Err: errBoom}, `start failed: boom`, "[boom start failed]"},
		{&sup.IntensityError{Supervisor: "s", Child: "a", Intensity: 2, Period: time.Second},
			`supervisor s gave up (its restart limit is 2 in 1s): child "a": returned nil`, "[shutdown]"},
		{&sup.SignificantError{Supervisor: "s", Child: "a", Err: errBoom}, `supervisor s shut down: its significant child "a" failed: boom`, "[boom shutdown]"},
		{&sup.StopError{Supervisor: "s", Child: "a", Err: errBoom}, `supervisor s: child "a" failed to shut down: boom`, "[boom]"},
		{&sup.NameError{Name: "n"}, `a supervisor named "n" is already started`, "[already started]"},
	} {
		var matches []error
		for _, kind := range kinds {
			if errors.Is(c.err, kind) {
				matches = append(matches, kind)
			}
		}
		want(t, "text", c.err.Error(), c.text)
		want(t, "what "+c.text+" matches", fmt.Sprint(matches), c.matches)
	}
}

func TestValuesPrintInOTPsWords(t *testing.T) {
	got := fmt.Sprint(sup.RestForOne, sup.Strategy(4), sup.AllSignificant, sup.Transient, sup.TypeWorker, sup.Restarting,
		sup.Shutdown{}, sup.Within(0), sup.Within(time.Second), sup.Within(-1), sup.Infinity, sup.BrutalKill)
	want(t, "words", got, "rest_for_one sup.Strategy(4) all_significant transient worker restarting default 0s 1s negative infinity brutal_kill")
}

func TestAnEventsLevelAndFieldsFollowItsCause(t *testing.T) {
	gaveUp, panicked := &sup.IntensityError{Err: errBoom}, &sup.PanicError{Value: 1, Stack: []byte("here")}
	for _, c := range []struct {
		event  sup.Event
		level  slog.Level
		fields string
	}{
		{sup.Event{Kind: sup.EventStopped, Count: 1}, slog.LevelDebug, ""},
		{sup.Event{Kind: sup.EventDelayed, Err: sup.ErrShutdown, Delay: time.Second}, slog.LevelDebug, "delay reason"},
		{sup.Event{Kind: sup.EventDelayed, Err: panicked}, slog.LevelInfo, "reason"},
		{sup.Event{Kind: sup.EventTerminated, Err: panicked, Instance: 7}, slog.LevelError, "instance reason stack"},
		{sup.Event{Kind: sup.EventTerminated, Err: sup.ErrShutdown}, slog.LevelDebug, "reason"},
		{sup.Event{Kind: sup.EventTerminated, Err: gaveUp}, slog.LevelWarn, "reason"},
		{sup.Event{Kind: sup.EventAbandoned, Count: 2}, slog.LevelWarn, "count"},
	} {
		var keys []string
		for _, attr := range c.event.LogValue().Group()[3:] { // after the kind, the supervisor and the child
			keys = append(keys, attr.Key)
		}
		want(t, fmt.Sprint(c.event), fmt.Sprint(c.event.Level(), " ", strings.Join(keys, " ")), fmt.Sprint(c.level, " ", c.fields))
	}
}

func TestStopListsAHundredFailuresAndCountsTheRest(t *testing.T) {
	for size, ending := range map[int]string{100: "boom", 102: "and 2 more"} {
		bubble(t, func(r *rig) {
			r.start(sup.Spec{Strategy: sup.SimpleOneForOne, Children: []sup.Child{failsToStop("a", func(context.Context) error { return errBoom })}})
			r.fill(sup.PoolOf[string](r.root), make([]string, size)...)
			text := fmt.Sprint(r.root.Stop(r.ctx, nil))
			want(r, "failures listed", strings.Count(text, "boom"), 100)
			want(r, "ends in "+ending, strings.HasSuffix(text, ending), true)
		})
	}
}

func TestALoneFailureOfAStopIsNotJoined(t *testing.T) {
	bubble(t, func(r *rig) {
		ctx, cancel := context.WithTimeout(r.ctx, time.Second)
		defer cancel()
		err := sup.Run(ctx, lenient(sup.OneForOne, failsToStop("a", func(context.Context) error { return errBoom })))
		want(r, "type", fmt.Sprintf("%T", err), "*sup.StopError")
	})
}

func TestASubtreeThatGivesUpAsItIsStoppedFailsTheStop(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.fragile(sup.Permanent, script{}), r.scripted("slow", script{stopping: time.Second})))
		time.AfterFunc(time.Millisecond, func() { r.exitChannel("data") <- errBoom })
		wantError(r, r.root.Stop(r.ctx, nil), errBoom)
		want(r, "reports besides the subtree's own", len(r.reported(sup.EventShutdownFailed)), 0)
	})
}

func TestCleanErrorsDoNotHideASubtreeThatGaveUp(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.fragile(sup.Transient, script{})), sup.WithCleanErrors(sup.ErrShutdown, errBoom))
		r.exit("data", errBoom)
		want(r, "the worker's reason", r.reported(sup.EventTerminated)[0].Err, sup.ErrShutdown)
		r.ready("after it gave up", false)
	})
}

func TestACleanErrorsOptionLeavesOtherErrorsAsTheyAre(t *testing.T) {
	for _, reason := range []error{nil, context.Canceled, errors.New("other")} {
		bubble(t, func(r *rig) {
			r.start(lenient(sup.OneForOne, r.worker("a")), sup.WithCleanErrors(errBoom))
			r.exit("a", reason)
			want(r, "reason", r.reported(sup.EventTerminated)[0].Err, reason)
		})
	}
}

type (
	plainError    struct{ text string }
	wrappingError struct{ cause error }
)

func (e *plainError) Error() string    { return e.text }
func (e *wrappingError) Error() string { return "wrapping" }
func (e *wrappingError) Unwrap() error { return e.cause }

func TestANilPointerErrorIsReplacedWhereverItComesFrom(t *testing.T) {
	for _, bad := range []error{(*plainError)(nil), fmt.Errorf("%w", (*wrappingError)(nil))} {
		bubble(t, func(r *rig) {
			replaced := func(what string, err error) {
				want(r, what+" is replaced", strings.Contains(fmt.Sprint(err), "is, or wraps, a nil pointer"), true)
			}
			replaced("an Init's", r.tryStart(sup.Spec{Init: func(context.Context) (sup.Spec, error) { return sup.Spec{}, bad }}))
			r.start(lenient(sup.OneForOne, sup.Child{ID: "a", Start: sup.Func(func(context.Context) error { return bad }), Restart: sup.Temporary}))
			replaced("an exit", r.reported(sup.EventTerminated)[0].Err)
			failing := sup.Setup(func(context.Context) (sup.Func, error) { return nil, bad })
			replaced("a set-up's", errorOf(r.root.StartChild(r.ctx, sup.Child{ID: "b", Start: failing})))
		})
	}
}

func TestTheFailuresOfAStopAfterGivingUpAreJoinedToItsCause(t *testing.T) {
	bubble(t, func(r *rig) {
		noFlush := errors.New("no flush")
		time.AfterFunc(time.Second, func() { r.exitChannel("b") <- errBoom })
		err := sup.Run(r.ctx, sup.Spec{Intensity: sup.Restarts(0), Children: []sup.Child{
			failsToStop("a", func(context.Context) error { return noFlush }), r.worker("b"),
		}})
		wantError(r, err, errBoom)
		wantError(r, err, noFlush)
	})
}

func TestAFailureInARollBackThatAStopIsWaitingForReachesRun(t *testing.T) {
	bubble(t, func(r *rig) {
		ctx, cancel := context.WithTimeout(r.ctx, time.Second)
		defer cancel()
		a := failsToStop("a", func(context.Context) error { return errBoom })
		wantError(r, sup.Run(ctx, lenient(sup.OneForOne, a, sup.Child{ID: "b", Start: sup.Setup(stuckSetup)})), errBoom)
	})
}

func TestAHandlersPanicIsLoggedUnlessLoggingIsOff(t *testing.T) {
	var log strings.Builder
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(textLogger(&log))
	for _, options := range [][]sup.Option{{sup.WithLogger(nil)}, nil} {
		root, err := sup.Start(t.Context(), lenient(sup.OneForOne, sup.Child{ID: "a", Start: sup.Func(idle)}),
			append(options, sup.WithEvents(func(e sup.Event) {
				if e.Kind == sup.EventStarted {
					panic("in the handler")
				}
			}))...)
		must(t, err)
		must(t, root.Stop(t.Context(), nil))
		want(t, "lines about a panic", strings.Count(log.String(), "event handler panicked"), 1-len(options))
		want(t, "lines", strings.Count(log.String(), "\n"), 3*(1-len(options)))
	}
}
