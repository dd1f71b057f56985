package simulation

import (
	"fmt"
	"slices"
)

// The oracle restates the manual for "layout: counter" and "order: branch". It must import nothing of verpack.

type version [3]int

func (v version) String() string         { return fmt.Sprintf("%d.%d.%d", v[0], v[1], v[2]) }
func (v version) isBelow(w version) bool { return slices.Compare(v[:], w[:]) < 0 }

// counter is in the order of the list of files. The phone and the watch share a pool.
type counter int

const (
	phone counter = iota
	watch
	ios
)

func (c counter) String() string { return [...]string{"main", "wear", "ios"}[c] }

func (c counter) pool() counter {
	if c == watch {
		return phone
	}
	return c
}

// numbers has 0 for a counter that a package lacks.
type numbers [3]int

func (n numbers) counters() []counter {
	return slices.DeleteFunc([]counter{phone, watch, ios}, func(c counter) bool { return n[c] == 0 })
}

// ofPool returns the numbers that compete with a counter's, and its own.
func (n numbers) ofPool(c counter) (pool []int) {
	for _, member := range n.counters() {
		if member.pool() == c.pool() {
			pool = append(pool, n[member])
		}
	}
	return pool
}

// build is a version with its numbers, on a commit. A reservation under the key "release" has no commit.
type build struct {
	version version
	numbers numbers
	commit  *commit
}

// oracle is all that has happened to one package.
type oracle struct {
	releases   []build // oldest first
	reserved   []build
	uploaded   []int // to Google Play, which judges the phone's pool
	production []int
}

// sight is what a run asks beyond the tags.
type sight struct{ reservations, store bool }

// verdict is the rules that are broken. A run must pass if there are none, and else name some of them.
type verdict struct {
	broken []string
	isOpen bool // the manual allows a pass too
}

func (v *verdict) breaks(rule string, isBroken bool) {
	if isBroken && !slices.Contains(v.broken, rule) {
		v.broken = append(v.broken, rule)
	}
}

func (v verdict) passes() bool { return len(v.broken) == 0 }

// tagged returns the place of a version among the releases, or -1.
func (o *oracle) tagged(v version) int {
	return slices.IndexFunc(o.releases, func(r build) bool { return r.version == v })
}

// isOutOfOrder reports whether a higher release is in the version's line, or in its commit's history.
func (o *oracle) isOutOfOrder(b build) bool {
	others := o.rivals(b)
	line := others
	for shared := 1; shared <= 2; shared++ {
		narrower := slices.DeleteFunc(slices.Clone(others), func(r build) bool {
			return !slices.Equal(r.version[:shared], b.version[:shared])
		})
		if len(narrower) > 0 {
			line = narrower
		}
	}
	return o.followsHigher(b) || slices.ContainsFunc(line, func(r build) bool { return b.version.isBelow(r.version) })
}

func (o *oracle) followsHigher(b build) bool {
	return slices.ContainsFunc(o.releases, func(r build) bool { return b.version.isBelow(r.version) && b.commit.has(r.commit) })
}

// rivals leaves out a build's own tag, and the releases that descend from that.
func (o *oracle) rivals(b build) []build {
	isTagged := slices.Contains(o.releases, b)
	return slices.DeleteFunc(slices.Clone(o.releases), func(r build) bool { return isTagged && r.commit.has(b.commit) })
}

// ofRelease judges a release, which may be tagged already.
func (o *oracle) ofRelease(b build, sees sight) (v verdict) {
	own := slices.Index(o.releases, b)
	for _, r := range o.rivals(b) {
		isLater := own >= 0 && slices.Index(o.releases, r) > own
		v.breaks("unique", r.version == b.version)
		for _, c := range b.numbers.counters() {
			for _, shipped := range r.numbers.ofPool(c) {
				v.breaks("unique", b.numbers[c] == shipped)
				v.breaks("floor", b.numbers[c] < shipped && !b.version.isBelow(r.version) && !isLater)
			}
		}
	}
	v.breaks("order", o.isOutOfOrder(b))
	v.breaks("unique", b.numbers[phone] == b.numbers[watch])
	v.breaks("unique", sees.reservations && o.isReservedForAnother(b))
	v.breaks("store", sees.store && o.isRefusedByStore(b.numbers))
	return v
}

func (o *oracle) isReservedForAnother(b build) bool {
	return slices.ContainsFunc(o.reserved, func(r build) bool {
		isOwn := r.version == b.version && (r.commit == nil || r.commit == b.commit)
		return !isOwn && shareNumber(r.numbers, b.numbers)
	})
}

func shareNumber(a, b numbers) bool {
	return slices.ContainsFunc(a.counters(), func(c counter) bool { return slices.Contains(b.ofPool(c), a[c]) })
}

