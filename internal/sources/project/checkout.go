package project

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/verpack/verpack/internal/git/remote"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/services/web"
	"github.com/verpack/verpack/internal/sources/config"
)

// remoteOf returns a clone's remote. home is a workflow's own repository. It is always asked over HTTP, so that the
// token works.
func remoteOf(clone *repo.Repo, home string) (remote.Remote, bool) {
	if clone != nil {
		origin, found := remote.Of(clone)
		if found && (home == "" || origin.IsHTTP() || nameOf(origin.URL) != nameOf(home)) {
			return origin, true
		}
	}
	return remote.Remote{URL: home}, home != ""
}

// nameOf returns the owner/name that an address ends in, however it is spelled.
func nameOf(address string) string {
	address = strings.TrimSuffix(strings.TrimRight(strings.ToLower(web.WithoutCredentials(address)), "/"), ".git")
	steps := strings.Split(strings.ReplaceAll(address, ":", "/"), "/")
	return strings.Join(steps[max(len(steps)-2, 0):], "/")
}

// OtherRepository returns the name of the repository that a workflow has checked out, and whether it is not the
// workflow's own. A local folder never counts as other, since a mirror can have any name.
func (p *Project) OtherRepository() (name string, isOther bool) {
	remote, _ := remoteOf(p.Repo, p.Options.Home)
	name = nameOf(remote.URL)
	return text.Safe(name), p.Options.Home != "" && !remote.IsLocal() && name != nameOf(p.Options.Home)
}

// CheckoutBelow finds a checkout with settings just below the working folder. It looks only in a workflow whose folder
// has no repository, no settings and no layout.
func (p *Project) CheckoutBelow() (folder string, found bool) {
	if p.Options.Home == "" || !p.HasNoRepo() || p.SettingsFile != "" || p.Settings.LayoutSet {
		return "", false
	}
	_, folders, _ := p.Files.List(p.Dir) // What cannot be listed shows no checkout.
	for _, folder := range folders {
		has := func(name string) bool {
			_, err := os.Lstat(filepath.Join(p.Root, folder, name))
			return err == nil
		}
		if has(".git") && (has(config.FileName) || has(config.OtherFileName)) {
			return folder, true
		}
	}
	return "", false
}
