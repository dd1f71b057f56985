package release

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/github"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/safewrite"
)

// Job is a check, and what follows a pass.
type Job struct {
	// Argument is a version or a tag's name. If it is empty, the event's tag is the proposal, or else one is found.
	Argument string
	Event    github.Event
	// Stamp writes the version files, which then have no part in the verdict.
	Stamp    bool
	Artifact string           // where to write it, if anywhere
	Upload   *github.Releases // where to upload it, if anywhere
}

func (j Job) artifactPath() string { return cmp.Or(j.Artifact, defaultArtifact) }

func (j Job) isEventTag() bool { return j.Argument == "" && j.Event.Tag != "" }

// Run asks whether a version may be released from this commit, now. An error means that it cannot be known.
// Nothing is written until everything that can refuse has passed.
func Run(ctx context.Context, p *project.Project, job Job) (gate.Report, error) {
	report, err := verdict(ctx, p, job)
	if err != nil || !report.IsRelease() {
		return report, err
	}
	var changed stamps
	if job.Stamp {
		if changed, err = stampsFor(p, &report); err != nil || !report.OK {
			return report, err
		}
	}
	artifact := safewrite.File{Name: job.artifactPath(), Path: p.OnDisk(job.artifactPath())}
	if artifact.Content, err = artifactOf(&report); err != nil {
		return report, err
	}
	if job.Upload != nil {
		if err := upload(ctx, job.Upload, &report, artifact); err != nil || !report.OK {
			return report, err
		}
	}
	report.Note(changed.notes("now holds")...)
	files := changed.files()
	if job.Artifact != "" {
		files = append(files, artifact)
	}
	return report, safewrite.All(files)
}

func upload(ctx context.Context, releases *github.Releases, report *gate.Report, artifact safewrite.File) error {
	proposal, name := report.Proposal, filepath.Base(artifact.Path)
	if report.Released {
		report.Note(fmt.Sprintf("nothing is uploaded, since %s was released from another commit", proposal.Tag))
		return nil
	}
	err := releases.Upload(ctx, github.Asset{
		Name: name, Content: artifact.Content,
		Tag: proposal.Tag, Commit: proposal.Commit, Prerelease: !proposal.Version.IsStable(),
	})
	switch {
	case errors.Is(err, github.ErrOtherBytes):
		report.Add(gate.RuleUnique.Errorf("the release %s has another %s already, made from another commit or layout, "+
			"and that one stays; raise the version, or delete the asset if it never shipped", proposal.Tag, name))
	case err != nil:
		return err
	default:
		report.Note(fmt.Sprintf("%s is attached to the release %s", name, proposal.Tag))
	}
	return nil
}
