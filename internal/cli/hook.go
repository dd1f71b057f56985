package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/release"
)

func (a *app) hookCommand() *cobra.Command {
	hook := &cobra.Command{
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
		RunE: a.runHook(func(command *cobra.Command, project *release.Project) ([]gate.Report, error) {
			// The pre-commit framework has put unstaged changes aside, and may be checking all files.
			return project.PreCommit(command.Context(), workingTree || a.Env.Get("PRE_COMMIT") == "1")
		}),
	}
	preCommit.Flags().BoolVar(&workingTree, "working-tree", false, "judge the working tree, not the index")
	prePush := &cobra.Command{
		Use:     "pre-push [REMOTE [URL]]",
		Short:   "Judge each release tag in a push, as git lists them on standard input",
		Example: `  verpack hook pre-push "$@"`,
		Args:    takes(0, 2),
		RunE: a.runHook(func(command *cobra.Command, project *release.Project) ([]gate.Report, error) {
			return project.PrePush(command.Context(), a.Stdin)
		}),
	}
	hook.AddCommand(settingFlags(preCommit), settingFlags(prePush), &cobra.Command{
		Use:     "install",
		Short:   "Install both as plain git hooks, and leave alone any hook that is there",
		Example: "  verpack hook install",
		Args:    takes(0, 0),
		RunE:    a.inProject(a.installHooks),
	})
	return hook
}

// runHook shows only problems, so that an ordinary commit or push is silent.
func (a *app) runHook(judge func(*cobra.Command, *release.Project) ([]gate.Report, error)) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, _ []string) error {
		options := a.options(command)
		options.Reach = release.Never
		project, err := release.Open(options)
		if err != nil {
			return err
		}
		defer project.Close()
		results, err := judge(command, project)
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

func (a *app) installHooks(_ *cobra.Command, project *release.Project, _ []string) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	hooks, err := project.InstallHooks(program)
	complete := true
	for _, hook := range hooks {
		if hook.Line == "" {
			a.say(a.style.Note(hook.Path + " runs verpack"))
			continue
		}
		complete = false
		a.say(a.style.Failure(fmt.Errorf("%s is another hook, and is left as it is; add this line near its top: %s", hook.Path, hook.Line)))
	}
	if err != nil {
		return err
	}
	return answer(complete)
}
