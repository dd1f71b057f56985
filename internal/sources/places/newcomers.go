package places

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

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

// Name returns the file's path, with the target if there is one.
func (n *Newcomer) Name() string {
	if n.Target == "" {
		return n.Entry.Path
	}
	return fmt.Sprintf("the target %s of %s", text.Quote(n.Target), n.Entry.Path)
}

// isOpen reports whether an entry takes in files or targets that it does not name.
func isOpen(f *versionfile.File) bool { return f.Glob != "" || takesAnyTarget(f) }

func takesAnyTarget(f *versionfile.File) bool {
	isNamed := func(target string) bool { return !strings.HasPrefix(target, "!") }
	return f.IsByKind() && versionfile.IsXcodeProject(f.Path) && !slices.ContainsFunc(f.Targets, isNamed)
}

// MayHaveNewcomers reports whether the files disagree, and an entry takes in what it does not name.
func MayHaveNewcomers(files []versionfile.Contents) bool {
	if !slices.ContainsFunc(files, func(c versionfile.Contents) bool { return isOpen(&c.File) }) {
		return false
	}
	held, _, found := versionfile.Supply(files)
	return found && slices.ContainsFunc(files, func(c versionfile.Contents) bool { return !c.Agrees(&held.Version) })
}

// member is a file, or one target of an Xcode project: the unit that is in step with the releases, or is not.
type member struct {
	entry    int // its index in the listing
	target   string
	now      versionfile.Contents
	isInStep bool // it had the previous release's version, at that release
}

// members returns the members of the files. It compares them with the previous release or, if no member had that
// release's version, with an earlier one.
func (s *search) members(files []versionfile.Contents) []member {
	for _, previous := range s.clues.Earlier {
		if members := s.membersSince(previous, files); slices.ContainsFunc(members, func(m member) bool { return m.isInStep }) {
			return members
		}
	}
	return nil // Nothing shows which of them are the project's.
}

func (s *search) membersSince(previous Moment, files []versionfile.Contents) (members []member) {
	isInStep := func(then versionfile.Contents) bool { return len(then.Versions) > 0 && then.Agrees(previous.Version) }
	for i, c := range files {
		file := c.File
		if !takesAnyTarget(&file) {
			members = append(members, member{entry: i, now: c, isInStep: isInStep(s.readAt(previous.Files, file))})
			continue
		}
		file.Partial = true
		inStep := map[string]bool{}
		if previous.Files != nil {
			for _, then := range s.finder.Reader.ReadTargets(previous.Files, file) {
				inStep[then.Name] = isInStep(then.Contents)
			}
		}
		for _, now := range s.finder.Reader.ReadTargets(s.at, file) {
			members = append(members, member{entry: i, target: now.Name, now: now.Contents, isInStep: inStep[now.Name]})
		}
	}
	return members
}

// ourVersions returns the proposal, the recent releases, and the version of each member that was in step.
func (s *search) ourVersions(members []member) []*version.Version {
	// Long after a release 1.0, that version in a new target is only Xcode's default.
	const recent = 30
	ours := slices.Clone(s.clues.Releases[:min(len(s.clues.Releases), recent)])
	if s.clues.Proposal != nil {
		ours = append(ours, s.clues.Proposal)
	}
	for _, m := range s.clues.Earlier {
		ours = append(ours, m.Version)
	}
	seen := map[string]bool{}
	for _, m := range members {
		held, _, found := versionfile.Supply([]versionfile.Contents{m.now})
		if found && m.isInStep && !seen[held.Version.String()] {
			seen[held.Version.String()] = true
			ours = append(ours, &held.Version)
		}
	}
	return ours
}

// withoutNewcomers stops checking each newcomer: a member that was not in step at the previous release, and whose
// version is not among ourVersions.
func (s *search) withoutNewcomers(listing Listing) (Listing, error) {
	if !MayHaveNewcomers(listing.Files) {
		return listing, nil
	}
	members := s.members(listing.Files)
	ours := s.ourVersions(members)
	list := make([]versionfile.File, len(listing.Files))
	for i, c := range listing.Files {
		list[i] = c.File
		list[i].Glob = ""
		list[i].Targets = slices.Clip(c.File.Targets)
	}
	for _, m := range members {
		entry := listing.Files[m.entry].File
		if m.isInStep || len(m.now.Versions) == 0 || !isOpen(&entry) || slices.ContainsFunc(ours, m.now.Agrees) {
			continue
		}
		listing.Newcomers = append(listing.Newcomers, Newcomer{entry, m.target, m.now.Versions[0].Version})
		file := &list[m.entry]
		if m.target == "" {
			file.SkipVersion, file.SkipNumber = true, true
		} else {
			file.Targets = append(file.Targets, "!"+m.target)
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
	if !takesAnyTarget(&file) || c.Agrees(v) {
		return c
	}
	file.Targets = slices.Clip(file.Targets)
	for _, target := range s.finder.Reader.ReadTargets(s.at, c.File) {
		if !target.Agrees(v) {
			file.Targets = append(file.Targets, "!"+target.Name)
		}
	}
	if rest := s.read(s.at, file); rest.Holds(v) {
		return rest
	}
	return c
}
