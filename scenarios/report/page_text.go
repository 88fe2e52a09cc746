package report

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// line spells as Go escapes what a browser would hide, or would let reorder the text around it.
func line(text string) string {
	return spelling.Escape(text, func(r rune) bool {
		return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
	})
}

func lines(texts []string) []string {
	shown := make([]string, len(texts))
	for i, text := range texts {
		shown[i] = line(text)
	}
	return shown
}

// block is like line, but keeps line breaks and tabs.
func block(text string) string {
	rows := strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n")
	for i, row := range rows {
		rows[i] = strings.Join(lines(strings.Split(row, "\t")), "\t")
	}
	return strings.Join(rows, "\n")
}

func aboutSpec(spec *model.Spec) string {
	if spec == nil {
		return ""
	}
	about := fmt.Sprintf("%s %s, shutdown %s", spec.Restart, spec.Type, spec.Shutdown)
	if spec.Significant {
		about += ", significant"
	}
	if spec.Name != "" {
		about += ", named " + line(spec.Name)
	}
	return about
}
