package ledger

import (
	"errors"
	"slices"
	"sync"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/places"
)

// finding is a release's claim, and how it was found.
type finding struct {
	gate.Claim
	isInFile bool
	// beside is the file whose version is not the release's, if the number stood beside such a one.
	beside *versionfile.Contents
}

var errUnrecorded = errors.New("it came from a counter that its tag does not hold")

// findings returns what one release took, as far as that is known, also beside an error.
// The sources are, from the best: its artifact, today's files at its tag, its own settings' files, its own layout.
func (l *Ledger) findings(r *gate.Release, q Query) (found []finding, err error) {
	if i := slices.IndexFunc(q.Attached, func(c gate.Claim) bool { return c.Release == r }); i >= 0 {
		found = []finding{{Claim: q.Attached[i]}}
		if !slices.ContainsFunc(q.Today.Files, func(f versionfile.File) bool { return f.CountsApart() }) {
			return found, nil
		}
	}
	at, err := l.FilesAt(r)
	if err != nil {
		return found, err
	}
	tag := &atTag{release: r, files: at, query: q, found: found}
	err = tag.read()
	return tag.found, err
}

// atTag gathers the findings at one release's tag.
type atTag struct {
	release *gate.Release
	files   tree.Files
	query   Query
	found   []finding
}

func (t *atTag) read() error {
	q, r := t.query, t.release
	settings := sync.OnceValues(func() (*Numbering, error) {
		then, found, err := q.SettingsAt(t.files)
		if !found {
			return nil, err
		}
		return &then, err
	})
	listed, err := q.Finder.Reader.Read(t.files, versionfile.TellingNumbers(q.Today.Files))
	if err != nil {
		_, _ = settings() // They are then fetched along with the files.
		return err
	}
	// A {counter} is a field of the layout of its time.
	l := q.Today.Layout
	if slices.ContainsFunc(listed, holdsCounterField) {
		if then, err := settings(); errors.Is(err, gitdata.ErrMissing) {
			return err
		} else if then != nil && then.Layout.HasCounter() {
			l = then.Layout
		}
	}
	t.add(inFiles(listed, r, l))
	if t.hasAll() {
		return nil
	}
	then, err := settings()
	if err != nil {
		return err
	}
	if then != nil {
		if err := t.readListOf(*then); err != nil || t.hasAll() {
			return err
		}
	}
	if err := t.readMoved(l); err != nil {
		return err
	}
	return t.addByLayout(then)
}

func holdsCounterField(c versionfile.Contents) bool {
	return slices.ContainsFunc(c.Numbers, func(n versionfile.Number) bool { return n.Field == versionfile.CounterField })
}

func (t *atTag) hasShipped(counter string) bool {
	return slices.ContainsFunc(t.found, func(f finding) bool { return f.Counter == counter && f.Force == gate.Exceed })
}

func (t *atTag) hasAll() bool {
	lacks := func(name string) bool { return !t.hasShipped(name) }
	return t.hasShipped(gate.Main) && !slices.ContainsFunc(t.query.Counters, lacks)
}

// add adds findings from a lesser source. Where a better one gave the release its own number, they are only taken.
func (t *atTag) add(lesser []finding) {
	for _, f := range lesser {
		isKnown := func(known finding) bool {
			return known.Counter == f.Counter && known.Number.Equal(f.Number) && known.Force <= f.Force
		}
		if t.hasShipped(f.Counter) {
			f.Force = gate.Taken
		}
		if !slices.ContainsFunc(t.found, isKnown) {
			t.found = append(t.found, f)
		}
	}
}

// readListOf reads the files of the tag's own settings, since a file may have moved since.
func (t *atTag) readListOf(then Numbering) error {
	listed, err := t.query.Finder.Reader.Read(t.files, versionfile.TellingNumbers(then.Files))
	t.add(inFiles(listed, t.release, then.Layout))
	return err
}

