package main

import "time"

// group is one run of `go test`, and the rows that it gives.
type group struct {
	args   []string
	rounds int
	rows   []row
}

const (
	// The rows that are close to their targets need more rounds, as a single one moves by a fifth on a shared machine.
	usualRounds, manyRounds = 5, 15

	simulated = "./scenarios/impl/simulated"
	roundTrip = "a bare `iter.Pull` round trip"
	// What "flat" and "level" are taken to allow.
	flat, level = 1.25, 1.01
)

func bench(pkg, names string, more ...string) []string {
	return append([]string{pkg, "-run", "^$", "-bench", "^Benchmark(" + names + ")$"}, more...)
}

func ratio(what, baseline, of, per, unit string, t target) row {
	return row{what: what, baseline: baseline, of: figure{of, unit}, per: figure{per, unit}, target: t}
}

func step(what, name string) row {
	r := ratio(what, roundTrip, "Step/"+name, "Step/pull", "ns/op", atMost(2.5))
	r.noAllocation = true
	return r
}

func play(baseline, name string, t target) row {
	return ratio("playing the same scenarios on "+baseline, "`sup` on `sim`", "Play/"+name+"/baseline", "Play/"+name+"/sim", "ns/op", t)
}

func crashes(strategy string) row {
	name := "CrashAtOnce/" + strategy
	return ratio("1,000 children crash at one instant, "+strategy, "100 do", name+"/1000", name+"/100", "ns/op", atMost(20))
}

var groups = []group{
	{bench("./sim", "Step", "-benchtime=500ms"), usualRounds, []row{
		step("one scheduling step, one process runnable", "ring"),
		step("one scheduling step, random choice among five", "random"),
		step("one scheduling step, PCT choice among five", "pct"),
	}},
	{bench(simulated, "Event", "-benchtime=5s"), manyRounds, []row{{
		what: "generate, play and check, per trace event, on one core", baseline: roundTrip,
		of: figure{"Event/generate+play+check", "ns/event"}, per: figure{"Event/pull", "ns/op"}, target: atMost(9),
	}}},
	{[]string{"./scenarios/impl/inproc", "-run", "^TestSpeed$", "-v", "-speed"}, 1, []row{
		play("goroutines in `testing/synctest`", "synctest", atLeast(4)),
		play("Erlang/OTP, 64 at once", "otp", target{}),
	}},
	{bench("./cmd/simrun", "Search", "-benchtime=150000x"), usualRounds, []row{
		ratio("`--workers 1`", "`--workers 2`", "Search/workers=1", "Search/workers=2", "ns/event", atLeast(1.8)),
	}},
	{bench(simulated, "Children|Steps|CrashAtOnce", "-benchtime=500ms"), usualRounds, []row{
		ratio("time per event, 10,000 children", "1,000", "Children/10000", "Children/1000", "ns/event", atMost(1.5)),
		ratio("time per event, 100,000 children", "10,000", "Children/100000", "Children/10000", "ns/event", target{}),
		ratio("memory per child, 10,000 children", "1,000", "Children/10000", "Children/1000", "B/child", atMost(1.5)),
		ratio("time per event, 100,000 steps", "10,000", "Steps/100000", "Steps/10000", "ns/event", atMost(1.5)),
		ratio("memory per step, 100,000 steps", "10,000", "Steps/100000", "Steps/10000", "B/step", atMost(1.5)),
		crashes("one_for_one"), crashes("one_for_all"), crashes("rest_for_one"), crashes("simple_one_for_one"),
	}},
	{bench("./sup", "Restart|RestartWatching|RestartWindow"), manyRounds, []row{
		ratio("`sup` on goroutines, restarts a second", "suture v4", "Restart/sup", "Restart/suture", "restarts/s", atLeast(1.3)),
		ratio("the same, of a child that uses its context before it crashes", "suture v4", "RestartWatching/sup", "RestartWatching/suture", "restarts/s", target{}),
		ratio("a restart with 20,000 in the window", "200", "RestartWindow/20000", "RestartWindow/200", "ns/op", atMost(flat)),
	}},
	{bench("./sup", "ChildMemory|Pool", "-benchtime=1x"), 3, []row{
		ratio("`sup` on goroutines, bytes per child", "suture v4", "ChildMemory/sup", "ChildMemory/suture", "B/child", atMost(level)),
		ratio("a pool of 1,000,000 starts and stops, per child", "100,000", "Pool/1000000", "Pool/100000", "ns/child", atMost(1.5)),
	}},
}

func memoryRow(minute time.Duration) row {
	return row{
		what: "peak memory of a search of " + (10 * minute).String(), baseline: minute.String(),
		of: longSearch, per: shortSearch, target: atMost(flat),
	}
}
