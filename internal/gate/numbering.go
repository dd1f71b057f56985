package gate

import (
	"fmt"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Main is the name of the layout's own number. Every other name is that of a counter in the files.
const Main = versionfile.MainCounter

// Numbering is how a layout numbers a release: by a formula of the version alone, or with a counter.
type Numbering interface {
	// Counts is true when the number of this name comes from a counter.
	Counts(name string) bool
	// Computed returns the number that the version alone gives, if it gives one.
	Computed(v *version.Version) (num.Nat, bool)
	// Carried returns the number that a version has as its +N. Under a counter, 1.2.3+46 carries 46.
	Carried(v *version.Version) (num.Nat, bool)
	// Bare returns a version without the number that it carries.
	Bare(v version.Version) version.Version

	// inField returns the number that this value of a {counter} gives a version.
	inField(v *version.Version, value num.Nat) (num.Nat, bool)
	// admitsBuild is true when the +N of a version in a file suits the proposal. The number may be nil.
	admitsBuild(held, proposal *version.Version, number *num.Nat) bool
	// wayOut returns the advice for a number that is taken or too low.
	wayOut(t *tally) string
}

// NumberingOf returns the layout's numbering.
func NumberingOf(l *layout.Layout) Numbering {
	if l.HasCounter() {
		return byCounter{l}
	}
	return byFormula{l}
}

type byFormula struct{ layout *layout.Layout }

func (byFormula) Counts(name string) bool { return name != Main }

func (f byFormula) Computed(v *version.Version) (num.Nat, bool) {
	packed := f.layout.Pack(v)
	return packed.Number, packed.Fits()
}

func (byFormula) Carried(*version.Version) (num.Nat, bool) { return num.Nat{}, false }

func (byFormula) Bare(v version.Version) version.Version { return v }

func (byFormula) inField(*version.Version, num.Nat) (num.Nat, bool) { return num.Nat{}, false }

func (f byFormula) admitsBuild(held, proposal *version.Version, _ *num.Nat) bool {
	return !f.layout.HasBuild() || held.Metadata() == "" || held.Build().Equal(proposal.Build())
}

func (byFormula) wayOut(*tally) string {
	return "release a higher version, or use a layout that gives higher numbers"
}

type byCounter struct{ layout *layout.Layout }

func (byCounter) Counts(string) bool { return true }

func (byCounter) Computed(*version.Version) (num.Nat, bool) { return num.Nat{}, false }

func (byCounter) Carried(v *version.Version) (num.Nat, bool) { return v.Build(), v.HasBuild() }

func (byCounter) Bare(v version.Version) version.Version { return v.WithMetadata("") }

func (c byCounter) inField(v *version.Version, value num.Nat) (num.Nat, bool) {
	packed := c.layout.WithCounter(value).Pack(v)
	return packed.Number, packed.Fits()
}

func (byCounter) admitsBuild(held, _ *version.Version, number *num.Nat) bool {
	return number == nil || held.Build().IsZero() || held.Build().Equal(*number)
}

func (byCounter) wayOut(t *tally) string {
	if n, fits := t.number(t.lowest(MovesNothing)); fits {
		return fmt.Sprintf("the lowest number that would pass is %s", n)
	}
	return "the layout leaves this version no higher number, so release a higher version"
}

// NumberIn returns the full number that a place in a file stands for: a {counter} is packed with v.
// It fails for an empty place, a {pre}, and a file that only warns.
func NumberIn(c *versionfile.Contents, held versionfile.Number, l *layout.Layout, v *version.Version) (version.Count, bool) {
	switch {
	case held.Absent || held.Field == versionfile.PreField || c.File.Advisory:
		return version.Count{}, false
	case held.Field == "" || c.File.CountsApart():
		return held.Value, true
	}
	n, found := NumberingOf(l).inField(v, held.Value.Whole)
	return version.Whole(n), found
}

// Numbers is a release's number for each counter that has one, by name.
type Numbers map[string]version.Count

func (numbers Numbers) of(counter string) *version.Count {
	if n, found := numbers[counter]; found {
		return &n
	}
	return nil
}

func (numbers Numbers) main() *num.Nat {
	if n := numbers.of(Main); n != nil {
		return &n.Whole
	}
	return nil
}
