package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/sources/project"
)

func stampCommand(a *app) *cobra.Command {
	var shown formatFlag
	request := run.Request{Occasion: gate.ForStamp}
	command := &cobra.Command{
		Use:   "stamp [VERSION]",
		Short: "Write a version and its number into the version files",
		Long: `Write a version and its number into the listed files, or else the known ones.

It refuses a version that is misspelled or does not fit, and a file that cannot take
its value. It does not compare the version with the releases; check does that.
Under a counter it reads the releases and asks the stores, to choose a number.
With --reserve, it also refuses a number that is taken or too low.
No other byte changes, and every file is written or none.`,
		Example: `  verpack stamp 1.2.3
  verpack stamp --dry-run    # the tag on HEAD`,
		Args: takes(0, 1),
		RunE: a.inProject(func(command *cobra.Command, p *project.Project, args []string) error {
			argument, err := optionalArgument(args, 0)
			if err = cmp.Or(err, refuseEmpty(command, "reserve")); err != nil {
				return err
			}
			request.Argument = argument
			result, err := run.Do(command.Context(), p, request)
			if err != nil {
				return err
			} else if shown.chosen == asText {
				result.Proposal = nil // A stamp is no verdict on a release.
			}
			return a.show(result, shown.chosen)
		}),
	}
	addFormat(command, &shown, asJSON)
	command.Flags().BoolVar(&request.DryRun, "dry-run", false, "show the changes, and write nothing")
	addReserve(command, &request.Reserve)
	return settingFlags(command)
}
