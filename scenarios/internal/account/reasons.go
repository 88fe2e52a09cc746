package account

import (
	"errors"
	"strconv"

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

func quote(err error) string {
	if err == nil {
		return "nil"
	}
	return strconv.Quote(err.Error())
}
