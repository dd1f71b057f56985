package versionfile

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

type ecosystem int

const (
	npm       ecosystem = iota + 1
	npmFolder           // as package-lock.json names a workspace
	cargo
	cargoWorkspace // by its folder
	maven
	pypi
)

// packageID names a package among those of its tool.
type packageID struct {
	ecosystem ecosystem
	name      string
}

// packages is the project's own: those whose manifests are listed, or that inherit a listed version.
type packages map[packageID]bool

// links is what Link has learned of a file from the others.
type links struct {
	ours    packages
	current *version.Version // of the listed manifests
	excused bool             // the file needs no version, since it has pins, inherits one or leaves it to the build
	dynamic *Fault           // the excused fault of a file that leaves its version to the build
	// isUnbacked is true when the file is dynamic, and no listed file has a version or a fault.
	isUnbacked bool
}

// ties is what a file says of packages. Link decides which ties count, by the other files.
type ties struct {
	names   []packageID
	heirOf  packageID
	members []string
	copies  []copied
	pins    []Pin
}

// copied is the version of a package as another file repeats it.
type copied struct {
	of   packageID
	held Held
	spot Spot
	twin string
}

func (t *ties) add(d *document, s span, line int) {
	s.of.name = strings.Clone(s.of.name)
	switch s.form {
	case asName:
		t.names = append(t.names, s.of)
	case asHeir:
		t.heirOf = s.of
	case asMember:
		t.members = append(t.members, strings.Clone(d.text(s)))
	case asPin:
		t.pins = append(t.pins, Pin{s.of, strings.Clone(d.text(s)), line, Spot{s.start, s.end}})
	default:
		if held, fault := d.version(s, line); fault == nil {
			t.copies = append(t.copies, copied{s.of, held, Spot{s.start, s.end}, strings.Clone(s.twin)})
		}
	}
}

// inherits reports whether the file's version is that of one of these packages.
func (t *ties) inherits(ours packages) bool {
	parent := t.heirOf
	for parent.ecosystem == cargoWorkspace && !ours[parent] && parent.name != path.Dir(parent.name) {
		parent.name = path.Dir(parent.name)
	}
	return ours[parent]
}

// Members returns the globs of the manifests that may inherit or pin a version from these files, for Link.
func Members(listed []Contents) (globs []File) {
	for _, c := range listed {
		for _, member := range c.ties.members {
			globs = append(globs, File{Path: path.Join(path.Dir(c.File.Path), member, "Cargo.toml")})
		}
	}
	return globs
}

// Link works out what depends on several files: which copied versions and pins are of the project's own packages,
// and which files of a glob to drop for having no version. It adds the unlisted members that pin an own package.
func Link(listed, members []Contents) []Contents {
	ours := ownPackages(listed, members)
	current := manifestVersion(listed)
	linked := make([]Contents, 0, len(listed))
	var globs []string
	served := map[string]bool{}
	for _, c := range listed {
		glob := c.File.Glob
		if glob != "" && !slices.Contains(globs, glob) {
			globs = append(globs, glob)
		}
		c = c.linked(ours, current)
		if glob == "" || !c.VersionFault.IsLost() || len(c.Versions) > 0 {
			linked, served[glob] = append(linked, c), true
		}
	}
	for _, glob := range globs {
		if !served[glob] {
			file := listed[slices.IndexFunc(listed, func(c Contents) bool { return c.File.Glob == glob })].File
			file.Path = glob
			linked = append(linked, Unreadable(file, &Fault{Absent: true,
				Reason: "it matches no tracked file that holds a version; correct the glob, or take it out of files"}))
		}
	}
	isBacked := slices.ContainsFunc(linked, func(c Contents) bool { return len(c.Versions) > 0 || c.VersionFault != nil })
	for i := range linked {
		linked[i].File.isUnbacked = linked[i].IsDynamic() && !isBacked
	}
	return withPinning(linked, members, ours)
}

func withPinning(linked, members []Contents, ours packages) []Contents {
	for _, member := range members {
		file := File{Path: member.File.Path, SkipVersion: true}
		pinning := Contents{File: file, ties: ties{pins: member.ties.pins}}
		pinning = pinning.linked(ours, nil)
		isListed := func(c Contents) bool { return c.File.Path == member.File.Path && c.File.IsByKind() }
		if len(pinning.Pins) > 0 && !slices.ContainsFunc(linked, isListed) {
			linked = append(linked, pinning)
		}
	}
	return linked
}

func manifestVersion(listed []Contents) *version.Version {
	for _, c := range listed {
		if len(c.ties.names) > 0 && len(c.Versions) > 0 {
			return &c.Versions[0].Version
		}
	}
	return nil
}

// ownTwin picks the project's own among local packages that share a name: the highest version that is not above
// the manifest's. The others are copies, as kept for a test of compatibility.
func ownTwin(twins []string, current *version.Version) string {
	parsed := func(spelled string) *version.Version {
		v, _ := version.Parse(spelled) // What is no version sorts first.
		return &v
	}
	slices.SortFunc(twins, func(a, b string) int { return version.Compare(parsed(a), parsed(b)) })
	for _, twin := range slices.Backward(twins) {
		if current == nil || version.Compare(parsed(twin), current) <= 0 {
			return twin
		}
	}
	return twins[0]
}

