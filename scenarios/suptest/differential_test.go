package suptest_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/suptest"
	"github.com/supsim/supsim/sup"
)

func TestASpecThatPassesSurvivesWithRealWorkers(t *testing.T) {
	t.Parallel()
	compareWithRun(t, 1, 100)
}

func TestLongASpecThatPassesSurvivesWithRealWorkers(t *testing.T) {
	long(t)
	seed, _ := strconv.ParseUint(os.Getenv("SUPSIM_SEED"), 10, 64)
	compareWithRun(t, seed, 10_000)
}

// compareWithRun holds the verdicts of SearchTree against sup.Run of the same spec, in synctest.
func compareWithRun(t *testing.T, seed uint64, specs int) {
	passes, unconfirmed := 0, 0
	for i := range specs {
		r := rand.New(rand.NewPCG(seed, uint64(i)))
		s := drawService(r)
		failure, err := suptest.SearchTree(t.Context(), suptest.WithOptions(s.spec, s.options...), r.Uint64(), 300, suptest.Survives("root", s.fault))
		if err != nil {
			t.Fatal(err)
		}
		// The fault is played at its full size, as the search has found it, and in ways that chance picks.
		givesUp := s.givesUp(t, s.fault.Outage, 0)
		if failure != nil {
			for _, step := range failure.Scenario.Steps {
				givesUp = givesUp || step.Do == faults.DoOutage && s.givesUp(t, step.For, 0)
			}
		}
		for try := 0; !givesUp && (try < 6 || failure != nil && try < 200); try++ {
			givesUp = s.givesUp(t, time.Duration(r.Int64N(int64(s.fault.Outage)+1)), time.Duration(r.IntN(3000))*time.Millisecond)
		}
		switch tree, _ := suptest.Tree(suptest.WithOptions(s.spec, s.options...)); {
		case failure == nil && givesUp:
			t.Errorf("this survives %v, but sup.Run gives up:\n%s", s.fault, scenarios.Marshal(scenarios.Scenario{Plan: faults.Plan{Tree: tree}}))
		case failure == nil:
			passes++
		case !givesUp:
			unconfirmed++
			t.Logf("sup.Run did not show this failure:\n%s", failure.Report())
		}
	}
	t.Logf("of %d specs, %d pass; of the others, sup.Run did not show %d", specs, passes, unconfirmed)
	if passes < specs/5 || passes > specs*4/5 || unconfirmed > specs/50 {
		t.Error("too few specs pass or fail, or too many failures are not real")
	}
}

// service is a spec whose worker db depends on a database.
type service struct {
	spec    sup.Spec
	options []sup.Option
	fault   suptest.Fault

	dial      time.Duration
	downUntil atomic.Pointer[time.Time]
	crashes   chan struct{}
}

// drawService draws a spec and a fault whose restarts take about as long as some supervisor's window.
func drawService(r *rand.Rand) *service {
	pick := func(ms ...time.Duration) time.Duration { return ms[r.IntN(len(ms))] * time.Millisecond }
	s := new(service)
	child := sup.Child{ID: "db", Start: sup.Func(s.connectAndServe), Exclusive: r.IntN(4) == 0}
	if r.IntN(2) == 0 {
		child.Start = sup.Setup(func(ctx context.Context) (sup.Func, error) { return s.serve, s.connect(ctx, nil) })
	}
	var delay time.Duration
	if r.IntN(2) == 0 {
		delay = pick(100, 500, 1000)
		child.Start = sup.Backoff{Start: child.Start, Min: delay, Max: delay * time.Duration(1+r.IntN(4))}
	}
	path, levels := "db", 1+r.IntN(3)
	edge := r.IntN(levels)
	for level := range levels {
		s.spec = sup.Spec{Strategy: sup.Strategy(r.IntN(3)), Intensity: sup.Restarts(1 + r.IntN(3)), Period: time.Duration(1+r.IntN(5)) * time.Second}
		for i := range r.IntN(3) {
			s.spec.Children = append(s.spec.Children, sup.Child{ID: fmt.Sprint("w", i), Start: web})
		}
		if level != edge {
			s.spec.Period *= 20 // so that this level is seldom the one that saves the root
		} else {
			s.dial = max((s.spec.Period+pick(-500, -100, -1, 0, 1, 3, 100))/time.Duration(s.spec.Intensity.Max())-delay, 0)
		}
		s.spec.Children = slices.Insert(s.spec.Children, r.IntN(len(s.spec.Children)+1), child)
		if level < levels-1 {
			child, path = sup.Child{ID: "s", Start: s.spec}, "s/"+path
		}
	}
	if r.IntN(4) == 0 {
		s.options = []sup.Option{sup.WithStartTimeout(max(s.dial+pick(-1, 1, 1, 1000), 1))}
	}
	if s.fault = suptest.Outage("root/"+path, time.Duration(1+r.IntN(40))*time.Second); r.IntN(3) == 0 {
		s.fault = suptest.Crashes("root/"+path, 1+r.IntN(12))
	}
	s.fault = s.fault.StartTakes(s.dial)
	return s
}

func (s *service) connect(ctx context.Context, crashes chan struct{}) error {
	down := time.Now().Before(*s.downUntil.Load())
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-crashes:
		return errors.New("crashed")
	case <-time.After(s.dial):
	}
	if down {
		return errors.New("connection refused")
	}
	return nil
}

func (s *service) serve(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return nil
	case <-s.crashes:
		return errors.New("crashed")
	}
}

func (s *service) connectAndServe(ctx context.Context) error {
	if err := s.connect(ctx, s.crashes); err != nil {
		return err
	}
	return s.serve(ctx)
}

// givesUp runs the service through an outage of that length, or through its crashes with that gap between them.
func (s *service) givesUp(t *testing.T, outage, gap time.Duration) (gaveUp bool) {
	synctest.Test(t, func(t *testing.T) {
		s.crashes = make(chan struct{}, 100)
		s.downUntil.Store(new(time.Time))
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		go func() {
			time.Sleep(time.Minute) // the boot is over
			until := time.Now().Add(outage)
			s.downUntil.Store(&until)
			for range max(s.fault.Crashes, 1) {
				s.crashes <- struct{}{}
				time.Sleep(gap)
			}
		}()
		_ = sup.Run(ctx, s.spec, append(s.options, sup.WithLogger(nil))...)
		gaveUp = ctx.Err() == nil
		time.Sleep(time.Hour)
	})
	return gaveUp
}
