package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// figure names one number of a run, such as {"Step/pull", "ns/op"}.
type figure struct{ name, unit string }

type figures map[figure]float64

func goTool(args ...string) ([]byte, error) {
	cmd := exec.Command("go", args...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return out, fmt.Errorf("go %s: %w\n%s%s", strings.Join(args, " "), err, out, &stderr)
	}
	return out, nil
}

func benchmark(args []string) (figures, error) {
	out, err := goTool(append([]string{"test", "-count=1"}, args...)...)
	return parse(string(out)), err
}

var resultLine = regexp.MustCompile(`(?m)^\s*Benchmark(\S+?)(?:-\d+)?\s+\d+\s+(.*)$`)

func parse(output string) figures {
	found := figures{}
	for _, match := range resultLine.FindAllStringSubmatch(output, -1) {
		for fields := strings.Fields(match[2]); len(fields) >= 2; fields = fields[2:] {
			if value, err := strconv.ParseFloat(fields[0], 64); err == nil {
				found[figure{match[1], fields[1]}] = value
			}
		}
	}
	return found
}

var shortSearch, longSearch = figure{"short", "MB"}, figure{"long", "MB"}

func searchMemory(minute time.Duration) (figures, error) {
	out, err := os.MkdirTemp("", "supsim-speed")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(out)
	found := figures{}
	for name, length := range map[figure]time.Duration{shortSearch: minute, longSearch: 10 * minute} {
		printed, err := goTool("run", "./cmd/simrun", "search", "--json", "--duration", length.String(), "--out", out)
		var result struct {
			Verdict    string  `json:"verdict"`
			PeakMemory float64 `json:"peak_memory"`
		}
		// Among millions of runs, one may have no verdict. That takes nothing from the figure.
		if err := cmp.Or(err, json.Unmarshal(printed, &result)); err != nil && result.Verdict != "unknown" {
			return nil, err
		}
		found[name] = result.PeakMemory / 1e6
	}
	return found, nil
}
