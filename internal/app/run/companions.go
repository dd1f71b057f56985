package run

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// companions reads the notes and lists that the proposal needs.
func (c *Case) companions(s *gate.Standing, evidence gate.Evidence) (files []gate.Companion) {
	entries := c.Project.Settings.Companions
	if len(entries) == 0 || s.Proposal.IsDevelopment() {
		return nil
	}
	numbers := gate.Expected(s, evidence)
	for _, entry := range entries {
		if gate.IsOwed(entry, &s.Proposal.Version) {
			files = append(files, ReadCompanion(c.Project, entry, &s.Proposal.Version, numbers)...)
		}
	}
	return files
}

// ReadCompanion returns an entry's files for a release. It has none where the path names a number that is not known.
func ReadCompanion(p *project.Project, entry versionfile.File, v *version.Version, numbers gate.Numbers) []gate.Companion {
	if entry.Lists != nil {
		return readLists(p, entry)
	}
	n, isKnown := numbers[entry.CounterName()]
	if !isKnown && strings.Contains(entry.Path, "{number}") {
		return nil
	}
	named := entry
	named.Path = strings.NewReplacer("{version}", v.WithMetadata("").String(), "{number}", n.String()).Replace(entry.Path)
	notes := gate.Companion{Entry: entry, Path: named.Path}
	notes.HasContent, notes.Unread = hasContent(p.Files, named)
	return []gate.Companion{notes}
}

// readLists reads a list, or each that a glob matches and no "!" takes out.
func readLists(p *project.Project, entry versionfile.File) (lists []gate.Companion) {
	matches, err := places.Expand(p.Files, []versionfile.File{entry})
	if err != nil {
		return []gate.Companion{{Entry: entry, Path: entry.Path, Unread: err}}
	}
	for _, match := range matches {
		if match.Glob == "" || !places.IsLeftOut(match.Path, p.Settings.Files) {
			lists = append(lists, readList(p.Files, entry, match.Path))
		}
	}
	return lists
}

func readList(in tree.Files, entry versionfile.File, name string) gate.Companion {
	list := gate.Companion{Entry: entry, Path: name}
	var saved []byte
	file, err := in.Stat(name)
	if err == nil {
		saved, err = places.ReadOwn(file)
	}
	switch {
	case errors.Is(err, gitdata.ErrMissing):
		list.Unread = err
	case err != nil:
		list.Fault = places.Fault(err)
	default:
		list.Listed, list.Fault = versionfile.Decode(saved).ReadList(entry)
	}
	return list
}

// listsIn returns the entries with lists that name a file.
func (c *Case) listsIn(name string) []versionfile.File {
	return slices.DeleteFunc(slices.Clone(c.Project.Settings.Companions), func(entry versionfile.File) bool {
		return entry.Lists == nil || entry.Path != name && !doublestar.MatchUnvalidated(entry.Path, name)
	})
}

// hasContent is true when the entry's file, or any match of its glob, is not blank. unread says why a file that may
// exist could not be read.
func hasContent(in tree.Files, entry versionfile.File) (_ bool, unread error) {
	matches, unread := places.Expand(in, []versionfile.File{entry})
	for _, match := range matches {
		file, err := in.Stat(match.Path)
		if errors.Is(err, gitdata.ErrMissing) {
			unread = err
		}
		if err != nil {
			continue
		}
		saved, err := places.ReadOwn(file)
		if err == nil && strings.TrimSpace(scan.Decode(saved)) != "" || errors.Is(err, gitdata.ErrTooLarge) {
			return true, nil
		}
		unread = cmp.Or(unread, err)
	}
	return false, unread
}
