package run

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/services/github"
	"github.com/verpack/verpack/internal/sources/project"
)

const defaultArtifact = "verpack.json"

func (r Request) artifactName() string { return filepath.Base(cmp.Or(r.Artifact, defaultArtifact)) }

// artifact is schema 1. Users store it, and an upload compares its bytes, so its form is fixed.
type artifact struct {
	Schema      int               `json:"schema"`
	Version     string            `json:"version"`
	Tag         string            `json:"tag"`
	Commit      string            `json:"commit"`
	Number      string            `json:"number"`
	Hex         string            `json:"hex"`
	Layout      layout.Spec       `json:"layout"`
	Vars        map[string]string `json:"vars,omitempty"`
	Fingerprint string            `json:"fingerprint"`
}

// artifactOf returns the file that records a passed release.
func artifactOf(report *gate.Report) ([]byte, error) {
	l, proposal := report.Layout, report.Proposal
	a := artifact{
		Schema: 1, Version: proposal.Version.String(), Tag: proposal.Tag, Commit: proposal.Commit,
		Number: report.Number().String(), Hex: report.Number().Hex(),
		Layout: l.Spec(), Vars: map[string]string{}, Fingerprint: l.Fingerprint(),
	}
	for _, v := range l.Vars() {
		a.Vars[v.Name] = v.Value.String()
	}
	var content bytes.Buffer
	encoder := json.NewEncoder(&content)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(a)
	return content.Bytes(), err
}

// uploadedNumbers returns the number in each release's artifact, and in the proposal's own.
func (c *Case) uploadedNumbers(ctx context.Context, releases []*gate.Release, proposal *gate.Proposal) (
	attached map[*gate.Release]num.Nat, earlier *num.Nat, err error,
) {
	name := c.artifactName()
	wanted := []github.Wanted{{Tag: proposal.Tag, Names: []string{name}}}
	for _, r := range releases {
		// An artifact's name can hold its version, and can have been the default before.
		renamed := strings.ReplaceAll(name, proposal.Version.String(), r.Version.String())
		wanted = append(wanted, github.Wanted{
			Tag: r.Tag, Names: slices.Compact([]string{name, renamed, defaultArtifact}),
		})
	}
	contents, err := c.Upload.Download(ctx, wanted)
	if err != nil {
		return nil, nil, err
	}
	if n, commit, sound := readArtifact(contents[0]); sound && commit == proposal.Commit {
		earlier = &n
	}
	attached = map[*gate.Release]num.Nat{}
	for i, r := range releases {
		if n, _, sound := readArtifact(contents[i+1]); sound {
			attached[r] = n
		}
	}
	return attached, earlier, nil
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

// upload attaches the artifact to its release. What is there already stays.
func (c *Case) upload(ctx context.Context, asset github.Asset) (found gate.Findings, err error) {
	asset.TagExists = c.Event.Tag == asset.Tag || isPushed(ctx, c.Project, asset.Tag)
	branch, err := c.Upload.Upload(ctx, asset)
	switch {
	case errors.Is(err, github.ErrOtherBytes):
		found.Add(gate.RuleUnique.Errorf("the release %s has another %s already, made from another commit or layout, "+
			"and that one stays; raise the version, or delete the asset if it never shipped", asset.Tag, asset.Name))
	case errors.Is(err, github.ErrOtherCommit):
		found.Add(gate.RuleUnique.Errorf("the draft %s %v, and this is %.10s; "+
			"delete that draft or change its target, or raise the version", asset.Tag, err, asset.Commit))
	case err != nil:
		return found, err
	default:
		attached := fmt.Sprintf("%s is attached to the release %s", asset.Name, asset.Tag)
		found.Note(attached)
		found.Show(gate.RuleUnique.Checkf("%s", attached).For("upload"))
	}
	if branch != "" {
		found.Add(gate.RuleUnique.Warnf("the draft %s will tag the tip of %s when it is published, "+
			"which may not be %.10s by then; push the tag first, "+
			"or make this commit the draft's target", asset.Tag, text.Quote(branch), asset.Commit))
	}
	return found, nil
}

// isPushed reports whether the remote is known to have a tag.
// In doubt, a draft names its commit, which is the safe way.
func isPushed(ctx context.Context, p *project.Project, name string) bool {
	remote := p.Remote()
	if remote == nil {
		return false
	}
	list, err := remote.Tags(ctx, "")
	return err == nil && slices.ContainsFunc(list.Tags, func(tag repo.Tag) bool { return tag.Name == name })
}
