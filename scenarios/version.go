package scenarios

import (
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// lookUp finds a key of a map whose shape is not yet known.
func lookUp(v *document.Value, key string) *document.Value {
	for i := 0; v.Kind == document.Map && i < len(v.Items); i += 2 {
		if spelling.Index([]string{key}, v.Items[i].Text) == 0 {
			return v.Items[i+1]
		}
	}
	return nil
}

// checkVersion runs first, so that a newer file is refused for its version and not for a new key.
func checkVersion(r *document.Reader, doc *document.Value) {
	v := lookUp(doc, "version")
	switch version := r.Count(v, "version"); {
	case v == nil:
	case version > fileVersion:
		r.FailAt(int(v.Line), "version %d is newer than this program reads, which is version %d; upgrade supsim", version, fileVersion)
	case version < 1:
		r.Fail(v, "there is no version 0; write version %d", fileVersion)
	}
}
