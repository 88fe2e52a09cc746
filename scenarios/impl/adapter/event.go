package adapter

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// event is any line of an adapter but the first. Processes and calls have the adapter's own numbers.
type event struct {
	Run    int          `json:"run"`
	At     float64      `json:"at"` // milliseconds, whose own decoder is slower
	Event  string       `json:"event"`
	Proc   int          `json:"proc"`
	By     int          `json:"by"`
	Node   int          `json:"node"`
	ID     string       `json:"id"`
	Result string       `json:"result"`
	Reason string       `json:"reason"`
	Call   int          `json:"call"`
	Step   int          `json:"step"`
	Target int          `json:"target"`
	Stall  milliseconds `json:"stall"`

	Going   bool  `json:"going"`
	Choices []int `json:"choices"`

	Status   string `json:"status"`
	Children []struct {
		ID    string `json:"id"`
		State string `json:"state"`
	} `json:"children"`
	Counts *model.Counts `json:"counts"`
	Spec   *struct {
		Restart     string    `json:"restart"`
		Shutdown    *shutdown `json:"shutdown"`
		Type        string    `json:"type"`
		Significant bool      `json:"significant"`
	} `json:"spec"`

	origin origin
}

// origin is a line of an adapter's output.
type origin struct {
	number int
	text   string
}

func (o origin) blame(err error) error {
	excerpt := fmt.Sprintf("%.200s", o.text)
	if len(excerpt) < len(o.text) {
		excerpt += "..."
	}
	return fmt.Errorf("line %d of its output breaks the protocol: %s\n    %s",
		o.number, spelling.Plain(fmt.Sprintf("%.700s", err)), spelling.Plain(excerpt))
}

var errKeyMissing = errors.New(`every event needs "run", "at" and "event"`)

// decoder reads lines as JSON objects, until one is refused. A new json.Decoder for each would take twice as long.
type decoder struct {
	line strings.Reader
	json *json.Decoder
}

func newDecoder() *decoder {
	d := new(decoder)
	d.json = json.NewDecoder(&d.line)
	d.json.DisallowUnknownFields()
	return d
}

func (d *decoder) event(line string) (*event, error) {
	e := &event{At: math.NaN()}
	if err := decode(d, line, e); err != nil {
		return nil, err
	}
	if math.IsNaN(e.At) && e.Event != "chose" || e.Event == "" {
		return nil, errKeyMissing
	}
	if e.At < 0 || milliseconds(e.At) > latest {
		return nil, fmt.Errorf("%g is no number of milliseconds", e.At)
	}
	return e, nil
}

func decode[T hello | event](d *decoder, line string, into *T) error {
	if !utf8.ValidString(line) {
		return errors.New("it is not UTF-8")
	}
	if !strings.HasPrefix(line, "{") {
		return errors.New("it is no JSON object; anything else belongs on standard error")
	}
	d.line.Reset(line)
	end := d.json.InputOffset() + int64(len(line))
	err := d.json.Decode(into)
	var mismatch *json.UnmarshalTypeError
	switch {
	case errors.As(err, &mismatch):
		return fmt.Errorf("%q cannot hold this %s", mismatch.Field, mismatch.Value)
	case err != nil:
		return errors.New(strings.TrimPrefix(err.Error(), "json: "))
	case d.json.InputOffset() < end:
		return errors.New("there is more after the object; end each with a line feed")
	}
	return nil
}

// milliseconds is a time or a duration on the wire.
type milliseconds float64

// longest keeps sums of a few durations from overflowing. It is about 30 years.
const longest milliseconds = 1e12

// latest is about the most that a [time.Duration] holds. A virtual clock can pass several of the longest waits.
const latest milliseconds = 9e12

// wholeMilliseconds rounds up, because early is a violation and late is not.
func wholeMilliseconds(d time.Duration) milliseconds {
	return min(milliseconds(math.Ceil(float64(d)/float64(time.Millisecond))), longest)
}

func (m milliseconds) duration() time.Duration {
	return time.Duration(math.Round(float64(m)*1e3)) * time.Microsecond
}

func (m *milliseconds) UnmarshalJSON(data []byte) error {
	n, err := strconv.ParseFloat(string(data), 64)
	if err != nil || n < 0 || milliseconds(n) > latest {
		return fmt.Errorf("%.40s is no number of milliseconds", data)
	}
	*m = milliseconds(n)
	return nil
}

// shutdown is a number of milliseconds, "brutal_kill" or "infinity".
type shutdown model.Shutdown

func (s shutdown) MarshalJSON() ([]byte, error) {
	if s < 0 {
		return json.Marshal(model.Shutdown(s).String())
	}
	return json.Marshal(wholeMilliseconds(time.Duration(s)))
}

func (s *shutdown) UnmarshalJSON(data []byte) error {
	for _, policy := range []model.Shutdown{model.BrutalKill, model.Infinity} {
		if string(data) == strconv.Quote(policy.String()) {
			*s = shutdown(policy)
			return nil
		}
	}
	var m milliseconds
	err := m.UnmarshalJSON(data)
	*s = shutdown(m.duration())
	return err
}
