package repo

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/model/text"
)

// Environment is a process's variables, as NAME=value.
type Environment []string

// Get returns a variable's value, or "".
func (e Environment) Get(name string) string {
	for _, pair := range slices.Backward(e) {
		if len(pair) > len(name) && pair[len(name)] == '=' && strings.HasPrefix(pair, name) {
			return pair[len(name)+1:]
		}
	}
	return ""
}

// ErrNoRepository is the error for a folder that is in no git repository.
var ErrNoRepository = errors.New("no git repository")

// Location is where a repository keeps its parts.
type Location struct {
	WorkTree  string // empty for a bare repository
	GitDir    string
	CommonDir string // what linked worktrees share
}

// Locate finds the repository of dir, an absolute path, as git does. It reads no ref or setting. For a damaged
// repository, it returns the working tree along with the error.
func Locate(dir string, env Environment) (Location, error) {
	found, err := discover(dir, filepath.SplitList(env.Get("GIT_CEILING_DIRECTORIES")))
	if named := env.Get("GIT_DIR"); named != "" {
		gitDir, linkErr := followLink(gitdata.Absolute(dir, named))
		if linkErr != nil && err == nil && !filepath.IsAbs(named) && found.WorkTree != "" {
			gitDir, linkErr = followLink(gitdata.Absolute(found.WorkTree, named)) // In a hook, GIT_DIR is relative to the root.
		}
		if linkErr != nil {
			return Location{}, fmt.Errorf("GIT_DIR names no git repository (%w); correct it, or unset it", linkErr)
		}
		if err != nil || found.GitDir != gitDir {
			found, err = Location{WorkTree: dir, GitDir: gitDir}, nil
		}
	}
	if err != nil {
		return found, err
	}
	// A hook in a submodule gets ".", which means the root even after -C.
	if workTree := env.Get("GIT_WORK_TREE"); workTree != "" && (workTree != "." || found.WorkTree == "") {
		found.WorkTree = gitdata.Absolute(dir, workTree)
	}
	found.CommonDir = gitdata.Absolute(found.GitDir,
		cmp.Or(env.Get("GIT_COMMON_DIR"), firstLine(filepath.Join(found.GitDir, "commondir"))))
	if !holdsRepository(found.CommonDir) {
		return found, fmt.Errorf(`the git repository cannot be opened: %s lacks objects or refs; `+
			`run "git worktree repair", or clone it again`, found.CommonDir)
	}
	return found, nil
}

func discover(start string, ceilings []string) (Location, error) {
	for dir := start; dir == start || !slices.Contains(ceilings, dir); dir = filepath.Dir(dir) {
		if _, err := os.Lstat(filepath.Join(dir, ".git")); err == nil {
			// A damaged .git is an error. Do not go on upwards: a repository further up has other tags.
			gitDir, err := followLink(filepath.Join(dir, ".git"))
			if err != nil {
				return Location{WorkTree: dir},
					fmt.Errorf("the git repository cannot be opened: %w; repair it, or clone it again", err)
			}
			return Location{WorkTree: dir, GitDir: gitDir}, nil
		}
		if isGitDir(dir) {
			return Location{GitDir: dir}, nil
		}
		if dir == filepath.Dir(dir) {
			break
		}
	}
	return Location{}, fmt.Errorf("%w holds %s", ErrNoRepository, text.Safe(start))
}

// followLink returns the git folder at path, or the one that a "gitdir:" file there names.
func followLink(path string) (string, error) {
	if target, isLink := strings.CutPrefix(firstLine(path), "gitdir:"); isLink {
		path = gitdata.Absolute(filepath.Dir(path), strings.TrimSpace(target))
	}
	if !isGitDir(path) {
		return "", fmt.Errorf("%s lacks HEAD, objects or refs", path)
	}
	return filepath.EvalSymlinks(path)
}

func isGitDir(dir string) bool {
	return exists(filepath.Join(dir, "HEAD")) && (exists(filepath.Join(dir, "commondir")) || holdsRepository(dir))
}

func holdsRepository(dir string) bool {
	return exists(filepath.Join(dir, "objects")) && exists(filepath.Join(dir, "refs"))
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// firstLine returns "" for a file that cannot be read.
func firstLine(path string) string {
	content, _ := os.ReadFile(path)
	line, _, _ := strings.Cut(string(content), "\n")
	return strings.TrimSpace(line)
}
