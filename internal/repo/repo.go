// Package repo reads tags, commits and files from a git repository, local or remote.
// It changes no ref, object or index.
//
// go-git decodes what is on disk, below the layer that refuses many ordinary
// repositories. The git program stands in for the formats that go-git lacks.
package repo

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// MaxTags is the most tags that a repository may have.
const MaxTags = 1_000_000

// ID names an object, in hexadecimal.
type ID = string

// Tag is a ref under refs/tags/.
type Tag struct {
	Name   string
	Object ID // empty if the ref is damaged
	Peeled ID // what it leads to in the end, if that is known without reading an object
}

// The errors that callers tell apart.
var (
	ErrMissing  = errors.New("not in this clone")
	ErrDamaged  = errors.New("damaged")
	ErrTooLarge = errors.New("too large")
	// ErrInSubmodule is an ErrMissing that is no damage, and that no fetch mends.
	ErrInSubmodule = fmt.Errorf("its submodule is %w", ErrMissing)
	ErrNeedsGit    = errors.New("it takes the git program to read it")
)

func tooManyTags() error {
	return fmt.Errorf("there are more tags than the limit of %d; delete those that are no releases", MaxTags)
}

type object struct {
	kind string
	data []byte
}

type objectStore interface {
	// object fails with ErrMissing, or with ErrTooLarge past limit bytes.
	object(id ID, limit int64) (object, error)
}

// store is all that differs between go-git and the git program.
type store interface {
	// tags returns them in any order.
	tags() ([]Tag, error)
	// head returns "" on a branch that has no commit.
	head() (ID, error)
	objectStore
	// staged returns the entries of the index, by path.
	staged(indexFile string) ([]entry, error)
	close()
}

// Repo is an open repository.
type Repo struct {
	Location
	env     Environment
	config  config
	store   store
	shallow bool
	// refsFault is why the refs cannot be read, in a repository from OpenWithoutRefs.
	refsFault error
	Objects   *Objects
}

// Open opens the repository at a location. It fails with ErrNeedsGit for a format that only git reads, if git does not.
func Open(at Location, env Environment) (*Repo, error) {
	r := &Repo{Location: at, env: env, store: newDiskStore(at, env)}
	if obstacle := r.readConfig(); obstacle != "" {
		if err := r.useGit(); err != nil {
			return nil, fmt.Errorf("this repository has %s, so %w: %w", obstacle, ErrNeedsGit, err)
		}
	}
	if at.GitDir == at.CommonDir && env.Get("GIT_WORK_TREE") == "" {
		if workTree := r.config.get("core.worktree"); workTree != "" {
			r.WorkTree = absolute(at.GitDir, workTree)
		} else if r.config.get("core.bare") == "true" {
			r.WorkTree = ""
		}
	}
	boundary, err := readOptional(filepath.Join(at.CommonDir, "shallow"))
	if err != nil {
		return nil, err
	}
	r.shallow, r.Objects = strings.TrimSpace(boundary) != "", newObjects(r.store)
	r.Objects.Whole = !r.shallow && !r.config.isPartial()
	return r, nil
}

// OpenWithoutRefs opens what is left of a repository that Open refused with fault: its remote, and its objects and
// index unless they are SHA-256's. It has no HEAD, and its tags fail with fault.
func OpenWithoutRefs(at Location, env Environment, fault error) *Repo {
	r := &Repo{Location: at, env: env, store: newDiskStore(at, env), refsFault: fault}
	r.readConfig()
	r.Objects = newObjects(r.store)
	return r
}

// readConfig names what keeps go-git from reading the repository, if anything does.
func (r *Repo) readConfig() (obstacle string) {
	var err error
	if r.config, err = readConfig(r.CommonDir); err != nil {
		return fmt.Sprintf("a config file that cannot be read (%v)", err)
	}
	if r.env.Get("GIT_REFERENCE_BACKEND") != "" {
		return "its refs where GIT_REFERENCE_BACKEND says"
	}
	return r.config.obstacle()
}

// hasIndex reports whether the index can be read.
func (r *Repo) hasIndex() bool {
	return r.refsFault == nil || r.config.get("extensions.objectformat") != "sha256"
}

func (r *Repo) useGit() error {
	git, err := newGitProgram(r.Location, r.env)
	if err != nil {
		return err
	}
	if r.config, err = git.config(); err != nil {
		return err
	}
	r.store = &gitStore{git: git}
	return nil
}

// Close lets go of files and processes.
func (r *Repo) Close() { r.store.close() }

// Tags returns the clone's tags, by name.
func (r *Repo) Tags() ([]Tag, error) {
	if r.refsFault != nil {
		return nil, r.refsFault
	}
	tags, err := r.store.tags()
	if err != nil {
		return nil, fmt.Errorf(`the tags cannot be read: %w; `+
			`repair the repository ("git fsck" shows more), or clone it again`, err)
	}
	if len(tags) > MaxTags {
		return nil, tooManyTags()
	}
	return sortTags(tags), nil
}

// Head returns the commit that is checked out, or "" before the first.
func (r *Repo) Head() (ID, error) {
	if r.refsFault != nil {
		return "", nil
	}
	id, err := r.store.head()
	if err != nil {
		return "", fmt.Errorf("HEAD cannot be read: %w; check out a branch, or clone the repository again", err)
	}
	return id, nil
}

// HooksDir returns the folder in which git looks for hooks.
func (r *Repo) HooksDir() (string, error) {
	base := cmp.Or(r.WorkTree, r.GitDir)
	// Only git knows the user's and the system's settings.
	git, err := newGitProgram(r.Location, r.env)
	if errors.Is(err, errNoGit) {
		return absolute(base, cmp.Or(r.config.get("core.hookspath"), filepath.Join(r.CommonDir, "hooks"))), nil
	}
	dir, err := git.output("rev-parse", "--git-path", "hooks")
	return absolute(base, strings.TrimSuffix(string(dir), "\n")), err
}

// readOptional returns "" for a file that does not exist.
func readOptional(path string) (string, error) {
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	return string(content), err
}

// isID checks eight digits at a time: a branch for each random digit was a fifth of a check among many tags.
func isID(s string) bool {
	if len(s) != 40 && len(s) != 64 {
		return false
	}
	const each, top = 0x0101010101010101, 0x8080808080808080
	// The top bit of each byte says whether the byte of word is in the range.
	within := func(word, low, high uint64) uint64 { return (word + each*(0x80-low)) &^ (word + each*(0x7f-high)) }
	for ; s != ""; s = s[8:] {
		word := binary.LittleEndian.Uint64([]byte(s[:8]))
		if word&top != 0 || (within(word, '0', '9')|within(word, 'a', 'f'))&top != top {
			return false
		}
	}
	return true
}

// IsZero reports whether id is git's mark for no object.
func IsZero(id ID) bool { return strings.Trim(id, "0") == "" }
