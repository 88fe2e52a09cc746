package sup_test

import (
	"context"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
)

func textLogger(out *strings.Builder) *slog.Logger {
	return slog.New(slog.NewTextHandler(out, &slog.HandlerOptions{
		Level: slog.LevelDebug,
		ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
			if a.Key == slog.TimeKey {
				return slog.Attr{}
			}
			return a
		},
	}))
}

func TestEachReportIsLoggedAtItsLevel(t *testing.T) {
	bubble(t, func(r *rig) {
		var log strings.Builder
		r.start(sup.Spec{Name: "app", Children: []sup.Child{
			r.scripted("slow", script{stopping: time.Hour}),
			restarted(sup.Transient, r.worker("job")),
			r.scripted("db", script{starts: []error{nil, errBoom}}),
		}}, sup.WithLogger(textLogger(&log)))
		r.exit("job", nil)
		r.exit("db", errBoom)
		wantError(r, r.root.Wait(r.ctx), errBoom)
		want(r, "log", log.String(), `level=DEBUG msg="child started" supervisor=app child=slow
level=DEBUG msg="child started" supervisor=app child=job
level=DEBUG msg="child started" supervisor=app child=db
level=DEBUG msg="child terminated" supervisor=app child=job
level=ERROR msg="child terminated" supervisor=app child=db reason=boom
level=ERROR msg="child failed to start" supervisor=app child=db reason=boom
level=ERROR msg="restart intensity reached" supervisor=app child=db reason="supervisor app gave up (its restart limit is 1 in 5s): child \"db\": boom"
level=ERROR msg="child failed to shut down" supervisor=app child=slow reason=killed
level=WARN msg="child killed and abandoned" supervisor=app child=slow
`)
	})
}

func TestACrashDuringAStopIsLoggedWithItsStack(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, sup.Child{ID: "a", Start: sup.Func(func(ctx context.Context) error { panic(idle(ctx)) })}))
		must(r, r.root.Stop(r.ctx, nil))
		var log strings.Builder
		textLogger(&log).Info("report", "event", r.reported(sup.EventShutdownFailed)[0])
		for _, part := range []string{`event.kind="child failed to shut down"`, "event.stack=", "events_test.go"} {
			want(r, "the log has "+part, strings.Contains(log.String(), part), true)
		}
	})
}
