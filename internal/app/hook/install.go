// Package hook installs verpack's git hooks, and judges a push. For "git push origin v1.3.0", it reads the line that
// git gives the pre-push hook, and judges v1.3.0 by the files and settings of the tag's own commit.
package hook

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/verpack/verpack/internal/files/safewrite"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/project"
)

// Installed is what became of one hook.
type Installed struct {
	Path    string
	Outcome Outcome
	Text    string // each Outcome says what Text is
}

// Outcome says whether a hook now runs verpack, and if not, why.
type Outcome int

// The outcomes. From Occupied on, nothing was written.
const (
	Runs          Outcome = iota
	Chained               // Text is where another tool's hook is now, which this one runs too
	AwaitsHusky           // husky's script is written, but git does not run husky yet
	Occupied              // another hook is in the way. Text is the line to add to it
	Shared                // the same, and every repository of the user's runs that hook
	NeedsLefthook         // Text is the keys that lefthook's settings at Path lack
	NeedsScript           // Text is the content of the script at Path, which lefthook is to run
)

// Install sets up the pre-commit and pre-push hooks. A hook that it did not write stays as it is; with chain, it is
// renamed, and run too. program is where verpack is now, for git clients that have another PATH.
func Install(p *project.Project, program string, chain bool) (installed []Installed, err error) {
	if err := p.NeedRepo(); err != nil {
		return nil, err
	}
	dir, err := p.Repo.HooksDir()
	if err != nil {
		return nil, fmt.Errorf("the hooks' folder cannot be found: %w", err)
	}
	owner, scripts := managerOf(p, dir)
	for _, name := range hookNames() {
		s := script{name: name, flags: " --all", oneFolder: folderFlags(p), program: program}
		if p.Options.Config != "" {
			s.flags = s.oneFolder
		}
		var hook Installed
		switch {
		case p.Repo.SharesHooks():
			hook, err = leaveShared(filepath.Join(dir, name), s)
		case owner == husky:
			hook, err = addToHusky(filepath.Join(scripts, name), s)
		case owner == idleHusky:
			hook, err = addToHusky(filepath.Join(scripts, name), s)
			hook.Outcome = AwaitsHusky
		case owner == lefthook:
			installed = append(installed, leaveToLefthook(p, s)...)
			continue
		default:
			hook, err = install(filepath.Join(dir, name), s, chain)
		}
		if err != nil {
			return installed, fmt.Errorf("the %s hook cannot be written: %w", name, err)
		}
		installed = append(installed, hook)
	}
	return installed, nil
}

func hookNames() []string { return []string{"pre-commit", "pre-push"} }

// folderFlags returns the flags that limit a hook to this project, such as " -C 'app'". git runs hooks at the root.
func folderFlags(p *project.Project) string {
	if p.Options.Config != "" {
		return " --config " + text.ShellQuote(p.SettingsFile)
	}
	if dir := path.Dir(p.SettingsFile); dir != "." {
		return " -C " + text.ShellQuote(dir)
	}
	return ""
}

// readHook returns "" for a hook that is not there, or is a link that leads nowhere.
func readHook(file string) (content string, exists bool, err error) {
	if _, err := os.Lstat(file); errors.Is(err, fs.ErrNotExist) {
		return "", false, nil
	}
	saved, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return "", true, nil
	}
	return string(saved), true, err
}

func writeHook(file, content string) error {
	if real, err := filepath.EvalSymlinks(file); err == nil {
		file = real
	}
	if err := safewrite.All([]safewrite.File{{Name: file, Path: file, Content: []byte(content)}}); err != nil {
		return err
	}
	return os.Chmod(file, 0o755)
}

func install(file string, s script, chain bool) (Installed, error) {
	content, exists, err := readHook(file)
	if err != nil {
		return Installed{}, err
	}
	if isFrameworkHook(content) {
		return install(file+".legacy", s, chain)
	}
	kept, isChained, err := readHook(file + keptSuffix)
	if err != nil {
		return Installed{}, err
	}
	switch {
	case !exists || s.isLike(content, s.alone()):
		return Installed{Path: file}, writeHook(file, s.alone())
	case isChained && s.isLike(content, s.chained(kept)):
		return Installed{file, Chained, file + keptSuffix}, writeHook(file, s.chained(kept))
	case s.isIn(content):
		return Installed{Path: file}, nil
	case isChained && strings.Contains(content, hookMark) && runsLater(file, s):
		return Installed{Path: file}, nil
	case !chain:
		return Installed{file, Occupied, s.line()}, nil
	}
	if err := setAside(file); err != nil {
		return Installed{}, err
	}
	if err := writeHook(file, s.chained(content)); err != nil {
		return Installed{}, errors.Join(err, os.Rename(file+keptSuffix, file))
	}
	return Installed{file, Chained, file + keptSuffix}, nil
}

// runsLater reports whether a hook further down the chain is this one, as with several packages in a repository.
func runsLater(file string, s script) bool {
	content, exists, _ := readHook(file + keptSuffix) // One that cannot be read is not ours.
	return exists && (s.isIn(content) || strings.Contains(content, hookMark) && runsLater(file+keptSuffix, s))
}

// setAside renames a hook, and before it those that are set aside already.
func setAside(file string) error {
	if _, err := os.Lstat(file + keptSuffix); err == nil {
		if err := setAside(file + keptSuffix); err != nil {
			return err
		}
	}
	return os.Rename(file, file+keptSuffix)
}

func leaveShared(file string, s script) (Installed, error) {
	content, _, err := readHook(file)
	if err != nil || s.isIn(content) {
		return Installed{Path: file}, err
	}
	return Installed{file, Shared, s.line()}, nil
}
