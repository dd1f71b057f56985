package project

import (
	"fmt"
	"iter"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/config"
)

// Package is a folder with a tracked settings file.
type Package struct {
	Dir      string
	Settings string // that file's path
}

// PackagesAmong returns the packages of some tracked paths, without the root.
func PackagesAmong(paths iter.Seq[string]) (packages []Package) {
	for name := range paths {
		if strings.HasSuffix(name, "/"+config.FileName) || strings.HasSuffix(name, "/"+config.OtherFileName) {
			if !role.IsForeign(name) && (packages == nil || packages[len(packages)-1].Dir != path.Dir(name)) {
				packages = append(packages, Package{path.Dir(name), name})
			}
		}
	}
	return packages
}

// Packages returns those of the repository, without the root.
func (p *Project) Packages() ([]Package, error) {
	paths, err := tree.Walk(p.Files.Tracked(), ".", func(folder string) bool { return !role.IsForeign(folder + "/") })
	if err != nil {
		return nil, fmt.Errorf("the packages cannot be listed: %w", err)
	}
	return PackagesAmong(slices.Values(paths)), nil
}

// IsWithin reports whether a path is a folder, or lies below it.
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

// Owning returns the project that a tag is a release of: this one, or else the package with the longest prefix that fits.
func (p *Project) Owning(tag string) (*Project, error) {
	if tag == "" || p.IsGiven("tag-prefix") || p.Options.Config != "" || p.Repo == nil {
		return p, nil
	}
	if _, _, problems, _ := p.Settings.Naming.Propose(tag); problems == nil {
		return p, nil
	}
	packages, err := p.Packages()
	if err != nil {
		return nil, err
	}
	owners, longest := []*Project{p}, 0
	for _, found := range packages {
		other := p.In(found.Dir)
		if other.LoadSettings() != nil {
			continue // Its own runs tell of that.
		}
		switch _, naming, problems := other.Settings.Naming.ProposeTag(strings.TrimPrefix(tag, "refs/tags/")); {
		case problems != nil || len(naming.Series()) < longest || naming.Series() == "":
		case len(naming.Series()) > longest:
			owners, longest = []*Project{other}, len(naming.Series())
		default:
			owners = append(owners, other)
		}
	}
	if len(owners) > 1 {
		return nil, fmt.Errorf("%s fits the tag-prefix of both %s and %s; give each its own, or run verpack in one of them",
			text.Quote(tag), owners[0].SettingsFile, owners[1].SettingsFile)
	}
	return owners[0], nil
}
