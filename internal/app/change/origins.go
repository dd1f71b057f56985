package change

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// origins is where a commit that is being made comes from.
type origins struct {
	clone *repo.Repo
	// parents is the commits whose values are not new: HEAD or the start of the branch, and then what is being merged.
	parents []repo.ID
	heads   []repo.ID // those whose history it has
	// inCommit holds where git runs the hook. Else a person or a CI job does.
	inCommit bool
}

func findOrigins(p *project.Project) (*origins, error) {
	if err := p.NeedRepo(); err != nil {
		return nil, err
	}
	head, err := p.Repo.Head()
	if err != nil {
		return nil, err
	}
	merging, err := p.Repo.Merging()
	if err != nil {
		return nil, err
	}
	heads := append([]repo.ID{head}, merging...)
	o := &origins{p.Repo, slices.Clone(heads), heads, p.Options.Env.Get("GIT_INDEX_FILE") != ""}
	if from := p.Options.Env.Get("PRE_COMMIT_FROM_REF"); from != "" {
		if o.parents[0], err = p.Repo.MergeBase(from); err != nil {
			return nil, fmt.Errorf("the change since PRE_COMMIT_FROM_REF cannot be found: %w", err)
		}
	}
	return o, nil
}

// isIdle reports whether nothing is being committed, as under "pre-commit run --all-files".
func (o *origins) isIdle() (bool, error) {
	if o.inCommit {
		return false, nil
	}
	staged, err := o.staged()
	return len(staged) == 0, err
}

// staged returns the paths that the index has otherwise than the first parent.
func (o *origins) staged() ([]string, error) {
	index, err := o.clone.Index()
	if err != nil {
		return nil, err
	}
	return o.clone.Objects.StagedChanges(index, o.parents[0])
}

// touches reports whether the commit has these files otherwise than each parent has.
func (o *origins) touches(now tree.Files, paths ...string) (bool, error) {
	for _, parent := range o.parents {
		then, err := tree.At(o.clone.Objects, parent)
		if err != nil {
			return false, err
		}
		if !slices.ContainsFunc(paths, func(path string) bool { return !isSameFile(then, now, path) }) {
			return false, nil
		}
	}
	return true, nil
}

// isSameFile also holds where neither has the file. An untracked one is not being committed.
func isSameFile(then, now tree.Files, path string) bool {
	old, oldErr := then.Stat(path)
	file, err := now.Stat(path)
	if oldErr != nil && err == nil && file.Blob == "" {
		_, err = now.Tracked().Stat(path)
	}
	if oldErr != nil || err != nil {
		return oldErr != nil && err != nil
	}
	if file.Blob != "" {
		return file.Blob == old.Blob
	}
	before, oldErr := old.Read(versionfile.MaxSize)
	after, err := places.ReadOwn(file)
	// git may turn the line ends of a file as it checks it out.
	return oldErr == nil && err == nil && bytes.Equal(withoutCR(before), withoutCR(after))
}

func withoutCR(content []byte) []byte { return bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n")) }
