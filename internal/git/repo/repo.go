// Package repo reads tags, commits and history from one clone, for example to tell whether v1.2.0 is in HEAD's
// history. It changes no ref, object or index. It reads through package gitdata, or through the git program for a
// format that gitdata lacks, such as reftable.
package repo

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
)

// ID names an object, in hexadecimal.
type ID = gitdata.ID

// Tag is a ref under refs/tags/.
type Tag = gitdata.Tag

// ErrNeedsGit is the error for a repository in a format that only git reads.
var ErrNeedsGit = errors.New("it takes the git program to read it")

// Repo is an open repository.
type Repo struct {
	Location
	Env     Environment
	Config  gitdata.Config // its own, without the user's
	store   store
	shallow bool
	kept    kept
	// refsFault is why the refs cannot be read, in a repository from OpenWithoutRefs.
	refsFault error
	Objects   *Objects
}

// kept caches the tags and indexes, since each package of a monorepo asks for them. Refresh clears it.
type kept struct {
	tags    []Tag
	hasTags bool
	indexes map[string][]gitdata.Entry // by their files
}

// Refresh makes the next calls read the tags and the index again. Call it after running a git command that changes them.
// verpack's own fetches need none: they bring only objects, into memory.
func (r *Repo) Refresh() { r.kept = kept{} }

// Open opens the repository at a location. It fails with ErrNeedsGit if only git reads the format, and git is missing
// or fails.
func Open(at Location, env Environment) (*Repo, error) {
	r := &Repo{Location: at, Env: env, store: newDiskStore(at, env)}
	if obstacle := r.readConfig(); obstacle != "" {
		if err := r.useGit(); err != nil {
			return nil, fmt.Errorf("this repository has %s, so %w: %w", obstacle, ErrNeedsGit, err)
		}
	}
	if at.GitDir == at.CommonDir && env.Get("GIT_WORK_TREE") == "" {
		if workTree := r.Config.Get("core.worktree"); workTree != "" {
			r.WorkTree = gitdata.Absolute(at.GitDir, workTree)
		} else if r.Config.Get("core.bare") == "true" {
			r.WorkTree = ""
		}
	}
	boundary, err := gitdata.ReadOptional(filepath.Join(at.CommonDir, "shallow"))
	if err != nil {
		return nil, err
	}
	r.shallow = strings.TrimSpace(boundary) != ""
	r.Objects = newObjects(r.store)
	r.Objects.Whole = !r.shallow && !r.Config.IsPartial()
	return r, nil
}

// OpenWithoutRefs opens a repository that Open refused with fault. The remote can be used, and so can the objects and
// the index unless they use SHA-256. There is no HEAD, and Tags fails with fault.
func OpenWithoutRefs(at Location, env Environment, fault error) *Repo {
	r := &Repo{Location: at, Env: env, store: newDiskStore(at, env), refsFault: fault}
	r.readConfig()
	r.Objects = newObjects(r.store)
	return r
}

// readConfig reads the repository's settings, and returns what keeps go-git from reading the repository, or "".
func (r *Repo) readConfig() (obstacle string) {
	var err error
	if r.Config, err = gitdata.ReadConfig(r.CommonDir); err != nil {
		return fmt.Sprintf("a config file that cannot be read (%v)", err)
	}
	if r.Env.Get("GIT_REFERENCE_BACKEND") != "" {
		return "its refs where GIT_REFERENCE_BACKEND says"
	}
	return r.Config.Obstacle()
}

// HasIndex reports whether the index can be read.
func (r *Repo) HasIndex() bool {
	return r.refsFault == nil || r.Config.Get("extensions.objectformat") != "sha256"
}

func (r *Repo) useGit() error {
	git, err := r.Git()
	if err != nil {
		return err
	}
	if r.Config, err = git.Config(); err != nil {
		return err
	}
	r.store = &gitStore{git: git}
	return nil
}

// Close lets go of files and processes.
func (r *Repo) Close() { r.store.Close() }

// Tags returns the clone's tags, by name. It lists them once, and gives each caller a copy of its own.
func (r *Repo) Tags() ([]Tag, error) {
	if !r.kept.hasTags {
		tags, err := r.listTags()
		if err != nil {
			return nil, err
		}
		r.kept.tags, r.kept.hasTags = tags, true
	}
	return slices.Clone(r.kept.tags), nil
}

func (r *Repo) listTags() ([]Tag, error) {
	if r.refsFault != nil {
		return nil, r.refsFault
	}
	tags, err := r.store.under(gitdata.TagsPrefix)
	if err != nil {
		return nil, fmt.Errorf(`the tags cannot be read: %w; `+
			`repair the repository ("git fsck" shows more), or clone it again`, err)
	}
	return gitdata.SortTags(tags)
}

// Index returns the entries of the index, or of GIT_INDEX_FILE if set, sorted by path. Callers must not change them.
func (r *Repo) Index() ([]gitdata.Entry, error) {
	if named := r.Env.Get("GIT_INDEX_FILE"); named != "" {
		return r.index(r.WorkTree, named)
	}
	return r.OwnIndex()
}

// OwnIndex is Index for the working tree's own index, whatever GIT_INDEX_FILE says.
func (r *Repo) OwnIndex() ([]gitdata.Entry, error) { return r.index(r.GitDir, "index") }

// index reads a file that is named relative to dir, once.
func (r *Repo) index(dir, name string) ([]gitdata.Entry, error) {
	key := filepath.Join(dir, name)
	if entries, isKept := r.kept.indexes[key]; isKept {
		return entries, nil
	}
	entries, err := r.store.staged(gitdata.Absolute(dir, name))
	if err != nil {
		return nil, err
	}
	if r.kept.indexes == nil {
		r.kept.indexes = map[string][]gitdata.Entry{}
	}
	r.kept.indexes[key] = entries
	return entries, nil
}

// IsSparse reports whether the working tree may leave tracked files out.
func (r *Repo) IsSparse() bool { return exists(filepath.Join(r.GitDir, "info", "sparse-checkout")) }

// Store returns the objects that are on disk.
func (r *Repo) Store() gitdata.Store { return r.store }

// Under returns the refs of a folder just below refs/, by their names within it, in any order.
func (r *Repo) Under(folder string) ([]Tag, error) { return r.store.under(folder) }
