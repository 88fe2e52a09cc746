// Package document reads YAML and JSON, as people really save them, into values that know their line.
// It knows nothing of what the values mean.
package document

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"
)

// The limits of one document.
const (
	MaxValues  = 2_000_000 // keys, scalars, lists and maps
	MaxNesting = 500
	MaxAliased = 1_000_000 // the values that the aliases of one file stand for
)

// Kind is the shape of a value.
type Kind uint8

// The kinds of value.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

// Value is one part of a document. Scalars keep the text that was written, so an id such as 007 or no stays as it is.
type Value struct {
	Text    string
	Items   []*Value // for a map, keys and values in turn
	Line    int32
	Kind    Kind
	Aliased bool // a YAML alias refers to it
	merge   bool // it is YAML's << key
}

// Error is a fault in a file.
type Error struct {
	File  string
	Line  int // 0 if the file as a whole is at fault
	Cause string
}

func (e *Error) Error() string {
	place := e.File
	if strings.ContainsFunc(place, func(r rune) bool { return !unicode.IsPrint(r) || r == unicode.ReplacementChar }) {
		place = strconv.Quote(place)
	}
	if e.Line > 0 {
		place += ":" + strconv.Itoa(e.Line)
	}
	return place + ": " + e.Cause
}

// Reader reads one file. It keeps the first fault that it meets, and after that its methods return zero values,
// so that callers check [Reader.Err] once. Methods that take a *Value return a zero value for nil.
type Reader struct {
	File string
	err  error
}

// Err returns the first fault.
func (r *Reader) Err() error { return r.err }

// Fail records a fault at a value.
func (r *Reader) Fail(at *Value, format string, args ...any) {
	if r.err == nil {
		r.FailAt(int(at.Line), format, args...)
	}
}

// FailAt records a fault at a line.
func (r *Reader) FailAt(line int, format string, args ...any) {
	if r.err == nil {
		r.err = &Error{File: r.File, Line: line, Cause: fmt.Sprintf(format, args...)}
	}
}

// Documents calls visit with each document of a decoded text, be it YAML, JSON or JSON lines, until there is a fault.
func (r *Reader) Documents(text string, visit func(*Value)) {
	probe := &jsonParser{Reader: &Reader{File: r.File}, text: text, line: 1, dry: true}
	probe.skipSpace()
	if first := probe.peek(); first == '{' || first == '[' {
		// Flow-style YAML begins in the same way.
		probe.documents(func(*Value) {})
		ext := strings.ToLower(filepath.Ext(r.File))
		switch {
		case probe.err == nil:
			r.JSON(text, visit)
			return
		case probe.tooLarge || ext == ".jsonl" || ext == ".ndjson" || ext == ".json":
			r.err = probe.err
			return
		}
	}
	r.yaml(text, visit)
}
