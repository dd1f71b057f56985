package places

import (
	"cmp"
	"maps"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/version"
)

// Finder finds where lost places went, today or at a release. It tries first what it has found before.
type Finder struct {
	Reader *Reader
	Dir    string // the folder that is searched
	Layout *layout.Layout
	// Thorough also searches the lines of files. Without it, files are found only by their names and kinds.
	Thorough bool
	// Now is today's tree, which shows what to look for at a release. It may be nil.
	Now tree.Files

	hints    map[string][]versionfile.File // by the key of the lost entry
	failures map[string]int                // the searches at releases that found nothing, in a row
	isUnsure bool
}

// Clues is what tells a successor from a value that only looks like one.
type Clues struct {
	Proposal *version.Version   // nil if not known yet
	Releases []*version.Version // highest first
	Earlier  []Moment           // the few releases just below the proposal, highest first
	Counters []string           // the counters whose number a file must give
	LeftOut  []string           // the patterns that the settings take out by a "!"
}

// anyRecent reports whether the proposal or one of the earlier releases fits.
func (c *Clues) anyRecent(fits func(*version.Version) bool) bool {
	if c.Proposal != nil && fits(c.Proposal) {
		return true
	}
	return slices.ContainsFunc(c.Earlier, func(m Moment) bool { return fits(m.Version) })
}

// latest returns the release just below the proposal, or nil.
func (c *Clues) latest() *version.Version {
	if len(c.Earlier) == 0 {
		return nil
	}
	return c.Earlier[0].Version
}

// Moment is a release. Its Files are nil where they are out of reach.
type Moment struct {
	Version *version.Version
	Files   tree.Files
}

// Today follows the lost places among the listed files of a tree.
func (f *Finder) Today(at tree.Files, listed []versionfile.Contents, clues Clues) (Listing, error) {
	s := &search{finder: f, at: at, clues: clues, listed: listed, mayWalk: true}
	listing, err := s.follow(lossesIn(listed, at, clues.Counters))
	if err != nil {
		return Listing{}, err
	}
	return s.withoutNewcomers(listing)
}

// Past is a question about a release.
type Past struct {
	Version  *version.Version
	Counters []string // the counters that today's files hold
	// NumbersOnly follows a loss only if the lost place was a counter's only place.
	NumbersOnly bool
	// HintsOnly allows no search: only the places that were found before are tried.
	HintsOnly bool
}

// At follows the places of a list back to where a release had them. Ask for the highest releases first.
func (f *Finder) At(at tree.Files, list []versionfile.File, past Past) (Listing, error) {
	listed, err := f.Reader.Read(at, list)
	if err != nil {
		f.isUnsure = true
		return Listing{}, err
	}
	losses := slices.DeleteFunc(lossesIn(listed, at, past.Counters), func(l Loss) bool {
		return past.NumbersOnly && (!l.number || HasPlaceFor(listed, l.Entry.CounterName()))
	})
	clues := Clues{Proposal: past.Version}
	s := &search{finder: f, at: at, clues: clues, listed: listed, isPast: true, mayWalk: !past.HintsOnly}
	listing, err := s.follow(losses)
	for i := 0; i < len(listing.Files) && past.NumbersOnly && f.Thorough; i++ {
		listing.Files[i] = s.withoutOtherTargets(listing.Files[i])
	}
	f.isUnsure = f.isUnsure || err != nil
	return listing, err
}

// IsUnsure reports whether something could not be read, so that a later answer may lack what it would have shown.
func (f *Finder) IsUnsure() bool { return f.isUnsure }

// Fresh returns a finder that has this one's hints, and has not failed yet.
func (f *Finder) Fresh() *Finder {
	return &Finder{Reader: f.Reader, Dir: f.Dir, Layout: f.Layout, Thorough: f.Thorough, Now: f.Now, hints: maps.Clone(f.hints)}
}

