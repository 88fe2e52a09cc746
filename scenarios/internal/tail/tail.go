// Package tail keeps the end of what a process prints, for an error's message.
package tail

import "sync"

// Writer keeps the last bytes that are written to it. It is safe for concurrent use.
type Writer struct {
	Size int // how many it keeps

	mu   sync.Mutex
	text []byte
	cut  bool
}

func (w *Writer) Write(p []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.text = append(w.text, p...)
	if extra := len(w.text) - w.Size; extra > 0 {
		w.text, w.cut = w.text[extra:], true // a later append lets go of the front
	}
	return len(p), nil
}

// Text returns what is kept, and whether more came before it.
func (w *Writer) Text() (text string, cut bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return string(w.text), w.cut
}
