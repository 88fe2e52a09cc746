// Package document reads YAML and JSON into values that know their line, and writes files atomically.
// It knows nothing of what the values mean.
package document

import (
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
	Quoted  bool // it stands in YAML's double quotes
	merge   bool // it is YAML's << key
}

// Error is an error in a file.
type Error struct {
	File  string
	Line  int // 0 if the file as a whole is wrong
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

// Documents calls visit with each document of a decoded text, be it YAML, JSON or JSON lines, until there is an error.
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
