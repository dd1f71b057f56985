package gate

import (
	"fmt"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Claim is a number that is in use, and what it demands of the proposal's number.
// For example, v1.2.0 shipped with 41, so 1.3.0 must exceed 41.
type Claim struct {
	Number version.Count
	// Version is the one that the number belongs to. A counter that restarts ignores other versions' claims.
	// It is nil for a claim on every version.
	Version *version.Version
	// AnyVars is true when the number is compared without regard to the layout's vars, such as an ABI's digit.
	AnyVars bool

	Demand   Demand
	Moves    Moves
	Rule     Rule
	Severity Severity
	// StandsIn is true when this may be the number of a previous release that shows none. A lower number then warns.
	StandsIn bool

	// Holder and Where say who has the number and where that shows, as in "v1.2.0" and "in its artifact".
	Holder, Where string
	Advice        string // if empty, the lowest number that would pass is named
	Aside         string // sentences that follow the advice
}

// Demand is what a claim asks of a number.
type Demand int

// The demands.
const (
	Nothing  Demand = iota
	SetAside        // nothing: the number is reserved for this very release
	Differ
	NotBelow
	Exceed
)

// Moves says whether verpack picks a number above the claim's, even where a lower number would pass.
type Moves int

// What a claim can move.
const (
	MovesNothing Moves = iota
	MovesNext          // the next number is above the claim's
	MovesKept          // as MovesNext, and stamp also replaces a lower number in a file
)

// objection returns the problem of a number that fails the claim. subject is like "1.2.0 has the number 12".
func (c *Claim) objection(subject, wayOut string) Problem {
	holder := fmt.Sprintf("%s, %s", c.Holder, c.Number)
	if c.Where != "" {
		holder = fmt.Sprintf("%s, the number of %s (%s)", c.Number, c.Holder, c.Where)
	}
	clause := "is not above " + holder
	switch c.Demand {
	case Differ:
		clause = fmt.Sprintf("%s has taken (%s)", c.Holder, c.Where)
	case NotBelow:
		clause = "is below " + holder
	default:
	}
	message := fmt.Sprintf("%s, which %s; %s%s", subject, clause, wayOut, c.Aside)
	return Problem{Rule: c.Rule, Severity: c.Severity, Message: message}
}

// claim returns a release's claim on its number, under a rule.
func (s *Shipped) claim(demand Demand, rule Rule) Claim {
	return Claim{
		Number: s.Number, Version: &s.Release.Version, AnyVars: s.Counter == Main,
		Demand: demand, Rule: rule, Severity: Error,
		Holder: s.Release.Tag, Where: s.Where, Aside: s.Release.aside(),
	}
}

// counterClaims returns what a shipped number asks of a counter: to be new and, after a lower version, higher.
func (t *trial) counterClaims(shipped *Shipped) []Claim {
	r, order := shipped.Release, t.compare(shipped.Release)
	taken := shipped.claim(Differ, RuleUnique)
	if shipped.IsOwn {
		taken.Moves = MovesNext
	}
	if t.Kin[r] == Descendant || order == 0 && t.Policy.AllowReleased {
		taken.Demand = Nothing
		return []Claim{taken}
	}
	if !shipped.IsOwn || order > 0 {
		return []Claim{taken}
	}
	floor := shipped.claim(Exceed, RuleFloor)
	if t.Kin[r] == Newer {
		floor.Severity = Warning
		floor.Advice = "that one was tagged later, but devices that have it will not be updated to this one"
	} else if !t.isPrevious(r) || t.isReplay() {
		floor.Aside = ". If the numbers began anew since, set baseline to the first release that counts" + floor.Aside
	}
	return []Claim{taken, floor}
}

// formulaClaims returns what shipped numbers demand of a formula's number.
// They can differ from what today's formula gives the same releases.
func (t *trial) formulaClaims(all []Shipped) (claims []Claim) {
	var older *Shipped // the highest number of a lower release that is not judged as the previous one
	for i := range all {
		shipped := &all[i]
		if shipped.Counter != Main || !shipped.IsOwn || t.compare(shipped.Release) == 0 {
			continue
		}
		if !t.tiesByLayout(shipped) {
			taken := shipped.claim(Differ, RuleUnique)
			taken.AnyVars, taken.Advice = false, "release another version"
			claims = append(claims, taken)
		}
		isOlder := t.isLower(shipped.Release) && (t.isReplay() || !t.isPrevious(shipped.Release))
		if isOlder && (older == nil || older.Number.Less(shipped.Number)) {
			older = shipped
		}
	}
	if previous := t.previousNumber(Main); previous != nil && !t.isReplay() {
		claims = append(claims, t.previousClaim(previous))
	}
	if older != nil && (!t.isReplay() || OwnNumber(t.Earlier.Shipped, Main) != nil) {
		claims = append(claims, t.olderClaim(older))
	}
	return claims
}

// tiesByLayout is true when today's formula gives a shipped number to both its release and the proposal.
// The rule "unique" reports such a tie already.
func (t *trial) tiesByLayout(shipped *Shipped) bool {
	if !t.packed.Fits() || !t.packed.Number.Equal(shipped.Number.Whole) {
		return false
	}
	theirs, fits := t.numbering.Computed(&shipped.Release.Version)
	return fits && theirs.Equal(shipped.Number.Whole)
}

func (t *trial) previousClaim(previous *Shipped) Claim {
	claim := formulaFloor(previous, Exceed)
	if theirs := t.Policy.Layout.Pack(&previous.Release.Version); t.tiesByLayout(previous) && mayTie(&t.packed, &theirs) {
		claim.Demand = NotBelow
	}
	return claim
}

// olderClaim only warns, except in a replay: the project has usually lived with the old mistake for long.
func (t *trial) olderClaim(older *Shipped) Claim {
	claim := formulaFloor(older, NotBelow)
	if !t.isReplay() {
		claim.Severity, claim.Holder = Warning, "the earlier "+claim.Holder
		claim.Advice = fmt.Sprintf("if a store took that, set floor: %s, and else set baseline to the release after it", older.Number)
	}
	return claim
}

func formulaFloor(shipped *Shipped, demand Demand) Claim {
	claim := shipped.claim(demand, RuleFloor)
	claim.AnyVars = false
	claim.Advice = fmt.Sprintf("use a layout that gives %s or more, such as one with a constant added", shipped.Number.Next())
	return claim
}

// floorRecord returns the setting floor as a record.
func floorRecord(floor num.Nat) Record {
	claim := Claim{
		Number: version.Whole(floor), AnyVars: true, Demand: Exceed, Rule: RuleFloor, Severity: Error, Holder: "the floor",
	}
	return Record{
		Subject: "floor", Name: "the setting floor", Rule: RuleFloor, Counter: Main, Claims: []Claim{claim}, Highest: &claim.Number,
	}
}

// siblingClaim keeps the other counters of a pool off the number n, which the named counter has in this release.
func siblingClaim(name string, n version.Count) Claim {
	return Claim{
		Number: n, AnyVars: name == Main, Demand: Differ, Moves: MovesNext, Rule: RuleUnique, Severity: Error,
		Holder: "the counter " + name, Where: "in this release",
	}
}

// sharerClaim is siblingClaim for counters in different pools that share a source, such as a store.
// They must differ from n, but their next number need not be above n.
func sharerClaim(name string, n version.Count, source *Record) Claim {
	claim := siblingClaim(name, n)
	claim.Moves, claim.Rule = MovesNothing, source.Rule
	claim.Where = fmt.Sprintf("in this release, and %s judges both", source.Subject)
	return claim
}
