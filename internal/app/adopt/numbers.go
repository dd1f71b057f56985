package adopt

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/adopt/formula"
	"github.com/verpack/verpack/internal/files/candidate"
	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/text"
)

// numbering is the listed places, sorted out by what their numbers do.
type numbering struct {
	survey   *survey
	learned  *plan
	places   []*place
	moving   []*place // those whose number rises
	primary  *place   // holds the project's number; nil if none does
	forStore bool
	unread   []versionfile.Contents // the files whose number is an expression
}

// numberPlaces finds the numbers that rise, and which of them is the project's. The others are left alone.
func numberPlaces(s *survey, learned *plan, found foundPlaces) numbering {
	n := numbering{survey: s, learned: learned, places: found.listed}
	var moving []*place
	for _, p := range n.places {
		if n.leavesUnused(p) {
			continue
		}
		if p.isKind() && (n.takeDotted(p) || n.kindsNumberMoves(p)) || !p.isKind() && p.isBinding() && takeBuild(s, p) {
			moving = append(moving, p)
		}
	}
	for _, name := range found.paths {
		if s.termsOf(name).NumbersUnused != "" {
			continue
		}
		numbers := risingIn(s, name, n.places)
		n.places = append(n.places, numbers...)
		moving = append(moving, numbers...)
		n.warnOfUnread(name)
	}
	sharers := n.targetsSharing(moving)
	n.places = append(n.places, sharers...)
	n.moving = slices.Concat(moving, sharers)
	moving = slices.DeleteFunc(slices.Clone(moving), func(p *place) bool { return p.file.CountsApart() })
	if len(moving) == 0 {
		return n
	}
	n.primary = slices.MaxFunc(moving, func(a, b *place) int {
		return slices.Compare(n.rank(a), n.rank(b))
	})
	return n
}

// leavesUnused leaves a place's numbers alone if they do not ship.
func (n *numbering) leavesUnused(p *place) bool {
	by := n.survey.termsOf(p.file.Path).NumbersUnused
	if by == "" || !p.file.MayHoldNumber() {
		return false
	}
	p.file.SkipNumber = true
	n.learned.notes = append(n.learned.notes,
		fmt.Sprintf("%s says that the numbers in %s do not ship, so they are left alone", by, p.file.Path))
	return true
}

// takeBuild turns a template that ends in "{version}+" into "{version}+{number}", if that number rises.
func takeBuild(s *survey, p *place) bool {
	source := p.template()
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

// takeDotted gives a kind's number a counter of its own if it is dotted and rises, as 11.9.0.2 does. A number that
// only repeats the version gets none.
func (n *numbering) takeDotted(p *place) bool {
	s, file := n.survey, p.file
	if file.CountsApart() || !file.MayHoldNumber() || len(s.moments) < 2 {
		return false
	}
	file.Counter = "build"
	if role.PlatformOf(file.Path) == role.Apple {
		file.Counter = "ios"
	}
	today := s.readToday(file)[0]
	if today.NumberFault != nil || len(today.Numbers) != 1 || today.Numbers[0].Value.Dotted == nil {
		return false
	}
	counted := s.placeOf(file)
	isTaken := func(other *place) bool { return !other.isKind() && other.overlaps(counted) }
	numbers := seriesOf(counted)
	if all, rises := numbers.steps(s.moments); rises == 0 || rises < all {
		return false // One that has fallen would refuse a release for its past.
	}
	if numbers.isVersion(s.moments) || slices.ContainsFunc(n.places, isTaken) {
		return false
	}
	*p = *counted
	return true
}

// warnOfUnread names a file with a number that rose and that no place reads: it is dotted, or only the line
// that heads its block says what it is.
func (n *numbering) warnOfUnread(name string) {
	s := n.survey
	if candidate.LooksLikeLock(name) || role.IsProse(name) || s.isByproduct(name) {
		return
	}
	source := s.text(s.moments[0], name)
	if !scan.Mentions(source, "version", "build") {
		return
	}
	covered, _ := spotsAndLines(s, name, n.places)
	for _, number := range scan.Numbers(source, true) {
		heading := number.Heading(source)
		isNamed := scan.NameOfNumber(number.Words(source)) == scan.Sure || scan.NameOfNumber(text.Words(heading)) == scan.Sure
		if !isNamed || overlaps(covered, number.Start, number.End) {
			continue
		}
		numbers := s.seriesAt(name, heading, number.Key)
		if _, rises := numbers.steps(s.moments); rises > 1 && numbers.rises(s.moments) && !numbers.isVersion(s.moments) {
			n.learned.warn("%s:%d holds a number that rises, and no template tells it from its neighbours, so it is left out; "+
				"to have it checked, list that line with a counter of its own", name, number.Line)
			return
		}
	}
}

// kindsNumberMoves is true when a file's kind finds one literal number, and it rises. Any other number is left alone.
func (n *numbering) kindsNumberMoves(p *place) bool {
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
	case today.Numbers[0].Absent:
	case len(today.Numbers) > 1:
		n.learned.warn("%s holds different numbers, so they are left alone; "+
			"if a store takes one, list its line with holds", p.file.Path)
	case all == 0 || numbers.rises(s.moments) || numbers.restarts(s.moments) && !today.GoesToPlay():
		return true
	case rises > 0:
		n.learned.warn("the number in %s:%d rose with only %d of %s, so it is left alone; if a store takes it, "+
			"take number: false out", p.file.Path, today.Numbers[0].Line, rises, text.Count(all, "release"))
	default:
		n.learned.warn("the number in %s:%d did not move in %s, so it is left alone; if CI sets it, see counter: next, "+
			"and if a store takes it as it is, take number: false out",
			p.file.Path, today.Numbers[0].Line, text.Count(all+1, "release"))
	}
	p.file.SkipNumber = true
	return false
}

