// Command speed measures the table of docs/performance.md and prints it. Run it from the root of the checkout,
// on a machine that is otherwise idle.
package main

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"time"
)

func main() {
	rounds := flag.Int("rounds", manyRounds, "how often to run each group of benchmarks, at most")
	minute := flag.Duration("minute", time.Minute, "the length of the shorter search whose memory is measured")
	flag.Parse()
	if err := printTable(max(*rounds, 1), *minute); err != nil {
		fmt.Fprintln(os.Stderr, "speed:", err)
		os.Exit(1)
	}
}

func printTable(rounds int, minute time.Duration) error {
	fmt.Printf("%s %s/%s, %d cores\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	fmt.Println("| what | baseline | figures | ratio | target | |\n|---|---|---|---|---|---|")
	for _, g := range groups {
		var all []figures
		for range min(rounds, g.rounds) {
			measured, err := benchmark(g.args)
			if err != nil {
				return err
			}
			all = append(all, measured)
		}
		if err := printRows(g.rows, all); err != nil {
			return err
		}
	}
	measured, err := searchMemory(minute)
	if err != nil {
		return err
	}
	return printRows([]row{memoryRow(minute)}, []figures{measured})
}

func printRows(rows []row, rounds []figures) error {
	for _, r := range rows {
		line, err := r.format(rounds)
		if err != nil {
			return err
		}
		fmt.Println(line)
	}
	return nil
}
