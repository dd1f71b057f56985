package ledger

import (
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/reserve"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/services/store"
)

func storeRecord(setting gate.Subject, name, counter string, listing store.Listing) gate.Record {
	record := gate.Record{Subject: setting, Name: name, Rule: gate.RuleStore, Counter: counter, Approved: listing.Approved}
	if highest, found := listing.Highest(); found {
		record.Highest = &highest
	}
	return record
}

func storeClaim(n version.Count, demand gate.Demand, holder string) gate.Claim {
	return gate.Claim{
		Number: n, Demand: demand, Moves: gate.MovesKept, Rule: gate.RuleStore, Severity: gate.Error, Holder: holder,
	}
}

// OfPlay returns what Google Play's codes ask of each counter that it judges.
func OfPlay(listing store.Listing, counters []PlayCounter, hasVars bool) (records []gate.Record) {
	var shares []share
	for _, counter := range counters {
		shares = append(shares, shareOf(counter, counters, listing.Builds))
	}
	hasPhone := slices.ContainsFunc(shares, func(s share) bool { return s.formFactor == phone })
	for i, s := range shares {
		record := playRecord(s, hasVars)
		record.IsBorrowed = isBorrowed(i, shares)
		if !hasPhone {
			record.Claims = append(record.Claims, phoneClaims(s)...)
		}
		records = append(records, record)
	}
	return records
}

// playRecord asks a counter to differ from every code, and not to be below the production of its own form factor.
// With vars, an ABI's code is rightly below another's, so only without them does a code below the highest warn.
func playRecord(s share, hasVars bool) gate.Record {
	counter, name := s.counter, "Google Play"
	if s.formFactor != phone {
		name += " for " + text.Quote(s.formFactor)
	}
	record := storeRecord("google-play", name, counter.Name, store.Listing{Builds: s.own})
	record.IsShare = true
	for _, build := range s.own {
		record.Claims = append(record.Claims, usedCode(build, gate.MovesKept))
	}
	for _, build := range s.others {
		record.Claims = append(record.Claims, usedCode(build, gate.MovesNothing))
	}
	if lowest, found := lowestInProduction(s.own, s.formFactor); found {
		record.Claims = append(record.Claims, storeClaim(lowest, gate.Exceed, "the code in production on "+name))
	}
	if record.Highest != nil && (!hasVars || counter.Name != gate.Main) {
		claim := storeClaim(*record.Highest, gate.NotBelow, "the highest code on "+name)
		claim.Severity, claim.Advice = gate.Warning, "devices that have that one will not be updated"
		record.Claims = append(record.Claims, claim)
	}
	if counter.Last == nil && s.own == nil && s.others != nil {
		record.Claims = append(record.Claims, unplacedClaim(s.others))
	}
	return record
}

func lowestInProduction(builds []store.Build, formFactor string) (lowest version.Count, found bool) {
	for _, build := range builds {
		counts := build.Track.IsProduction() && build.Track.FormFactor() == formFactor
		if counts && (!found || build.Number.Less(lowest)) {
			lowest, found = build.Number, true
		}
	}
	return lowest, found
}

// phoneClaims warns of a number below the phone's production code, if nearness alone gave the counter to another form
// factor. The claim raises a chosen number only a little, since a counter that jumps into another range can never come
// back.
func phoneClaims(s share) []gate.Claim {
	production, found := lowestInProduction(s.others, phone)
	if !found || s.isProven() {
		return nil
	}
	claim := storeClaim(production, gate.NotBelow, "the phone's code in production on Google Play")
	claim.Severity = gate.Warning
	claim.Advice = fmt.Sprintf("the counter is taken for that of %s only because a code there is nearest to its last number, %s; "+
		"if it is the phone's, use a number above %s", text.Quote(s.formFactor), s.counter.Last, production)
	if num.Of(longestStep).Less(distance(production.Whole, *s.counter.Last)) {
		claim.Moves = gate.MovesNothing
	}
	return []gate.Claim{claim}
}

func usedCode(build store.Build, moves gate.Moves) gate.Claim {
	claim := storeClaim(build.Number, gate.Differ, "Google Play")
	claim.Where, claim.Moves = build.Source, moves
	return claim
}

