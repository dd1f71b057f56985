package cli

import (
	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/model/version"
)

func satisfiesCommand(a *app) *cobra.Command {
	var includePrerelease bool
	command := &cobra.Command{
		Use:   "satisfies VERSION RANGE",
		Short: "Print whether a version is in an npm-style range",
		Example: `  verpack satisfies 1.4.0 '^1.2.3'
  verpack satisfies 1.3.0-rc.1 '>=1.2 && !=1.4' --include-prerelease`,
		Args: takes(2, 2),
		RunE: func(_ *cobra.Command, args []string) error {
			v, err := version.Parse(args[0])
			if err != nil {
				return err
			}
			r, err := ranges.Parse(args[1], includePrerelease)
			if err != nil {
				return err
			}
			return a.printTruth(r.Contains(&v))
		},
	}
	addIncludePrerelease(command, &includePrerelease)
	return command
}

func addIncludePrerelease(command *cobra.Command, target *bool) {
	command.Flags().BoolVar(target, "include-prerelease",
		false, "let any prerelease match, not only those of a version whose prerelease the range names")
}
