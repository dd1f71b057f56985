package adopt

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/candidate"
	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/text"
)

// setApart names the counter of each store's number that differs from ours, the project's main number. Any other
// rising number is left out, with a warning.
func (n *numbering) setApart(ours series) {
	var leaders []*place // one for each counter
	for _, p := range n.moving {
		theirs := seriesOf(p)
		same := slices.IndexFunc(leaders, func(leader *place) bool { return seriesOf(leader).agrees(theirs) })
		switch {
		case p.file.Counter == "" && theirs.agrees(ours):
			n.forStore = n.forStore || p.goesToStore()
			p.file.Advisory = p.file.Advisory || p != n.primary && !n.isProven(p)
		case same >= 0:
			p.file.Counter = leaders[same].file.Counter
			p.file.Advisory = p.file.Advisory || !n.isProven(p)
		case p.goesToStore():
			p.file.Counter = n.nameFor(p, leaders)
			leaders = append(leaders, p)
		default:
			n.learned.warn("%s:%d holds a number that rises, and is not the release's, so it is left out; "+
				"to have it checked, list that line with a counter of its own", p.file.Path, p.numberLine())
			n.places = slices.DeleteFunc(n.places, func(other *place) bool { return other == p })
		}
	}
	for i, leader := range leaders {
		n.learnRule(leader, leader.file.Counter, leaders[:i])
	}
}

// isProven is true when a place's number has risen often enough to refuse a release, or at every release so far.
func (n *numbering) isProven(p *place) bool {
	s := n.survey
	_, rises := seriesOf(p).steps(s.moments)
	return rises >= min(candidate.ChangesToBind, len(s.moments)-1) || p.isKind()
}

func (p *place) numberLine() int {
	for _, c := range p.readings {
		if len(c.Numbers) > 0 {
			return c.Numbers[0].Line
		}
	}
	return 1
}

// nameFor names a counter for its platform, its Xcode target or its folder: "ios", "widget", "wear".
func (n *numbering) nameFor(p *place, leaders []*place) string {
	name := p.file.Counter
	switch folder := strings.Join(text.Words(path.Base(path.Dir(p.file.Path))), "-"); {
	case name != "":
	case role.PlatformOf(p.file.Path) == role.Apple && (n.primary == nil || role.PlatformOf(n.primary.file.Path) != role.Apple):
		name = "ios"
	case p.file.Targets != nil:
		name = strings.Join(text.Words(p.file.Targets[0]), "-")
	default:
		name = folder
	}
	// "android" and "ios" tell a store which counter is its app's, so no other counter may have them.
	if name == "" || name == gate.Main || name == "android" || name == "ios" && role.PlatformOf(p.file.Path) != role.Apple {
		name = "build"
	}
	unique := name
	for serial := 2; slices.ContainsFunc(leaders, func(l *place) bool { return l.file.Counter == unique }); serial++ {
		unique = fmt.Sprint(name, serial)
	}
	return unique
}

// learnRule finds whether a counter restarts, and whether it shares a listing on Google Play with an earlier one.
func (n *numbering) learnRule(p *place, name string, earlier []*place) {
	numbers := seriesOf(p)
	rule := gate.CounterRule{Restarts: numbers.restarts(n.survey.moments) && !n.survey.goesOn(name, n.places)}
	if n.primary != nil && p != n.primary {
		earlier = append([]*place{n.primary}, earlier...)
	}
	for _, other := range slices.Backward(earlier) {
		id := n.applicationID(p)
		isSameListing := id != "" && id == n.applicationID(other) && p.file.Path != other.file.Path
		if isSameListing && !numbers.sharesAny(seriesOf(other)) && interleaves(numbers, seriesOf(other)) {
			rule.Pool = other.file.CounterName()
		}
	}
	if rule != (gate.CounterRule{}) {
		n.learned.counters[name] = rule
	}
}

// interleaves is true when two numbers share one sequence at the last two releases, as in 10 and 11, then 12 and 13.
func interleaves(a, b series) bool {
	if len(a) < 2 || slices.Contains(a[:2], nil) || slices.Contains(b[:2], nil) {
		return false
	}
	return a[1].Less(*b[0]) && b[1].Less(*a[0])
}

// applicationID returns the application id of the file's default variant, or "".
func (n *numbering) applicationID(p *place) versionfile.ApplicationID {
	ids := versionfile.ApplicationIDs(p.file.Path, []byte(n.survey.textToday(p.file.Path)))
	if ids == nil {
		return ""
	}
	return ids[0]
}
