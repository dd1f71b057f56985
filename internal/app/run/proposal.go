package run

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

var errNoProposal = errors.New("there is no version to judge: no release tag is on HEAD, and no version file holds one")

// proposal is a proposal and its naming, or why there is none.
type proposal struct {
	gate.Proposal
	naming   tagname.Naming
	problems []gate.Problem
	idle     string // why there is nothing to release, if that is no fault
}

// version is nil where nothing is proposed yet.
func (p *proposal) version() *version.Version {
	if p.Tag == "" {
		return nil
	}
	return &p.Version
}

// named returns what the request proposes itself, which may be nothing.
func (c *Case) named() (p proposal, err error) {
	naming := c.Project.Settings.Naming
	if c.isForEventTag() {
		p.Proposal, p.naming, p.problems = naming.ProposeTag(c.Event.Tag)
	} else if c.Argument != "" {
		p.Proposal, p.naming, p.problems, err = naming.Propose(c.Argument)
	}
	return p, err
}

// find takes the highest release tag on the commit, else the version in the version files.
func (c *Case) find(ctx context.Context, commit repo.ID) (proposal, error) {
	p, known, policy := c.Project, c.Ledger, c.Policy
	naming := p.Settings.Naming
	tag, err := repo.WithFetch(ctx, known.Objects, func() (string, error) { return tagOn(known, commit, naming, policy.Layout) })
	if err != nil {
		return proposal{}, err
	}
	if tag != "" {
		tagged, filled, problems := naming.ProposeTag(tag)
		return proposal{Proposal: tagged, naming: filled, problems: problems}, nil
	}
	contents, err := supplyingFiles(ctx, p, known)
	if err != nil {
		return proposal{}, err
	}
	return c.proposeHeld(contents)
}

func (c *Case) proposeHeld(contents []versionfile.Contents) (_ proposal, err error) {
	p, policy, naming := c.Project, c.Policy, c.Project.Settings.Naming
	held, found := gate.Supplier(contents, policy.Layout)
	switch {
	case !found:
		problems, err := withoutVersion(contents, p.ListsFiles())
		return proposal{problems: problems}, err
	case naming.IsOpen() && policy.NeedsTags():
		return proposal{}, tagname.ErrOpenPrefix
	case !p.ListsFiles():
		err = ambiguity(contents, held.File, &held.Version)
	}
	return proposal{Proposal: naming.ProposeHeld(held), naming: naming}, err
}

// ambiguity is the error where a known file holds another version than v, which file holds.
func ambiguity(known []versionfile.Contents, file string, v *version.Version) error {
	for _, other := range known {
		i := slices.IndexFunc(other.Versions, func(h versionfile.Held) bool { return !h.Is(v) })
		if other.VersionFault == nil && i >= 0 {
			return fmt.Errorf("the version is ambiguous: %s holds %s, and %s holds %s; "+
				"give the version, or list the files that count in files", file, v, other.File.Path, other.Versions[i].Version)
		}
	}
	return nil
}

func withoutVersion(contents []versionfile.Contents, listed bool) ([]gate.Problem, error) {
	problems := gate.Unreadable(contents)
	if listed && problems != nil {
		return problems, nil
	}
	for _, file := range contents {
		if file.VersionFault != nil && file.VersionFault.Misspelled {
			return []gate.Problem{gate.Misspelled(file)}, nil
		}
	}
	if problems != nil {
		return nil, fmt.Errorf("%w (%s)", errNoProposal, problems[0].Message)
	}
	return nil, fmt.Errorf(`%w; give one, as in "verpack check 1.2.3"`, errNoProposal)
}

// tagOn returns the highest release tag on the commit, or "".
func tagOn(known *ledger.Ledger, commit repo.ID, open tagname.Naming, l *layout.Layout) (string, error) {
	var found *tagname.Naming
	for i, tag := range known.Tags {
		naming, _ := open.Resolve(tag.Name)
		if _, isVersion := naming.Read(tag.Name); !isVersion {
			continue
		}
		target, err := known.Peel(i)
		switch {
		case err != nil:
			return "", err
		case target != commit:
		case found != nil && found.Prefix != naming.Prefix:
			return "", fmt.Errorf("HEAD has release tags under both %s and %s; give the one to judge",
				text.Quote(found.Prefix), text.Quote(naming.Prefix))
		default:
			found = new(naming)
		}
	}
	if found == nil {
		return "", nil
	}
	history, err := known.History(*found, nil)
	if err != nil {
		return "", err
	}
	if r := gate.Highest(l, history.Releases(), func(r *gate.Release) bool { return r.Commit == commit }); r != nil {
		return r.Tag, nil
	}
	return "", nil
}

// supplyingFiles returns the listed files, with their lost places followed, or else the known ones.
func supplyingFiles(ctx context.Context, p *project.Project, known *ledger.Ledger) ([]versionfile.Contents, error) {
	if !p.ListsFiles() {
		return repo.WithFetch(ctx, p.Objects(), p.ReadVersionFiles)
	}
	listing, err := NewFollower(p, known, p.Settings.Naming).Files(ctx, p.Files, nil)
	if err != nil {
		return nil, err
	}
	return listing.Files, listing.Doubt(func(string, bool) bool { return false })
}
