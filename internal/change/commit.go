// Package change finds what a commit or a branch newly brings, and has package release judge that.
package change

import (
	"context"
	"errors"
	"path"
	"slices"

	"github.com/verpack/verpack/internal/config"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/project"
	"github.com/verpack/verpack/internal/tree"
	"github.com/verpack/verpack/internal/versionfile"
)

// OfCommit judges what is being committed, from the working tree or the index, if that brings a version or a number.
// The project's settings are not yet read. Any other commit reads no tag.
func OfCommit(ctx context.Context, p *project.Project, workingTree bool) (problems []gate.Problem, err error) {
	from, err := findOrigins(p)
	if err != nil {
		return nil, err
	}
	files := p.Files
	if !workingTree {
		files = p.Files.Tracked()
	}
	at, err := withSettings(p, files, workingTree)
	if err != nil {
		return brokenSettings(from, files, err)
	}
	list, err := at.VersionFiles()
	if err != nil {
		return nil, err
	}
	groups := [][]versionfile.File{list}
	if !at.ListsFiles() { // Known files need not agree, so each stands alone.
		groups = slices.Collect(slices.Chunk(list, 1))
	}
	for _, group := range groups {
		found, err := (&change{project: at, from: from, list: group}).judge(ctx)
		if err != nil {
			return nil, err
		}
		problems = withoutRepeats(problems, found) // package.json and its lock file change together.
	}
	return problems, nil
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
