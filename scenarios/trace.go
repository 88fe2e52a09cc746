package scenarios

import (
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/tracefile"
	"github.com/supsim/supsim/scenarios/textfile"
)

// LoadTrace reads a trace file. An error names the file, the line, the cause and, where it can, the fix.
// It checks that the trace is well formed; whether the supervisor behaved is for [model.Check] to say.
func LoadTrace(path string) (*model.Trace, error) { return tracefile.Load(path) }

// ParseTrace is like [LoadTrace] for the content of a file.
func ParseTrace(file string, data []byte) (*model.Trace, error) { return tracefile.Parse(file, data) }

// SaveTrace writes a trace to a file as [MarshalTrace] does, and makes the folder if need be.
// The file is replaced as a whole or not at all.
func SaveTrace(path string, t *model.Trace) error { return textfile.Write(path, MarshalTrace(t)) }

// MarshalTrace returns a trace as JSON lines: a header with the dialect, then a line for each event.
func MarshalTrace(t *model.Trace) []byte { return tracefile.Marshal(t) }
