package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/github"
	"github.com/verpack/verpack/internal/release"
)

// job is a check and what follows a pass, for the command line and the Action alike.
type job struct {
	options  release.Options
	argument string
	artifact string
	stamp    bool
	upload   *github.Site // where to upload the artifact, if anywhere
	fail     bool         // a refusal fails the step
}

// place is where a job's paths lead.
type place struct {
	root     string // of the project, to which problems' files are relative
	artifact string // empty unless it was written
}

// run writes nothing until everything that can refuse has passed.
func (j job) run(ctx context.Context, event release.Event) (result gate.Report, at place, err error) {
	project, err := release.Open(j.options)
	if err != nil {
		return gate.Report{}, at, err
	}
	defer project.Close()
	at.root = project.Root
	result, err = project.Check(ctx, release.Request{Argument: j.argument, Event: event, Stamping: j.stamp})
	var outputs []release.Output
	if err == nil && j.stamp {
		outputs, err = project.Stamps(&result)
	}
	if err != nil || !result.IsRelease() {
		return result, at, err
	}
	artifact, err := project.Artifact(&result, cmp.Or(j.artifact, "verpack.json"))
	if err == nil && j.upload != nil {
		err = j.attach(ctx, &result, artifact)
	}
	if err != nil || !result.OK {
		return result, at, err
	}
	result.Notes = append(result.Notes, changeNotes(outputs, "now holds")...)
	if j.artifact != "" {
		outputs, at.artifact = append(outputs, artifact), artifact.Path
	}
	return result, at, release.Write(outputs)
}

func (j job) attach(ctx context.Context, result *gate.Report, artifact release.Output) error {
	p, name := result.Proposal, filepath.Base(artifact.Path)
	if result.Released {
		result.Notes = append(result.Notes, fmt.Sprintf("nothing is uploaded, since %s was released from another commit", p.Tag))
		return nil
	}
	err := j.upload.Upload(ctx, j.options.Access, github.Asset{Name: name, Content: artifact.Content, Tag: p.Tag, Commit: p.Commit, Prerelease: !p.Version.IsStable()})
	if errors.Is(err, github.ErrOtherBytes) {
		result.Add(gate.RuleUnique.Errorf("the release %s has another %s already, made from another commit or layout, and that one stays; raise the version, or delete the asset if it never shipped", p.Tag, name))
		return nil
	} else if err == nil {
		result.Notes = append(result.Notes, fmt.Sprintf("%s is attached to the release %s", name, p.Tag))
	}
	return err
}
