package report

import (
	"os"
	"path/filepath"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
)

// fileView is the saved file of a failure, so that its page is enough to replay it.
type fileView struct {
	Name   string `json:"name"`
	Text   string `json:"text"`   // byte for byte
	Replay string `json:"replay"` // the command for the file once it is downloaded, if it is simrun's
	Piped  string `json:"piped"`  // the command that reads the text from its input
}

// fileOf returns nil for a run that is no failure, or that no file can replay.
func (p page) fileOf(f *harness.Finding) *fileView {
	if f.Verdict.Outcome != model.Violates && !f.Verdict.Late {
		return nil
	}
	if f.Trace != nil && f.Scenario.Tree != nil && p.replayFile != nil {
		run := *f.Run
		run.Impl = p.impl
		name, text := run.AsFile()
		return &fileView{name, string(text), line(p.replayFile(name)), line(p.replayFile("/dev/stdin"))}
	}
	if f.Timeline() != nil { // a run of suptest.Simulate, which only its test can replay
		if text, err := os.ReadFile(f.File); err == nil {
			return &fileView{Name: filepath.Base(f.File), Text: string(text)}
		}
	}
	return nil
}
