package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/hook"
	"github.com/verpack/verpack/internal/ledger"
	"github.com/verpack/verpack/internal/project"
)

func hookCommand(a *app) *cobra.Command {
	hooks := &cobra.Command{
		Use:     "hook",
		Short:   "Install or run the git hooks",
		Long:    "Install or run the git hooks. They never use the network.",
		Example: "  verpack hook install",
		Args:    cobra.ArbitraryArgs, RunE: a.needCommand,
	}
	var workingTree bool
	preCommit := &cobra.Command{
		Use:     "pre-commit",
		Short:   "Judge the version that is being committed",
		Example: "  verpack hook pre-commit",
		Args:    takes(0, 0),
		RunE: a.runHook(func(command *cobra.Command, p *project.Project) ([]gate.Report, error) {
			// The pre-commit framework has put unstaged changes aside, and may be checking all files.
			return hook.PreCommit(command.Context(), p, workingTree || a.process.Env.Get("PRE_COMMIT") == "1")
		}),
	}
	preCommit.Flags().BoolVar(&workingTree, "working-tree", false, "judge the working tree, not the index")
	prePush := &cobra.Command{
		Use:     "pre-push [REMOTE [URL]]",
		Short:   "Judge each release tag in a push, as git lists them on standard input",
		Example: `  verpack hook pre-push "$@"`,
		Args:    takes(0, 2),
		RunE: a.runHook(func(command *cobra.Command, p *project.Project) ([]gate.Report, error) {
			return hook.PrePush(command.Context(), p, a.process.Stdin)
		}),
	}
	hooks.AddCommand(settingFlags(preCommit), settingFlags(prePush), &cobra.Command{
		Use:     "install",
		Short:   "Install both as plain git hooks, and leave alone any hook that is there",
		Example: "  verpack hook install",
		Args:    takes(0, 0),
		RunE:    a.inProject(a.installHooks),
	})
	return hooks
}

// runHook shows only problems, so that an ordinary commit or push is silent.
func (a *app) runHook(judge func(*cobra.Command, *project.Project) ([]gate.Report, error)) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, _ []string) error {
		options := a.options(command)
		options.Reach = ledger.Never
		p, err := project.Open(options)
		if err != nil {
			return err
		}
		defer p.Close()
		results, err := judge(command, p)
		if err != nil {
			return err
		}
		ok := true
		for _, result := range results {
			a.say(a.style.Problems(result.Problems))
			ok = ok && result.OK
		}
		return answer(ok)
	}
}

func (a *app) installHooks(_ *cobra.Command, p *project.Project, _ []string) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	hooks, err := hook.Install(p, program)
	complete := true
	for _, installed := range hooks {
		if installed.Line == "" {
			a.say(a.style.Note(installed.Path + " runs verpack"))
			continue
		}
		complete = false
		a.say(a.style.Failure(fmt.Errorf("%s is another hook, and is left as it is; add this line near its top: %s", installed.Path, installed.Line)))
	}
	if err != nil {
		return err
	}
	return answer(complete)
}
