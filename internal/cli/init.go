package cli

import (
	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/adopt"
	"github.com/verpack/verpack/internal/config"
	"github.com/verpack/verpack/internal/project"
)

func initCommand(a *app) *cobra.Command {
	var dryRun bool
	command := &cobra.Command{
		Use:   "init",
		Short: "Write a .verpack.yml that is learned from this repository's releases",
		Long: `Write a .verpack.yml that is learned from the recent releases: how they are tagged,
every place that holds the version, and the counter or formula behind their numbers.
It replays those releases with the result. A flag settles its setting, and no file
is overwritten. The remote is asked where the clone may lack tags.`,
		Example: `  verpack init
  verpack -C packages/ui init --dry-run`,
		Args: takes(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			p, err := project.Locate(a.options(command))
			if err != nil {
				return err
			}
			defer p.Close()
			bar := newProgress(a)
			result, err := adopt.Learn(command.Context(), p, bar.show)
			if bar.clear(); err != nil {
				return err
			}
			remarks := a.style.Notes(result.Notes)
			for _, warning := range result.Warnings {
				remarks += a.style.Warning(warning)
			}
			if dryRun {
				a.print(result.Settings)
				a.say(remarks)
				return nil
			}
			if err := adopt.Write(p, result); err != nil {
				return err
			}
			a.say("Wrote " + config.FileName + ":\n\n" + result.Settings + "\n" + remarks + "\n" + result.Advice)
			return nil
		},
	}
	command.Flags().BoolVar(&dryRun, "dry-run", false, "print the settings, and write nothing")
	return settingFlags(command)
}
