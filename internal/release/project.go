// Package release makes one run: it gathers what the rules need, has them judge, and writes the results.
// The command line, the hooks and the Action all come through here.
package release

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/verpack/verpack/internal/config"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/web"
)

// Reach says when a run asks the remote for tags, under tag-source: auto.
type Reach int

// The reaches.
const (
	WhenIncomplete Reach = iota // the command line
	Never                       // hooks
	Always                      // the Action
)

// Options is how a run was started.
type Options struct {
	Dir    string // the working folder
	Env    repo.Environment
	Config string // the settings file, if one is named
	Given  []config.Given
	Reach  Reach
	Access web.Access
	// Workspace and Home are a workflow's folder and repository address. They serve where there is no clone.
	Workspace, Home string
}

// Project is a working folder, its settings and, if it has one, its repository.
type Project struct {
	*config.Settings
	Root, Dir    string // Dir is relative to Root, with slashes
	SettingsFile string // empty if there is none
	options      Options
	files        repo.Files
	repo         *repo.Repo
	repoErr      error // why repo is nil
}

// Open reads a project's settings. A repository that is missing or damaged is an error only where it is needed.
func Open(options Options) (*Project, error) {
	dir, err := RealDir(options.Dir)
	if err != nil {
		return nil, err
	}
	options.Dir = dir
	p := &Project{options: options}
	at, err := repo.Locate(dir, options.Env)
	if p.repoErr = err; err == nil {
		if p.repo, p.repoErr = repo.Open(at, options.Env); p.repoErr == nil {
			at = p.repo.Location
		} else {
			p.repo = nil
		}
	}
	p.Root, p.Dir = cmp.Or(at.WorkTree, at.GitDir, options.Workspace, dir), "."
	if relative, err := filepath.Rel(p.Root, dir); err == nil && filepath.IsLocal(relative) && (at.WorkTree != "" || at.GitDir == "") {
		p.Dir = filepath.ToSlash(relative)
	} else if at.GitDir == "" {
		p.Root = dir
	}
	if err := p.loadSettings(); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// RealDir returns a folder's absolute path, without symbolic links.
func RealDir(dir string) (string, error) {
	real, err := filepath.Abs(dir)
	if err == nil {
		real, err = filepath.EvalSymlinks(real)
	}
	if info, statErr := os.Stat(real); err != nil || statErr != nil || !info.IsDir() {
		return "", fmt.Errorf("there is no folder %s to work in; correct the path", dir)
	}
	return real, nil
}

func (p *Project) loadSettings() (err error) {
	p.files = repo.Folder(p.Root, p.repo)
	if p.isBare() {
		head, err := p.repo.Head()
		if err == nil {
			p.files, err = p.repo.FilesAt(head)
		}
		if err != nil {
			return err
		}
	}
	var file *config.File
	if named := p.options.Config; named != "" {
		file, err = config.Open(p.OnDisk(named), config.RootPath(p.Root, p.Dir, named))
	} else if file, err = config.Find(p.files, p.Dir); errors.Is(err, config.ErrNoFile) {
		err = nil
	}
	if err != nil {
		return err
	}
	return p.resolve(file)
}

func (p *Project) resolve(file *config.File) (err error) {
	if file != nil {
		p.SettingsFile = file.Path
	}
	p.Settings, err = p.sources().Resolve(file)
	return err
}

func (p *Project) sources() config.Sources {
	return config.Sources{Root: p.Root, Dir: p.Dir, Given: p.options.Given}
}

// settingsIn finds the settings file as it is in a commit or the index.
func (p *Project) settingsIn(files repo.Files) (*config.File, error) {
	if p.options.Config != "" {
		return config.Read(files, p.SettingsFile)
	}
	return config.Find(files, p.Dir)
}

// at returns the project as it is in a commit or the index. Where that has no settings, today's hold.
func (p *Project) at(files repo.Files) (*Project, error) {
	then := *p
	then.files = files
	file, err := p.settingsIn(files)
	if errors.Is(err, config.ErrNoFile) {
		return &then, nil
	} else if err != nil {
		return nil, err
	}
	return &then, then.resolve(file)
}

// Close lets go of the repository.
func (p *Project) Close() {
	if p.repo != nil {
		p.repo.Close()
	}
}

// OnDisk returns the absolute path of one that the user gave.
func (p *Project) OnDisk(given string) string {
	if filepath.IsAbs(given) {
		return given
	}
	return filepath.Join(p.options.Dir, given)
}

func (p *Project) isBare() bool { return p.repo != nil && p.repo.WorkTree == "" }

func (p *Project) hasNoRepo() bool { return errors.Is(p.repoErr, repo.ErrNoRepository) }

// needRepo says why there is no repository, if there is none.
func (p *Project) needRepo() error {
	if p.hasNoRepo() {
		return fmt.Errorf("%w; run verpack in a clone, or name one with -C", p.repoErr)
	}
	return p.repoErr
}

// head returns "" where there is no commit, or no repository that can be opened.
func (p *Project) head() (repo.ID, error) {
	if p.repo == nil {
		return "", nil
	}
	return p.repo.Head()
}
