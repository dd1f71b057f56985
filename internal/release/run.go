package release

import (
	"cmp"
	"context"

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
	job, warnings, err := job.in(p)
	if err != nil {
		return gate.Report{}, err
	}
	report, err := verdict(ctx, p, job)
	if report.Problems = append(warnings, report.Problems...); err != nil || !report.IsRelease() {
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
		if err := upload(ctx, p, job, &report, artifact); err != nil || !report.OK {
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
