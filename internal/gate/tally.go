package gate

import (
	"cmp"
	"slices"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// tally sums up the claims on a counter. It alone decides whether a number is new and high enough, and which is next.
// Its answers take the same time however many claims there are.
type tally struct {
	manner
	layout  *layout.Layout // turns the counter's value into a number
	version *version.Version

	kinds    []Rule // of its claims
	taken    map[takenKey]*Claim
	setAside map[string]bool
	bounds   []*Claim // the highest of each kind of claim that a number must not be below
	standIn  *Claim   // the highest claim with StandsIn
	// minimum is, for each value of Moves, the number that a picked number must exceed, or nil.
	minimum [MovesKept + 1]*version.Count
}

// manner is how a counter counts. Counters of one pool and one manner share a tally.
type manner struct {
	isMain, restarts, dotted bool
	owner                    string // the counter's name, if it has claims in addition to its pool's
}

type takenKey struct {
	kind   Rule
	number string
}

// kind groups claims, so that a number gets one objection for each group.
// "unique" and "floor" are one group, since the advice is the same.
func (c *Claim) kind() Rule {
	if c.Rule == RuleFloor {
		return RuleUnique
	}
	return c.Rule
}

func newTally(l *layout.Layout, v *version.Version, m manner) *tally {
	if !m.isMain {
		l = layout.PlainCounter()
	}
	return &tally{manner: m, layout: l, version: v, taken: map[takenKey]*Claim{}, setAside: map[string]bool{}}
}

// counts is true when a number of version v competes with the proposal's. v may be nil.
// For a counter that restarts, v must have the proposal's major.minor.patch.
func (t *tally) counts(v *version.Version) bool {
	return !t.restarts || v == nil || version.ShareParts(v, t.version, 3)
}

func (t *tally) add(claims ...Claim) {
	for i := range claims {
		c := &claims[i]
		if !t.counts(c.Version) {
			continue
		}
		if !slices.Contains(t.kinds, c.kind()) {
			t.kinds = append(t.kinds, c.kind())
		}
		switch key := (takenKey{c.kind(), t.value(c).Key()}); c.Demand {
		case Nothing:
		case SetAside:
			t.setAside[key.number] = true
		case Differ:
			t.taken[key] = cmp.Or(t.taken[key], c)
		case NotBelow, Exceed:
			t.addBound(c)
		}
		if c.StandsIn {
			t.standIn = t.higher(t.standIn, c)
		}
		t.addMinimum(c)
	}
}

func (t *tally) addBound(c *Claim) {
	isAlike := func(b *Claim) bool { return b.Rule == c.Rule && b.Demand == c.Demand && b.Severity == c.Severity }
	if i := slices.IndexFunc(t.bounds, isAlike); i >= 0 {
		t.bounds[i] = t.higher(t.bounds[i], c)
	} else {
		t.bounds = append(t.bounds, c)
	}
}

// addMinimum raises the minimums that c.Moves names. An Exceed claim with the severity Error raises them all.
func (t *tally) addMinimum(c *Claim) {
	raise := func(choice Moves, n version.Count) {
		if t.minimum[choice] == nil || t.minimum[choice].Less(n) {
			t.minimum[choice] = &n
		}
	}
	for choice := range Moves(len(t.minimum)) {
		if c.Demand == Exceed && c.Severity == Error {
			raise(choice, t.value(c))
		} else if choice != MovesNothing && choice <= c.Moves {
			raise(choice, t.withOwnVars(c.Number))
		}
	}
}

// higher returns the claim with the higher number. The first may be nil, and wins a tie.
func (t *tally) higher(a, b *Claim) *Claim {
	if a == nil || t.value(a).Less(t.value(b)) {
		return b
	}
	return a
}

// value returns a claim's number as it is compared.
func (t *tally) value(c *Claim) version.Count {
	if c.AnyVars {
		return t.withOwnVars(c.Number)
	}
	return c.Number
}

// withOwnVars returns n as it would be with this run's vars.
func (t *tally) withOwnVars(n version.Count) version.Count {
	if n.Dotted != nil {
		return n
	}
	return version.Whole(t.layout.WithOwnVars(n.Whole))
}

// objector returns the claim of one kind that a number fails, or nil. An error goes before a warning.
func (t *tally) objector(n version.Count, kind Rule) (worst *Claim) {
	if holder := t.taken[takenKey{kind, n.Key()}]; holder != nil {
		return holder
	}
	for _, c := range t.bounds {
		order := n.Cmp(t.value(c))
		if c.kind() != kind || order > 0 || order == 0 && c.Demand == NotBelow {
			continue
		}
		if worst == nil || worst.Severity == c.Severity {
			worst = t.higher(worst, c)
		} else if c.Severity == Error {
			worst = c
		}
	}
	return worst
}

// objectors returns the claims that a number fails, one of each kind at most.
func (t *tally) objectors(n version.Count) (claims []*Claim) {
	for _, kind := range t.kinds {
		if c := t.objector(n, kind); c != nil {
			claims = append(claims, c)
		}
	}
	slices.SortFunc(claims, func(a, b *Claim) int { return cmp.Compare(b.kind(), a.kind()) }) // unique comes first.
	return claims
}

// refuses is true when n fails a claim whose severity is Error.
func (t *tally) refuses(n version.Count) bool {
	return slices.ContainsFunc(t.objectors(n), func(c *Claim) bool { return c.Severity == Error })
}

// isSetAside is true when a number is already reserved for this release.
func (t *tally) isSetAside(n version.Count) bool { return t.setAside[n.Key()] }

// isBelowStandIn is true when a number is below a reserved one, and is not reserved itself.
func (t *tally) isBelowStandIn(n version.Count) bool {
	return t.standIn != nil && n.Less(t.value(t.standIn)) && !t.isSetAside(n)
}

// objections returns a problem for each of the claims, which the number has failed.
func (t *tally) objections(subject string, claims ...*Claim) (problems []Problem) {
	for _, c := range claims {
		wayOut := c.Advice
		if wayOut == "" {
			wayOut = NumberingOf(t.layout).wayOut(t)
		}
		problems = append(problems, c.objection(subject, wayOut))
	}
	return problems
}

// number returns what a counter's value gives the proposal, and whether that fits.
func (t *tally) number(value version.Count) (version.Count, bool) {
	if !t.isMain {
		return value, true
	}
	packed := t.layout.WithCounter(value.Whole).Pack(t.version)
	return version.Whole(packed.Number), packed.Fits()
}

// valueOf returns the counter's value that gives the proposal this number, if there is one.
func (t *tally) valueOf(n version.Count) (version.Count, bool) {
	if !t.isMain {
		return n, true
	}
	value, found := t.layout.CounterIn(t.version, n.Whole)
	return version.Whole(value), found && n.Dotted == nil
}

// lowest returns the counter's lowest value whose number is free and above minimum[choice]. The number may not fit.
func (t *tally) lowest(choice Moves) version.Count {
	value := version.Whole(t.layout.FirstCounter())
	if highest := t.minimum[choice]; highest != nil && t.dotted {
		value = highest.Next()
	} else if highest != nil {
		value.Whole = num.Max(value.Whole, t.layout.CounterAbove(t.version, highest.Whole))
	}
	for {
		if n, fits := t.number(value); !fits || !t.isTaken(n) {
			return value
		}
		value = value.Next()
	}
}

func (t *tally) isTaken(n version.Count) bool {
	return slices.ContainsFunc(t.kinds, func(kind Rule) bool { return t.taken[takenKey{kind, n.Key()}] != nil })
}
