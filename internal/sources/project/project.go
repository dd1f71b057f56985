// Package project ties a working folder to its settings, its repository and its files: on disk, in the index or at a
// commit. It also finds a monorepo's packages, and says which of them a tag such as ui/v1.2.0 belongs to.
package project

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/verpack/verpack/internal/git/remote"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/services/web"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/ledger"
)

// Options is how a run was started.
type Options struct {
	Dir     string // the working folder
	Env     repo.Environment
	Config  string // the settings file, if one is named
	Given   []config.Given
	Network ledger.Network
	Access  web.Access
	// Workspace and Home are a workflow's folder and repository address. They serve where there is no clone.
	Workspace, Home string
	// Parent is the upstream repository's address, if the clone is of a fork. It is asked in place of the clone's remote.
	Parent string
}

// Project is a working folder at one moment: on disk, in the index or at a commit.
type Project struct {
	Options      Options
	Root, Dir    string // Dir is relative to Root, with slashes
	Settings     *config.Settings
	SettingsFile string // empty if there is none
	Files        tree.Files
	Repo         *repo.Repo // nil where there is none that can be opened
	Reader       *Reader
	repoErr      error // why Repo is nil
	objects      *repo.Objects
	link         *remote.Link // nil where there is no remote
}

// Open is Locate, with the settings read.
func Open(options Options) (*Project, error) {
	p, err := Locate(options)
	if err != nil {
		return nil, err
	}
	if err := p.LoadSettings(); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// Locate finds a project. A repository that is missing or damaged is an error only where it is needed.
func Locate(options Options) (*Project, error) {
	dir, err := RealDir(options.Dir)
	if err != nil {
		return nil, err
	}
	options.Dir = dir
	clone, at, err := openRepo(dir, options)
	p := &Project{Options: options, Repo: clone, repoErr: err, objects: repo.NoObjects()}
	if clone != nil {
		p.objects = clone.Objects
	}
	if clone != nil && options.Parent != "" {
		p.link = remote.Other(clone, options.Parent).Link(options.Access)
	} else if origin, found := remoteOf(clone, options.Home); found {
		p.link = origin.Link(options.Access)
	}
	p.Root, p.Dir = rootOf(dir, at, options.Workspace)
	p.Reader = newReader(config.Sources{Root: p.Root, Dir: p.Dir, Given: options.Given}, options.Config)
	if p.Files, err = p.presentFiles(); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

func openRepo(dir string, options Options) (*repo.Repo, repo.Location, error) {
	at, err := repo.Locate(dir, options.Env)
	if err != nil {
		return nil, at, err
	}
	clone, err := repo.Open(at, options.Env)
	// A workflow knows its commit from the event, and can ask the remote for the rest.
	if errors.Is(err, repo.ErrNeedsGit) && options.Home != "" {
		return repo.OpenWithoutRefs(at, options.Env, err), at, nil
	}
	if err != nil {
		return nil, at, err
	}
	return clone, clone.Location, nil
}

// rootOf returns the project's root, and the way from there to dir.
func rootOf(dir string, at repo.Location, workspace string) (root, within string) {
	if at.WorkTree == "" && at.GitDir != "" {
		return at.GitDir, "."
	}
	root = cmp.Or(at.WorkTree, workspace, dir)
	if relative, err := filepath.Rel(root, dir); err == nil && filepath.IsLocal(relative) {
		return root, filepath.ToSlash(relative)
	}
	if at.GitDir == "" {
		return dir, "."
	}
	return root, "."
}

// RealDir returns a folder's absolute path, without symbolic links.
func RealDir(dir string) (string, error) {
	absolute, absErr := filepath.Abs(dir)
	real, linkErr := filepath.EvalSymlinks(absolute)
	info, statErr := os.Stat(real)
	if cmp.Or(absErr, linkErr, statErr) != nil || !info.IsDir() {
		return "", fmt.Errorf("there is no folder %s to work in; correct the path", dir)
	}
	return real, nil
}

// presentFiles is the working tree, or HEAD in a bare repository.
func (p *Project) presentFiles() (tree.Files, error) {
	if !p.IsBare() {
		return tree.Folder(p.Root, p.Repo), nil
	}
	head, err := p.Repo.Head()
	if err != nil {
		return nil, err
	}
	return tree.At(p.Repo.Objects, head)
}

// Close lets go of the repository.
func (p *Project) Close() {
	if p.Repo != nil {
		p.Repo.Close()
	}
	if p.link != nil {
		p.link.Close()
	}
}

// OnDisk returns the absolute form of a path that the user gave.
func (p *Project) OnDisk(given string) string {
	if filepath.IsAbs(given) {
		return given
	}
	return filepath.Join(p.Options.Dir, given)
}

// IsBare reports whether there is a repository, and no working tree.
func (p *Project) IsBare() bool { return p.Repo != nil && p.Repo.WorkTree == "" }

// HasNoRepo tells a folder outside any repository from one whose repository cannot be opened.
func (p *Project) HasNoRepo() bool { return errors.Is(p.repoErr, repo.ErrNoRepository) }

// NeedRepo returns an error if there is no repository that can be opened.
func (p *Project) NeedRepo() error {
	if p.HasNoRepo() {
		return fmt.Errorf("%w; run verpack in a clone, or name one with -C", p.repoErr)
	}
	return p.repoErr
}

// Head returns "" where there is no commit, or no repository that can be opened.
func (p *Project) Head() (repo.ID, error) {
	if p.Repo == nil {
		return "", nil
	}
	return p.Repo.Head()
}
