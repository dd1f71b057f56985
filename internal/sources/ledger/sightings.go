package ledger

import (
	"cmp"
	"errors"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/places"
)

// sighting is a number at a release, and how it was found.
type sighting struct {
	gate.Shipped
	isInFile bool
}

func ownSighting(r *gate.Release, n num.Nat, where string) sighting {
	return sighting{Shipped: gate.Shipped{Release: r, Counter: gate.Main, Number: version.Whole(n), Where: where, IsOwn: true}}
}

var errUnrecorded = errors.New("it came from a counter that its tag does not hold")

// sightings returns the numbers that one release used, and may return some along with an error. The sources, best
// first, are its artifact, today's files at its tag, the files in its own settings, and its own layout.
func (l *Ledger) sightings(r *gate.Release, q Query) (_ []sighting, err error) {
	t := &atTag{release: r, query: q, byCounter: map[string][]sighting{}}
	if n, isAttached := q.Attached[r]; isAttached {
		t.add(ownSighting(r, n, "in its artifact"))
	}
	isKnown := t.hasAll()
	if t.files, err = l.FilesAt(r); err == nil {
		err = t.read()
	}
	if isKnown {
		return t.found, nil // The tag was read only for the counters that have left a pool since.
	}
	return t.found, err
}

// atTag gathers the sightings at one release's tag.
type atTag struct {
	release   *gate.Release
	files     tree.Files
	query     Query
	found     []sighting
	byCounter map[string][]sighting
}

func (t *atTag) read() error {
	// Both are read before any error counts, so that they are fetched together.
	then, settingsErr := t.query.SchemeAt(t.files)
	listed, err := t.query.Finder.Reader.Read(t.files, versionfile.TellingNumbers(t.query.Today.Files))
	if err != nil {
		return err
	}
	// A {counter} in a file is a field of the layout that the release had then.
	l := t.query.Today.Layout
	if slices.ContainsFunc(listed, holdsCounterField) {
		if errors.Is(settingsErr, gitdata.ErrMissing) {
			return settingsErr
		}
		if then != nil && gate.NumberingOf(then.Layout).Counts(gate.Main) {
			l = then.Layout
		}
	}
	t.addUnlessKnown(inFiles(listed, t.release, l))
	if !t.hasAll() {
		if err := cmp.Or(settingsErr, t.readLesser(then, l)); err != nil {
			return err
		}
	}
	if errors.Is(settingsErr, gitdata.ErrMissing) {
		return settingsErr // Only the tag's settings show a counter that has left a pool since.
	}
	return t.readPools(then)
}

// addUnlessKnown leaves out the files' numbers where an artifact has told all that is asked for.
func (t *atTag) addUnlessKnown(found []sighting) {
	if !t.hasAll() {
		t.add(found...)
	}
}

func holdsCounterField(c versionfile.Contents) bool {
	return slices.ContainsFunc(c.Numbers, func(n versionfile.Number) bool { return n.Field == versionfile.CounterField })
}

// readLesser tries the sources after today's files, in turn. then is the tag's own settings, or nil.
func (t *atTag) readLesser(then *Scheme, l *layout.Layout) error {
	if then != nil {
		if err := t.readList(then.Files, then.Layout); err != nil || t.hasAll() {
			return err
		}
	}
	if err := t.readMoved(l); err != nil {
		return err
	}
	return t.addByLayout(then)
}

// readPools adds the counters that were in a pool at the tag and are gone today, and notes each number's pool.
func (t *atTag) readPools(then *Scheme) error {
	if then == nil || len(then.Counters) == 0 {
		return nil
	}
	isKnown := func(file versionfile.File) bool { return t.hasOwn(file.CounterName()) || !file.CountsApart() }
	err := t.readList(slices.DeleteFunc(slices.Clone(then.Files), isKnown), then.Layout)
	mainPool := then.Counters.Pool(gate.Main)
	for i := range t.found {
		// A pool's name can change, so main's pool is always called main.
		if t.found[i].Pool = then.Counters.Pool(t.found[i].Counter); t.found[i].Pool == mainPool {
			t.found[i].Pool = gate.Main
		}
	}
	return err
}

