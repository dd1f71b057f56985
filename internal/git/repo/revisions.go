package repo

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/model/text"
)

// This file finds the commits that names stand for: HEAD, a revision, or a merge that is under way.

// Head returns the commit that is checked out, or "" before the first.
func (r *Repo) Head() (ID, error) {
	if r.refsFault != nil {
		return "", nil
	}
	id, err := r.store.resolve("HEAD")
	if err != nil {
		return "", fmt.Errorf("HEAD cannot be read: %w; check out a branch, or clone the repository again", err)
	}
	return id, nil
}

// Merging returns the commits that are being merged.
func (r *Repo) Merging() ([]ID, error) {
	heads, err := gitdata.ReadOptional(filepath.Join(r.GitDir, "MERGE_HEAD"))
	if err != nil {
		return nil, err
	}
	ids := strings.Fields(heads)
	for i, id := range ids {
		// A merge of an annotated tag names the tag.
		if ids[i], err = r.Objects.Peel(Tag{Name: "MERGE_HEAD", Object: id}); err != nil {
			return nil, err
		}
	}
	return ids, nil
}

// Copying returns the commits whose changes a cherry-pick, a rebase or a squash merge is bringing.
func (r *Repo) Copying() (ids []ID, err error) {
	for _, name := range []string{"CHERRY_PICK_HEAD", "REBASE_HEAD", "SQUASH_MSG"} {
		content, err := gitdata.ReadOptional(filepath.Join(r.GitDir, name))
		if err != nil {
			return nil, err
		}
		for line := range strings.Lines(content) {
			if id := strings.TrimRight(strings.TrimPrefix(line, "commit "), "\r\n"); gitdata.IsID(id) {
				ids = append(ids, id)
				break // A squash's message names its newest commit first.
			}
		}
	}
	return ids, nil
}

// IsReverting reports whether a revert is under way.
func (r *Repo) IsReverting() (bool, error) {
	reverted, err := gitdata.ReadOptional(filepath.Join(r.GitDir, "REVERT_HEAD"))
	return reverted != "", err
}

// MergeBase returns where HEAD's history left that of a revision, or the revision's commit if they never met. It needs
// the git program.
func (r *Repo) MergeBase(revision string) (ID, error) {
	git, err := r.Git()
	if err != nil {
		return "", err
	}
	commit := git.commitOf(revision)
	if commit == "" {
		return "", fmt.Errorf("%s names no commit in this clone; fetch it", text.Quote(revision))
	}
	out, err := git.Output("merge-base", commit, "HEAD")
	if err != nil {
		return commit, nil
	}
	return strings.TrimSpace(string(out)), nil
}

// Resolve returns the commit of a branch, a remote's branch, a tag or an id, or "" if the clone has none.
// With git, any other revision serves too.
func (r *Repo) Resolve(revision string) ID {
	if gitdata.IsID(revision) {
		return revision
	}
	for _, folder := range []string{"", "refs/heads/", "refs/remotes/", "refs/remotes/origin/", "refs/tags/"} {
		name := folder + revision
		if strings.HasPrefix(name, "refs/") && filepath.IsLocal(name) && !strings.Contains(name, "..") {
			if id, err := r.store.resolve(name); err == nil && id != "" {
				commit, _ := r.Objects.Peel(Tag{Object: id}) // What cannot be read names no commit.
				return commit
			}
		}
	}
	git, err := r.Git()
	if err != nil {
		return ""
	}
	return git.commitOf(revision)
}

// commitOf returns "" for a revision that names no commit.
func (g Git) commitOf(revision string) ID {
	out, _ := g.Output("rev-parse", "--quiet", "--verify", "--end-of-options", revision+"^{commit}")
	return strings.TrimSpace(string(out))
}
