package adapter

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/internal/pool"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// program is an adapter that is yet to be started.
type program struct {
	name     string
	cmd      *exec.Cmd
	preamble string // written to it before its hello
	limits   limits
}

// session is a running copy of an adapter, shared by all players.
type session struct {
	program
	process *pool.Process
	info    impl.Info
	hello   hello
	decoder *decoder
	greeted chan struct{}
	outbox  chan []byte
	pumps   sync.WaitGroup

	over     chan struct{} // closed once err is set and the process is gone
	overOnce sync.Once
	err      error

	mu      sync.Mutex
	runs    map[int]*inbox
	lastRun int
}

// inbox holds the events that a run has yet to read.
type inbox struct {
	events    chan *event
	longLines int // how many bytes they have taken so far
}

func connect(ctx context.Context, p program) (*session, error) {
	process, err := pool.Start(p.cmd, "", 4096)
	if err != nil {
		return nil, fmt.Errorf("%w: %s: %w", ErrFailed, spelling.Plain(p.name), err)
	}
	s := &session{
		program: p, process: process, decoder: newDecoder(), runs: map[int]*inbox{},
		greeted: make(chan struct{}), over: make(chan struct{}),
		// A run has at most a batch and its end unanswered, so sending never blocks.
		outbox: make(chan []byte, 2*maxParallel+1),
	}
	s.outbox <- []byte(p.preamble)
	s.pumps.Go(s.write)
	s.pumps.Go(s.read)
	s.pumps.Go(s.watch)
	if err := s.awaitHello(ctx); err != nil {
		s.finish(err, 0)
		s.pumps.Wait()
		return nil, err
	}
	return s, nil
}

func (s *session) awaitHello(ctx context.Context) error {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for waited := time.Duration(0); waited < s.limits.hello; waited += tick {
		select {
		case <-s.greeted:
			return nil
		case <-s.over:
			return s.err
		case <-ctx.Done():
			return ctx.Err()
		case <-ticker.C:
		}
	}
	return s.fail(fmt.Errorf("it hangs: no hello in %v; it must write one line first, and flush it", s.limits.hello))
}

// Stop lets the adapter exit by itself, unless it is slow to.
func (s *session) Stop(cause error) {
	s.finish(cause, pool.Grace)
	s.pumps.Wait()
}

// fail ends the session, and returns the first reason for which it ended.
func (s *session) fail(cause error) error {
	s.overOnce.Do(func() {
		s.process.Stop(0)
		s.err = fmt.Errorf("%w: %s: %w%s", ErrFailed, spelling.Plain(s.name), cause, s.stderrReport())
		close(s.over)
	})
	return s.err
}

func (s *session) finish(err error, timeout time.Duration) {
	s.overOnce.Do(func() {
		s.process.Stop(timeout)
		s.err = err
		close(s.over)
	})
}

// whyEnded says why the adapter's output has ended.
func (s *session) whyEnded() string {
	if state := s.process.Wait(4 * pool.Grace); state != nil {
		return "ended (" + state.String() + ")"
	}
	return "closed its standard output"
}

// stderrReport is the last part of an error's message.
func (s *session) stderrReport() string {
	text, cut := s.process.Log.Text()
	text = strings.TrimSpace(strings.ReplaceAll(text, "\r\n", "\n"))
	if text == "" {
		return "\nits standard error is empty"
	}
	report := "\nits standard error:"
	if cut {
		report = "\nthe end of its standard error:"
	}
	for line := range strings.SplitSeq(text, "\n") {
		report += "\n    " + spelling.Plain(line)
	}
	return report
}

// write ignores errors. The reader, or a run's timeout, then reports the failure with more detail.
func (s *session) write() {
	for {
		select {
		case lines := <-s.outbox:
			for len(s.outbox) > 0 {
				lines = append(lines, <-s.outbox...)
			}
			_, _ = s.process.In.Write(lines)
		case <-s.over:
			return
		}
	}
}

// watch notices an end that read cannot, because a child of the adapter holds its output open.
func (s *session) watch() {
	<-s.process.Exited()
	select {
	case <-s.over:
	case <-time.After(2 * pool.Grace):
		_ = s.fail(errors.New("it " + s.whyEnded()))
	}
}

func (s *session) read() {
	lines := bufio.NewScanner(s.process.Out)
	lines.Buffer(make([]byte, 64<<10), maxLine)
	take := s.takeHello
	for number := 1; lines.Scan(); number++ {
		line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")))
		if len(line) == 0 {
			continue
		}
		from := origin{number: number, text: string(line)}
		if err := take(from); err != nil {
			_ = s.fail(from.blame(err))
			return
		}
		take = s.takeEvent
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		_ = s.fail(fmt.Errorf("it floods its output: a line is longer than %d MiB", maxLine>>20))
	} else {
		_ = s.fail(errors.New("it " + s.whyEnded()))
	}
}

func (s *session) takeHello(from origin) (err error) {
	if s.info, s.hello, err = parseHello([]byte(from.text)); err != nil {
		return err
	}
	s.info.Name = s.name
	close(s.greeted)
	return nil
}

func (s *session) takeEvent(from origin) error {
	e, err := s.decoder.event(from.text)
	if err != nil {
		return err
	}
	if e.origin = from; e.Run == 0 && s.info.Players > 1 {
		return errKeyMissing
	}
	s.mu.Lock()
	e.Run = cmp.Or(e.Run, s.lastRun)
	in := s.runs[e.Run]
	if e.Event == "ended" {
		delete(s.runs, e.Run)
	}
	s.mu.Unlock()
	if in == nil {
		return fmt.Errorf("run %d has not begun, or has ended", e.Run)
	}
	if in.longLines += max(len(from.text)-longLine, 0); in.longLines > s.limits.longLines {
		return fmt.Errorf("it floods its output: run %d has written more than %d MiB in long lines", e.Run, s.limits.longLines>>20)
	}
	select {
	case in.events <- e:
	case <-s.over:
	}
	return nil
}

// open numbers a run. Its events must be read up to the one that says ended, or until the session is over.
func (s *session) open() (int, <-chan *event) {
	events := make(chan *event, 256)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lastRun++
	s.runs[s.lastRun] = &inbox{events: events}
	return s.lastRun, events
}
