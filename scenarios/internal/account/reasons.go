package account

import (
	"errors"
	"strconv"
	"strings"

	"github.com/supsim/supsim/sup"
)

// same is stricter than errors.Is, because an error that only wraps the cause is another cause.
func same(a, b error) bool { return a == b } //nolint:errorlint // see above

// exactly is errors.As without the unwrapping.
func exactly[T error](err error) (T, bool) {
	typed, ok := err.(T) //nolint:errorlint // see above
	return typed, ok
}

func killed(reason error) bool { return same(reason, sup.ErrKilled) }

func crashed(reason error) bool { return reason != nil && !errors.Is(reason, sup.ErrShutdown) }

// escalated reports whether a child's failure has ended the supervisor that has this reason.
func escalated(reason error) bool {
	_, gaveUp := exactly[*sup.IntensityError](reason)
	return gaveUp || len(joined[*sup.SignificantError](reason)) > 0
}

// joined returns the errors of one type that are joined in err, without looking into them.
func joined[T error](err error) (parts []T) {
	if part, ok := exactly[T](err); ok {
		return []T{part}
	}
	var several interface{ Unwrap() []error }
	if errors.As(err, &several) {
		for _, inner := range several.Unwrap() {
			if part, ok := exactly[T](inner); ok {
				parts = append(parts, part)
			}
		}
	}
	return parts
}

// isJoinOf reports whether err has the form for n errors: nil, a lone one as it is, a join, or a join and a count of the rest.
func isJoinOf(err error, n int) bool {
	_, several := err.(interface{ Unwrap() []error })
	switch {
	case n == 0 || err == nil:
		return n == 0 && err == nil
	case n > listed:
		return strings.HasSuffix(err.Error(), "and "+strconv.Itoa(n-listed)+" more")
	case n == 1:
		_, stop := exactly[*sup.StopError](err)
		_, significant := exactly[*sup.SignificantError](err)
		return stop || significant
	}
	return several
}

// tellsItsFields reports whether the text of a failed start or a give-up names the child, if any, and ends with the cause.
func tellsItsFields(err error) bool {
	var child string
	if e, ok := exactly[*sup.StartError](err); ok {
		child = e.Child
	} else if e, ok := exactly[*sup.IntensityError](err); ok {
		child = e.Child
	} else {
		return true
	}
	text, cause := err.Error(), "returned nil"
	if inner := errors.Unwrap(err); inner != nil {
		cause = inner.Error()
	}
	text, ok := strings.CutSuffix(text, cause)
	return ok && strings.Contains(text, strconv.Quote(child)) == (child != "")
}

func quote(err error) string {
	if err == nil {
		return "nil"
	}
	return strconv.Quote(err.Error())
}
