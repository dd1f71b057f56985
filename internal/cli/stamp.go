package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/release"
)

func (a *app) stampCommand() *cobra.Command {
	var shown formatFlag
	var dryRun bool
	command := &cobra.Command{
		Use:   "stamp [VERSION]",
		Short: "Write a version and its number into the version files",
		Long: `Write a version and its number into the listed files, or else the known ones.

Only the rules syntax and fits are checked, and no network is used. No other byte
changes, and every file is written or none.`,
		Example: `  verpack stamp 1.2.3
  verpack stamp --dry-run    # the tag on HEAD`,
		Args: takes(0, 1),
		RunE: a.inProject(func(command *cobra.Command, project *release.Project, args []string) error {
			argument, err := optionalArgument(args, 0)
			if err != nil {
				return err
			}
			result, err := stamp(command.Context(), project, argument, dryRun)
			if err != nil {
				return err
			} else if shown.chosen == asText {
				result.Proposal = nil // A stamp is no verdict on a release.
			}
			return a.show(result, shown.chosen)
		}),
	}
	addFormat(command, &shown, asJSON)
	command.Flags().BoolVar(&dryRun, "dry-run", false, "show the changes, and write nothing")
	return settingFlags(command)
}

func stamp(ctx context.Context, project *release.Project, argument string, dryRun bool) (gate.Report, error) {
	result, err := project.CheckForm(ctx, argument)
	if err != nil {
		return result, err
	}
	outputs, err := project.Stamps(&result)
	switch {
	case err != nil || !result.IsRelease():
		return result, err
	case len(outputs) == 0:
		result.Notes = append(result.Notes, fmt.Sprintf("the files hold %s already", result.Proposal.Version))
	case dryRun:
		result.Notes = append(result.Notes, changeNotes(outputs, "would hold")...)
		return result, nil
	}
	result.Notes = append(result.Notes, changeNotes(outputs, "now holds")...)
	return result, release.Write(outputs)
}

func changeNotes(outputs []release.Output, verb string) (notes []string) {
	const mostForOneFile = 20
	for _, output := range outputs {
		for _, change := range output.Changes[:min(len(output.Changes), mostForOneFile)] {
			notes = append(notes, fmt.Sprintf("%s:%d %s %s in place of %s", output.Name, change.Line, verb, cmp.Or(change.New, "nothing"), cmp.Or(change.Old, "nothing")))
		}
	}
	return notes
}
