package host

// These put into words what the goroutines of a simulated run were doing.

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim/simgo"
)

const (
	inprocFrames = "github.com/supsim/supsim/scenarios/impl/inproc."
	worldFrames  = "github.com/supsim/supsim/scenarios/internal/world."
	maxFrames    = 8
	maxGroups    = 12
)

// ownFrames matches the functions that are around a user's workers and body.
var ownFrames = regexp.MustCompile(`^github\.com/supsim/supsim/(sup|sup/goroutines|scenarios/suptest|scenarios/internal/world)\.`)

// Crash reports a run that a panic, a spin or a deadlock of the player itself has ended.
func Crash(outcome simgo.Outcome) inspection.Report {
	if outcome.Ending == simgo.Deadlocked {
		seen := waiting(inspection.Panic, outcome.Goroutines)
		seen.Lines = slices.Insert(seen.Lines, 0, "all goroutines are asleep")
		return seen
	}
	frames := libraryFrames(outcome.Goroutines[0])
	if outcome.Ending == simgo.Spun {
		// A spin can be caught at any line of its loop, so spins are not grouped by place.
		return inspection.Report{
			Trouble: inspection.Spin,
			Lines:   append([]string{"a goroutine keeps running while nothing happens and no time passes"}, spell(frames)...),
		}
	}
	return inspection.Report{Trouble: inspection.Panic, Place: functionOf(frames), Lines: append(strings.Split(outcome.What, "\n"), spell(frames)...)}
}

// Refusal is the error of a run that was about to leave the simulator.
func Refusal(outcome simgo.Outcome) string {
	head := "the simulator cannot control " + outcome.What + "; keep the library from that, or test it with go:DIR"
	return strings.Join(append([]string{head}, spell(libraryFrames(outcome.Goroutines[0]))...), "\n")
}

// Deadlock reports the goroutines of a tree that is stuck.
func Deadlock(goroutines []simgo.Goroutine) inspection.Report {
	return waiting(inspection.Deadlock, goroutines)
}

// Leak reports the goroutines that have outlived the tree.
func Leak(left []simgo.Goroutine) inspection.Report { return waiting(inspection.Leak, left) }

// waiting lists the goroutines that are in the library's code, grouped by where they wait.
func waiting(trouble inspection.Trouble, goroutines []simgo.Goroutine) (seen inspection.Report) {
	var groups []string
	counts := map[string]int{}
	for _, g := range goroutines {
		frames := libraryFrames(g)
		if len(frames) == 0 {
			continue
		}
		if strings.HasPrefix(g.Frames()[0].Function, inprocFrames) {
			g.Waits = "in a scripted child"
		}
		group := strings.Join(append([]string{g.Waits}, spell(frames)...), "\n")
		if counts[group]++; counts[group] == 1 {
			groups = append(groups, group)
		}
		seen.Trouble, seen.Place = trouble, cmp.Or(seen.Place, functionOf(frames))
	}
	for _, group := range groups[:min(len(groups), maxGroups)] {
		who := "1 goroutine waits "
		if counts[group] > 1 {
			who = fmt.Sprint(counts[group], " goroutines wait ")
		}
		seen.Lines = append(seen.Lines, strings.Split(who+group, "\n")...)
	}
	if len(groups) > maxGroups {
		seen.Lines = append(seen.Lines, fmt.Sprintf("and others, at %d more places", len(groups)-maxGroups))
	}
	return seen
}

func libraryFrames(g simgo.Goroutine) []runtime.Frame {
	frames := g.Frames()
	ofBody := slices.ContainsFunc(frames, func(f runtime.Frame) bool { return strings.HasPrefix(f.Function, worldFrames) })
	return slices.DeleteFunc(frames, func(f runtime.Frame) bool {
		return strings.HasPrefix(f.Function, inprocFrames) || ofBody && ownFrames.MatchString(f.Function)
	})
}

// Stack spells where a goroutine is in the user's code, innermost first.
func Stack(g simgo.Goroutine) []string {
	return spell(slices.DeleteFunc(g.Frames(), func(f runtime.Frame) bool { return ownFrames.MatchString(f.Function) }))
}

func functionOf(frames []runtime.Frame) string {
	if len(frames) == 0 {
		return ""
	}
	return frames[0].Function
}

func spell(frames []runtime.Frame) (lines []string) {
	// The rewriter adds a frame at the line of each go statement.
	frames = slices.CompactFunc(slices.Clone(frames), func(a, b runtime.Frame) bool { return a.File == b.File && a.Line == b.Line })
	for _, f := range frames[:min(len(frames), maxFrames)] {
		lines = append(lines, fmt.Sprintf("    %s  %s:%d", path.Base(f.Function), f.File, f.Line))
	}
	return lines
}
