package adopt

import (
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/adopt/formula"
	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// numbering is the listed places, once each has been told what to do with its number.
type numbering struct {
	survey   *survey
	places   []*place
	moving   []*place // those whose number rises
	primary  *place   // holds the project's number; nil if none does
	forStore bool
	unread   []versionfile.Contents // the files whose number is an expression
}

// series is the number that a place held at each moment, or nil.
type series []*num.Nat

func seriesOf(p *place) series {
	numbers := make(series, len(p.readings))
	for i, c := range p.readings {
		for k, n := range c.Numbers {
			if !n.Absent && (numbers[i] == nil || numbers[i].Less(n.Value)) {
				numbers[i] = &c.Numbers[k].Value
			}
		}
	}
	return numbers
}

// steps counts those from a release to the next, and those in which the number rose, or followed a backport down.
// A number that stays between two tries at one version tells nothing.
func (n series) steps(moments []*moment) (all, rises int) {
	newer := -1
	for older := range n {
		if n[older] == nil {
			continue
		}
		if newer >= 0 {
			a, b := &moments[newer].release.Version, &moments[older].release.Version
			if order := n[newer].Cmp(*n[older]); order != 0 || version.CompareParts(a, b) != 0 {
				all, rises = all+1, rises+count(order > 0 || order < 0 && version.Compare(a, b) < 0)
			}
		}
		newer = older
	}
	return all, rises
}

func (n series) rises(moments []*moment) bool {
	if all, rises := n.steps(moments); rises > 0 && 3*rises >= 2*all {
		return true
	}
	// Prereleases that go to no store may keep the last release's number.
	stable := slices.Clone(n)
	for i, m := range moments[:len(n)] {
		if !m.release.Version.IsStable() {
			stable[i] = nil
		}
	}
	all, rises := stable.steps(moments)
	return rises > 1 && 3*rises >= 2*all
}

// agrees reports whether two places held the same number lately.
func (n series) agrees(other series) bool {
	const latestFew = 3
	for i := range min(len(n), len(other), latestFew) {
		if n[i] != nil && other[i] != nil && !n[i].Equal(*other[i]) {
			return false
		}
	}
	return true
}

// numberPlaces finds the numbers that rise, and which of them is the project's. The others are left alone.
func numberPlaces(s *survey, learned *plan, found foundPlaces) numbering {
	n := numbering{survey: s, places: found.listed}
	for _, p := range found.behind {
		learned.warn("%s followed the releases until %s, and is not listed; if that was a slip, list it in files",
			p.file.Path, s.moments[0].release.Tag)
	}
	var moving []*place
	for _, p := range n.places {
		if p.isKind() && n.kindsNumberMoves(learned, p) || !p.isKind() && takeBuild(s, p) {
			moving = append(moving, p)
		}
	}
	for _, name := range found.paths {
		numbers := risingIn(s, name, n.places)
		n.places, moving = append(n.places, numbers...), append(moving, numbers...)
	}
	if n.moving = moving; len(moving) == 0 {
		return n
	}
	n.primary = slices.MaxFunc(moving, func(a, b *place) int {
		return slices.Compare(n.claim(a, moving), n.claim(b, moving))
	})
	return n
}

// takeBuild lengthens a template that ends before a rising +N.
func takeBuild(s *survey, p *place) bool {
	source := p.file.Holds[0].String()
	if !strings.HasSuffix(source, "}+") {
		return false
	}
	longer := s.search(p.file.Path, nil).try(source + "{number}")
	if longer == nil || !seriesOf(longer).rises(s.moments) {
		return false
	}
	*p = *longer
	return true
}

// setApart tells each number that is not the project's to count on its own, or to be left alone.
func (n *numbering) setApart(ours series) {
	for _, p := range n.moving {
		hasOwn := slices.ContainsFunc(n.places, func(o *place) bool {
			return o.file.Path == p.file.Path && o.file.OwnNumber
		})
		switch theirs := seriesOf(p); {
		case theirs.agrees(ours):
			n.forStore = n.forStore || p.goesToStore()
		case p.goesToStore() && !hasOwn:
			p.file.OwnNumber = true
		case p.isKind():
			p.file.SkipNumber = true
		default:
			n.places = slices.DeleteFunc(n.places, func(other *place) bool { return other == p })
		}
	}
}

// kindsNumberMoves leaves a kind's number alone unless it is one literal that rises.
func (n *numbering) kindsNumberMoves(learned *plan, p *place) bool {
	s := n.survey
	today := s.readToday(p.file)[0]
	if len(today.Numbers) == 0 && today.NumberFault == nil {
		return false
	}
	numbers := seriesOf(p)
	all, rises := numbers.steps(s.moments)
	switch {
	case today.NumberFault != nil:
		n.unread = append(n.unread, today)
	case len(today.Numbers) > 1 || today.Numbers[0].Absent:
	case all == 0 || numbers.rises(s.moments):
		return true
	case rises > 0:
		learned.warn("the number in %s:%d rose with only %d of %s, so it is left alone; if a store takes it, "+
			"take number: false out", p.file.Path, today.Numbers[0].Line, rises, text.Count(all, "release"))
	}
	p.file.SkipNumber = true
	return false
}

// claim ranks the places for the project's number: Android's first, then the steadiest, then one that others repeat.
func (n *numbering) claim(p *place, all []*place) []int {
	numbers, repeats := seriesOf(p), 0
	steps, rises := numbers.steps(n.survey.moments)
	for _, other := range all {
		repeats += count(seriesOf(other).agrees(numbers))
	}
	today := n.survey.readToday(p.file)[0]
	return []int{count(steps > 0), count(today.GoesToPlay()), count(p.goesToStore()), count(steps == rises),
		repeats, rises}
}

func (p *place) goesToStore() bool {
	if p.isKind() || strings.HasSuffix(p.file.Holds[0].String(), "+{number}") {
		return true
	}
	words := text.Words(p.file.Holds[0].String())
	return text.HasWord(words, "code", "versioncode", "bundle", "project", "buildnumber") ||
		text.HasWord(words, "build") && text.HasWord(words[:len(words)-1], "number")
}

// nameOfNumber says how surely some words name a release's number: 2 for versionCode, 1 for LIB_VERSION, else 0.
func nameOfNumber(words []string) int {
	hasVersion := text.HasWord(words, "version", "ver")
	switch {
	case text.HasWord(words, append(otherVersionWords(), "min", "major", "minor", "patch", "year", "kotlin", "java",
		"gradle")...):
		return -1
	case text.HasWord(words, "versioncode", "vernum", "buildnumber"),
		hasVersion && text.HasWord(words, "code", "num", "number", "bundle", "project", "application", "build"),
		text.HasWord(words, "build") && text.HasWord(words, "number", "num", "code", "no"):
		return 2
	}
	return count(hasVersion || text.HasWord(words, "build", "code"))
}

// risingIn finds the numbers in a file that rise with the releases: beside the version, or under a name that says so.
func risingIn(s *survey, name string, known []*place) (places []*place) {
	const reach = 8
	if len(s.moments) < 2 || versionfile.IsLock(name) || isProse(name) || s.isByproduct(name) {
		return nil
	}
	source, v := s.text(s.moments[0], name), &s.moments[0].release.Version
	covered, anchors := spotsAndLines(s, name, known)
	if anchors == nil && !mentionsAny(source, "version", "build") {
		return nil
	}
	in := s.search(name, covered)
	for _, n := range integers(source) {
		sure := nameOfNumber(n.words(source))
		isBeside := slices.ContainsFunc(anchors, func(line int) bool { return distance(line, n.line) <= reach })
		spells := sure == 1 && (formula.Spells(n.value, v, 10, 10) || formula.Spells(n.value, v, 16, 16) ||
			formula.Spells(n.value, v, 16, 10))
		if sure < 0 || sure < 2 && !isBeside && !spells || overlaps(in.covered, n.start, n.end) {
			continue
		}
		if p := in.rising(source, n, sure); p != nil {
			places = append(places, in.take(p))
		}
	}
	return places
}

// spotsAndLines returns what the known places cover of a file at the latest release, and the lines of their versions.
func spotsAndLines(s *survey, name string, known []*place) (covered []versionfile.Spot, lines []int) {
	for _, p := range known {
		if p.file.Path != name {
			continue
		}
		c := p.readings[0]
		if p.isKind() {
			c = s.read(s.moments[0], p.file)[0] // Its number may be free by now.
		}
		for _, held := range c.Versions {
			lines = append(lines, held.Line)
		}
		covered = append(covered, c.Spots...)
	}
	return covered, lines
}

// rising returns a template for an integer that rose.
// One whose name says nothing must have done so at every step of three.
func (in *search) rising(source string, n integer, sure int) *place {
	s := seed{n.start, n.end, []string{"{number}"}}
	// It must be set on its own line, with nothing behind it but a comment.
	rest := strings.TrimLeft(source[n.end:text.LineEnd(source, n.end)], " \t\"'`);,]}")
	if rest != "" && strings.IndexByte("/#<", rest[0]) < 0 || sure == 0 && len(strings.Fields(n.key)) > 5 {
		return nil
	}
	for _, f := range frames(source, s) {
		if f.start < text.LineStart(source, n.start) && hasName(n.key) {
			break
		}
		p := in.try(f.template(source, s, s.names[0], []seed{s}))
		if p == nil || !isUniform(p.readings[0]) || nameOfNumber(text.Words(source[f.start:n.start])) < sure {
			continue
		}
		numbers := seriesOf(p)
		if all, rises := numbers.steps(in.survey.moments); numbers.rises(in.survey.moments) &&
			(sure > 0 || rises == all && all > 2) {
			return p
		}
		return nil
	}
	return nil
}
