package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/config"
	"github.com/verpack/verpack/internal/release"
	"github.com/verpack/verpack/internal/report"
)

func (a *app) initCommand() *cobra.Command {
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
		RunE: a.inProject(func(command *cobra.Command, project *release.Project, _ []string) error {
			inferred, err := project.Infer(command.Context())
			if err != nil {
				return err
			}
			settings := report.Settings(inferred, project.Dir)
			if dryRun {
				a.print(settings)
				a.say(a.style.Notes(inferred.Notes))
				return nil
			}
			if err := create(project.OnDisk(config.FileName), settings); err != nil {
				return fmt.Errorf("%s cannot be written: %w", config.FileName, err)
			}
			a.say("Wrote " + config.FileName + ":\n\n" + settings + "\n" + a.style.Notes(inferred.Notes) + report.Adoption(inferred, project.Dir))
			return nil
		}),
	}
	command.Flags().BoolVar(&dryRun, "dry-run", false, "print the settings, and write nothing")
	return settingFlags(command, "tag-prefix", "tag-source")
}

// create writes a file that must be new, and leaves none behind if it fails.
func create(path, content string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	_, err = file.WriteString(content)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
