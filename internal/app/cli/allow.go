package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/app/allow"
	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/project"
)

func allowCommand(a *app) *cobra.Command {
	var dryRun bool
	command := &cobra.Command{
		Use:   "allow [VERSION]",
		Short: "Change the settings so that a release which is right passes",
		Long: `Say that a refused release is right as it is. verpack finds the least change to
.verpack.yml under which it passes, prints that, and warns of what is no longer guarded.
It changes no other file. It declines where the release itself is wrong.`,
		Example: `  verpack allow 2.0.10 --dry-run
  verpack allow 2.0.10`,
		Args: takes(0, 1),
		RunE: a.inProject(func(command *cobra.Command, p *project.Project, args []string) error {
			argument, err := optionalArgument(args, 0)
			if err != nil {
				return err
			}
			result, err := allow.Find(command.Context(), p, run.Request{Occasion: gate.ForCheck, Argument: argument})
			if err != nil {
				return err
			}
			return a.finishAllow(p, result, dryRun)
		}),
	}
	command.Flags().BoolVar(&dryRun, "dry-run", false, "print the change, and write nothing")
	return settingFlags(command, allow.Flags()...)
}

func (a *app) finishAllow(p *project.Project, result allow.Result, dryRun bool) error {
	if result.Declined != "" {
		a.say(a.style.Problems(result.Before.Problems))
		if result.Doubt != nil {
			a.say(a.style.Failure(result.Doubt))
		}
		return no(fmt.Errorf("the settings are left as they are: %s", result.Declined))
	}
	if result.Diff == "" {
		a.say(a.style.Note("the release passes as it is, so the settings need no change"))
		return nil
	}
	if !dryRun {
		if err := allow.Write(p, result); err != nil {
			return err
		}
	}
	a.printDiff(result.Diff)
	for _, warning := range result.Warnings {
		a.say(a.style.Warning(warning))
	}
	if result.Note != "" {
		a.say(a.style.Note(result.Note))
	}
	return nil
}

func (a *app) printDiff(diff string) {
	for line := range strings.Lines(diff) {
		a.println(text.Safe(strings.TrimRight(line, "\r\n")))
	}
}
