package project

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/sources/config"
)

// Packages is a repository's packages, without its root. It finds the ones that a tag or a change belongs to.
type Packages struct {
	from  *Project
	files tree.Files // the tree that the packages' settings are read from
	list  []config.Package
	dirs  map[string]bool
}

// Packages lists the repository's packages, with their settings on disk. A run with a named settings file, or no repository, has none.
func (p *Project) Packages() (*Packages, error) { return p.PackagesIn(p.Files) }

// PackagesIn is Packages with the settings of these files, such as the index.
func (p *Project) PackagesIn(files tree.Files) (*Packages, error) {
	all := &Packages{from: p, files: files, dirs: map[string]bool{}}
	if p.Options.Config != "" || p.Repo == nil {
		return all, nil
	}
	paths, err := p.trackedPaths()
	if err != nil {
		return nil, fmt.Errorf("the packages cannot be listed: %w", err)
	}
	all.list = config.PackagesAmong(files, paths)
	for _, found := range all.list {
		all.dirs[found.Dir] = true
	}
	return all, nil
}

func (p *Project) trackedPaths() (paths []string, err error) {
	if p.IsBare() || !p.Repo.HasIndex() || p.Repo.IsSparse() {
		return tree.Walk(p.Files.Tracked(), ".", config.MayHoldPackage)
	}
	index, err := p.Repo.Index()
	for _, entry := range index {
		paths = append(paths, entry.Name)
	}
	return paths, err
}

// IsWithin is true when name is the folder itself, or lies below it.
func IsWithin(name, folder string) bool {
	return folder == "." || name == folder || strings.HasPrefix(name, folder+"/")
}

// In returns the project of another folder of the repository. Its settings are not read yet.
// Paths on disk, such as the artifact's, still start at the working folder.
func (p *Project) In(dir string) *Project {
	other := *p
	other.Dir, other.Settings, other.SettingsFile = dir, nil, ""
	other.Reader = newReader(config.Sources{Root: p.Root, Dir: dir, Given: p.Options.Given}, "")
	other.Reader.Reader = p.Reader.Reader
	return &other
}

// IsEmpty is true when the repository has no package.
func (all *Packages) IsEmpty() bool { return len(all.list) == 0 }

// All returns the project of each package. Their settings are not read yet.
func (all *Packages) All() []*Project { return all.matching(func(config.Package) bool { return true }) }

func (all *Packages) matching(matches func(config.Package) bool) (projects []*Project) {
	for _, found := range all.list {
		if matches(found) {
			projects = append(projects, all.from.In(found.Dir))
		}
	}
	return projects
}

// Holder returns the folder of the innermost package that a path lies in, or "." for the root.
func (all *Packages) Holder(name string) string {
	for name != "." && !all.dirs[name] {
		name = path.Dir(name)
	}
	return name
}

// TouchedBy returns the packages that have one of the paths in their folder, or list it. Their settings are not read yet.
func (all *Packages) TouchedBy(paths []string) []*Project {
	touched := map[string]bool{}
	for _, name := range paths {
		for dir := all.Holder(name); dir != "."; dir = all.Holder(path.Dir(dir)) {
			touched[dir] = true
		}
	}
	return all.matching(func(found config.Package) bool { return touched[found.Dir] || all.reachesOutTo(found, paths) })
}

// reachesOutTo is true when a package lists one of the paths, or has it within commit-paths, outside its folder.
func (all *Packages) reachesOutTo(found config.Package, paths []string) bool {
	// Only a path with ".." leaves its folder. That spares the parsing of most settings.
	if file, err := config.Read(all.files, found.Settings); err != nil || !strings.Contains(scan.Decode(file.Saved), "..") {
		return false
	}
	settings := all.settingsOf(found)
	return settings != nil && slices.ContainsFunc(paths, func(name string) bool {
		lists := func(entry versionfile.File) bool {
			return entry.Path == name || doublestar.MatchUnvalidated(entry.Path, name)
		}
		counts := func(folder string) bool { return settings.RequireBump && IsWithin(name, folder) }
		return slices.ContainsFunc(settings.Files, lists) || slices.ContainsFunc(settings.Policy.CommitPaths, counts)
	})
}

// settingsOf returns nil for settings that cannot be read. The package's own verdict tells of that.
func (all *Packages) settingsOf(found config.Package) *config.Settings {
	at, err := all.from.In(found.Dir).At(all.files)
	if err != nil {
		return nil
	}
	return at.Settings
}

// Owns is true when a root without settings must leave a file to the packages:
// one of them lists the file, or has the tags without a prefix.
func (all *Packages) Owns(name string) bool {
	return all.TouchedBy([]string{name}) != nil || slices.ContainsFunc(all.list, func(found config.Package) bool {
		settings := all.settingsOf(found)
		return settings != nil && settings.Naming.Series() == ""
	})
}
