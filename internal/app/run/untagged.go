package run

import (
	"context"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/project"
)

// findUntagged proposes the version in the files, unless there is nothing to release.
func (c *Case) findUntagged(ctx context.Context) (proposal, error) {
	files, err := supplyingFiles(ctx, c.Project, c.Ledger)
	if err != nil {
		return proposal{}, err
	}
	held, found := gate.Supplier(files, c.Policy.Layout)
	switch _, isDevelopment := held.Version.LeadsTo(); {
	case !found && c.isOneOfSeveral && (!c.Project.ListsFiles() || gate.Unreadable(files) == nil):
		return proposal{idle: "no file holds its version"}, nil
	case !found:
		return c.find(ctx, c.Heads[0])
	case isDevelopment:
		return proposal{idle: fmt.Sprintf("%s is a development version", held.Version)}, nil
	case c.Project.Settings.Naming.IsOpen():
		return proposal{}, tagname.ErrOpenPrefix
	}
	proposed, err := c.proposeHeld(files)
	if halfBumped := gate.Disagreement(files, held); err != nil || halfBumped != nil {
		return proposal{problems: halfBumped}, err
	}
	tag, err := c.earlierTag(ctx, proposed)
	if tag == nil {
		return proposed, err
	}
	idle := fmt.Sprintf("%s is released as %s", held.Version, tag.Tag)
	if tag.Unpushed {
		idle += fmt.Sprintf(`. Nothing is pushed, and the remote lacks that tag; run "verpack release %s --push" on its commit`, text.ShellWord(tag.Tag))
	}
	return proposal{idle: idle}, err
}

// earlierTag returns the tag under which the files' version is released already, or nil if there is something to
// judge. A job judges its own commit's tag again, and files that have gone back to an old version.
func (c *Case) earlierTag(ctx context.Context, proposed proposal) (*gate.Release, error) {
	s, err := c.standingOf(proposed)
	if err != nil {
		return nil, err
	}
	tag := s.TagOfVersion()
	switch {
	case tag == nil || c.tagsInClone():
		return tag, nil
	case tag.Commit == s.Proposal.Commit:
		return nil, nil
	}
	higher := slices.DeleteFunc(s.Higher(), func(r *gate.Release) bool { return version.Alike(&r.Version, &tag.Version) })
	highest, err := repo.WithFetch(ctx, c.Ledger.Objects, func() (*gate.Release, error) {
		return c.Ledger.FirstIn(c.Ledger.Objects.Ancestry(c.Heads...), append(higher, tag))
	})
	if err != nil {
		return nil, fmt.Errorf("%s is released, and it is not known whether that was on this branch, since %w", tag.Tag, err)
	}
	if highest != tag {
		return nil, nil
	}
	return tag, nil
}

func (c *Case) standingOf(proposed proposal) (*gate.Standing, error) {
	history, err := c.Ledger.History(proposed.naming, &proposed.Version)
	if err != nil {
		return nil, err
	}
	proposed.Commit = c.Ledger.CommitOf(c.Heads[0])
	if counter := c.Policy.Counter; counter != nil && counter.Next {
		proposed.Number = nil // The files hold a placeholder.
	}
	return gate.Place(proposed.Proposal, history, c.Policy), nil
}

// asTagged returns the proposal with the +N of its tag on this commit, if it has one. So a second run makes no second tag.
func (c *Case) asTagged(proposed proposal) (proposal, error) {
	s, err := c.standingOf(proposed)
	if err != nil {
		return proposal{}, err
	}
	if tag := s.TagOfVersion(); tag != nil && tag.Commit == s.Proposal.Commit && tag.Version.HasBuild() {
		proposed.Version, proposed.Tag = tag.Version, tag.Tag
	}
	return proposed, nil
}

// checkSharedTags refuses to release one of several packages that have the same tags, unless all have its version.
func checkSharedTags(projects []*project.Project, cases []*Case) error {
	for _, c := range cases {
		for _, other := range projects {
			ours, theirs := c.Project.Home(), other.Home()
			isSibling := !project.IsWithin(ours, theirs) && !project.IsWithin(theirs, ours)
			hasOurTags := isSibling && other.ListsFiles() && other.Settings.Naming.Series() == c.Naming.Series()
			agrees := func(d *Case) bool {
				return d.Project.Home() == theirs && version.Alike(&d.Proposal.Version, &c.Proposal.Version)
			}
			if hasOurTags && !slices.ContainsFunc(cases, agrees) {
				return fmt.Errorf("%s and %s have the same tags, and only the first holds %s; stamp the other too, "+
					"or give each a tag-prefix", ours, theirs, &c.Proposal.Version)
			}
		}
	}
	return nil
}
