package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
)

const defaultOut = "supsim-failures"

// outputs holds the flags that name files to write.
type outputs struct {
	html, junit, trace string
	out                string   // the folder of saved failures
	learn              string   // the file that --learn writes
	saves              bool     // the command may write to it
	unwritten          bool     // a file could not be written
	inputs             []string // the files that are read, and so must not be written
}

func (o *outputs) reportFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.html, "html", "", "write a page with a timeline to `FILE`")
	o.junitFlag(cmd)
}

func (o *outputs) junitFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.junit, "junit", "", "write JUnit XML to `FILE`")
}

func (o *outputs) traceFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.trace, "trace", "", "write the trace to `FILE`, as simrun check reads it")
}

func (o *outputs) outFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.out, "out", defaultOut, "save failures in `DIR`")
}

func (s *session) outlineFlag(cmd *cobra.Command, usage string) {
	cmd.Flags().BoolVar(&s.Outline, "outline", false, usage)
}

// checkOutputs refuses at once what would otherwise fail after the work is done.
func (s *session) checkOutputs() error {
	if s.JSON && s.Outline {
		return errors.New("--json and --outline cannot be combined; give one of them")
	}
	flags := map[string]string{}
	for _, file := range [][2]string{{"--html", s.html}, {"--junit", s.junit}, {"--trace", s.trace}, {"--learn", s.learn}} {
		flag, path := file[0], file[1]
		info, err := os.Stat(path)
		switch {
		case path == "", err == nil && !info.IsDir() && !info.Mode().IsRegular():
			continue
		case err == nil && info.IsDir():
			return fmt.Errorf("%s: %s is a folder; name a file", flag, path)
		case flags[filepath.Clean(path)] != "":
			return fmt.Errorf("%s and %s both name %s; give each a file of its own", flags[filepath.Clean(path)], flag, path)
		case err == nil && s.isInput(info):
			return fmt.Errorf("%s would overwrite %s, which is being read; name another file", flag, path)
		}
		flags[filepath.Clean(path)] = flag
		if err := checkFolder(filepath.Dir(path)); err != nil {
			return fmt.Errorf("%s: %w", flag, err)
		}
	}
	if s.saves {
		if err := checkFolder(s.out); err != nil {
			return fmt.Errorf("--out: %w", err)
		}
	}
	return nil
}

func (s *session) isInput(output fs.FileInfo) bool {
	for _, path := range s.inputs {
		if info, err := os.Stat(path); err == nil && os.SameFile(info, output) {
			return true
		}
	}
	return false
}

// checkFolder reports why a file could not be made in dir, which need not exist yet. It leaves nothing behind.
func checkFolder(dir string) error {
	dir = filepath.Clean(dir)
	info, err := os.Stat(dir)
	if err != nil && filepath.Dir(dir) != dir {
		return checkFolder(filepath.Dir(dir))
	}
	if err == nil && !info.IsDir() {
		return fmt.Errorf("%s is a file, where a folder is needed", dir)
	}
	probe, err := os.CreateTemp(dir, ".simrun-*")
	if err != nil {
		return fmt.Errorf("cannot write in %s: %w; name another place", dir, errors.Unwrap(err))
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// checkedWriter remembers its first error, and drops what comes after it.
type checkedWriter struct {
	out io.Writer
	err error
}

func (c *checkedWriter) Write(p []byte) (int, error) {
	if c.err == nil {
		_, c.err = c.out.Write(p)
	}
	return len(p), nil
}

// Fd lets a console tell a terminal from a pipe.
func (c *checkedWriter) Fd() uintptr {
	file, _ := c.out.(*os.File)
	return file.Fd() // that of nil is invalid
}
