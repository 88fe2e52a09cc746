package document

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// ReadFile returns the bytes of the reader's file, which may be a pipe, unless there are more than limit.
func (r *Reader) ReadFile(limit int) []byte {
	data, size, err := readUpTo(r.File, limit)
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	if err != nil {
		r.FailAt(0, "cannot read it: %v", err)
	}
	r.checkSize(size, limit)
	return data
}

func readUpTo(path string, limit int) (data []byte, size int64, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, 0, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, 0, err
	}
	if info.Size() > int64(limit) {
		return nil, info.Size(), nil
	}
	buffer := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	size, err = buffer.ReadFrom(io.LimitReader(file, int64(limit)+1))
	return buffer.Bytes(), size, err
}

func (r *Reader) checkSize(size int64, limit int) {
	if size > int64(limit) {
		r.FailAt(0, "the file is larger than the limit of %d MiB", limit>>20)
	}
}

// Decode turns up to limit bytes of UTF-8, UTF-16 or UTF-32 into text whose lines end in "\n".
func (r *Reader) Decode(data []byte, limit int) string {
	if r.checkSize(int64(len(data)), limit); r.err != nil {
		return ""
	}
	if bytes.HasPrefix(data, []byte("\x1f\x8b")) || bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		r.FailAt(0, "the file is compressed; unpack it first")
		return ""
	}
	text := r.widen(data)
	text = strings.TrimRight(text, "\x00\x1a") // padding, and the end-of-file mark of DOS
	text = strings.ReplaceAll(text, "\r\r\n", "\n")
	text = strings.ReplaceAll(text, "\r\n", "\n")
	text = strings.ReplaceAll(text, "\r", "\n")
	// Files that were joined have a byte-order mark at the start of each.
	text = strings.ReplaceAll(strings.TrimLeft(text, "\ufeff"), "\n\ufeff", "\n")
	for i, c := range text {
		if c == utf8.RuneError && !strings.HasPrefix(text[i:], "\ufffd") {
			r.FailAt(lineAt(text, i), "byte 0x%02X is not UTF-8; save the file as UTF-8", text[i])
			return ""
		}
		if c < ' ' && c != '\n' && c != '\t' {
			r.failControl(lineAt(text, i), c)
			return ""
		}
	}
	return withoutFence(text)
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

// widen tells the encoding by its byte-order mark, or else by the zero bytes of the first character.
func (r *Reader) widen(data []byte) string {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case len(data) >= 4 && starts("\x00\x00"):
		return r.units(data, 32, binary.BigEndian)
	case len(data) >= 4 && data[2] == 0 && data[3] == 0 && (data[1] == 0 || starts("\xff\xfe")):
		return r.units(data, 32, binary.LittleEndian)
	case len(data) >= 2 && (starts("\xfe\xff") || data[0] == 0):
		return r.units(data, 16, binary.BigEndian)
	case len(data) >= 2 && (starts("\xff\xfe") || data[1] == 0):
		return r.units(data, 16, binary.LittleEndian)
	}
	return string(data)
}

// units decodes by hand because the libraries replace a damaged character in silence.
func (r *Reader) units(data []byte, bits int, order binary.ByteOrder) string {
	var text strings.Builder
	text.Grow(len(data) * 8 / bits)
	for len(data) > 0 {
		c, size := rune(-1), bits/8
		switch {
		case len(data) < size:
		case bits == 32:
			c = rune(order.Uint32(data))
		default:
			c = rune(order.Uint16(data))
			if utf16.IsSurrogate(c) && len(data) >= 4 {
				if pair := utf16.DecodeRune(c, rune(order.Uint16(data[2:]))); pair != utf8.RuneError {
					c, size = pair, 4
				}
			}
		}
		if !utf8.ValidRune(c) {
			r.FailAt(lineAt(text.String(), text.Len()), "the file begins as UTF-%d, but is not so here; save it as UTF-8", bits)
			return ""
		}
		text.WriteRune(c)
		data = data[size:]
	}
	return text.String()
}

func lineAt(text string, offset int) int { return strings.Count(text[:offset], "\n") + 1 }