// rank orders the places that could hold the project's number: one with a history first, then Android's, then a store's.
func (n *numbering) rank(p *place) []int {
	steps, _ := seriesOf(p).steps(n.survey.moments)
	today := n.survey.readToday(p.file)[0]
	return []int{count(steps > 0), count(today.GoesToPlay()), count(p.goesToStore())}
}

func (p *place) goesToStore() bool {
	if p.isKind() || strings.HasSuffix(p.template(), "+{number}") {
		return true
	}
	words := text.Words(p.template())
	return text.HasWord(words, "code", "versioncode", "bundle", "project", "buildnumber") ||
		text.HasWord(words, "build") && text.HasWord(words[:len(words)-1], "number")
}

// risingIn finds the numbers in a file that rise with the releases: beside the version, or under a name that says so.
func risingIn(s *survey, name string, known []*place) (places []*place) {
	const reach = 8
	if len(s.moments) < 2 || candidate.LooksLikeLock(name) || role.IsProse(name) || s.isByproduct(name) {
		return nil
	}
	source := s.text(s.moments[0], name)
	v := &s.moments[0].release.Version
	covered, anchors := spotsAndLines(s, name, known)
	if anchors == nil && !scan.Mentions(source, "version", "build") {
		return nil
	}
	in := s.search(name, covered)
	for _, n := range scan.Integers(source) {
		sure := scan.NameOfNumber(n.Words(source))
		isBeside := slices.ContainsFunc(anchors, func(line int) bool { return distance(line, n.Line) <= reach })
		spells := sure == scan.Likely && (formula.Spells(n.Value, v, 10, 10) || formula.Spells(n.Value, v, 16, 16) ||
			formula.Spells(n.Value, v, 16, 10))
		if sure == scan.Unlikely || sure < scan.Sure && !isBeside && !spells || overlaps(in.covered, n.Start, n.End) {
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
			c = s.read(s.moments[0], p.file)[0] // Read again, since the entry may skip its number by now.
		}
		for _, held := range c.Versions {
			lines = append(lines, held.Line)
		}
		covered = append(covered, c.Spots...)
	}
	return covered, lines
}

// rising returns a template for an integer that rose.
func (in *search) rising(source string, n scan.Integer, sure scan.Sureness) *place {
	s := n.Seed("{number}")
	if !n.EndsLine(source) {
		return nil
	}
	for _, f := range scan.Frames(source, s) {
		if f.Start < text.LineStart(source, n.Start) && scan.HasName(n.Key) && (sure < scan.Sure || !opensBlock(source, f)) {
			break
		}
		p := in.try(f.Template(source, s, s.Names[0]))
		if p == nil || !p.readings[0].IsUniform() || scan.NameOfNumber(text.Words(source[f.Start:n.Start])) < sure {
			continue
		}
		if seriesOf(p).rises(in.survey.moments) {
			return p
		}
		return nil
	}
	return nil
}

// opensBlock reports whether a frame begins with a line such as "play {", which names a flavour.
func opensBlock(source string, f scan.Frame) bool {
	return strings.HasSuffix(strings.TrimSpace(source[f.Start:text.LineEnd(source, f.Start)]), "{")
}
