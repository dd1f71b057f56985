package project

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/ledger"
)

// Owners returns the projects that a version or a tag is a release of, with their settings read. The owner is this
// project, or the package with the longest prefix that fits: ui/v1.2.0 belongs to the package with the prefix "ui/".
// Only a tag without a prefix can have several owners.
func (p *Project) Owners(ctx context.Context, tag string) ([]*Project, error) {
	_, _, problems, _ := p.Settings.Naming.Propose(tag)
	if p.IsGiven("tag-prefix") || problems == nil && p.speaksForItself() {
		return []*Project{p}, nil
	}
	packages, broken, err := p.loadPackages()
	if err != nil {
		return nil, err
	}
	switch owners := withLongestPrefix(packages, tag); {
	case len(owners) > 1:
		return nil, fmt.Errorf("%s fits the tag-prefix of both %s and %s; give each its own, or run verpack in one of them",
			text.Quote(tag), owners[0].SettingsFile, owners[1].SettingsFile)
	case len(owners) == 1:
		return owners, nil
	case p.speaksForItself():
		return []*Project{p}, nil
	}
	owners := notIgnoring(p.plainOwners(ctx, p.below(packages)), tag)
	if owners != nil || broken != nil {
		return owners, broken // Settings that cannot be read may be the ones that count.
	}
	return []*Project{p}, nil
}

// notIgnoring leaves out the packages whose tag-ignore matches a tag, unless that leaves none.
func notIgnoring(packages []*Project, tag string) []*Project {
	ignores := func(other *Project) bool { return other.Settings.Naming.Ignores(strings.TrimPrefix(tag, "refs/tags/")) }
	if others := slices.DeleteFunc(slices.Clone(packages), ignores); len(others) > 0 {
		return others
	}
	return packages
}

// plainOwners returns the packages that own the tags without a prefix. A package is left out if its files hold a
// version apart from the releases, while the root's files keep up with them.
func (p *Project) plainOwners(ctx context.Context, packages []*Project) []*Project {
	owners, ours := withoutPrefix(packages), p.HeldVersion()
	if owners == nil || ours == nil {
		return owners
	}
	releases := sync.OnceValue(func() []*gate.Release {
		_, releases, _ := p.Releases(ctx) // The verdict itself tells of tags that cannot be read.
		return releases
	})
	owners = slices.DeleteFunc(owners, func(other *Project) bool {
		theirs := other.HeldVersion()
		return theirs != nil && !version.Alike(theirs, ours) && gate.IsApart(theirs, releases()) && !gate.IsApart(ours, releases())
	})
	return append([]*Project(nil), owners...)
}

// HeldVersion returns the version in the project's files, or nil.
func (p *Project) HeldVersion() *version.Version {
	files, _ := p.ReadVersionFiles() // What cannot be read holds none.
	if held, found := gate.Supplier(files, p.Settings.Policy.Layout); found {
		return &held.Version
	}
	return nil
}

// speaksForItself is true when the project has settings, or flags that stand for them.
func (p *Project) speaksForItself() bool {
	return p.SettingsFile != "" || p.IsGiven("layout") || p.IsGiven("files")
}

// loadPackages reads each package's settings. broken is the first fault in those at or below the working folder.
func (p *Project) loadPackages() (packages []*Project, broken, err error) {
	all, err := p.Packages()
	if err != nil {
		return nil, nil, err
	}
	for _, other := range all.All() {
		if err := other.LoadSettings(); err == nil {
			packages = append(packages, other)
		} else if IsWithin(other.Dir, p.Dir) {
			broken = cmp.Or(broken, err)
		}
	}
	return packages, broken, nil
}

func (p *Project) below(packages []*Project) []*Project {
	return slices.DeleteFunc(slices.Clone(packages), func(other *Project) bool { return !IsWithin(other.Dir, p.Dir) })
}

