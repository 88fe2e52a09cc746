// Simrun tests supervisors against a model of Erlang/OTP's. It searches random faults and schedules for a violation,
// shrinks it and replays it. Run `simrun help` for the commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/supsim/supsim/scenarios/report"
)

// version is set for a release, with -ldflags "-X main.version=v1.2.3".
var version string

// The exit statuses.
const (
	exitConforms = iota
	exitViolates
	exitBadInput
	exitNoVerdict
)

func main() {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(1 << 30) // a soft limit: beyond it the collector no longer lets the heap double
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal stops the work in good order. One that follows ends the process, but not at once:
	// a wrapper such as `go run` or `timeout` may pass on the very signal that the whole group was sent.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	// A reader that has gone, such as head, must not end the process before it has written its files.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	checked := &checkedWriter{out: stdout}
	status := execute(ctx, args, checked, stderr)
	if checked.err == nil {
		return status
	}
	if !errors.Is(checked.err, syscall.EPIPE) {
		fmt.Fprintln(stderr, "simrun: cannot write the output:", checked.err)
	}
	if status == exitViolates {
		return status
	}
	return exitBadInput
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	s := &session{Console: report.Console{Stdout: stdout, Stderr: stderr}, began: time.Now()}
	s.Simrun = buildVersion()
	root := newRoot(s)
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	if broken := new(implError); errors.As(err, &broken) {
		s.take(ctx, nil, broken.error)
		err = s.finish()
	}
	if err != nil {
		s.Warn(err.Error())
		return exitBadInput
	}
	return s.status
}

func newRoot(s *session) *cobra.Command {
	root := &cobra.Command{
		Use:   "simrun",
		Short: "Test supervisors against a model of Erlang/OTP's",
		Long: `simrun plays faults on a supervisor, and has a model of Erlang/OTP's judge what happened.

Exit status: 0 conforms; 1 a violation, a broken property, an expect not met, or a lint warning;
2 bad usage or input; 3 no violation, but some run had no verdict.`,
		Example: `  simrun search                     search sup for a violation
  simrun impls                      list what else can be tested, planted bugs too
  simrun play tree.yaml --outline   see what a scenario does
  simrun import elixir:MyApp.Application > tree.yaml
  simrun search --tree tree.yaml    find the faults that bring your tree down
  simrun conform --impl erlang      hold Erlang/OTP to every rule`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRun: func(cmd *cobra.Command, _ []string) {
			s.Command = cmd.Name()
		},
	}
	root.PersistentFlags().BoolVar(&s.JSON, "json", false, "print the result as one JSON object")
	root.SetFlagErrorFunc(flagError)
	root.AddCommand(
		searchCommand(s), playCommand(s), replayCommand(s), exploreCommand(s), conformCommand(s),
		importCommand(s), checkCommand(s), lintCommand(s), mergeCommand(s), implsCommand(s), rulesCommand(s),
	)
	root.AddCommand(&cobra.Command{
		Use: "version", Hidden: true, Args: arguments(0, 0),
		Run: func(cmd *cobra.Command, _ []string) { cmd.Println("simrun version", root.Version) },
	})
	// Left alone, cobra would answer a mistyped topic or shell with help and success.
	root.InitDefaultHelpCmd()
	if help, _, err := root.Find([]string{"help"}); err == nil {
		help.Args = func(_ *cobra.Command, topic []string) error {
			_, _, err := root.Find(topic)
			return err
		}
	}
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.Args, completion.RunE = nil, chooseShell
	}
	return root
}

func chooseShell(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return cmd.Help()
	}
	return report.Misspelt("shell", args[0], []string{"bash", "fish", "powershell", "zsh"})
}

// flagError adds the nearest flag to the complaint of an unknown one.
func flagError(cmd *cobra.Command, err error) error {
	name, unknown := strings.CutPrefix(err.Error(), "unknown flag: ")
	if !unknown {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
	return report.Misspelt("flag", name, names)
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
