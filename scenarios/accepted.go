package scenarios

import (
	"fmt"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
)

// Accepted is a finding that a profile accepts: the violations with this symptom, in runs that use all it needs.
type Accepted struct {
	Symptom string
	Needs   model.Features
	Reason  string
}

// String names it in a result.
func (a Accepted) String() string {
	if a.Needs == 0 {
		return a.Symptom
	}
	return a.Symptom + " (with " + strings.Join(a.Needs.Words(), ", ") + ")"
}

// Entry spells it as in a profile file.
func (a Accepted) Entry() string {
	return fmt.Sprintf("{symptom: %q, needs: [%s], reason: %q}", a.Symptom, strings.Join(a.Needs.Words(), ", "), a.Reason)
}

var acceptedShape = &document.Shape{Name: "an accepted finding", Keys: []string{"symptom", "needs", "reason"}}

func readAccepted(r *document.Reader, v *document.Value) Accepted {
	fields := r.Fields(v, acceptedShape)
	text := func(key string) string {
		value := fields.Need(key)
		text := strings.TrimSpace(r.Text(value, key))
		if value != nil && text == "" {
			r.Fail(value, "the %s of an accepted finding is empty", key)
		}
		return text
	}
	a := Accepted{Symptom: text("symptom"), Reason: text("reason")}
	words := model.AllFeatures.Words()
	for _, item := range fields.Get("needs").List() {
		a.Needs |= 1 << r.Word(item, "a feature", words)
	}
	return a
}