// isOwnTwin is true when ownTwin picks c, or no other local package has c's name.
func (t *ties) isOwnTwin(c copied, current *version.Version) bool {
	if c.twin == "" {
		return true
	}
	var twins []string
	for _, other := range t.copies {
		if other.of == c.of && other.twin != "" {
			twins = append(twins, other.twin)
		}
	}
	return c.twin == ownTwin(twins, current)
}

func ownPackages(listed, members []Contents) packages {
	ours := packages{}
	adopt := func(c *Contents) (grew bool) {
		for _, name := range c.ties.names {
			grew, ours[name] = grew || !ours[name], true
		}
		return grew
	}
	for _, c := range listed {
		if len(c.Versions) > 0 && !c.File.Unlisted {
			adopt(&c)
		}
	}
	heirs := slices.Concat(listed, members)
	for grew := true; grew; { // A Maven module can be the parent of others.
		grew = false
		for _, c := range heirs {
			grew = c.ties.inherits(ours) && adopt(&c) || grew
		}
	}
	return ours
}

// linked returns c with the copied versions and pins of our packages added. The caller's slices are not changed.
func (c Contents) linked(ours packages, current *version.Version) Contents {
	c.File.current = current
	c.File.ours = ours
	c.Versions = slices.Clip(c.Versions)
	c.Spots = slices.Clip(c.Spots)
	tied := c.ties.inherits(ours)
	for _, other := range c.ties.copies {
		if ours[other.of] && c.ties.isOwnTwin(other, current) {
			c.Versions = append(c.Versions, other.held)
			c.Spots = append(c.Spots, other.spot)
			tied = true
		}
	}
	for _, pin := range c.ties.pins {
		if ours[pin.of] {
			c.Pins, tied = append(c.Pins, pin), true
		}
	}
	if tied && c.VersionFault.IsLost() {
		c.File.excused, c.VersionFault = true, nil
	}
	if isNamed := c.File.Glob == "" && !c.File.Unlisted; isNamed && c.VersionFault != nil && c.VersionFault.isDynamic {
		c.File.excused, c.File.dynamic, c.VersionFault = true, c.VersionFault, nil
	}
	return c
}

// IsDynamic reports whether a listed file holds no version, since its build takes that from elsewhere.
func (c *Contents) IsDynamic() bool { return c.File.dynamic != nil }

// AsLost returns a dynamic file as one that has lost its version.
func (c Contents) AsLost() Contents {
	c.VersionFault, c.File.excused, c.File.dynamic = c.File.dynamic, false, nil
	return c
}

// Beside links an unlisted lock file as if it were listed with the linked files.
func Beside(lock Contents, linked []Contents) Contents {
	if len(linked) == 0 {
		return lock
	}
	return lock.linked(linked[0].File.ours, linked[0].File.current)
}

func (id packageID) String() string { return id.name }

// Pin is a requirement on one of the project's own packages.
type Pin struct {
	of          packageID
	Requirement string
	Line        int
	Spot        Spot
}

// Package returns the name of the package that is required.
func (p *Pin) Package() string { return p.of.name }

// Admits reports whether the build tool would accept v. A requirement that is no range, such as a path, admits any version.
func (p *Pin) Admits(v *version.Version) bool {
	if p.of.ecosystem == pypi {
		pinned, err := version.Parse(p.Requirement)
		return err != nil || (&Held{Version: pinned, form: asPython}).Is(v)
	}
	source := strings.TrimPrefix(p.Requirement, "workspace:")
	if p.of.ecosystem == cargo {
		terms := strings.Split(source, ",")
		for i, term := range terms {
			term = strings.TrimSpace(term)
			if term != "" && text.IsDigit(term[0]) && !strings.Contains(term, "*") {
				terms[i] = "^" + term
			}
		}
		source = strings.Join(terms, " ")
	} else if !strings.ContainsAny(source, "0123456789") {
		return true // npm takes a workspace for "*" even as a prerelease.
	}
	admitted, err := ranges.Parse(source, false)
	semver, spellable := v.SemVer()
	return err != nil || spellable && admitted.Contains(&semver)
}

// moved returns a requirement that admits v, with the same operator: ^1.2.0 becomes ^2.0.0 for 2.0.0, and stays for 1.3.0.
func (p *Pin) moved(v *version.Version) (string, *Fault) {
	if p.Admits(v) {
		return p.Requirement, nil
	}
	if spelled, spellable := pep440(v); spellable && p.of.ecosystem == pypi {
		return spelled, nil
	}
	old := strings.TrimLeft(strings.TrimPrefix(p.Requirement, "workspace:"), "=^~> v")
	semver, spellable := v.SemVer()
	moved := Pin{of: p.of, Requirement: strings.TrimSuffix(p.Requirement, old) + semver.WithMetadata("").String()}
	if _, err := version.Parse(old); err != nil || !spellable || !moved.Admits(v) {
		return "", &Fault{Line: p.Line, Reason: fmt.Sprintf("its requirement %s on %s does not admit %s, "+
			"and is more than an operator and a version; change it by hand", text.Quote(p.Requirement), p.of, v)}
	}
	return moved.Requirement, nil
}
