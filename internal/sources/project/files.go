package project

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"

	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/places"
)

// ListsFiles reports whether the settings name the version files.
func (p *Project) ListsFiles() bool { return len(p.Settings.Files) > 0 }

// Listed reads the files that the settings name.
func (p *Project) Listed() ([]versionfile.Contents, error) {
	return p.Reader.Read(p.Files, p.Settings.Files)
}

// VersionFiles returns the listed files or, with none listed, the known ones.
func (p *Project) VersionFiles() (known []versionfile.File, err error) {
	if p.ListsFiles() {
		return p.Settings.Files, nil
	}
	for i, dir := range []string{p.Dir, path.Join(p.Dir, "app"), path.Join(p.Dir, "android/app")} {
		paths, _, err := p.Files.List(dir)
		// Only the first folder must be there. Another can be a submodule.
		if err != nil && !errors.Is(err, fs.ErrNotExist) && (i == 0 || !errors.Is(err, gitdata.ErrMissing)) {
			return nil, fmt.Errorf("the folder %s cannot be listed: %w", dir, err)
		}
		if found := versionfile.Known(paths); found != nil && (i == 0 || !p.isOtherPackages(dir)) {
			known = append(known, found...)
		}
	}
	return known, nil
}

// isOtherPackages is true of a folder that has other settings than the project, unless flags take their place.
func (p *Project) isOtherPackages(dir string) bool {
	if p.Options.Config != "" || p.IsGiven("layout") {
		return false
	}
	nearest, err := config.Find(p.Files, dir)
	return err == nil && nearest.Path != p.SettingsFile
}

// ReadVersionFiles reads the files that VersionFiles returns.
func (p *Project) ReadVersionFiles() ([]versionfile.Contents, error) {
	files, err := p.VersionFiles()
	if err != nil {
		return nil, err
	}
	return p.Reader.Read(p.Files, files)
}

// UnlistedLocks reads the tracked lock files that stand beside a listed manifest,
// and are neither listed nor taken out by a "!".
func (p *Project) UnlistedLocks(listed []versionfile.Contents) (locks []versionfile.Contents) {
	for _, manifest := range listed {
		name := versionfile.LockOf(manifest.File.Path)
		isIt := func(c versionfile.Contents) bool { return c.File.Path == name }
		takesOut := func(f versionfile.File) bool { return f.Except != "" && places.IsExcepted(name, f.Except) }
		if name == "" || slices.ContainsFunc(listed, isIt) || slices.ContainsFunc(locks, isIt) ||
			slices.ContainsFunc(p.Settings.Files, takesOut) ||
			!tree.Exists(p.Files, name) || !tree.Exists(p.Files.Tracked(), name) {
			continue
		}
		lock, _ := p.Reader.ReadOne(p.Files, versionfile.File{Path: name}) // What nobody listed need not be readable.
		locks = append(locks, versionfile.Beside(lock, listed))
	}
	return locks
}

// Neighbours reads the files, such as eas.json, that tell which tool owns the values of these files. It skips
// unreadable ones.
func (p *Project) Neighbours(files []versionfile.Contents) (neighbours []versionfile.Neighbour) {
	for _, c := range files {
		for _, name := range c.Neighbours() {
			file, err := p.Files.Stat(name)
			if err != nil {
				continue
			}
			if saved, err := places.ReadOwn(file); err == nil {
				neighbours = append(neighbours, versionfile.Neighbour{Path: name, Source: scan.Decode(saved)})
			}
		}
	}
	return neighbours
}

// CheckCommitPaths fails if none of commit-paths exists: no commit would count, and any bump would pass.
func (p *Project) CheckCommitPaths() error {
	paths := p.Settings.Policy.CommitPaths
	mayExist := func(name string) bool {
		_, err := p.Files.Tracked().Stat(name)
		return !errors.Is(err, fs.ErrNotExist)
	}
	if paths == nil || slices.ContainsFunc(paths, mayExist) {
		return nil
	}
	return fmt.Errorf("commit-paths names %s, where git tracks nothing; correct it", text.Quote(paths[0]))
}

// Home returns the folder that the settings are for.
func (p *Project) Home() string {
	if p.SettingsFile == "" || p.Options.Config != "" {
		return p.Dir
	}
	return path.Dir(p.SettingsFile)
}

// Finder returns a finder for the project's lost places.
func (p *Project) Finder() *places.Finder {
	return &places.Finder{
		Reader: p.Reader.Reader, Dir: p.Home(), Layout: p.Settings.Policy.Layout, Thorough: p.Settings.Follow, Now: p.Files,
	}
}

// Query returns the project's part of a question to the ledger. It searches at every release.
func (p *Project) Query(today []versionfile.Contents) ledger.Query {
	counter := p.Settings.Policy.Counter
	q := ledger.Query{
		Today: schemeOf(p.SettingsFile, p.Settings), Finder: p.Finder(), SchemeAt: p.Reader.schemeAt,
		Searches: func(*gate.Release) bool { return true }, HasPlaceholders: counter != nil,
	}
	seen := map[string]bool{}
	for _, c := range versionfile.Binding(today) {
		if name := c.File.CounterName(); c.HoldsNumber() && !seen[name] {
			seen[name] = true
			q.Counters = append(q.Counters, name)
		}
	}
	return q
}
