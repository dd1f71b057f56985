package release

import (
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/versionfile"
)

var errNoProposal = errors.New("there is no version to judge: no release tag is on HEAD, and no version file holds one")

// findProposal takes the highest release tag on the commit, else the version in the version files.
func (c *candidate) findProposal(commit repo.ID) (problems []gate.Problem, err error) {
	tag, err := c.tagOn(commit)
	if err != nil {
		return nil, err
	} else if tag != "" {
		c.proposal, c.naming, problems = c.Naming.ProposeTag(tag)
		return problems, nil
	}
	files, err := c.versionFiles(c.files)
	if err != nil {
		return nil, err
	}
	contents, err := readFiles(c.files, files, nil)
	if err != nil {
		return nil, err
	}
	file, held, found := gate.Supplier(contents, c.policy.Layout)
	switch {
	case !found:
		return c.withoutVersion(contents)
	case c.Naming.IsOpen() && c.policy.NeedsTags():
		return nil, gate.ErrOpenPrefix
	}
	for _, other := range contents {
		if len(c.Files) == 0 && other.VersionFault == nil && !other.Holds(&held.Version) {
			i := slices.IndexFunc(other.Versions, func(h versionfile.Held) bool { return !h.Is(&held.Version) })
			return nil, fmt.Errorf("the version is ambiguous: %s holds %s, and %s holds %s; give the version, or list the files that count in files",
				file, held.Version, other.Path, other.Versions[i].Version)
		}
	}
	c.proposal = c.Naming.ProposeHeld(file, held)
	return nil, nil
}

func (c *candidate) withoutVersion(contents []versionfile.Contents) ([]gate.Problem, error) {
	problems := gate.Unreadable(contents)
	if len(c.Files) > 0 && problems != nil {
		return problems, nil
	}
	for _, file := range contents {
		if file.VersionFault != nil && file.VersionFault.Misspelled {
			return []gate.Problem{misspelled(file)}, nil
		}
	}
	if problems != nil {
		return nil, fmt.Errorf("%w (%s)", errNoProposal, problems[0].Message)
	}
	return nil, fmt.Errorf(`%w; give one, as in "verpack check 1.2.3"`, errNoProposal)
}

func misspelled(file versionfile.Contents) gate.Problem {
	problem := gate.FileFault(file.Path, file.VersionFault)
	problem.Rule = gate.RuleSyntax
	return problem
}

// tagOn returns the highest release tag on the commit, or "".
func (c *candidate) tagOn(commit repo.ID) (string, error) {
	var found *gate.Naming
	for i, tag := range c.tags.tags {
		naming, _ := c.Naming.Resolve(tag.Name)
		if _, isVersion := naming.Read(tag.Name); !isVersion {
			continue
		}
		target, err := c.tags.peel(i)
		switch {
		case err != nil:
			return "", err
		case target != commit:
		case found != nil && found.Prefix != naming.Prefix:
			return "", fmt.Errorf("HEAD has release tags under both %s and %s; give the one to judge", text.Quote(found.Prefix), text.Quote(naming.Prefix))
		default:
			found = &naming
		}
	}
	if found == nil {
		return "", nil
	}
	history, err := c.tags.history(*found, nil)
	if err != nil {
		return "", err
	}
	if r := gate.Highest(c.policy.Layout, history.Releases(), func(r *gate.Release) bool { return r.Commit == commit }); r != nil {
		return r.Tag, nil
	}
	return "", nil
}
