package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/app/allow"
	"github.com/verpack/verpack/internal/app/change"
	"github.com/verpack/verpack/internal/app/hook"
	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

func hookCommand(a *app) *cobra.Command {
	hooks := &cobra.Command{
		Use:     "hook",
		Short:   "Install or run the git hooks",
		Long:    "Install or run the git hooks. They never use the network.",
		Example: "  verpack hook install",
		Args:    cobra.ArbitraryArgs, RunE: a.needCommand,
	}
	var workingTree, all bool
	preCommit := &cobra.Command{
		Use:     "pre-commit",
		Short:   "Judge the version that is being committed",
		Example: "  verpack hook pre-commit",
		Args:    takes(0, 0),
		RunE: runHook(a, gate.ForCommit, func(command *cobra.Command, p *project.Project) (run.Result, error) {
			// The pre-commit framework has put unstaged changes aside, and may be checking all files.
			commit := change.Commit{WorkingTree: workingTree || a.process.Env.Get("PRE_COMMIT") == "1", AllPackages: all}
			return commit.Judge(command.Context(), p)
		}),
	}
	preCommit.Flags().BoolVar(&workingTree, "working-tree", false, "judge the working tree, not the index")
	prePush := &cobra.Command{
		Use:     "pre-push [REMOTE [URL]]",
		Short:   "Judge each release tag in a push, as git lists them on standard input",
		Example: `  verpack hook pre-push "$@"`,
		Args:    takes(0, 2),
		RunE: runHook(a, gate.ForPush, func(command *cobra.Command, p *project.Project) (run.Result, error) {
			debug.SetGCPercent(50) // Each tag leaves garbage, and a push can have thousands.
			return hook.Push{Lines: a.process.Stdin, AllPackages: all}.Judge(command.Context(), p)
		}),
	}
	for _, command := range []*cobra.Command{preCommit, prePush} {
		command.Flags().BoolVar(&all, "all", false, "judge every package of the repository, and not only this folder's")
	}
	var chain bool
	install := &cobra.Command{
		Use:     "install",
		Short:   "Install both as plain git hooks, or add them to husky's",
		Example: "  verpack hook install\n  verpack hook install --chain",
		Args:    takes(0, 0),
		RunE:    a.inProject(func(_ *cobra.Command, p *project.Project, _ []string) error { return installHooks(a, p, chain) }),
	}
	install.Flags().BoolVar(&chain, "chain", false, "keep another tool's hook, and run both")
	hooks.AddCommand(settingFlags(preCommit), settingFlags(prePush), install)
	return hooks
}

type hookJudge func(*cobra.Command, *project.Project) (run.Result, error)

// runHook shows only problems, so that an ordinary commit or push is silent.
func runHook(a *app, occasion gate.Occasion, judge hookJudge) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, _ []string) error {
		options := a.options(command)
		if _, err := os.Stat(options.Dir); errors.Is(err, fs.ErrNotExist) {
			return nil // All branches share their hooks, and this one lacks the project.
		}
		if command.Flags().Changed("all") && options.Config != "" {
			return usageError(command, errors.New("--all finds each package's settings itself, "+
				"so --config does not go with it"))
		}
		if occasion.Mode().Offline {
			options.Network = ledger.Never
		}
		p, err := project.Locate(options)
		if err != nil {
			return err
		}
		defer p.Close()
		result, err := judge(command, p)
		if err != nil {
			return err
		}
		a.say(a.style.Problems(result.Problems))
		if hint := allow.Hint(command.Context(), p, run.Request{Occasion: gate.ForPush}, result); hint != "" {
			a.say(a.style.Note(hint))
		}
		return answer(result.OK())
	}
}

func installHooks(a *app, p *project.Project, chain bool) error {
	program, err := ownPath(a.process.Program)
	if err != nil {
		return err
	}
	hooks, err := hook.Install(p, program, chain)
	complete := true
	for _, installed := range hooks {
		a.say(a.describe(installed))
		complete = complete && installed.Outcome < hook.Occupied
	}
	if err != nil {
		return err
	}
	return answer(complete)
}

func (a *app) describe(h hook.Installed) string {
	switch h.Outcome {
	case hook.Chained:
		return a.style.Note(h.Path + " runs verpack, and the hook that is now " + filepath.Base(h.Text))
	case hook.AwaitsHusky:
		return a.style.Warning(h.Path + ` will run verpack once husky has taken over git's hooks; run "npx husky"`)
	case hook.Occupied:
		return a.style.Failure(fmt.Errorf("%s is another hook, and is left as it is; "+
			"give --chain to run both, or add this line near its top: %s", h.Path, h.Text))
	case hook.Shared:
		return a.style.Failure(fmt.Errorf("core.hooksPath makes %s a hook of every repository of yours, "+
			"so it is left as it is; set that in this repository alone, or add this line there: %s", h.Path, h.Text))
	case hook.NeedsLefthook:
		return a.style.Failure(fmt.Errorf("lefthook would drop a hook that it did not write; "+
			"merge these keys, shown as YAML, with those in %s", h.Path)) + h.Text
	case hook.NeedsScript:
		return a.style.Failure(fmt.Errorf("lefthook needs the script %s; create it with this line: %s", h.Path, h.Text))
	default:
		return a.style.Note(h.Path + " runs verpack")
	}
}

// ownPath returns the path by which this program was started. A link there outlasts an upgrade, and its target may not.
func ownPath(started string) (string, error) {
	found, err := exec.LookPath(started)
	if err != nil {
		return os.Executable()
	}
	return filepath.Abs(found)
}
