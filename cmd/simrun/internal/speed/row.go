package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// row is one ratio: of over per.
type row struct {
	what, baseline string
	of, per        figure
	target         target
	noAllocation   bool
}

// target bounds a ratio. The zero value only asks for it to be reported.
type target struct{ least, most float64 }

func atMost(x float64) target  { return target{most: x} }
func atLeast(x float64) target { return target{least: x} }

func (t target) judge(ratio float64) (goal string, met bool) {
	switch {
	case t.most > 0:
		return fmt.Sprintf("at most %g", t.most), ratio <= t.most
	case t.least > 0:
		return fmt.Sprintf("at least %g", t.least), ratio >= t.least
	}
	return "", true
}

// format reports the round with the median ratio, so that both figures come from one run.
func (r row) format(rounds []figures) (string, error) {
	for _, round := range rounds {
		if round[r.of] <= 0 || round[r.per] <= 0 {
			return "", fmt.Errorf("the benchmarks gave no figure for %v or %v", r.of, r.per)
		}
	}
	ratio := func(round figures) float64 { return round[r.of] / round[r.per] }
	sorted := slices.SortedFunc(slices.Values(rounds), func(a, b figures) int { return cmp.Compare(ratio(a), ratio(b)) })
	median := sorted[len(sorted)/2]
	goal, met := r.target.judge(ratio(median))
	if r.noAllocation {
		bytes, reported := median[figure{r.of.name, "B/op"}]
		goal, met = goal+", no allocation", met && reported && bytes == 0
	}
	verdict := "met"
	if goal == "" {
		verdict = ""
	} else if !met {
		verdict = "**missed**"
	}
	return fmt.Sprintf("| %s | %s | %s / %s %s | %s | %s | %s |", r.what, r.baseline,
		round(median[r.of]), round(median[r.per]), r.of.unit, round(ratio(median)), goal, verdict), nil
}

// round keeps three significant digits.
func round(x float64) string {
	scale := math.Pow(10, math.Floor(math.Log10(x))-2)
	return strconv.FormatFloat(math.Round(x/scale)*scale, 'f', max(0, -int(math.Round(math.Log10(scale)))), 64)
}