func withLongestPrefix(packages []*Project, tag string) (owners []*Project) {
	longest := 1
	for _, other := range packages {
		_, naming, problems := other.Settings.Naming.ProposeTag(strings.TrimPrefix(tag, "refs/tags/"))
		switch length := len(naming.Series()); {
		case problems != nil || length < longest:
		case length > longest:
			owners, longest = []*Project{other}, length
		default:
			owners = append(owners, other)
		}
	}
	return owners
}

func withoutPrefix(packages []*Project) (owners []*Project) {
	for _, other := range packages {
		if other.Settings.Naming.Series() == "" {
			owners = append(owners, other)
		}
	}
	return owners
}

// Meant returns the projects that a command without a version is about. Usually it is this project. If this project
// has no settings and no release, it is the package whose tag is on HEAD, or else the only package.
func (p *Project) Meant(ctx context.Context) ([]*Project, error) {
	if p.speaksForItself() || p.IsGiven("tag-prefix") {
		return []*Project{p}, nil
	}
	packages, broken, err := p.loadPackages()
	if packages = p.below(packages); err != nil || len(packages) == 0 && broken == nil {
		return []*Project{p}, err
	}
	known, releases, err := p.Releases(ctx)
	if err != nil || len(releases) > 0 && p.plainOwners(ctx, packages) == nil {
		return []*Project{p}, cmp.Or(err, broken)
	}
	tagged, err := p.taggedOnHead(known, packages)
	switch {
	case err != nil || len(tagged) == 1 || len(tagged) > 1 && len(withoutPrefix(tagged)) == len(tagged):
		return tagged, err
	case broken != nil || len(packages) == 1:
		return packages, broken
	case tagged != nil:
		return nil, Ambiguous(tagged)
	}
	return nil, Ambiguous(packages)
}

// AtOrBelow returns this project, if it has settings, and each package below it. With no packages, it returns this
// project in any case.
func (p *Project) AtOrBelow() ([]*Project, error) {
	packages, broken, err := p.loadPackages()
	if err = cmp.Or(err, broken); err != nil {
		return nil, err
	}
	packages = slices.DeleteFunc(p.below(packages), func(other *Project) bool { return other.SettingsFile == p.SettingsFile })
	switch {
	case len(packages) == 0 || p.IsGiven("tag-prefix") || p.IsGiven("files"):
		return []*Project{p}, nil
	case p.SettingsFile != "":
		return append([]*Project{p}, packages...), nil
	}
	return packages, nil
}

// taggedOnHead returns the packages that have a release tag on HEAD.
func (p *Project) taggedOnHead(known *ledger.Ledger, packages []*Project) (tagged []*Project, err error) {
	head, err := p.Head()
	if err != nil {
		return nil, err
	}
	for i, tag := range known.Tags {
		if commit, _ := known.Peel(i); commit != head || head == "" { // A damaged tag shows in its package's verdict.
			continue
		}
		owners := withLongestPrefix(packages, tag.Name)
		if owners == nil {
			owners = withoutPrefix(packages)
		}
		for _, owner := range owners {
			naming, _ := owner.Settings.Naming.Resolve(tag.Name)
			if _, isRelease := naming.Read(tag.Name); isRelease && !slices.Contains(tagged, owner) {
				tagged = append(tagged, owner)
			}
		}
	}
	return tagged, nil
}

// OneMeant is Meant for a command that serves one project.
func (p *Project) OneMeant(ctx context.Context) (*Project, error) { return Only(p.Meant(ctx)) }

// Only returns the one project of a list, for a command that cannot serve several.
func Only(projects []*Project, err error) (*Project, error) {
	if err != nil {
		return nil, err
	}
	if len(projects) > 1 {
		return nil, Ambiguous(projects)
	}
	return projects[0], nil
}

// Ambiguous is the error that a command could mean any of these packages.
func Ambiguous(packages []*Project) error {
	var dirs []string
	for _, other := range packages {
		dirs = append(dirs, other.Dir)
	}
	return fmt.Errorf(`this folder has no settings of its own, and the command could mean %s; `+
		`name the package, as in "verpack -C %s"`, text.Clip(text.Or(dirs), 600), text.ShellWord(dirs[0]))
}
