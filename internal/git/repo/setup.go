package repo

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/model/text"
)

// This file says how the clone is set up: which tags it fetches, and where its hooks are.

// Gap is why a clone may lack tags. It is empty where the clone has all.
type Gap struct {
	Cause  string // as in "is shallow"
	Remedy string // a command that brings the tags from now on, if there is one
}

// Gap says why the clone may lack tags.
func (r *Repo) Gap() (gap Gap) {
	var commands []string
	for i, name := range r.Config.Remotes() {
		cause, fetch := gapOf(r.Config, name), "git fetch --tags "
		if r.shallow && i == 0 {
			fetch = "git fetch --unshallow --tags "
		} else if cause == "" {
			continue
		}
		gap.Cause = cmp.Or(gap.Cause, cause)
		commands = append(commands, fetch+text.ShellWord(name))
		if cause != "" { // Else the next release's tag would be left out again.
			commands = append(commands, "git config "+text.ShellWord("remote."+name+".tagOpt")+" --tags")
		}
	}
	gap.Remedy = strings.Join(commands, " && ")
	if r.shallow {
		gap.Cause = "is shallow"
	}
	return gap
}

// gapOf says why this remote does not bring all tags, as in "was made with --no-tags", or returns "".
func gapOf(c gitdata.Config, remote string) string {
	option, refspecs := c.Get("remote."+remote+".tagopt"), c["remote."+remote+".fetch"]
	takes := func(sources ...string) bool {
		return slices.ContainsFunc(refspecs, func(refspec string) bool {
			source, _, _ := strings.Cut(strings.TrimPrefix(refspec, "+"), ":")
			return slices.Contains(sources, source)
		})
	}
	copiesAllTags := func(refspec string) bool {
		return slices.Contains([]string{"refs/*:refs/*", "refs/tags/*:refs/tags/*"}, strings.TrimPrefix(refspec, "+"))
	}
	leavesTagsOut := func(refspec string) bool { return strings.HasPrefix(refspec, "^refs/tags/") }
	switch {
	case slices.ContainsFunc(refspecs, leavesTagsOut):
		return "leaves some tags out of its fetches"
	case slices.ContainsFunc(refspecs, copiesAllTags): // Such a refspec beats tagOpt, which a mirror has from git 2.55 on.
	case option == "--no-tags":
		return "was made with --no-tags"
	case option != "--tags" && len(refspecs) > 0 && !takes("refs/heads/*", "refs/*", "refs/tags/*"):
		return "was made with --single-branch"
	}
	return ""
}

// HasRemotes reports whether the clone has a remote.
func (r *Repo) HasRemotes() bool { return len(r.Config.Remotes()) > 0 }

// HooksDir returns the folder in which git looks for hooks.
func (r *Repo) HooksDir() (string, error) {
	base := cmp.Or(r.WorkTree, r.GitDir)
	// Only git knows the user's and the system's settings.
	git, err := r.Git()
	if errors.Is(err, ErrNoGit) {
		return gitdata.Absolute(base, cmp.Or(r.Config.Get("core.hookspath"), filepath.Join(r.CommonDir, "hooks"))), nil
	}
	dir, err := git.Output("rev-parse", "--git-path", "hooks")
	return gitdata.Absolute(base, strings.TrimSuffix(string(dir), "\n")), err
}

// SharesHooks reports whether a setting from outside the repository names one folder for the hooks of all repositories.
func (r *Repo) SharesHooks() bool {
	git, err := r.Git()
	if err != nil {
		return false
	}
	out, err := git.Output("config", "--show-scope", "--type=path", "--get", "core.hooksPath")
	scope, dir, _ := strings.Cut(strings.TrimSpace(string(out)), "\t")
	return err == nil && scope != "local" && scope != "worktree" && (filepath.IsAbs(dir) || strings.HasPrefix(dir, "/"))
}
