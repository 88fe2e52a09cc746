// Package textfile reads text files as people save them, and writes files whole or not at all.
//
// It is public only so that cmd/simrun can import it. It is no API, and may change in any version.
package textfile

import "github.com/supsim/supsim/scenarios/internal/document"

// Read returns a file of up to limit bytes of UTF-8, UTF-16 or UTF-32 as text whose lines end in "\n".
// An error names the file.
func Read(path string, limit int) (string, error) {
	r := document.Reader{File: path}
	text := r.Decode(r.ReadFile(limit), limit)
	return text, r.Err()
}
