package release

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/safewrite"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/services/github"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

const defaultArtifact = "verpack.json"

// Uploads is the artifacts that earlier runs attached to releases.
type Uploads struct {
	releases *github.Releases
	name     string // of this run's
}

// numbers returns those in the releases' artifacts, and the one that an earlier run gave this very proposal.
func (u *Uploads) numbers(ctx context.Context, releases []*gate.Release, proposal *gate.Proposal) (
	attached []gate.Claim, recorded *num.Nat, err error,
) {
	wanted := []github.Wanted{{Tag: proposal.Tag, Names: []string{u.name}}}
	for _, r := range releases {
		// An artifact's name can hold its version, and can have been the default before.
		renamed := strings.ReplaceAll(u.name, proposal.Version.String(), r.Version.String())
		wanted = append(wanted, github.Wanted{
			Tag: r.Tag, Names: slices.Compact([]string{u.name, renamed, defaultArtifact}),
		})
	}
	contents, err := u.releases.Download(ctx, wanted)
	if err != nil {
		return nil, nil, err
	}
	if n, commit, sound := readArtifact(contents[0]); sound && commit == proposal.Commit {
		recorded = &n
	}
	for i, r := range releases {
		if n, _, sound := readArtifact(contents[i+1]); sound {
			attached = append(attached, ledger.Of(r, gate.Main, version.Whole(n), "in its artifact"))
		}
	}
	return attached, recorded, nil
}

func readArtifact(content []byte) (n num.Nat, commit string, sound bool) {
	var stored struct {
		Schema         int
		Number, Commit string
	}
	if err := json.Unmarshal(content, &stored); err != nil || stored.Schema < 1 || !num.IsDigits(stored.Number) {
		return num.Nat{}, "", false
	}
	return num.FromDigits(stored.Number), stored.Commit, true
}

func upload(ctx context.Context, p *project.Project, job Job, report *gate.Report, artifact safewrite.File) error {
	proposal, name := report.Proposal, filepath.Base(artifact.Path)
	if report.Released {
		report.Note(fmt.Sprintf("nothing is uploaded, since %s was released from another commit", proposal.Tag))
		return nil
	}
	branch, err := job.Upload.Upload(ctx, github.Asset{
		Name: name, Content: artifact.Content, Tag: proposal.Tag, Commit: proposal.Commit,
		Prerelease: !proposal.Version.IsStable(), TagExists: job.Event.Tag == proposal.Tag ||
			isPushed(ctx, p, proposal.Tag),
	})
	switch {
	case errors.Is(err, github.ErrOtherBytes):
		report.Add(gate.RuleUnique.Errorf("the release %s has another %s already, made from another commit or layout, "+
			"and that one stays; raise the version, or delete the asset if it never shipped", proposal.Tag, name))
	case errors.Is(err, github.ErrOtherCommit):
		report.Add(gate.RuleUnique.Errorf("the draft %s %v, and this is %.10s; "+
			"delete that draft or change its target, or raise the version", proposal.Tag, err, proposal.Commit))
	case err != nil:
		return err
	default:
		report.Note(fmt.Sprintf("%s is attached to the release %s", name, proposal.Tag))
	}
	if branch != "" {
		report.Add(gate.RuleUnique.Warnf("the draft %s will tag the tip of %s when it is published, "+
			"which may not be %.10s by then; push the tag first, "+
			"or make this commit the draft's target", proposal.Tag, text.Quote(branch), proposal.Commit))
	}
	return nil
}

// isPushed reports whether the remote is known to have a tag.
// In doubt, a draft names its commit, which is the safe way.
func isPushed(ctx context.Context, p *project.Project, name string) bool {
	remote := p.Source().Remote
	if remote == nil {
		return false
	}
	tags, err := remote.Tags(ctx)
	return err == nil && slices.ContainsFunc(tags, func(tag repo.Tag) bool { return tag.Name == name })
}
