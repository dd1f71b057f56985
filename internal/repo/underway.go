package repo

import (
	"fmt"
	"maps"
	"path/filepath"
	"strings"

	"github.com/verpack/verpack/internal/gitdata"
	"github.com/verpack/verpack/internal/text"
)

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

// MergeBase returns where HEAD's history left that of a revision, or the revision's commit if they never met.
// It takes git.
func (r *Repo) MergeBase(revision string) (ID, error) {
	git, err := r.Git()
	if err != nil {
		return "", err
	}
	out, err := git.Output("rev-parse", "--quiet", "--verify", "--end-of-options", revision+"^{commit}")
	if err != nil {
		return "", fmt.Errorf("%s names no commit in this clone; fetch it", text.Quote(revision))
	}
	commit := strings.TrimSpace(string(out))
	if out, err = git.Output("merge-base", commit, "HEAD"); err != nil {
		return commit, nil
	}
	return strings.TrimSpace(string(out)), nil
}

// HasStaged reports whether the regular files in the index differ from those of a commit.
func (r *Repo) HasStaged(commit ID) (bool, error) {
	entries, err := r.Index()
	if err != nil || commit == "" {
		return len(entries) > 0, err
	}
	staged := map[string]ID{}
	for _, e := range entries {
		if e.Is(gitdata.ModeFolder) { // in a sparse index
			if err := r.Objects.addBlobs(staged, e.ID, e.Name); err != nil {
				return false, err
			}
		} else if !e.Is(gitdata.ModeLink) && !e.Is(gitdata.ModeSubmodule) {
			staged[e.Name] = e.ID
		}
	}
	committed, err := r.Objects.Blobs(commit)
	return !maps.Equal(staged, committed), err
}

// IsReverting reports whether a revert is under way.
func (r *Repo) IsReverting() (bool, error) {
	reverted, err := gitdata.ReadOptional(filepath.Join(r.GitDir, "REVERT_HEAD"))
	return reverted != "", err
}
