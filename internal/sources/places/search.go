package places

import (
	"cmp"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/candidate"
	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/version"
)

// search looks for successors in one tree.
type search struct {
	finder  *Finder
	at      tree.Files
	clues   Clues
	listed  []versionfile.Contents // with the successors so far
	losses  []Loss
	isPast  bool // the tree is that of the release clues.Proposal
	mayWalk bool

	paths []string // of the tree; nil until they are needed
	texts map[string]string
	fault error // the first error. The search goes on, so that all that a clone lacks is asked for at once.
}

// reading is a way to read a file that may give what was lost.
type reading struct {
	versionfile.Contents
	trust trust
}

// trust is how surely a reading is meant to hold the project's value.
type trust int

const (
	byChance trust = iota // its name says "version" of something
	byName                // it is a known kind, or its name says that it is the project's
	byOrigin              // it is the lost file or a namesake, or the expression in the lost file names it
)

func (s *search) read(at tree.Files, file versionfile.File) versionfile.Contents {
	c, err := s.finder.Reader.ReadOne(at, file)
	s.fault = cmp.Or(s.fault, err)
	return c
}

// readAt reads a file in another tree, which may be nil. What cannot be read is no evidence.
func (s *search) readAt(other tree.Files, file versionfile.File) (c versionfile.Contents) {
	if other != nil {
		c, _ = s.finder.Reader.ReadOne(other, file)
	}
	return c
}

// trackOf says how a way to read a file followed the earlier releases.
func (s *search) trackOf(file versionfile.File) candidate.Track {
	var held []versionfile.Contents
	var releases []*version.Version
	for _, m := range s.clues.Earlier {
		held, releases = append(held, s.readAt(m.Files, file)), append(releases, m.Version)
	}
	return candidate.TrackOf(held, releases)
}

func (s *search) text(name string) string {
	if source, known := s.texts[name]; known {
		return source
	}
	if s.texts == nil {
		s.texts = map[string]string{}
	}
	source, err := readText(s.at, name)
	if errors.Is(err, gitdata.ErrMissing) {
		s.fault = cmp.Or(s.fault, err)
	}
	s.texts[name] = source
	return source
}

// readText returns "" for a file that is not there, is not the project's or is no text.
func readText(at tree.Files, name string) (string, error) {
	if file, unknown := at.Stat(name); unknown == nil && !file.Foreign {
		saved, err := file.Read(scan.LargestText)
		return scan.Decode(saved), err
	}
	return "", nil
}

// find returns the entries that hold a lost entry's version, and the one that holds its number.
func (s *search) find(l *Loss) (successors []versionfile.File) {
	if versionfile.IsLock(l.Entry.Path) {
		return s.findLock(l)
	}
	for _, name := range role.Closest(l.Entry.Path, s.namesakes(l)) {
		l.noteExpressions(new(s.read(s.at, versionfile.File{Path: name})))
	}
	take := func(found []reading) {
		for _, c := range found {
			s.listed = append(s.listed, c.Contents)
			successors = merged(successors, c.File)
		}
	}
	// The version comes first, so that its place is not taken for a dotted number too.
	if l.ofVersion() {
		take(s.findVersion(l))
	}
	if l.number {
		take(s.findNumber(l, successors))
	}
	return successors
}

// merged adds an entry, or joins it with one that reads the same file in the same way.
func merged(files []versionfile.File, added versionfile.File) []versionfile.File {
	for i := range files {
		f := &files[i]
		if f.Path != added.Path || f.IsByKind() != added.IsByKind() || f.VersionPattern != added.VersionPattern {
			continue
		}
		f.SkipVersion = f.SkipVersion && added.SkipVersion
		f.SkipNumber = f.SkipNumber && added.SkipNumber
		f.NumberPattern = cmp.Or(f.NumberPattern, added.NumberPattern)
		for _, t := range added.Holds {
			if !slices.Contains(f.Holds, t) {
				f.Holds = append(slices.Clip(f.Holds), t)
			}
		}
		return files
	}
	return append(files, added)
}

// findLock takes a lock file of the lost one's name that stands beside or above a manifest which has moved.
func (s *search) findLock(l *Loss) []versionfile.File {
	if !l.fileGone {
		return nil
	}
	for _, name := range s.namesakes(l) {
		isBelow := func(c versionfile.Contents) bool {
			lock := versionfile.LockOf(c.File.Path)
			folder := strings.TrimSuffix(name, path.Base(name))
			return c.File.Partial && path.Base(lock) == path.Base(name) && strings.HasPrefix(lock, folder)
		}
		if slices.ContainsFunc(s.listed, isBelow) {
			return []versionfile.File{l.asListed(name)}
		}
	}
	return nil
}

// asListed returns the lost entry as it would read another file.
func (l *Loss) asListed(name string) versionfile.File {
	file := l.Entry
	file.Path, file.Holds = name, l.templates
	file.Reading = versionfile.Reading{Follows: l.Entry.Follows, Partial: true}
	file.Counter, file.OwnNumber = "", false
	if l.Entry.CountsApart() {
		file.Counter = l.Entry.CounterName()
	}
	if !l.fileGone || !versionfile.IsXcodeProject(name) {
		file.Targets = nil
	}
	return file
}

// byKind returns an entry that reads a file by its kind, with the lost one's options. Excluded targets stay out.
func (l *Loss) byKind(name string) versionfile.File {
	file := l.asListed(name)
	file.Holds, file.VersionPattern, file.NumberPattern, file.Targets = nil, nil, nil, nil
	for _, target := range l.Entry.Targets {
		if strings.HasPrefix(target, "!") && versionfile.IsXcodeProject(name) {
			file.Targets = append(file.Targets, target)
		}
	}
	return file
}

// wholeFile returns the ways to read a file at once: as the lost entry did, and by its kind.
func (s *search) wholeFile(l *Loss, name string) (readings []reading) {
	isNamesake := role.Stem(name) == role.Stem(l.Entry.Path)
	if own := l.asListed(name); !own.IsByKind() || own.Targets != nil {
		readings = append(readings, reading{versionfile.Contents{File: own}, byOrigin})
	}
	// Where only some of an entry's templates are lost, the kind would read the others' places again.
	switch isSameReading := name == l.Entry.Path && l.Entry.IsByKind() && l.Entry.Targets == nil; {
	case isSameReading || !versionfile.HasKind(name):
	case name == l.Entry.Path || isNamesake && l.fileGone:
		readings = append(readings, reading{versionfile.Contents{File: l.byKind(name)}, byOrigin})
	case versionfile.IsUsual(name):
		readings = append(readings, reading{versionfile.Contents{File: l.byKind(name)}, byName})
	}
	return readings
}

// isTaken reports whether a listed entry reads one of these places already.
func (s *search) isTaken(c *versionfile.Contents) bool {
	return slices.ContainsFunc(s.listed, func(other versionfile.Contents) bool {
		return other.File.Path == c.File.Path && slices.ContainsFunc(c.Spots, func(spot versionfile.Spot) bool {
			return spot.Overlaps(other.Spots)
		})
	})
}
