package safety

import (
	"regexp"
	"strings"

	"github.com/supsim/supsim/model"
)

var (
	word   = regexp.MustCompile(`\w+`)
	number = regexp.MustCompile(`0x[0-9a-f]+|\d+`)
)

// essence is the first line of a crash's reason without what varies from plan to plan: ids and numbers.
func (r *reader) essence(reason model.Reason) string {
	ids := map[string]bool{}
	for where := range r.latest {
		ids[where.id] = true
	}
	line, _, _ := strings.Cut(string(reason), "\n")
	return word.ReplaceAllStringFunc(line, func(w string) string {
		if ids[w] {
			return "_"
		}
		return number.ReplaceAllString(w, "N")
	})
}
