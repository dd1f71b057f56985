package places

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// Newcomer is a file under a glob, or a target of an Xcode project, that has a version of its own.
type Newcomer struct {
	Entry   versionfile.File
	Target  string // empty for a file
	Version version.Version
}

// Name says which it is.
func (n *Newcomer) Name() string {
	if n.Target == "" {
		return n.Entry.Path
	}
	return fmt.Sprintf("the target %s of %s", text.Quote(n.Target), n.Entry.Path)
}

// isOpen reports whether an entry takes in files or targets that it does not name.
func isOpen(f *versionfile.File) bool {
	isNamed := func(target string) bool { return !strings.HasPrefix(target, "!") }
	return f.Glob != "" || f.IsByKind() && path.Base(f.Path) == "project.pbxproj" && !slices.ContainsFunc(f.Targets, isNamed)
}

// MayHaveNewcomers reports whether the files disagree, and an entry takes in what it does not name.
func MayHaveNewcomers(files []versionfile.Contents) bool {
	if !slices.ContainsFunc(files, func(c versionfile.Contents) bool { return isOpen(&c.File) }) {
		return false
	}
	held, _, found := versionfile.Supply(files)
	return found && slices.ContainsFunc(files, func(c versionfile.Contents) bool { return !c.Agrees(&held.Version) })
}

// member is a place that is in step or not by itself: an entry's file, or one target of it.
type member struct {
	entry    int // its index in the listing
	target   string
	now      versionfile.Contents
	isInStep bool // at the previous release
}

// members goes by the previous release or, if that one forgot its version everywhere, by one before it.
func (s *search) members(files []versionfile.Contents) []member {
	for _, previous := range s.clues.Earlier {
		if members := s.membersSince(previous, files); slices.ContainsFunc(members, func(m member) bool { return m.isInStep }) {
			return members
		}
	}
	return nil // Nothing shows which of them are the project's.
}

func (s *search) membersSince(previous Moment, files []versionfile.Contents) (members []member) {
	add := func(m member) {
		then := s.readEarlier(previous, m.now.File)
		m.isInStep = len(then.Versions) > 0 && then.Agrees(previous.Version)
		members = append(members, m)
	}
	for i, c := range files {
		if !isOpen(&c.File) || path.Base(c.File.Path) != "project.pbxproj" {
			add(member{entry: i, now: c})
			continue
		}
		for _, target := range versionfile.Targets([]byte(s.whole(c.File.Path))) {
			if file := c.File; !slices.Contains(file.Targets, "!"+target) {
				file.Targets, file.Partial = []string{target}, true
				add(member{entry: i, target: target, now: s.read(s.at, file)})
			}
		}
	}
	return members
}

// whole is text for a file of any size that a version file may have.
func (s *search) whole(name string) string {
	file, err := s.at.Stat(name)
	if err != nil {
		return ""
	}
	saved, _ := ReadOwn(file) // It has been read before.
	return scan.Decode(saved)
}

// withoutNewcomers leaves alone what was not in step at the previous release, and has a version that is not the
// proposal's, nor a recent release's, nor that of a place which was in step.
func (s *search) withoutNewcomers(listing Listing) (Listing, error) {
	if !MayHaveNewcomers(listing.Files) {
		return listing, nil
	}
	// Long after a release 1.0, that version in a new target is only Xcode's default.
	const recent = 30
	members := s.members(listing.Files)
	ours := slices.Clone(s.clues.Releases[:min(len(s.clues.Releases), recent)])
	ours = append(ours, s.clues.Proposal)
	for _, m := range s.clues.Earlier {
		ours = append(ours, m.Version)
	}
	for _, m := range members {
		if held, _, found := versionfile.Supply([]versionfile.Contents{m.now}); found && m.isInStep {
			ours = append(ours, &held.Version)
		}
	}
	list := make([]versionfile.File, len(listing.Files))
	for i, c := range listing.Files {
		list[i] = c.File
		list[i].Glob = ""
	}
	for _, m := range members {
		entry := listing.Files[m.entry].File
		isOurs := slices.ContainsFunc(ours, func(v *version.Version) bool { return v != nil && m.now.Agrees(v) })
		if m.isInStep || isOurs || len(m.now.Versions) == 0 || !isOpen(&entry) {
			continue
		}
		listing.Newcomers = append(listing.Newcomers, Newcomer{entry, m.target, m.now.Versions[0].Version})
		file := &list[m.entry]
		if m.target == "" {
			file.SkipVersion, file.SkipNumber = true, true
		} else {
			file.Targets = append(slices.Clip(file.Targets), "!"+m.target)
		}
	}
	if listing.Newcomers == nil {
		return listing, s.fault
	}
	var err error
	listing.Files, err = s.finder.Reader.Read(s.at, list)
	return listing, cmp.Or(s.fault, err)
}

// withoutOtherTargets reads an Xcode project at a release without the targets that had another version,
// if some had the release's.
func (s *search) withoutOtherTargets(c versionfile.Contents) versionfile.Contents {
	v, file := s.clues.Proposal, c.File
	if !isOpen(&file) || path.Base(file.Path) != "project.pbxproj" || c.Agrees(v) {
		return c
	}
	for _, target := range versionfile.Targets([]byte(s.whole(file.Path))) {
		alone := c.File
		alone.Targets = []string{target}
		if held := s.read(s.at, alone); !held.Agrees(v) {
			file.Targets = append(slices.Clip(file.Targets), "!"+target)
		}
	}
	if rest := s.read(s.at, file); rest.Holds(v) {
		return rest
	}
	return c
}