// unplacedClaim warns a counter that has never shipped, and so counts as the phone's, if Play has only other form
// factors' codes.
func unplacedClaim(others []store.Build) gate.Claim {
	highest, _ := (&store.Listing{Builds: others}).Highest()
	claim := storeClaim(highest, gate.NotBelow, "the highest code of another form factor on Google Play")
	claim.Severity, claim.Moves = gate.Warning, gate.MovesNothing
	claim.Advice = "no release shows whose this number is, so use a higher one unless it is the phone's"
	return claim
}

// OfApple returns what App Store Connect's builds ask of a counter: to be above those of the proposal's version or, on
// macOS, of any. A build without a version only warns, as does an awaited upload. Builds of other versions, from the
// baseline on, only raise the next number.
func OfApple(listing store.Listing, counter string, s *gate.Standing, isMac bool) gate.Record {
	record := storeRecord("app-store", "App Store Connect", counter, listing)
	for _, build := range listing.Builds {
		claim := storeClaim(build.Number, gate.Exceed, "")
		switch {
		case build.Version != nil && version.CompareParts(build.Version, &s.Proposal.Version) == 0:
			claim.Holder = "the highest that App Store Connect has for " + build.Version.String()
		case isMac:
			claim.Holder = "the highest that App Store Connect has for macOS"
		case build.Version == nil:
			claim.Holder, claim.Where = "a build in App Store Connect", "listed without its version"
			claim.Severity, claim.Advice = gate.Warning, "if that build is of this version, use a higher number"
		case s.Policy.Compares(build.Version):
			claim.Demand, claim.Version = gate.Nothing, build.Version
		default:
			continue
		}
		if build.IsAwaited {
			claim.Holder, claim.Where = "an upload that App Store Connect still awaits", ""
			claim.Severity, claim.Advice = gate.Warning, "unless that upload was given up, use a higher number"
		}
		record.Claims = append(record.Claims, claim)
	}
	record.Warnings = unreadWarnings(listing.Unread, s, isMac)
	return record
}

// unreadWarnings returns one warning for all the unreadable values that would have been compared.
func unreadWarnings(all []store.Unread, s *gate.Standing, isMac bool) []gate.Problem {
	var counting []string
	for _, unread := range all {
		v := unread.Version
		if isMac || v == nil || version.CompareParts(v, &s.Proposal.Version) == 0 || s.Policy.Compares(v) {
			counting = append(counting, unread.What)
		}
	}
	if counting == nil {
		return nil
	}
	what := counting[0]
	if len(counting) > 1 {
		what += fmt.Sprintf(" (and %d more)", len(counting)-1)
	}
	return []gate.Problem{gate.RuleStore.Warnf("App Store Connect lists %s, which cannot be read and was not compared; "+
		"check there that this release is above it", what)}
}

// Reservation is a number that a job has reserved.
type Reservation struct {
	reserve.Slot
	Ref string
	// Holder says who has the number. It is empty where the number is reserved for the proposal itself.
	Holder string
}

// OfReservations returns what reservations ask of each counter: to differ from those of other releases.
// A higher one is no fault, since jobs end in any order.
func OfReservations(reservations []Reservation) (records []gate.Record) {
	indexes := map[string]int{}
	for _, r := range reservations {
		if _, isKnown := indexes[r.Counter]; !isKnown {
			indexes[r.Counter] = len(records)
			records = append(records, gate.Record{Name: "the reservations", Rule: gate.RuleUnique, Counter: r.Counter})
		}
		claim := gate.Claim{
			Number: version.Whole(r.Number), Version: r.Version, AnyVars: true, StandsIn: true,
			Demand: gate.Differ, Moves: gate.MovesNext, Rule: gate.RuleUnique, Severity: gate.Error,
			Holder: r.Holder, Where: "reserved as " + r.Ref,
		}
		if r.Holder == "" {
			claim.Demand = gate.SetAside
		}
		record := &records[indexes[r.Counter]]
		record.Claims = append(record.Claims, claim)
		if record.Highest == nil || record.Highest.Less(claim.Number) {
			record.Highest = &claim.Number
		}
	}
	return records
}
