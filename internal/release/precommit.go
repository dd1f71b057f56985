package release

import (
	"context"
	"errors"
	"io/fs"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/versionfile"
)

// PreCommit judges what is being committed: the working tree, or the index.
// A commit that leaves the version alone reads no tag.
func (p *Project) PreCommit(ctx context.Context, workingTree bool) ([]gate.Report, error) {
	if err := p.needRepo(); err != nil {
		return nil, err
	}
	head, err := p.repo.Head()
	if err != nil {
		return nil, err
	}
	before, err := p.repo.FilesAt(head)
	if err == nil && !workingTree {
		p, err = p.at(p.repo.Staged())
	}
	if err != nil {
		return nil, err
	}
	groups, err := p.fileGroups(before)
	if err != nil {
		return nil, err
	}
	var reports []gate.Report
	cache := parsed{}
	for _, group := range groups {
		now, err := readFiles(p.files, group, cache)
		if err != nil {
			return nil, err
		}
		then, err := readFiles(before, group, cache)
		if err != nil && !errors.Is(err, repo.ErrMissing) {
			return nil, err
		}
		report, err := p.judgeCommit(ctx, head, then, now)
		if err != nil {
			return nil, err
		}
		// package.json and its lock file change together, and one verdict serves.
		if !slices.ContainsFunc(reports, func(r gate.Report) bool { return slices.Equal(r.Problems, report.Problems) }) {
			reports = append(reports, report)
		}
	}
	return reports, nil
}

// fileGroups returns the listed files as one group, or else each known file that may have changed alone.
func (p *Project) fileGroups(before repo.Files) (groups [][]versionfile.File, err error) {
	files, err := p.versionFiles(p.files)
	if len(p.Files) > 0 {
		return append(groups, files), err
	}
	for _, file := range files {
		now, _ := p.files.Stat(file.Path) // A fault shows when the file is read.
		then, absent := before.Stat(file.Path)
		if absent != nil && now.Blob == "" {
			// The pre-commit framework leaves untracked files in the working tree, and they are not being committed.
			if _, err := p.repo.Staged().Stat(file.Path); errors.Is(err, fs.ErrNotExist) {
				continue
			}
		}
		if now.Blob == "" || now.Blob != then.Blob {
			groups = append(groups, []versionfile.File{file})
		}
	}
	return groups, err
}

func (p *Project) judgeCommit(ctx context.Context, head repo.ID, then, now []versionfile.Contents) (gate.Report, error) {
	listed := len(p.Files) > 0
	_, old, hadVersion := gate.Supplier(then, p.Policy.Layout)
	file, held, hasVersion := gate.Supplier(now, p.Policy.Layout)
	change := 1
	if hadVersion {
		change = gate.Compare(p.Policy.Layout, &held.Version, &old.Version)
	}
	switch {
	case !hasVersion && listed && gate.Unreadable(now) != nil:
		return gate.Refusal(gate.Unreadable(now)...), nil
	case !hasVersion && !listed && hadVersion && now[0].VersionFault.Misspelled:
		return gate.Refusal(misspelled(now[0])), nil
	case !hasVersion || !listed && change == 0:
		return gate.Report{OK: true}, nil
	}
	c := &candidate{Project: p, proposal: p.Naming.ProposeHeld(file, held), policy: p.Policy.FormOnly(), naming: p.Naming, tags: &tagList{partial: true}}
	if listed {
		c.contents = now
	}
	if change != 0 {
		if err := c.applyAllRules(ctx, head, change > 0); err != nil {
			return gate.Report{}, err
		}
	}
	standing, err := c.place()
	if err != nil {
		return gate.Report{}, err
	}
	return c.judge(standing)
}

// applyAllRules widens the policy for a changed version, unless that only catches up with a release that is being merged.
func (c *candidate) applyAllRules(ctx context.Context, head repo.ID, rose bool) (err error) {
	if c.naming.IsOpen() {
		c.tags.warnings = append(c.tags.warnings, gate.RuleOrder.Warnf("the version was not compared with any tag: %v", gate.ErrOpenPrefix))
		return nil
	}
	merging, err := c.repo.MergeHeads()
	if err != nil {
		return err
	}
	c.policy, c.heads = c.Policy, slices.Concat(merging, []repo.ID{head})
	if c.tags, err = c.tagsFor(ctx, c.policy, &c.proposal.Version); err != nil {
		return err
	}
	standing, err := c.place()
	if err != nil || standing.Released == nil || !rose {
		return err
	}
	merged, err := c.repo.Ancestry(c.heads...).Contains(standing.Released.Commit)
	if merged {
		c.policy = c.Policy.FormOnly()
	}
	if errors.Is(err, repo.ErrShallow) {
		return nil
	}
	return err
}
