package adopt

import (
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/places"
)

// keepsNumber is true when a companion's name is right under the existing layout: it has no {number}, or the layout
// gives the numbers that init learned.
func (u *update) keepsNumber(companion versionfile.File) bool {
	l := u.old.Settings.Policy.Layout
	return !strings.Contains(companion.Path, "{number}") || l.HasCounter() || l.Spec().Formula == u.learned.layout.value.Formula
}

// settleNumber gives a new place the counter that its number belongs to under the settings.
// Any other number gets a counter of its own if it rises and goes to a store, and else number: false.
// It reports whether the place still holds anything.
func (u *update) settleNumber(
	file *versionfile.File, c *versionfile.Contents, readings, known []versionfile.Contents, losses []places.Loss,
) bool {
	if !c.HoldsNumber() {
		return true
	}
	counter, found := u.counterOf(c, known, losses)
	if p := (&place{file: *file, readings: readings}); !found && !skipsNumberOf(known, file.Path) {
		counter, found = u.ownCounter(p, c.Numbers[0], known)
	}
	switch {
	case !found:
		file.SkipNumber, file.Counter = true, ""
		return len(c.Versions) > 0
	case counter == gate.Main:
		file.Counter = ""
	case layout.IsName(strings.ReplaceAll(counter, "-", "_")):
		file.Counter = counter
	default: // It had number: own, which is named for a path.
		file.Counter = strings.Join(text.Words(counter), "-")
	}
	return true
}

// skipsNumberOf reports whether an entry says number: false of a whole file.
func skipsNumberOf(known []versionfile.Contents, name string) bool {
	return slices.ContainsFunc(versionfile.Binding(known), func(c versionfile.Contents) bool {
		return c.File.Path == name && c.File.SkipNumber && c.File.IsByKind()
	})
}

// ownCounter names a counter for a rising number that the layout does not give. Places with one number share it.
func (u *update) ownCounter(p *place, number versionfile.Number, known []versionfile.Contents) (string, bool) {
	if p.readings == nil || !seriesOf(p).rises(u.survey.moments) {
		return "", false
	}
	if number.Field != "" || !p.goesToStore() {
		u.learned.warn("%s:%d holds a number that rises, and is not the layout's, so it is left alone; "+
			"to have it checked, list that line with a counter of its own", p.file.Path, number.Line)
		return "", false
	}
	var named []*place
	for _, other := range known {
		if other.File.Counter != "" && other.HoldsNumber() && other.Numbers[0].Value.Equal(number.Value) {
			return other.File.Counter, true
		}
		named = append(named, &place{file: other.File})
	}
	return new(numbering).nameFor(p, named), true
}

func (u *update) counterOf(c *versionfile.Contents, known []versionfile.Contents, losses []places.Loss) (string, bool) {
	l, number := u.old.Settings.Policy.Layout, c.Numbers[0]
	for _, loss := range losses {
		isIt := func(f versionfile.File) bool { return f.Path == c.File.Path && !f.SkipNumber }
		if slices.ContainsFunc(loss.Successors, isIt) {
			return loss.Entry.CounterName(), true
		}
	}
	if skipsNumberOf(known, c.File.Path) {
		return "", false
	}
	for _, other := range versionfile.Binding(known) {
		isSame := func(n versionfile.Number) bool { return n.Field == number.Field && n.Value.Equal(number.Value) }
		countsAlike := !other.File.OwnNumber && other.File.CountsApart() == c.File.CountsApart()
		if slices.ContainsFunc(other.Numbers, isSame) && countsAlike {
			return other.File.CounterName(), true
		}
	}
	if c.File.CountsApart() {
		return c.File.Counter, !places.HasPlaceFor(known, c.File.Counter)
	}
	if places.HasPlaceFor(known, gate.Main) || number.Field != "" && !l.HasField(number.Field) {
		return "", false
	}
	held, _, found := versionfile.Supply(append([]versionfile.Contents{*c}, known...))
	if !found || !l.HasCounter() {
		return gate.Main, found && l.Plain(&held.Version).Equal(number.Value.Whole)
	}
	_, gives := l.CounterIn(&held.Version, number.Value.Whole)
	return gate.Main, gives || number.Field != ""
}
