package document

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// ReadFile returns the text of a file or pipe of up to limit bytes, as [Decode] does.
func ReadFile(path string, limit int) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", unreadable(path, err)
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > int64(limit) {
		return "", tooLarge(path, limit)
	}
	data, err := io.ReadAll(io.LimitReader(file, int64(limit)+1))
	if err != nil {
		return "", unreadable(path, err)
	}
	return Decode(path, data, limit)
}

// unreadable says why a file cannot be read. For a missing one, it names the nearest in its folder.
func unreadable(path string, err error) error {
	if !errors.Is(err, fs.ErrNotExist) {
		return &Error{File: path, Cause: fmt.Sprintf("cannot read it: %v", errors.Unwrap(err))}
	}
	cause := "no such file or folder"
	entries, _ := os.ReadDir(filepath.Dir(path)) // without them there is merely no hint
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if name, ok := spelling.Nearest(names, filepath.Base(path)); ok && name != filepath.Base(path) {
		cause += "; did you mean " + spelling.Quote(name) + "?"
	}
	return &Error{File: path, Cause: cause}
}

func tooLarge(file string, limit int) error {
	return &Error{File: file, Cause: fmt.Sprintf("the file is larger than the limit of %d MiB", limit>>20)}
}

// Decode turns up to limit bytes of UTF-8, or of UTF-16 with a byte-order mark, into text whose lines end in "\n".
func Decode(file string, data []byte, limit int) (string, error) {
	if len(data) > limit {
		return "", tooLarge(file, limit)
	}
	text, _, _ := transform.String(unicode.BOMOverride(transform.Nop), string(data)) // it never fails
	text = strings.TrimRight(text, "\x00\x1a")                                       // padding, and the end-of-file mark of DOS
	// Files that were joined have a byte-order mark at the start of each.
	for _, lineEnd := range []string{"\r\r\n", "\r\n", "\r", "\n\ufeff"} {
		text = strings.ReplaceAll(text, lineEnd, "\n")
	}
	for i, c := range text {
		if c < ' ' && c != '\n' && c != '\t' || c == utf8.RuneError && !strings.HasPrefix(text[i:], "\ufffd") {
			const fix = `save the file as UTF-8, uncompressed, and write a control character as in "\u001b"`
			return "", &Error{file, lineAt(text, i), fmt.Sprintf("byte 0x%02X is not UTF-8 text; %s", text[i], fix)}
		}
	}
	return withoutFence(text), nil
}

// withoutFence empties the first and last line of a code block that was copied from Markdown with its fence.
func withoutFence(text string) string {
	const fence = "```"
	start := len(text) - len(strings.TrimLeft(text, "\n"))
	body, closed := strings.CutSuffix(strings.TrimRight(text[start:], " \n"), "\n"+fence)
	if opener, body, _ := strings.Cut(body, "\n"); closed && strings.HasPrefix(opener, fence) {
		return text[:start] + "\n" + body + "\n"
	}
	return text
}

func lineAt(text string, offset int) int { return strings.Count(text[:offset], "\n") + 1 }
