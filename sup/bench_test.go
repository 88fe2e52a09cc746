package sup_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/benbjohnson/clock"
	"github.com/thejerf/suture/v4"

	"github.com/supsim/supsim/sup"
)

type service func(context.Context) error

type namedService struct {
	name string
	run  service
}

func (s namedService) Serve(ctx context.Context) error { return s.run(ctx) }
func (s namedService) String() string                  { return s.name }

// libraries run n copies of a child, each with a name of its own, until ctx is done. They never give up, wait or log.
var libraries = map[string]func(ctx context.Context, n int, child service){
	"sup": func(ctx context.Context, n int, child service) {
		spec := sup.Spec{Intensity: sup.Restarts(math.MaxInt), Period: 100 * time.Millisecond, Children: make([]sup.Child, n)}
		for i := range n {
			spec.Children[i] = sup.Child{ID: strconv.Itoa(i), Start: sup.Func(child)}
		}
		_ = sup.Run(ctx, spec, sup.WithLogger(nil))
	},
	"suture": func(ctx context.Context, n int, child service) {
		s := suture.New("root", suture.Spec{FailureThreshold: math.MaxFloat64, EventHook: func(suture.Event) {}})
		for i := range n {
			s.Add(namedService{strconv.Itoa(i), child})
		}
		_ = s.Serve(ctx)
	},
}

// crashing returns a child that crashes n times and then calls done.
func crashing(n int, done func()) service {
	return func(ctx context.Context) error {
		if n--; n >= 0 {
			return errBoom
		}
		done()
		return idle(ctx)
	}
}

func BenchmarkRestart(b *testing.B) { restart(b, func(context.Context) {}) }

// BenchmarkRestartWatching has the child ask for its context's channel before it crashes.
func BenchmarkRestartWatching(b *testing.B) { restart(b, func(ctx context.Context) { _ = ctx.Done() }) }

func restart(b *testing.B, first func(context.Context)) {
	b.Helper()
	for _, library := range []string{"sup", "suture"} {
		b.Run(library, func(b *testing.B) {
			b.ReportAllocs()
			ctx, cancel := context.WithCancel(b.Context())
			crash := crashing(b.N, cancel)
			libraries[library](ctx, 1, func(ctx context.Context) error {
				first(ctx)
				return crash(ctx)
			})
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "restarts/s")
		})
	}
}

// steppingClock moves on by a millisecond at each step.
type steppingClock struct {
	clock.Clock
	steps atomic.Int64
}

func (c *steppingClock) Since(time.Time) time.Duration {
	return time.Duration(c.steps.Load()) * time.Millisecond
}

func BenchmarkRestartWindow(b *testing.B) {
	for _, window := range []int{200, 20_000} {
		b.Run(strconv.Itoa(window), func(b *testing.B) {
			ctx, cancel := context.WithCancel(b.Context())
			timed := crashing(b.N, cancel)
			filling, stepping := window, &steppingClock{Clock: clock.New()}
			err := sup.Run(ctx, sup.Spec{
				Intensity: sup.Restarts(window),
				Period:    time.Duration(window-1) * time.Millisecond,
				Children: []sup.Child{{ID: "child", Shutdown: sup.Infinity, Start: sup.Func(func(ctx context.Context) error {
					stepping.steps.Add(1)
					if filling--; filling < 0 {
						return timed(ctx)
					}
					b.ResetTimer()
					return errBoom
				})}},
			}, sup.WithLogger(nil), sup.WithClock(stepping))
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}

func BenchmarkPool(b *testing.B) {
	for _, size := range []int{100_000, 1_000_000} {
		b.Run(strconv.Itoa(size), func(b *testing.B) {
			template := sup.FuncOf(func(ctx context.Context, _ int) error { return idle(ctx) })
			spec := sup.Spec{Strategy: sup.SimpleOneForOne, Children: []sup.Child{{Start: template, Shutdown: sup.Infinity}}}
			for b.Loop() {
				root, err := sup.Start(b.Context(), spec, sup.WithLogger(nil))
				must(b, err)
				for i := range size {
					if _, err := sup.PoolOf[int](root).StartChild(b.Context(), i); err != nil {
						b.Fatal(err)
					}
				}
				must(b, root.Stop(b.Context(), nil))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*size), "ns/child")
		})
	}
}

const weighVariable = "SUP_BENCHMARK_WEIGH"

// BenchmarkChildMemory weighs each library in a process of its own, because Go keeps the records of dead
// goroutines and sizes new stacks by old ones.
func BenchmarkChildMemory(b *testing.B) {
	for _, library := range []string{"sup", "suture"} {
		b.Run(library, func(b *testing.B) {
			var bytes float64
			for b.Loop() {
				cmd := exec.CommandContext(b.Context(), os.Args[0])
				cmd.Env = append(os.Environ(), weighVariable+"="+library)
				out, err := cmd.Output()
				must(b, err)
				_, err = fmt.Sscan(strings.TrimSpace(string(out)), &bytes)
				must(b, err)
			}
			b.ReportMetric(bytes, "B/child")
		})
	}
}

// weighChildren returns the heap and stack that one idle child takes.
func weighChildren(library string) float64 {
	const children = 50_000
	inUse := func() float64 {
		runtime.GC()
		runtime.GC()
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc + stats.StackInuse)
	}
	var started sync.WaitGroup
	started.Add(children)
	before := inUse()
	go libraries[library](context.Background(), children, func(ctx context.Context) error {
		started.Done()
		return idle(ctx)
	})
	started.Wait()
	return (inUse() - before) / children
}
