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

// keepsNumber reports whether a companion is named for the version, or for a number that the settings give too.
func (u *update) keepsNumber(companion versionfile.File) bool {
	l := u.old.Settings.Policy.Layout
	return !strings.Contains(companion.Path, "{number}") || l.HasCounter() || l.Spec().Formula == u.learned.layout.value.Formula
}

// settleNumber gives a new place the counter that its number belongs to under the settings, or else number: false.
// It reports whether the place still holds anything.
func (u *update) settleNumber(
	file *versionfile.File, c *versionfile.Contents, known []versionfile.Contents, losses []places.Loss,
) bool {
	if !c.HoldsNumber() {
		return true
	}
	if counter, found := u.counterOf(c, known, losses); found {
		switch {
		case counter == gate.Main:
			file.Counter = ""
		case layout.IsName(strings.ReplaceAll(counter, "-", "_")):
			file.Counter = counter
		default: // It had number: own, which is named for a path.
			file.Counter = strings.Join(text.Words(counter), "-")
		}
		return true
	}
	file.SkipNumber, file.Counter = true, ""
	return len(c.Versions) > 0
}

func (u *update) counterOf(c *versionfile.Contents, known []versionfile.Contents, losses []places.Loss) (string, bool) {
	l, number := u.old.Settings.Policy.Layout, c.Numbers[0]
	for _, loss := range losses {
		isIt := func(f versionfile.File) bool { return f.Path == c.File.Path && !f.SkipNumber }
		if slices.ContainsFunc(loss.Successors, isIt) {
			return loss.Entry.CounterName(), true
		}
	}
	for _, other := range versionfile.Binding(known) {
		isSame := func(n versionfile.Number) bool { return n.Field == number.Field && n.Value.Equal(number.Value) }
		if other.File.Path == c.File.Path && other.File.SkipNumber && other.File.IsByKind() {
			return "", false
		}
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