func (o *oracle) isRefusedByStore(n numbers) bool {
	return slices.ContainsFunc(n.ofPool(phone), func(code int) bool {
		return slices.Contains(o.uploaded, code) || o.production != nil && code < slices.Min(o.production)
	})
}

// ofChange judges what a commit or a branch brings, by the table of the pre-commit hook.
func (o *oracle) ofChange(before, after build, sees sight) (v verdict) {
	release := o.tagged(after.version)
	switch {
	case before.version == after.version:
		return o.ofNumbersAlone(before, after, sees)
	case release >= 0 && after.commit.picked == o.releases[release].commit:
		return v
	case release >= 0 && after.commit.buildsOn(o.releases[release].commit) && !o.followsHigher(after):
		// It raises the files to a release, or undoes a bump. The manual does not say how far its numbers may fall.
		hasFallen := func(c counter) bool { return after.numbers[c] < before.numbers[c] }
		if slices.ContainsFunc(after.numbers.counters(), hasFallen) {
			return verdict{broken: []string{"unique", "floor"}, isOpen: true}
		}
		return v
	}
	return o.ofRelease(after, sees)
}

// ofNumbersAlone lets a counter rise. It may not fall to a number that is taken, nor below that of a release up to its version.
func (o *oracle) ofNumbersAlone(before, after build, sees sight) (v verdict) {
	for _, c := range after.numbers.counters() {
		if after.numbers[c] >= before.numbers[c] {
			continue
		}
		fallen := after
		fallen.numbers = moved(before.numbers, after.numbers)
		for _, r := range o.releases {
			for _, shipped := range r.numbers.ofPool(c) {
				v.breaks("unique", after.numbers[c] == shipped)
				v.breaks("floor", after.numbers[c] < shipped && !after.version.isBelow(r.version))
			}
		}
		v.breaks("unique", after.numbers[phone] == after.numbers[watch])
		v.breaks("unique", sees.reservations && o.isReservedForAnother(fallen))
	}
	return v
}

// ofRequest judges a branch, which left its base at the fork. What both have moved, the branch must have moved further.
func (o *oracle) ofRequest(fork, base, branch build, sees sight) verdict {
	v := o.ofChange(fork, branch, sees)
	bothRaised := base.version != fork.version && branch.version != fork.version
	v.breaks("base", bothRaised && !base.version.isBelow(branch.version))
	theirs, ours := moved(fork.numbers, base.numbers), moved(fork.numbers, branch.numbers)
	for _, c := range ours.counters() {
		v.breaks("base", ours[c] < theirs[c])
	}
	v.breaks("base", shareNumber(ours, theirs))
	v.isOpen = v.isOpen && !slices.Contains(v.broken, "base")
	return v
}

// moved returns only the numbers that have changed.
func moved(before, after numbers) (changed numbers) {
	for _, c := range after.counters() {
		if after[c] != before[c] {
			changed[c] = after[c]
		}
	}
	return changed
}

// ofNightly judges a build under allow-released, whose numbers verpack chooses.
func (o *oracle) ofNightly(b build) (v verdict) {
	v.breaks("order", o.isOutOfOrder(b))
	return v
}

// highest returns the highest number of a counter's pool that a run can know of.
func (o *oracle) highest(c counter, sees sight) int {
	known := []int{0}
	builds := o.releases
	if sees.reservations {
		builds = slices.Concat(builds, o.reserved)
	}
	for _, b := range builds {
		known = append(known, b.numbers.ofPool(c)...)
	}
	if sees.store && c.pool() == phone {
		known = append(known, o.uploaded...)
	}
	return slices.Max(known)
}

// next is above all that is known, and above what the run has given to earlier counters of the pool.
// A run that reserves also goes above the pool's numbers in the files.
func (o *oracle) next(c counter, held, given numbers, sees sight, reserves bool) int {
	clear(given[c:])
	known := append(given.ofPool(c), o.highest(c, sees))
	if reserves {
		known = append(known, held.ofPool(c)...)
	}
	return slices.Max(known) + 1
}

// mayStamp reports whether each number is the one in the files, one that is reserved for the version, or the next.
func (o *oracle) mayStamp(held numbers, stamped build, sees sight, reserves bool) bool {
	for _, c := range held.counters() {
		n := stamped.numbers[c]
		isOwn := reserves && slices.ContainsFunc(o.reserved, func(r build) bool {
			return r.commit == nil && r.version == stamped.version && r.numbers[c] == n
		})
		if n != held[c] && !isOwn && n != o.next(c, held, stamped.numbers, sees, reserves) {
			return false
		}
	}
	return true
}
