// Package change finds what a commit or a branch newly brings, and has package release judge that.
package change

import (
	"context"
	"errors"
	"path"
	"slices"

	"github.com/verpack/verpack/internal/app/release"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/project"
)

// OfCommit judges what is being committed, from the working tree or the index, if that brings a version or a number.
// The project's settings are not yet read. Any other commit reads no tag.
func OfCommit(ctx context.Context, p *project.Project, workingTree bool) ([]gate.Problem, error) {
	from, err := findOrigins(p)
	if err != nil {
		return nil, err
	}
	return judgeCommit(ctx, p, from, workingTree, nil)
}

// OfCommitInAll is OfCommit for the root, and for each package that the commit touches.
func OfCommitInAll(ctx context.Context, p *project.Project, workingTree bool) (problems []gate.Problem, err error) {
	from, err := findOrigins(p)
	if err != nil {
		return nil, err
	}
	index, err := p.Repo.Index()
	if err != nil {
		return nil, err
	}
	all := packages{root: p.In("."), files: p.Files.Tracked()}
	all.list = project.PackagesAmong(func(yield func(string) bool) {
		for _, e := range index {
			if !yield(e.Name) {
				return
			}
		}
	})
	touched := all.list
	if from.inCommit && !workingTree && len(all.list) > 0 {
		staged, err := from.staged()
		if err != nil {
			return nil, err
		}
		touched = all.touchedBy(staged)
	}
	for _, found := range touched {
		more, err := judgeCommit(ctx, p.In(found.Dir), from, workingTree, nil)
		if err != nil {
			return nil, err
		}
		problems = withoutRepeats(problems, more)
	}
	more, err := judgeCommit(ctx, all.root, from, workingTree, all.belongsToPackage)
	return withoutRepeats(problems, more), err
}

// judgeCommit leaves out a file that nobody listed, if isOthers says that it is another package's. isOthers may be nil.
func judgeCommit(
	ctx context.Context, p *project.Project, from *origins, workingTree bool, isOthers func(name string) bool,
) (problems []gate.Problem, err error) {
	files := p.Files
	if !workingTree {
		files = p.Files.Tracked()
	}
	at, err := withSettings(p, files, workingTree)
	if err != nil {
		return brokenSettings(from, files, err)
	}
	changes, err := changesIn(at, from)
	if err != nil {
		return nil, err
	}
	for _, c := range changes {
		found, err := c.judge(ctx)
		if found != nil && at.SettingsFile == "" && isOthers != nil && isOthers(c.list[0].Path) {
			continue
		}
		if err != nil {
			return nil, err
		}
		problems = withoutRepeats(problems, found) // package.json and its lock file change together.
	}
	return problems, nil
}

// changesIn returns one for the listed files. Known files need not agree, so each of those stands alone.
func changesIn(p *project.Project, from *origins) (changes []*change, err error) {
	list, err := p.VersionFiles()
	groups := [][]versionfile.File{list}
	if !p.ListsFiles() {
		groups = slices.Collect(slices.Chunk(list, 1))
	}
	for _, group := range groups {
		follower := release.NewFollower(p, nil, p.Settings.Naming)
		changes = append(changes, &change{project: p, from: from, list: group, follower: follower})
	}
	return changes, err
}

func withSettings(p *project.Project, files tree.Files, workingTree bool) (*project.Project, error) {
	if workingTree {
		return p, p.LoadSettings()
	}
	return p.At(files)
}

// brokenSettings refuses only the commit that touches them.
func brokenSettings(from *origins, files tree.Files, err error) ([]gate.Problem, error) {
	fault, inFile := errors.AsType[*config.Error](err)
	if !inFile {
		return nil, err
	}
	touched, err := from.touches(files, fault.File, path.Join(path.Dir(fault.File), config.OtherFileName))
	if err != nil {
		return nil, err
	}
	idle, err := from.isIdle()
	if err != nil {
		return nil, err
	}
	if touched || idle {
		return nil, fault
	}
	return []gate.Problem{gate.RuleFiles.Warnf("no version is judged until the settings are mended: %v", fault)}, nil
}

func withoutRepeats(problems, more []gate.Problem) []gate.Problem {
	for _, problem := range more {
		if !slices.Contains(problems, problem) {
			problems = append(problems, problem)
		}
	}
	return problems
}
