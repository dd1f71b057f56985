package change

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/sources/project"
)

// origins is where a commit that is being made comes from.
type origins struct {
	clone *repo.Repo
	// parents is the commits whose values are not new: HEAD or the start of the branch, and then what is being merged.
	parents []repo.ID
	heads   []repo.ID // the commits whose history the new commit will have
	// inCommit is true when git runs the hook. Else a person or a CI job does.
	inCommit bool
	branch   repo.ID // the last commit of a branch that is judged; empty for a commit that is being made
}

func findOrigins(p *project.Project) (origins, error) {
	if err := p.NeedRepo(); err != nil {
		return origins{}, err
	}
	head, err := p.Repo.Head()
	if err != nil {
		return origins{}, err
	}
	merging, err := p.Repo.Merging()
	if err != nil {
		return origins{}, err
	}
	heads := append([]repo.ID{head}, merging...)
	o := origins{clone: p.Repo, parents: slices.Clone(heads), heads: heads, inCommit: p.Options.Env.Get("GIT_INDEX_FILE") != ""}
	if from := p.Options.Env.Get("PRE_COMMIT_FROM_REF"); from != "" {
		if o.parents[0], err = p.Repo.MergeBase(from); err != nil {
			return origins{}, fmt.Errorf("the change since PRE_COMMIT_FROM_REF cannot be found: %w", err)
		}
	}
	return o, nil
}

// isIdle reports whether nothing is being committed, as under "pre-commit run --all-files".
func (o origins) isIdle() (bool, error) {
	if o.inCommit {
		return false, nil
	}
	staged, err := o.staged()
	return len(staged) == 0, err
}

// staged returns the paths that differ between the index and the first parent.
func (o origins) staged() ([]string, error) {
	index, err := o.clone.Index()
	if err != nil {
		return nil, err
	}
	return o.clone.Objects.StagedChanges(index, o.parents[0])
}

// touches is true when, for each parent, one of these files differs from the parent's.
func (o origins) touches(now tree.Files, paths ...string) (bool, error) {
	for _, parent := range o.parents {
		then, err := tree.At(o.clone.Objects, parent)
		if err != nil {
			return false, err
		}
		if !slices.ContainsFunc(paths, func(path string) bool { return tree.Changed(then, now, path) }) {
			return false, nil
		}
	}
	return true, nil
}

// ownHistory is what the change has built on. For a branch, that leaves out what a merge with its base brings.
func (o origins) ownHistory(objects *repo.Objects) *repo.Ancestry {
	if o.branch != "" {
		return objects.Ancestry(o.branch)
	}
	return objects.Ancestry(o.heads...)
}

// copied returns the commits that the change brings by a squash merge, a cherry-pick or a rebase.
// git names them while a commit is being made. On a branch, a copy has the author, date and subject of a commit
// that the release has and the branch has not.
func (o origins) copied(objects *repo.Objects, release repo.ID) (ids []repo.ID, err error) {
	if o.branch == "" {
		return o.clone.Copying()
	}
	ours, err := objects.Since(o.parents[0], o.branch)
	theirs, otherErr := objects.Since(o.branch, release)
	for _, original := range theirs {
		isCopy := func(c repo.Logged) bool { return c.Author == original.Author && c.Subject() == original.Subject() }
		if slices.ContainsFunc(ours, isCopy) {
			ids = append(ids, original.ID)
		}
	}
	if err = cmp.Or(err, otherErr); repo.IsIncomplete(err) {
		return ids, nil // Without that history the version counts as new, which is the safe way.
	}
	return ids, err
}
