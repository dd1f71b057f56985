package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/app/adopt"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/project"
)

func initCommand(a *app) *cobra.Command {
	var dryRun, update bool
	command := &cobra.Command{
		Use:   "init",
		Short: "Write a .verpack.yml that is learned from this repository's releases",
		Long: `Write a .verpack.yml that is learned from the recent releases: how they are tagged,
every place that holds the version, and the counter or formula behind their numbers.
It replays those releases with the result. A flag settles its setting.

With --update it edits the settings that are there: it replaces lost places and adds
new ones, and keeps your comments and values. The remote is asked where the clone may lack tags.`,
		Example: `  verpack init
  verpack init --update
  verpack -C packages/ui init --dry-run`,
		Args: takes(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			p, err := project.Locate(a.options(command))
			if err != nil {
				return err
			}
			defer p.Close()
			file, err := p.SettingsOnDisk()
			switch {
			case update && err == nil:
				return updateSettings(command.Context(), a, p, file, dryRun)
			case update && !errors.Is(err, config.ErrNoFile):
				return err
			}
			return createSettings(command.Context(), a, p, dryRun)
		},
	}
	command.Flags().BoolVar(&dryRun, "dry-run", false, "print the settings or their change, and write nothing")
	command.Flags().BoolVar(&update, "update", false, "learn again, and edit the settings in place")
	return settingFlags(command)
}

func createSettings(ctx context.Context, a *app, p *project.Project, dryRun bool) error {
	if err := adopt.CheckIsNew(p); err != nil && !dryRun {
		return err
	}
	bar := newProgress(a)
	result, err := adopt.Learn(ctx, p, bar.show)
	bar.clear()
	if err != nil {
		return err
	}
	if dryRun {
		a.print(result.Settings)
		a.say(a.remarks(result))
		return nil
	}
	if err := adopt.Write(p, result); err != nil {
		return err
	}
	a.say("Wrote " + config.FileName + ":\n\n" + result.Settings + "\n" + a.remarks(result) + "\n" + result.Advice)
	return nil
}

func updateSettings(ctx context.Context, a *app, p *project.Project, file *config.File, dryRun bool) error {
	bar := newProgress(a)
	result, err := adopt.Update(ctx, p, file, bar.show)
	bar.clear()
	if err != nil {
		return err
	}
	if result.Diff == "" {
		result.Notes = append(result.Notes, result.Path+" is up to date")
	} else if !dryRun {
		if err := adopt.Replace(p, result); err != nil {
			return err
		}
	}
	a.printDiff(result.Diff)
	a.say(a.remarks(result))
	return nil
}

func (a *app) remarks(result adopt.Result) string {
	remarks := a.style.Notes(result.Notes)
	for _, warning := range result.Warnings {
		remarks += a.style.Warning(warning)
	}
	return remarks
}
