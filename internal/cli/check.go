package cli

import (
	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/release"
	"github.com/verpack/verpack/internal/report"
)

func checkCommand(a *app) *cobra.Command {
	var shown formatFlag
	var artifact string
	command := &cobra.Command{
		Use:   "check [VERSION]",
		Short: "Say whether a version may be released from this commit, and print its number",
		Long: `Say whether a version may be released from this commit, and print its number.

VERSION is a version or a whole tag name. Without it, the highest release tag on
HEAD is judged, or else the version in the version files. The network is used
only to list the remote's tags, where the clone may lack some.`,
		Example: `  verpack check v1.2.3
  verpack check 1.4.6 --order line              # a backport
  verpack check --format json --artifact dist/verpack.json`,
		Args: takes(0, 1),
	}
	command.RunE = func(command *cobra.Command, args []string) error {
		argument, err := optionalArgument(args, 0)
		if err != nil {
			return err
		}
		job := release.Job{Argument: argument, Artifact: artifact}
		if shown.chosen == asGitHub {
			return step{a, a.options(command), job, true}.run(command.Context())
		}
		p, err := project.Open(a.options(command))
		if err != nil {
			return err
		}
		defer p.Close()
		result, err := release.Run(command.Context(), p, job)
		if err != nil {
			return err
		}
		return a.show(result, shown.chosen)
	}
	addFormat(command, &shown, asJSON, asGitHub)
	command.Flags().StringVar(&artifact, "artifact", "",
		"on a pass, write the version, number and layout as JSON to this `file`")
	return settingFlags(command)
}

// show prints a report, and returns its answer.
func (a *app) show(result gate.Report, f format) error {
	if f == asJSON {
		a.say(a.style.Notes(result.Notes))
		a.write(report.JSON(result))
		return answer(result.OK)
	}
	a.say(a.style.Report(result))
	if result.Number != nil {
		a.println(result.Number.String())
	}
	return answer(result.OK)
}