// readMoved finds where today's places stood at the tag.
func (t *atTag) readMoved(l *layout.Layout) error {
	q := t.query
	listing, err := q.Finder.At(t.files, versionfile.TellingNumbers(q.Today.Files), places.Past{
		Version: &t.release.Version, Counters: q.Counters, NumbersOnly: true, HintsOnly: !q.Searches(t.release),
	})
	t.add(inFiles(listing.Files, t.release, l))
	return err
}

// addByLayout takes the number from the tag's name, or from the formula of its settings, which may be nil.
func (t *atTag) addByLayout(then *Numbering) error {
	r, today := t.release, t.query.Today.Layout
	if t.hasShipped(gate.Main) {
		return nil
	}
	l := today
	if then != nil {
		l = then.Layout
	}
	switch packed := l.Pack(&r.Version); {
	case l.HasCounter() && r.Version.HasBuild():
		t.add([]finding{{Claim: Of(r, gate.Main, version.Whole(r.Version.Build()), "in its tag's name")}})
	case then == nil: // The gate applies today's formula itself.
	case l.HasCounter() && !today.HasCounter():
		return errUnrecorded
	case !l.HasCounter() && packed.HasNumber:
		t.add([]finding{{Claim: Of(r, gate.Main, version.Whole(packed.Number), "by "+then.Path+" at its tag")}})
	}
	return nil
}

// inFiles returns the numbers in a release's files, highest first. One beside another version is only taken.
// A file with no literal version goes by the others.
func inFiles(files []versionfile.Contents, r *gate.Release, l *layout.Layout) (found []finding) {
	files = versionfile.Binding(files)
	disagrees := func(c versionfile.Contents) bool { return !c.Agrees(&r.Version) }
	for _, c := range files {
		var beside *versionfile.Contents
		i := slices.IndexFunc(files, disagrees)
		if disagrees(c) {
			beside = &versionfile.Contents{Versions: c.Versions}
		} else if i >= 0 && len(c.Versions) == 0 {
			beside = &versionfile.Contents{Versions: files[i].Versions}
		}
		for _, held := range c.Numbers {
			n, isNumber := gate.NumberIn(&c, held, l, &r.Version)
			if !isNumber {
				continue
			}
			f := finding{Of(r, c.File.CounterName(), n, "in "+c.File.Path+" at its tag"), true, beside}
			if beside != nil {
				f.Force = gate.Taken
			}
			found = append(found, f)
		}
	}
	slices.SortStableFunc(found, func(a, b finding) int { return b.Number.Cmp(a.Number) })
	return found
}

// ShippedIn returns the number that a release's files show of a counter, or nil.
func ShippedIn(files []versionfile.Contents, r *gate.Release, l *layout.Layout, counter string) *version.Count {
	for _, f := range inFiles(files, r, l) {
		if f.Counter == counter && f.Force == gate.Exceed {
			return &f.Number
		}
	}
	return nil
}

// adoptForgotten makes a counter's number the tag's own where it stands beside an earlier release's version:
// only the version was forgotten. A placeholder that has not changed since that release is no number.
func adoptForgotten(all []finding, q Query) {
	for i := range all {
		f := &all[i]
		if f.beside == nil || f.Counter == gate.Main && !q.Today.Layout.HasCounter() {
			continue
		}
		isEarlier := func(r *gate.Release) bool {
			return f.beside.Agrees(&r.Version) && version.Compare(&r.Version, f.Version) < 0
		}
		outranks := func(other finding) bool {
			isPlaceholder := q.HasPlaceholders && other.Release != f.Release && other.Number.Equal(f.Number)
			return other.Counter == f.Counter && (other.Release == f.Release && other.Force == gate.Exceed || isPlaceholder)
		}
		if slices.ContainsFunc(q.All, isEarlier) && !slices.ContainsFunc(all, outranks) {
			f.Force = gate.Exceed
		}
	}
}
