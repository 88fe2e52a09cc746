package spelling

import (
	"strconv"
	"strings"
	"time"
)

// Number spells a count with commas.
func Number[N int | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Count spells a number of things, such as "1 run" or "2,000 runs".
func Count[N int | int64](n N, thing string) string {
	switch {
	case n == 1:
	case thing == "child":
		thing = "children"
	case thing == "entry", thing == "property":
		thing = strings.TrimSuffix(thing, "y") + "ies"
	default:
		thing += "s"
	}
	return Number(n) + " " + thing
}

// Roughly spells a duration in its largest unit, such as "6 minutes".
func Roughly(d time.Duration) string {
	switch {
	case d >= 2*time.Hour || d.Round(time.Minute) == time.Hour:
		return Count(int64(d.Round(time.Hour)/time.Hour), "hour")
	case d >= 2*time.Minute:
		return Count(int64(d.Round(time.Minute)/time.Minute), "minute")
	}
	return Count(int64(d/time.Second), "second")
}
