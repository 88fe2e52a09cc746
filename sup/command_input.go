package sup

import (
	"errors"
	"io"
	"reflect"
)

// commandInput copies a reader to a command's Stdin. Package exec would wait for the reader before it told of
// the process's end, so a reader that blocks would keep a dead command from being restarted.
type commandInput struct {
	from io.Reader // nil if there is nothing to copy
	to   io.WriteCloser
}

// inputRead is one call of Read. It cannot be interrupted, so it may outlast the process that it was for.
type inputRead struct {
	from io.Reader
	done chan struct{} // data and err are set
	data []byte
	err  error
}

// feed begins the copy. The function that it returns waits for its end, and returns the reader's error.
func (in commandInput) feed(c *child, reaped <-chan struct{}) (finish func() error) {
	if in.from == nil {
		return func() error { return nil }
	}
	result := make(chan error, 1)
	go func() { result <- in.copy(c.more(), reaped) }()
	return func() error { return <-result }
}

// copy hands an unfinished read to the child's next run, which else would lose that input if it has the same reader.
func (in commandInput) copy(x *extras, reaped <-chan struct{}) error {
	defer in.to.Close()
	read := x.input.Swap(nil)
	if read == nil || !reflect.ValueOf(in.from).Comparable() || read.from != in.from {
		const bufferSize = 32 << 10
		read = startRead(in.from, make([]byte, bufferSize))
	}
	for ; ; read = startRead(in.from, read.data[:cap(read.data)]) {
		select {
		case <-read.done:
		case <-reaped:
			if _, inMemory := in.from.(interface{ Len() int }); inMemory {
				<-read.done // it cannot block, and the next start may reset the reader
			} else if !isClosed(read.done) {
				x.input.Store(read)
			}
			return nil
		}
		// A write fails when the process has ended or closed its Stdin, and neither is an error of the input.
		if _, err := in.to.Write(read.data); err != nil || errors.Is(read.err, io.EOF) {
			return nil
		}
		if read.err != nil {
			return read.err
		}
	}
}

func startRead(from io.Reader, buffer []byte) *inputRead {
	read := &inputRead{from: from, done: make(chan struct{})}
	go func() {
		defer close(read.done)
		n, err := from.Read(buffer)
		read.data, read.err = buffer[:n], err
	}()
	return read
}
