package release

import (
	"cmp"
	"context"

	"github.com/verpack/verpack/internal/files/safewrite"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/services/github"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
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
	Built    string           // paths and globs of built apps, between commas or line ends
	Reserve  string           // the key to reserve the numbers under, if any

	*progress
}

// progress is what a job has found out so far, and need not find out again.
type progress struct {
	stores    stores
	built     []builtApp
	reserving *Reserving
	ledger    *ledger.Ledger
}

func (j Job) artifactPath() string { return cmp.Or(j.Artifact, defaultArtifact) }

func (j Job) isEventTag() bool { return j.Argument == "" && j.Event.Tag != "" }

// begin returns the job, ready to be judged. The caller must wait for its stores.
func (j Job) begin(p *project.Project) (_ Job, err error) {
	j.progress = &progress{}
	if j.Reserve != "" {
		if err := checkReserving(p, j.Reserve); err != nil {
			return j, err
		}
		j.reserving = &Reserving{key: j.Reserve}
	}
	j.built, err = readBuilt(p, j.Built)
	return j, err
}

// Run asks whether a version may be released from this commit, now. An error means that it cannot be known.
// Nothing is written until everything that can refuse has passed.
func Run(ctx context.Context, p *project.Project, job Job) (gate.Report, error) {
	job, warnings, err := job.in(p)
	if err != nil {
		return gate.Report{}, err
	}
	if p, err = p.Owning(cmp.Or(job.Argument, job.Event.Tag)); err != nil {
		return gate.Report{}, err
	}
	if job, err = job.begin(p); err != nil {
		return gate.Report{}, err
	}
	defer func() { _ = job.stores.wait() }() // A verdict that needed them has their error.
	var changed stamps
	report, err := untilReserved(ctx, p, job.reserving, func() (gate.Report, error) {
		report, err := verdict(ctx, p, job)
		if err == nil && job.Stamp && report.IsRelease() {
			changed, err = stampsFor(p, &report)
		}
		return report, err
	})
	report.Problems = append(warnings, report.Problems...)
	if err != nil || !report.IsRelease() {
		return report, err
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
