package document

import (
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Text returns a scalar exactly as it was written. Here and below, name is the key, for messages.
func (r *Reader) Text(v *Value, name string) string {
	if v == nil || r.err != nil {
		return ""
	}
	if v.Kind != Scalar && v.Text == "" {
		r.Fail(v, "%s needs a single value, but has %s", name, v.Describe())
	}
	return v.Text
}

// Word returns the position of the word that v spells.
func (r *Reader) Word(v *Value, name string, words []string) int {
	if v == nil {
		return 0
	}
	text := r.Text(v, name)
	i := spelling.Index(words, text)
	if i < 0 {
		r.Fail(v, "%s cannot be %s; %s", name, spelling.Quote(text), spelling.Hint(words, text))
		nearest, _ := spelling.Nearest(words, text) // so that a typo causes no further errors
		i = slices.Index(words, nearest)
	}
	return max(i, 0)
}

// Bool reads true or false, in the spellings of YAML 1.1 too.
func (r *Reader) Bool(v *Value, name string) bool {
	if v == nil {
		return false
	}
	if i := spelling.Index([]string{"no", "yes", "off", "on", "n", "y"}, v.Text); i >= 0 {
		return i%2 == 1
	}
	if text := spelling.Trim(v.Text); text == "0" || text == "1" {
		return text == "1"
	}
	return r.Word(v, name, []string{"false", "true"}) == 1
}

const numberSyntax = `(?:\d+(?:_\d+)*(?:\.\d*(?:_\d+)*)?|\.\d+)(?:e[-+]?\d{1,3})?`

var (
	signedNumber = regexp.MustCompile(`^[-+]?` + numberSyntax + `$`)
	durationPart = regexp.MustCompile(`^(` + numberSyntax + `)\s*([a-zµμ]+)\s*`)
)

const longestNumber = 100

func numberText(text string) string { return strings.ToLower(spelling.Trim(text)) }

// exact reads a decimal number without rounding, or returns nil.
func exact(text string) *big.Rat {
	if len(text) > longestNumber || !signedNumber.MatchString(text) {
		return nil
	}
	number, _ := new(big.Rat).SetString(strings.ReplaceAll(text, "_", ""))
	return number
}

// Count reads a whole number from 0 up, such as 5, 5_000 or 5.0.
func (r *Reader) Count(v *Value, name string) int {
	if v == nil {
		return 0
	}
	text := numberText(r.Text(v, name))
	if n, err := strconv.ParseUint(text, 10, 31); err == nil {
		return int(n)
	}
	switch n := exact(text); {
	case n == nil || !n.IsInt():
		r.Fail(v, "%s needs a whole number, such as 3, but has %s", name, v.Describe())
	case n.Sign() < 0:
		r.Fail(v, "%s cannot be negative, but is %s", name, v.Describe())
	case n.Num().BitLen() > 31:
		r.Fail(v, "%s is more than the limit of %d", name, math.MaxInt32)
	default:
		return int(n.Num().Int64())
	}
	return 0
}

// Float reads a decimal number.
func (r *Reader) Float(v *Value, name string) float64 {
	if v == nil {
		return 0
	}
	n := exact(numberText(r.Text(v, name)))
	if n == nil {
		r.Fail(v, "%s needs a number, such as 1.5, but has %s", name, v.Describe())
		return 0
	}
	f, _ := n.Float64()
	return f
}

// Seed reads 64 bits, in decimal or after 0x in hex.
func (r *Reader) Seed(v *Value, name string) uint64 {
	if v == nil {
		return 0
	}
	digits, hex := strings.CutPrefix(strings.ReplaceAll(numberText(r.Text(v, name)), "_", ""), "0x")
	base := 10
	if hex {
		base = 16
	}
	seed, err := strconv.ParseUint(digits, base, 64)
	if err != nil {
		r.Fail(v, `%s needs a 64-bit number, such as "42" or "0x2a", but has %s; in quotes, no JSON tool rounds it`, name, v.Describe())
	}
	return seed
}

var units = map[string]time.Duration{
	"ns": time.Nanosecond, "nanosecond": time.Nanosecond,
	"us": time.Microsecond, "µs": time.Microsecond, "μs": time.Microsecond, "microsecond": time.Microsecond,
	"ms": time.Millisecond, "msec": time.Millisecond, "millisecond": time.Millisecond,
	"s": time.Second, "sec": time.Second, "second": time.Second,
	"m": time.Minute, "min": time.Minute, "minute": time.Minute,
	"h": time.Hour, "hr": time.Hour, "hour": time.Hour,
	"d": 24 * time.Hour, "day": 24 * time.Hour,
}

// Duration reads a length of time, such as 1m30s, 1.5 s or 5_000ms, to the nearest nanosecond.
// A bare number counts in the unit bare. If that is 0, only 0 may go without a unit.
func (r *Reader) Duration(v *Value, name string, bare time.Duration) time.Duration {
	if v == nil {
		return 0
	}
	text := numberText(r.Text(v, name))
	total := exact(text)
	switch {
	case total == nil:
		total = withUnits(text)
	case bare == 0 && total.Sign() > 0:
		r.Fail(v, "%s needs a unit; write %sms or %ss", name, text, text)
	default:
		total.Mul(total, big.NewRat(int64(max(bare, 1)), 1))
	}
	switch {
	case total == nil:
		r.Fail(v, "%s needs a duration, such as 300ms, 5s or 1m30s, but has %s", name, v.Describe())
		return 0
	case total.Sign() < 0:
		r.Fail(v, "%s cannot be negative, but is %s", name, v.Describe())
		return 0
	}
	total.Add(total, big.NewRat(1, 2))
	nanos := new(big.Int).Quo(total.Num(), total.Denom())
	if !nanos.IsInt64() {
		r.Fail(v, "%s is longer than the limit of 292 years", name)
		return 0
	}
	return time.Duration(nanos.Int64())
}

// withUnits returns the nanoseconds of a series of numbers with units, or nil.
func withUnits(text string) *big.Rat {
	if len(text) > longestNumber {
		return nil
	}
	rest, negative := strings.CutPrefix(strings.TrimPrefix(text, "+"), "-")
	total := new(big.Rat)
	for first := true; first || rest != ""; first = false {
		part := durationPart.FindStringSubmatch(rest)
		if part == nil {
			return nil
		}
		unit, known := units[part[2]]
		if singular := strings.TrimSuffix(part[2], "s"); !known && len(singular) > 1 {
			unit, known = units[singular]
		}
		number := exact(part[1])
		if !known || number == nil {
			return nil
		}
		total.Add(total, number.Mul(number, big.NewRat(int64(unit), 1)))
		rest = rest[len(part[0]):]
	}
	if negative {
		total.Neg(total)
	}
	return total
}
