// Package cli is verpack's commands, one to a file. Streams and the environment are passed in.
//
// For example, check.go turns "verpack check 1.2.0" into a run.Request, prints the result, and returns its exit code.
package cli

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/app/report"
	"github.com/verpack/verpack/internal/git/repo"
)

// The exit codes.
const (
	exitYes       = 0
	exitNo        = 1
	exitUndecided = 2
)

// Process is what a run gets from outside.
type Process struct {
	Program        string // as it was started
	Args           []string
	Env            repo.Environment
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Release        string // this program's version, if the build gave one
}

// app is what all commands share.
type app struct {
	process    Process
	out        *bufio.Writer // Its first error stays, and shows when it is flushed.
	style      report.Style  // of standard error
	dir        string
	configFile string
}

// exit ends a command with a code, and with a message unless the command has given its own.
type exit struct {
	code int
	err  error
}

func (e exit) Error() string { return fmt.Sprintf("exit %d: %v", e.code, e.err) }

// no is the answer no, for this reason.
func no(reason error) error { return exit{exitNo, reason} }

// answer is nil for yes, and else a no that needs no more words.
func answer(yes bool) error {
	if yes {
		return nil
	}
	return exit{code: exitNo}
}

// Run runs one command, and returns its exit code.
func Run(p Process) int {
	a := &app{process: p, out: bufio.NewWriterSize(p.Stdout, 64<<10)}
	a.style = a.styleOf(p.Stderr)
	err := a.root().Execute()
	if flushErr := a.out.Flush(); flushErr != nil {
		err = fmt.Errorf("the answer cannot be written: %w", flushErr)
	}
	if err == nil {
		return exitYes
	}
	end, decided := errors.AsType[exit](err)
	if !decided {
		end = exit{exitUndecided, err}
	}
	if end.err != nil {
		fmt.Fprint(p.Stderr, a.style.Failure(end.err))
	}
	return end.code
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "verpack",
		Short: "Decide whether a version may be released, and pack it into one integer",
		Long: `verpack decides whether a version may be released, and gives it an integer that
sorts as the version does.

Exit 0 is yes, 1 is no, and 2 means that verpack could not decide. Standard
output holds only the answer.`,
		Example: `  verpack init             # learn .verpack.yml from this repository
  verpack check v1.2.3     # print its number, or say why it may not be released
  verpack release minor    # judge, stamp, commit and tag`,
		Version: a.version(), SilenceErrors: true, SilenceUsage: true,
		Args: cobra.ArbitraryArgs, RunE: a.needCommand,
	}
	root.SetArgs(append([]string{}, a.process.Args...))
	root.SetIn(a.process.Stdin)
	root.SetOut(a.out)
	root.SetErr(a.process.Stderr)
	root.SetFlagErrorFunc(usageError)
	root.PersistentFlags().StringVarP(&a.dir, "directory", "C", ".", "run in this `folder`")
	root.PersistentFlags().StringVar(&a.configFile, "config", "",
		"read the settings from this `file`, not the nearest .verpack.yml")
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
		for _, command := range commands {
			command.GroupID = title
			root.AddCommand(command)
		}
	}
	group("Releases:", initCommand(a), checkCommand(a), releaseCommand(a), stampCommand(a), bumpCommand(a), allowCommand(a), auditCommand(a),
		hookCommand(a), actionCommand(a))
	group("Numbers:", packCommand(a), unpackCommand(a), explainCommand(a), layoutsCommand(a), boundsCommand(a))
	group("Versions:", compareCommand(a), sortCommand(a), validateCommand(a), satisfiesCommand(a), resolveCommand(a))
	return root
}

func (a *app) version() string {
	built := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		built = info.Main.Version
	}
	return cmp.Or(a.process.Release, built, "(devel)")
}
