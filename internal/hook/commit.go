// Package hook finds what a commit or a push proposes, and hands it to package release. It also installs the hooks.
package hook

import (
	"context"
	"errors"
	"io/fs"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/ledger"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/release"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/versionfile"
)

// PreCommit judges what is being committed: the working tree, or the index.
// A commit that leaves the version alone reads no tag.
func PreCommit(ctx context.Context, p *project.Project, workingTree bool) ([]gate.Report, error) {
	if err := p.NeedRepo(); err != nil {
		return nil, err
	}
	head, err := p.Repo.Head()
	if err != nil {
		return nil, err
	}
	before, err := p.Repo.Objects.FilesAt(head)
	if err != nil {
		return nil, err
	}
	if !workingTree {
		if p, err = p.At(p.Repo.Staged()); err != nil {
			return nil, err
		}
	}
	groups, err := fileGroups(p, before)
	if err != nil {
		return nil, err
	}
	var reports []gate.Report
	for _, group := range groups {
		now, err := p.Reader.Read(p.Files, group)
		if err != nil {
			return nil, err
		}
		then, err := p.Reader.Read(before, group)
		if err != nil && !errors.Is(err, repo.ErrMissing) {
			return nil, err
		}
		report, err := judgeCommit(ctx, p, head, then, now)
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
func fileGroups(p *project.Project, before repo.Files) (groups [][]versionfile.File, err error) {
	files, err := p.VersionFiles()
	if p.ListsFiles() {
		return append(groups, files), err
	}
	for _, file := range files {
		now, _ := p.Files.Stat(file.Path) // A fault shows when the file is read.
		then, absent := before.Stat(file.Path)
		if absent != nil && now.Blob == "" {
			// The pre-commit framework leaves untracked files in the working tree, and they are not being committed.
			if _, err := p.Repo.Staged().Stat(file.Path); errors.Is(err, fs.ErrNotExist) {
				continue
			}
		}
		if now.Blob == "" || now.Blob != then.Blob {
			groups = append(groups, []versionfile.File{file})
		}
	}
	return groups, err
}

func judgeCommit(ctx context.Context, p *project.Project, head repo.ID, then, now []versionfile.Contents) (gate.Report, error) {
	listed, policy, naming := p.ListsFiles(), p.Settings.Policy, p.Settings.Naming
	old, hadVersion := gate.Supplier(then, policy.Layout)
	held, hasVersion := gate.Supplier(now, policy.Layout)
	change := 1
	if hadVersion {
		change = gate.Compare(policy.Layout, &held.Version, &old.Version)
	}
	switch {
	case !hasVersion && listed && gate.Unreadable(now) != nil:
		return gate.Refusal(gate.Unreadable(now)...), nil
	case !hasVersion && !listed && hadVersion && now[0].VersionFault.Misspelled:
		return gate.Refusal(gate.Misspelled(now[0])), nil
	case !hasVersion || !listed && change == 0:
		return gate.Pass(), nil
	}
	c := release.Case{Proposal: naming.ProposeHeld(held), Policy: policy.FormOnly(), Naming: naming, Ledger: ledger.Unread()}
	if listed {
		c.Files = now
	}
	fell := policy.Layout.HasCounter() && held.Number != nil && old.Number != nil && held.Number.Less(*old.Number)
	if change != 0 || fell {
		if err := applyAllRules(ctx, p, &c, head, change > 0); err != nil {
			return gate.Report{}, err
		}
	}
	if change == 0 && fell {
		c.Policy = c.Policy.Within(gate.Counters)
	}
	return release.Judge(ctx, p, c)
}

// applyAllRules widens the policy for a changed version, unless that only catches up with a release that is being merged.
func applyAllRules(ctx context.Context, p *project.Project, c *release.Case, head repo.ID, rose bool) error {
	if c.Naming.IsOpen() {
		c.Ledger.Warnings = append(c.Ledger.Warnings, gate.RuleOrder.Warnf("the version was not compared with any tag: %v", gate.ErrOpenPrefix))
		return nil
	}
	merging, err := p.Repo.MergeHeads()
	if err != nil {
		return err
	}
	c.Policy, c.Heads = p.Settings.Policy, append(merging, head)
	if c.Ledger, err = release.LedgerFor(ctx, c.Policy, p.Source()); err != nil {
		return err
	}
	standing, err := c.Place()
	if err != nil || standing.Released == nil || !rose {
		return err
	}
	merged, err := p.Repo.Objects.Ancestry(c.Heads...).Contains(standing.Released.Commit)
	if merged {
		c.Policy = c.Policy.FormOnly()
	}
	if errors.Is(err, repo.ErrShallow) {
		return nil
	}
	return err
}