func (t *atTag) hasOwn(counter string) bool {
	return slices.ContainsFunc(t.byCounter[counter], func(f sighting) bool { return f.IsOwn })
}

func (t *atTag) hasAll() bool {
	lacks := func(name string) bool { return !t.hasOwn(name) }
	return t.hasOwn(gate.Main) && !slices.ContainsFunc(t.query.Counters, lacks)
}

// add adds sightings from a lesser source. Where a better one gave the release its own number, they count as used, but not as its own.
func (t *atTag) add(lesser ...sighting) {
	for _, f := range lesser {
		f.IsOwn = f.IsOwn && !t.hasOwn(f.Counter)
		isKnown := func(known sighting) bool { return known.Number.Equal(f.Number) && (known.IsOwn || !f.IsOwn) }
		if !slices.ContainsFunc(t.byCounter[f.Counter], isKnown) {
			t.found = append(t.found, f)
			t.byCounter[f.Counter] = append(t.byCounter[f.Counter], f)
		}
	}
}

// readList reads files of the tag's own settings, since a file may have moved or gone since.
func (t *atTag) readList(files []versionfile.File, l *layout.Layout) error {
	listed, err := t.query.Finder.Reader.Read(t.files, versionfile.TellingNumbers(files))
	t.add(inFiles(listed, t.release, l)...)
	return err
}

// readMoved finds where today's places stood at the tag.
func (t *atTag) readMoved(l *layout.Layout) error {
	q := t.query
	listing, err := q.Finder.At(t.files, versionfile.TellingNumbers(q.Today.Files), places.Past{
		Version: &t.release.Version, Counters: q.Counters, NumbersOnly: true, HintsOnly: !q.Searches(t.release),
	})
	t.add(inFiles(listing.Files, t.release, l)...)
	return err
}

// addByLayout takes the number from the tag's name, or from the formula of its settings, which may be nil.
func (t *atTag) addByLayout(then *Scheme) error {
	if t.hasOwn(gate.Main) {
		return nil
	}
	r, today := t.release, gate.NumberingOf(t.query.Today.Layout)
	numbering := today
	if then != nil {
		numbering = gate.NumberingOf(then.Layout)
	}
	switch n, isCarried := numbering.Carried(&r.Version); {
	case isCarried:
		t.add(ownSighting(r, n, "in its tag's name"))
	case then == nil: // The gate applies today's formula itself.
	case !numbering.Counts(gate.Main):
		if packed := then.Layout.Pack(&r.Version); packed.HasNumber {
			t.add(ownSighting(r, packed.Number, "by "+then.Path+" at its tag"))
		}
	case !today.Counts(gate.Main):
		return errUnrecorded
	}
	return nil
}

// inFiles returns the numbers in a release's files, highest first. A number beside another version counts as used, but
// not as the release's own. A file with no literal version goes by the other files' version.
func inFiles(files []versionfile.Contents, r *gate.Release, l *layout.Layout) (found []sighting) {
	files = versionfile.Binding(files)
	disagrees := func(c versionfile.Contents) bool { return !c.Agrees(&r.Version) }
	firstWrong := slices.IndexFunc(files, disagrees)
	for _, c := range files {
		var beside *versionfile.Contents
		if disagrees(c) {
			beside = &versionfile.Contents{Versions: c.Versions}
		} else if firstWrong >= 0 && len(c.Versions) == 0 {
			beside = &versionfile.Contents{Versions: files[firstWrong].Versions}
		}
		for _, held := range c.Numbers {
			if n, isNumber := gate.NumberIn(&c, held, l, &r.Version); isNumber {
				found = append(found, sighting{isInFile: true, Shipped: gate.Shipped{
					Release: r, Counter: c.File.CounterName(), Number: n, Where: "in " + c.File.Path + " at its tag",
					IsOwn: beside == nil, Beside: beside,
				}})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b sighting) int { return b.Number.Cmp(a.Number) })
	return found
}

// ShippedIn returns the number that a release's files show of a counter, or nil.
func ShippedIn(files []versionfile.Contents, r *gate.Release, l *layout.Layout, counter string) *version.Count {
	for _, f := range inFiles(files, r, l) {
		if f.Counter == counter && f.IsOwn {
			return &f.Number
		}
	}
	return nil
}
