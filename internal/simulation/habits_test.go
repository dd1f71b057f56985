package simulation

import (
	"fmt"
	"maps"
	"slices"

	"pgregory.net/rapid"
)

func (d *drifter) actions() []action {
	return []action{
		{"release", 1, d.release},
		{"let a helper keep its version", 2, d.freeHelper},
		{"delete a helper", 2, d.deleteHelper},
		{"backport", 2, d.backport},
		{"fetch a fork's tag", 1, d.fetchForkTag},
		{"widen the formula", 4, d.widenFormula},
		{"forget the version", 1, d.slipping(d.forgetVersion)},
		{"take a number again", 1, d.slipping(d.reuseNumber)},
		{"lower the number", 1, d.slipping(d.lowerNumber)},
		{"release a version again", 1, d.slipping(d.repeatVersion)},
	}
}

// drawNext returns the files of main's next release.
func (d *drifter) drawNext(t *rapid.T) snapshot {
	v := d.main.version
	return d.next(d.main, drawFrom(t, []version{{v[0], v[1] + 1, 0}, {v[0], v[1], v[2] + 1}, {v[0] + 1, 0, 0}}))
}

func (d *drifter) release(t *rapid.T) { d.main = d.ship(d.drawNext(t)) }

// freeHelper leaves a helper at the last release's version, or gives it one of its own.
func (d *drifter) freeHelper(t *rapid.T) {
	name := drawFrom(t, d.main.rules.guarded)
	s := d.drawNext(t)
	s.helpers[name] = drawFrom(t, []version{d.main.version, {0, 3, 0}})
	d.main = d.ship(s)
}

func (d *drifter) deleteHelper(t *rapid.T) {
	name := drawFrom(t, d.main.rules.guarded)
	s := d.drawNext(t)
	delete(s.helpers, name)
	d.main = d.ship(s)
}

// backport patches the last release of an older line, under the settings that it had.
func (d *drifter) backport(t *rapid.T) {
	lineOf := func(s snapshot) [2]int { return [2]int(s.version[:2]) }
	old := drawFrom(t, slices.DeleteFunc(slices.Clone(d.releases), func(r snapshot) bool {
		isLater := func(other snapshot) bool { return lineOf(other) == lineOf(r) && r.version.isBelow(other.version) }
		return lineOf(r) == lineOf(d.main) || slices.ContainsFunc(d.releases, isLater)
	}))
	d.ship(d.next(old, version{old.version[0], old.version[1], old.version[2] + 1}))
}

// fetchForkTag brings a higher tag whose files do not hold its version, and then releases.
func (d *drifter) fetchForkTag(t *rapid.T) {
	const firstMajor = 500
	d.repo.checkout(d.main.commit)
	d.repo.commit(d.main.commit.child(nil))
	label := drawFrom(t, []string{"", "-fork.1"})
	d.repo.git("tag", "-am", "Fork", fmt.Sprintf("v%d.0.0%s", firstMajor+d.forkTags, label))
	d.forkTags++
	d.release(t)
}

// widenFormula happens in good time, or when the minor no longer fits.
// It never happens at a new major, whose number says nothing of the other fields.
func (d *drifter) widenFormula(t *rapid.T) {
	if d.main.width != narrow {
		t.Skip("there is no narrow formula")
	}
	last := d.main.version
	v := drawFrom(t, []version{{last[0], last[1] + 1, 0}, {last[0], last[1], last[2] + 1}, {last[0], narrow, 0}})
	widened := d.main
	widened.width = wide
	d.main = d.ship(d.next(widened, v))
}

// slipping makes a slip in main's next release. At times a helper lags too, which gives allow something to mend.
func (d *drifter) slipping(slip func(last, next snapshot)) func(*rapid.T) {
	return func(t *rapid.T) {
		s := d.drawNext(t)
		if guarded := s.rules.guarded; guarded != nil && rapid.Bool().Draw(t, "a helper lags") {
			s.helpers[drawFrom(t, guarded)] = version{0, 3, 0}
		}
		slip(d.main, s)
	}
}

// forgetVersion raises the number alone.
func (d *drifter) forgetVersion(last, s snapshot) {
	meant, want := s.version, d.ofSlip(s, "files")
	s.version, s.helpers = last.version, maps.Clone(last.helpers)
	d.demandDeclined(s, meant, want)
}

func (d *drifter) reuseNumber(last, s snapshot) {
	s.numbers = last.numbers
	d.demandDeclined(s, s.version, d.ofSlip(s, "unique", "floor", "files"))
}

func (d *drifter) lowerNumber(last, s snapshot) {
	s.numbers[phone] = last.numbers[phone] - 1
	d.demandDeclined(s, s.version, d.ofSlip(s, "unique", "floor", "files"))
}

// repeatVersion has a fresh number under a counter, so that only the version is at fault.
func (d *drifter) repeatVersion(last, _ snapshot) {
	s := d.next(last, last.version)
	d.demandDeclined(s, s.version, d.ofSlip(s, "unique", "order"))
}
