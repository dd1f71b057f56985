package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/app/audit"
	"github.com/verpack/verpack/internal/app/report"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/project"
)

func auditCommand(a *app) *cobra.Command {
	var shown formatFlag
	var since string
	command := &cobra.Command{
		Use:   "audit",
		Short: "Replay every past release, and show where a number went wrong",
		Long: `Replay every past release, with the numbers that its files held at its tag, and
show where one did not fit, was used twice, went backwards or disagreed with its tag.
The remote is asked where the clone may lack tags.`,
		Example: `  verpack audit
  verpack audit --since 2.0 --format markdown >> "$GITHUB_STEP_SUMMARY"`,
		Args: takes(0, 0),
		RunE: a.inProject(func(command *cobra.Command, p *project.Project, _ []string) error {
			p, first, err := auditedProject(command.Context(), p, since)
			if err != nil {
				return err
			}
			bar := newProgress(a)
			found, err := audit.Run(command.Context(), p, first, bar.show)
			bar.clear()
			if err != nil {
				return err
			}
			switch shown.chosen {
			case asJSON:
				a.write(report.AuditJSON(found))
			case asMarkdown:
				a.print(report.AuditMarkdown(found))
			default:
				a.print(a.styleOf(a.process.Stdout).Audit(found))
			}
			return answer(found.OK())
		}),
	}
	addFormat(command, &shown, asJSON, asMarkdown)
	command.Flags().StringVar(&since, "since", "", "report only this `version` and higher ones")
	return settingFlags(command)
}

// auditedProject returns the project to replay, and the first version to report, or nil.
func auditedProject(ctx context.Context, p *project.Project, since string) (*project.Project, *version.Version, error) {
	if since == "" {
		p, err := p.OneMeant(ctx)
		return p, nil, err
	}
	p, err := project.Only(p.Owners(ctx, since))
	if err == nil {
		p, err = p.OneMeant(ctx)
	}
	if err != nil {
		return nil, nil, err
	}
	proposal, naming, problems, err := p.Settings.Naming.Propose(since)
	if problems != nil {
		return nil, nil, fmt.Errorf("--since: %s", problems[0].Message)
	}
	return p.Named(naming), &proposal.Version, err
}
