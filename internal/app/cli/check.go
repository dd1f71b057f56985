package cli

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/app/release"
	"github.com/verpack/verpack/internal/app/report"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/sources/project"
)

func checkCommand(a *app) *cobra.Command {
	var shown formatFlag
	var job release.Job
	var base string
	var built []string
	command := &cobra.Command{
		Use:   "check [VERSION]",
		Short: "Say whether a version may be released from this commit, and print its number",
		Long: `Say whether a version may be released from this commit, and print its number.

VERSION is a version or a whole tag name. Without it, the highest release tag on
HEAD is judged, or else the version in the version files.

Where the clone may lack tags, it lists the remote's, and fetches the old files and
history that it needs into memory. It asks the stores that the settings name.
Only --reserve writes to the remote.

A refusal names its rule in brackets. docs/rules.md says what to do about each.`,
		Example: `  verpack check v1.2.3
  verpack check --base main            # what this branch brings
  verpack check --built app-release.aab
  verpack check 1.4.6 --order line              # a backport
  verpack check --format json --artifact dist/verpack.json`,
		Args: takes(0, 1),
	}
	command.RunE = func(command *cobra.Command, args []string) error {
		argument, err := optionalArgument(args, 0)
		if err = cmp.Or(err, refuseEmpty(command, "base", "built", "reserve")); err != nil {
			return err
		}
		job.Argument, job.Built = argument, strings.Join(built, "\n")
		if shown.chosen == asGitHub {
			return step{a, a.options(command), job, base, true}.run(command.Context())
		}
		p, err := project.Open(a.options(command))
		if err != nil {
			return err
		}
		defer p.Close()
		result, err := a.judge(command.Context(), p, job, base)
		if err != nil {
			return err
		}
		return a.show(result, shown.chosen)
	}
	addFormat(command, &shown, asJSON, asGitHub)
	command.Flags().StringVar(&job.Artifact, "artifact", "",
		"on a pass, write the version, number and layout as JSON to this `file`")
	command.Flags().StringVar(&base, "base", "",
		"judge what this branch brings since it left this `ref`; auto takes it from the CI job")
	command.Flags().StringArrayVar(&built, "built", nil,
		"hold these built apps to the version and number: a `list` of .apk, .aab and .ipa files or globs")
	addReserve(command, &job.Reserve)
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
