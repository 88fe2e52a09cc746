package recorder

import (
	"errors"
	"fmt"
	"path"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sup/driver"
)

const maxRunes = 400

// ReasonOfText turns an implementation's own words for a failure into one line of bounded length.
func ReasonOfText(text string) model.Reason {
	line := strings.Join(strings.Fields(text), " ")
	if short := fmt.Sprintf("%.*s", maxRunes, line); len(short) < len(line) {
		line = short + "..."
	}
	return model.Reason(line)
}

// ReasonOfError is [ReasonOfText] of an error, and for a panic adds where it happened.
func ReasonOfError(err error) model.Reason {
	var panicked *driver.PanicError
	if errors.As(err, &panicked) {
		return ReasonOfText(err.Error()) + model.Reason(panicSite(string(panicked.Stack)))
	}
	return ReasonOfText(err.Error())
}

// panicSite finds the first frame under the panic that is not a runtime's. It leaves out addresses and folders,
// so that one crash always has one reason.
func panicSite(stack string) string {
	at := strings.LastIndex(stack, "\npanic(")
	if at < 0 {
		return ""
	}
	// A frame is two lines: "package.function(arguments)" and "\tfile:line +offset".
	for lines := strings.Split(stack[at+1:], "\n"); len(lines) >= 4; lines = lines[2:] {
		function := lines[2][:max(strings.LastIndex(lines[2], "("), 0)]
		file, _, _ := strings.Cut(lines[3], " +0x")
		if !strings.HasPrefix(function, "runtime.") && !strings.HasPrefix(function, "internal/") && !strings.Contains(function, "/sim/simgo.") {
			return fmt.Sprintf(", in %s (%s)", path.Base(function), path.Base(strings.TrimSpace(file)))
		}
	}
	return ""
}
