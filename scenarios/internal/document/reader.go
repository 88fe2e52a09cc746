package document

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// MaxErrors is how many errors a [Reader] that keeps going reports.
const MaxErrors = 50

// Reader reads one file. An error stops it, and after that its methods return zero values, so that callers check
// [Reader.Err] once. Methods that take a *Value return a zero value for nil.
type Reader struct {
	File string
	// KeepGoing has it read on after an error at a value, and give at most one error for each value.
	KeepGoing bool

	err      error // that stopped it
	errors   []*Error
	warnings []*Error
	warned   []*Value
	failed   map[*Value]bool
}

// Stopped reports whether an error has ended the reading.
func (r *Reader) Stopped() bool { return r.err != nil }

// Errors counts the errors after which it has read on.
func (r *Reader) Errors() int { return len(r.errors) }

// Err returns the errors, in the order of their lines, or nil.
func (r *Reader) Err() error {
	if len(r.errors) == 0 {
		return r.err
	}
	var all []error
	for _, e := range byLine(r.errors) {
		all = append(all, e)
	}
	return errors.Join(append(all, r.err)...)
}

// Warnings returns what [Reader.Warn] was told, in the order of its lines.
func (r *Reader) Warnings() (texts []string) {
	for _, warning := range byLine(r.warnings) {
		texts = append(texts, warning.Error())
	}
	return texts
}

// byLine also drops what is said twice, as happens to an anchor with several aliases.
func byLine(all []*Error) []*Error {
	seen := map[Error]bool{}
	distinct := slices.DeleteFunc(slices.Clone(all), func(e *Error) bool {
		again := seen[*e]
		seen[*e] = true
		return again
	})
	slices.SortStableFunc(distinct, func(a, b *Error) int { return cmp.Compare(a.Line, b.Line) })
	return distinct
}

// Fail records an error at a value.
func (r *Reader) Fail(at *Value, format string, args ...any) {
	if r.err == nil && at != nil && !r.failed[at] {
		r.fail(at, format, args...)
	}
}

// fail is like Fail, though the value may have an error already.
func (r *Reader) fail(at *Value, format string, args ...any) {
	switch {
	case r.err != nil:
	case !r.KeepGoing:
		r.FailAt(int(at.Line), format, args...)
	case len(r.errors) == MaxErrors:
		r.FailAt(0, "there are more errors than these")
	default:
		if r.failed == nil {
			r.failed = map[*Value]bool{}
		}
		r.failed[at] = true
		r.errors = append(r.errors, &Error{File: r.File, Line: int(at.Line), Cause: fmt.Sprintf(format, args...)})
	}
}

// FailAt records an error at a line, and stops the reading.
func (r *Reader) FailAt(line int, format string, args ...any) {
	if r.err == nil {
		r.err = &Error{File: r.File, Line: line, Cause: fmt.Sprintf(format, args...)}
	}
}

// Failed reports whether there is an error at a value, or within it.
func (r *Reader) Failed(v *Value) bool {
	return v != nil && len(r.failed) > 0 && (r.failed[v] || slices.ContainsFunc(v.Items, r.Failed))
}

// Warn records that a value may not mean what it seems to. A value gets one warning, however often it is read.
func (r *Reader) Warn(at *Value, format string, args ...any) {
	if r.err == nil && len(r.warnings) < MaxErrors && !slices.Contains(r.warned, at) {
		r.warned = append(r.warned, at)
		r.warnings = append(r.warnings, &Error{File: r.File, Line: int(at.Line), Cause: fmt.Sprintf(format, args...)})
	}
}
