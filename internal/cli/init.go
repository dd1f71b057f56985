package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/adopt"
	"github.com/verpack/verpack/internal/config"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/safewrite"
)

func initCommand(a *app) *cobra.Command {
	var dryRun bool
	command := &cobra.Command{
		Use:   "init",
		Short: "Write a .verpack.yml that is inferred from this repository",
		Long: `Write a commented .verpack.yml that is inferred from this repository: the tag
prefix, the version files, the order, and the formula that gives the numbers
already shipped. No file is overwritten. The remote is asked where the clone may lack tags.`,
		Example: `  verpack init
  verpack -C packages/ui init --dry-run`,
		Args: takes(0, 0),
		RunE: a.inProject(func(command *cobra.Command, p *project.Project, _ []string) error {
			inferred, err := adopt.Learn(command.Context(), p)
			if err != nil {
				return err
			}
			settings := adopt.Settings(inferred, p.Dir)
			if dryRun {
				a.print(settings)
				a.say(a.style.Notes(inferred.Notes))
				return nil
			}
			if err := safewrite.Create(p.OnDisk(config.FileName), settings); err != nil {
				return fmt.Errorf("%s cannot be written: %w", config.FileName, err)
			}
			a.say("Wrote " + config.FileName + ":\n\n" + settings + "\n" + a.style.Notes(inferred.Notes) + adopt.Adoption(inferred, p.Dir))
			return nil
		}),
	}
	command.Flags().BoolVar(&dryRun, "dry-run", false, "print the settings, and write nothing")
	return settingFlags(command, "tag-prefix", "tag-source")
}
