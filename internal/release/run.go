package release

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/github"
)

// Job is a check, and what follows a pass.
type Job struct {
	// Argument is a version or a tag's name. If it is empty, the event's tag is the proposal, or else one is found.
	Argument string
	Event    github.Event
	// Stamp writes the version files, which then have no part in the verdict.
	Stamp    bool
	Artifact string       // where to write it, if anywhere
	Upload   *github.Site // where to upload it, if anywhere
}

func (j Job) isEventTag() bool { return j.Argument == "" && j.Event.Tag != "" }

// Run asks whether a version may be released from this commit, now. An error means that it cannot be known.
// Nothing is written until everything that can refuse has passed.
func (p *Project) Run(ctx context.Context, job Job) (gate.Report, error) {
	report, err := p.verdict(ctx, job)
	var outputs []output
	if err == nil && job.Stamp {
		outputs, err = p.stamps(&report)
	}
	if err != nil || !report.IsRelease() {
		return report, err
	}
	artifact, err := p.artifact(&report, cmp.Or(job.Artifact, "verpack.json"))
	if err == nil && job.Upload != nil {
		err = p.upload(ctx, *job.Upload, &report, artifact)
	}
	if err != nil || !report.OK {
		return report, err
	}
	report.Notes = append(report.Notes, changeNotes(outputs, "now holds")...)
	if job.Artifact != "" {
		outputs = append(outputs, artifact)
	}
	return report, writeAll(outputs)
}

func (p *Project) upload(ctx context.Context, site github.Site, report *gate.Report, artifact output) error {
	proposal, name := report.Proposal, filepath.Base(artifact.Path)
	if report.Released {
		report.Notes = append(report.Notes, fmt.Sprintf("nothing is uploaded, since %s was released from another commit", proposal.Tag))
		return nil
	}
	err := site.Upload(ctx, p.options.Access, github.Asset{
		Name: name, Content: artifact.Content, Tag: proposal.Tag, Commit: proposal.Commit, Prerelease: !proposal.Version.IsStable(),
	})
	if errors.Is(err, github.ErrOtherBytes) {
		report.Add(gate.RuleUnique.Errorf("the release %s has another %s already, made from another commit or layout, and that one stays; raise the version, or delete the asset if it never shipped", proposal.Tag, name))
		return nil
	} else if err == nil {
		report.Notes = append(report.Notes, fmt.Sprintf("%s is attached to the release %s", name, proposal.Tag))
	}
	return err
}
