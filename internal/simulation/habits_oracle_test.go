package simulation

import (
	"maps"
	"slices"
)

// This oracle restates the manual for allow, from settings with the default order. It must import nothing of verpack.

// The widths of a formula's minor and patch. A team with a counter has none.
const (
	noFormula = 0
	narrow    = 100
	wide      = 1000
)

// snapshot is one commit of a team whose habits change.
type snapshot struct {
	build
	width   int                // of the formula in the build script
	helpers map[string]version // the other files that hold a version
	rules   rules
}

// rules is what the settings ask for. It is never read from them, since allow may spell them as it likes.
type rules struct {
	width      int
	follows    bool
	isByBranch bool
	guarded    []string // the helpers that can stop a release
	ignored    int      // how many of the fork's tags, oldest first
}

// lineage is every tag of such a team.
type lineage struct {
	releases []snapshot
	forkTags int // They are above every release, and in no release's history.
}

// next returns the files of a sound release after s.
func (l *lineage) next(s snapshot, v version) snapshot {
	s.version, s.helpers = v, maps.Clone(s.helpers)
	for _, name := range s.rules.guarded {
		s.helpers[name] = v
	}
	if s.width != noFormula {
		s.numbers[phone] = (v[0]*s.width+v[1])*s.width + v[2]
		return s
	}
	for _, r := range l.releases {
		// The gap leaves a number that is lower, and yet not taken.
		s.numbers[phone] = max(s.numbers[phone], r.numbers[phone]+2)
	}
	return s
}

// ofHabits judges a release that is right as it is. It also returns the rules that allow must leave.
func (l *lineage) ofHabits(s snapshot) (v verdict, after rules) {
	after = s.rules
	after.guarded = nil
	for _, name := range s.rules.guarded {
		held, exists := s.helpers[name]
		if held == s.version {
			after.guarded = append(after.guarded, name)
		} else {
			v.breaks("files", exists || !s.rules.follows)
		}
	}
	if s.width != s.rules.width {
		v.breaks("files", true)
		v.breaks("fits", s.version[1] >= s.rules.width)
		after.width = s.width
	}
	isHigher := func(r snapshot) bool { return s.version.isBelow(r.version) }
	sharesMajor := func(r snapshot) bool { return s.version[0] == r.version[0] }
	seesFork := l.forkTags > s.rules.ignored
	if !s.rules.isByBranch && (seesFork || slices.ContainsFunc(l.releases, isHigher)) {
		v.breaks("order", true)
		after.isByBranch = true
	}
	// A new major has no line of its own yet, so every tag is in its line.
	if seesFork && !slices.ContainsFunc(l.releases, sharesMajor) {
		v.breaks("order", true)
		after.ignored = l.forkTags
	}
	return v, after
}

// ofSlip judges a release that is wrong. It may break what its habits do, too.
func (l *lineage) ofSlip(s snapshot, broken ...string) verdict {
	v, _ := l.ofHabits(s)
	for _, rule := range broken {
		v.breaks(rule, true)
	}
	return v
}