// follow reads the files again, with the successors in place of what is lost.
func (s *search) follow(losses []Loss) (Listing, error) {
	if len(losses) == 0 {
		return Listing{Files: s.listed}, nil
	}
	listed := s.listed // The search appends to s.listed, so keep the list as it is now.
	for _, l := range s.prepare(losses) {
		l.Successors = s.successorsOf(l)
	}
	files, err := s.finder.Reader.Read(s.at, withSuccessors(listed, losses))
	if err = cmp.Or(s.fault, err); err != nil {
		return Listing{}, err
	}
	for i := range files {
		isIt := func(c versionfile.Contents) bool { return c.File.Path == files[i].File.Path }
		if k := slices.IndexFunc(s.listed, isIt); k >= 0 {
			files[i].File.Glob = s.listed[k].File.Glob
		}
	}
	return Listing{Files: files, Losses: slices.DeleteFunc(losses, func(l Loss) bool { return l.isMended(files) })}, nil
}

// prepare notes where each lost file was last seen, and returns the losses in the order in which they are followed.
// A glob takes what single files leave. A lock file repeats manifests, and so comes last.
func (s *search) prepare(losses []Loss) []*Loss {
	s.losses = losses
	var files, globs, locks []*Loss
	for i := range losses {
		l := &losses[i]
		l.seen = s.lastSeen(l.Entry)
		switch {
		case versionfile.IsLock(l.Entry.Path):
			locks = append(locks, l)
		case l.isGlob() && s.mayWalk:
			s.followGlob(l)
			globs = append(globs, l)
		default:
			files = append(files, l)
		}
	}
	return slices.Concat(files, globs, locks)
}

// lastSeen returns the files of the latest earlier release that has an entry's file, or nil. When a past release is
// searched, it looks at today's files instead.
func (s *search) lastSeen(entry versionfile.File) tree.Files {
	moments := s.clues.Earlier
	if s.isPast {
		moments = []Moment{{Files: s.finder.Now}}
	}
	for _, m := range moments {
		if m.Files == nil {
			continue
		}
		if files, _ := Expand(m.Files, []versionfile.File{entry}); len(files) > 0 && tree.Exists(m.Files, files[0].Path) {
			return m.Files
		}
	}
	return nil
}

// withSuccessors puts each successor where its lost entry stood, since a stamp hands out numbers in that order.
func withSuccessors(listed []versionfile.Contents, losses []Loss) (list []versionfile.File) {
	pending := slices.Clone(losses)
	for _, c := range listed {
		file := c.File
		isIts := func(l Loss) bool { return l.Entry.Key() == c.File.Key() }
		i := slices.IndexFunc(losses, isIts)
		file.Glob, file.Partial = "", file.Partial || i >= 0
		if i < 0 || !losses[i].fileGone {
			list = append(list, file)
		}
		if k := slices.IndexFunc(pending, isIts); k >= 0 {
			list = append(list, pending[k].Successors...)
			pending = slices.Delete(pending, k, k+1)
		}
	}
	for _, l := range pending {
		list = append(list, l.Successors...)
	}
	return list
}

// isMended reports whether a lock file holds a version again, now that its manifest is found.
func (l *Loss) isMended(files []versionfile.Contents) bool {
	return versionfile.IsLock(l.Entry.Path) && slices.ContainsFunc(files, func(c versionfile.Contents) bool {
		return c.File.Path == l.Entry.Path && len(c.Versions) > 0
	})
}

// successorsOf returns the entries that take a lost entry's place. In past releases, it gives up after three failures
// in a row.
func (s *search) successorsOf(l *Loss) []versionfile.File {
	const mostFailures = 3
	f, key := s.finder, l.Entry.Key()
	if f.hints == nil {
		f.hints = map[string][]versionfile.File{}
	}
	if f.failures == nil {
		f.failures = map[string]int{}
	}
	// An earlier commit may have a file that today's settings no longer list, and that looks like the lost one.
	isEarlier := s.isPast || s.at != f.Now
	if hint := f.hints[key]; isEarlier && hint != nil && !slices.ContainsFunc(hint, s.holdsNothing) {
		return hint
	}
	if !s.mayWalk || f.failures[key] == mostFailures {
		return nil
	}
	found := s.find(l)
	switch {
	case found != nil:
		f.hints[key], f.failures[key] = found, 0
	case s.isPast:
		f.failures[key]++
	}
	return found
}

func (s *search) holdsNothing(file versionfile.File) bool {
	c := s.read(s.at, file)
	return len(c.Versions) == 0 && !c.HoldsNumber()
}
