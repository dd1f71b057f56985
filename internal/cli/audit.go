package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/release"
	"github.com/verpack/verpack/internal/report"
	"github.com/verpack/verpack/internal/version"
)

func (a *app) auditCommand() *cobra.Command {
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
		RunE: a.inProject(func(command *cobra.Command, project *release.Project, _ []string) error {
			var first *version.Version
			if since != "" {
				proposal, naming, problems, err := project.Naming.Propose(since)
				if err != nil {
					return err
				} else if problems != nil {
					return fmt.Errorf("--since: %s", problems[0].Message)
				}
				first, project.Naming = &proposal.Version, naming
			}
			bar := progress{app: a, next: time.Now().Add(time.Second), enabled: isTerminal(a.Stderr)}
			audit, err := project.Audit(command.Context(), first, bar.show)
			if bar.clear(); err != nil {
				return err
			}
			switch shown.chosen {
			case asJSON:
				a.write(report.AuditJSON(audit))
			case asMarkdown:
				a.print(report.AuditMarkdown(audit))
			default:
				a.print(a.styleOf(a.Stdout).Audit(audit))
			}
			return answer(audit.OK())
		}),
	}
	addFormat(command, &shown, asJSON, asMarkdown)
	command.Flags().StringVar(&since, "since", "", "report only this `version` and higher ones")
	return settingFlags(command)
}

// progress is a line on a terminal, for work that turns out to take long.
type progress struct {
	*app
	next           time.Time
	enabled, shown bool
}

func (p *progress) show(done, all int) {
	if p.enabled && time.Now().After(p.next) {
		p.say(fmt.Sprintf("\rreading release %d of %d", done+1, all))
		p.next, p.shown = time.Now().Add(100*time.Millisecond), true
	}
}

func (p *progress) clear() {
	if p.shown {
		p.say("\r\x1b[K")
	}
}
