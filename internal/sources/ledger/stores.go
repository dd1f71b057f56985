package ledger

import (
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/services/store"
)

// OfPlay returns what Google Play's codes ask of a counter: to differ from each, and not to be below production.
// With vars, an ABI's code is rightly below another's, so only without them does a code below the highest warn.
func OfPlay(listing store.Listing, counter string, hasVars bool) (claims []gate.Claim) {
	claim := func(n version.Count, force gate.Force, holder, source string) {
		claims = append(claims, gate.Claim{
			Counter: counter, Number: n, Force: force, Pull: gate.PullsKept,
			Holder: holder, Source: source, Rule: gate.RuleStore,
		})
	}
	for _, build := range listing.Builds {
		claim(build.Number, gate.Taken, "Google Play", build.Source)
	}
	if listing.Production != nil {
		claim(slices.MinFunc(listing.Production, version.Count.Cmp), gate.Exceed, "the code in production on Google Play", "")
	}
	if highest, found := listing.Highest(); found && !hasVars {
		claim(highest, gate.Advised, "the highest code on Google Play", "")
	}
	return claims
}

// OfApple returns what App Store Connect's builds ask of a counter: to be above those of the proposal's version or,
// on macOS, of any. One without a version can only warn. The others only lead the next number, from the baseline on.
func OfApple(listing store.Listing, counter string, s *gate.Standing, isMac bool) (claims []gate.Claim) {
	for _, build := range listing.Builds {
		claim := gate.Claim{
			Counter: counter, Number: build.Number, Version: build.Version, Force: gate.Free, Rule: gate.RuleStore,
		}
		if build.Version == nil || s.Policy.Compares(build.Version) {
			claim.Pull = gate.PullsKept
		}
		switch {
		case build.Version != nil && version.CompareParts(build.Version, &s.Proposal.Version) == 0:
			claim.Force = gate.Exceed
			claim.Holder = "the highest that App Store Connect has for " + build.Version.String()
		case isMac:
			claim.Force = gate.Exceed
			claim.Holder = "the highest that App Store Connect has for macOS"
		case build.Version == nil:
			claim.Force = gate.Unsure
			claim.Holder = "App Store Connect"
		}
		claims = append(claims, claim)
	}
	return claims
}
