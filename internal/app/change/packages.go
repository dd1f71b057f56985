package change

import (
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/project"
)

// packages is those of a repository, beside its root.
type packages struct {
	root  *project.Project
	files tree.Files // that their settings are read from
	list  []project.Package
}

// settingsOf returns nil for settings that cannot be read. The package's own verdict tells of that.
func (all packages) settingsOf(found project.Package) *config.Settings {
	at, err := all.root.In(found.Dir).At(all.files)
	if err != nil {
		return nil
	}
	return at.Settings
}

// touchedBy returns the packages that have one of the paths in their folder, or list it.
func (all packages) touchedBy(paths []string) (touched []project.Package) {
	for _, found := range all.list {
		isInFolder := func(name string) bool { return project.IsWithin(name, found.Dir) }
		if slices.ContainsFunc(paths, isInFolder) || all.mayListOutside(found) && all.listsAny(found, paths) {
			touched = append(touched, found)
		}
	}
	return touched
}

// mayListOutside spares the parsing of most settings: only a path with ".." leaves its folder.
func (all packages) mayListOutside(found project.Package) bool {
	file, err := config.Read(all.files, found.Settings)
	return err == nil && strings.Contains(scan.Decode(file.Saved), "..")
}

func (all packages) listsAny(found project.Package, paths []string) bool {
	settings := all.settingsOf(found)
	return settings != nil && slices.ContainsFunc(settings.Files, func(entry versionfile.File) bool {
		return slices.ContainsFunc(paths, func(name string) bool {
			return entry.Path == name || doublestar.MatchUnvalidated(entry.Path, name)
		})
	})
}

// belongsToPackage reports whether a root with no settings must leave a file to a package: the file is that package's,
// or the tags without a prefix are.
func (all packages) belongsToPackage(name string) bool {
	return all.touchedBy([]string{name}) != nil || slices.ContainsFunc(all.list, func(found project.Package) bool {
		settings := all.settingsOf(found)
		return settings != nil && settings.Naming.Series() == ""
	})
}
