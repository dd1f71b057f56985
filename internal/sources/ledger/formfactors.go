package ledger

import (
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/services/store"
)

// phone is the form factor of the tracks that have no prefix.
const phone = ""

// rangeGap is how far apart the last numbers of two counters lie when each has a range of its own.
const rangeGap = 100_000

// longestStep is how far from a counter's last number the phone's production may be, for the two to count as one sequence.
const longestStep = 100

// PlayCounter is a counter that Google Play judges.
type PlayCounter struct {
	Name, Pool string
	Last       *num.Nat // the number that it last shipped with, or nil
}

// PlayCounters finds each app's last number. The layout's number gets this run's vars, which may tell form factors
// apart. If no release shows a named counter's number, the number in its file counts, provided that a track such as
// wear:production has it.
func PlayCounters(apps Apps, listing store.Listing, s *gate.Standing, past gate.Past) (counters []PlayCounter) {
	for _, app := range apps {
		isInItsFile := func(build store.Build) bool {
			return build.Track.FormFactor() != phone && slices.ContainsFunc(app.Held, build.Number.Equal)
		}
		last := lastNumber(app.Counter, s, past)
		switch i := slices.IndexFunc(listing.Builds, isInItsFile); {
		case app.Counter == gate.Main && last != nil:
			last = new(s.Policy.Layout.WithOwnVars(*last))
		case app.Counter != gate.Main && last == nil && i >= 0:
			last = &listing.Builds[i].Number.Whole
		}
		counters = append(counters, PlayCounter{app.Counter, s.Policy.Counters.Pool(app.Counter), last})
	}
	return counters
}

// lastNumber returns a counter's own number in the highest release that shows one, or nil.
// For the layout's, the formula or the floor can tell it too.
func lastNumber(counter string, s *gate.Standing, past gate.Past) *num.Nat {
	var last *gate.Shipped
	for i, shipped := range past.Shipped {
		if !shipped.IsOwn || shipped.Counter != counter {
			continue
		}
		if last == nil || gate.Compare(s.Policy.Layout, &last.Release.Version, &shipped.Release.Version) < 0 {
			last = &past.Shipped[i]
		}
	}
	if last == nil && counter == gate.Main && s.Previous != nil {
		last = gate.Computed(s.Previous, s.Policy.Numbering())
	}
	switch {
	case last != nil:
		return &last.Number.Whole
	case counter == gate.Main:
		return s.Policy.Floor
	}
	return nil
}

// share is Google Play's codes as one counter sees them.
type share struct {
	counter     PlayCounter
	formFactor  string
	own, others []store.Build
}

// isProven is true when a track of the form factor has the counter's last number itself.
func (s share) isProven() bool {
	last := s.counter.Last
	return last != nil && slices.ContainsFunc(inTracks(s.own), func(build store.Build) bool { return build.Number.Whole.Equal(*last) })
}

// isBorrowed is true when a counter has never shipped, and a counter of another pool has the better right to the same
// codes: it has shipped, or comes first.
func isBorrowed(index int, shares []share) bool {
	s := shares[index]
	if s.counter.Last != nil {
		return false
	}
	for i, other := range shares {
		isRival := other.formFactor == s.formFactor && other.counter.Pool != s.counter.Pool
		if isRival && (other.counter.Last != nil || i < index) {
			return true
		}
	}
	return false
}

// shareOf gives a counter the form factor that is nearest to its last number, and that form factor's codes.
func shareOf(counter PlayCounter, all []PlayCounter, builds []store.Build) share {
	ofRivals, rest := splitByRange(counter, all, builds)
	tracks := inTracks(rest)
	formFactor := tracks.formFactorOf(counter)
	own, others := partition(rest, func(build store.Build) bool { return tracks.belongs(build, formFactor) })
	return share{counter: counter, formFactor: formFactor, own: own, others: slices.Concat(ofRivals, others)}
}

// splitByRange sets aside the codes in another counter's range, since two apps can share a form factor, or lack a track.
func splitByRange(counter PlayCounter, all []PlayCounter, builds []store.Build) (ofRivals, rest []store.Build) {
	tracks := inTracks(builds)
	return partition(builds, func(build store.Build) bool {
		return slices.ContainsFunc(all, func(rival PlayCounter) bool {
			return counter.yields(build.Number.Whole, rival) && tracks.belongs(build, tracks.formFactorOf(rival))
		})
	})
}

func partition(builds []store.Build, matches func(store.Build) bool) (matching, rest []store.Build) {
	for _, build := range builds {
		if matches(build) {
			matching = append(matching, build)
		} else {
			rest = append(rest, build)
		}
	}
	return matching, rest
}

// yields is true when a rival has a range of its own, and a code is nearer to the rival's last number than to this
// counter's.
func (c PlayCounter) yields(code num.Nat, rival PlayCounter) bool {
	if c.Pool == rival.Pool || c.Last == nil || rival.Last == nil {
		return false
	}
	hasOwnRange := !distance(*c.Last, *rival.Last).Less(num.Of(rangeGap))
	return hasOwnRange && distance(code, *rival.Last).Less(distance(code, *c.Last))
}

// tracked is the codes that are in a track. Only those show a form factor.
type tracked []store.Build

func inTracks(builds []store.Build) tracked {
	return slices.DeleteFunc(slices.Clone(builds), func(build store.Build) bool { return build.Track.Name == "" })
}

// nearest returns the form factors whose tracks have the code nearest to n: several in a tie, and the phone if no track has any.
func (t tracked) nearest(n num.Nat) []string {
	formFactors := []string{phone}
	var least *num.Nat
	for _, build := range t {
		d, formFactor := distance(n, build.Number.Whole), build.Track.FormFactor()
		if least == nil || d.Less(*least) {
			least, formFactors = &d, []string{formFactor}
		} else if d.Equal(*least) && !slices.Contains(formFactors, formFactor) {
			formFactors = append(formFactors, formFactor)
		}
	}
	return formFactors
}

// belongs is true of a code in one of a form factor's tracks. One in no track belongs to each form factor that is nearest.
func (t tracked) belongs(build store.Build, formFactor string) bool {
	if build.Track.Name != "" {
		return build.Track.FormFactor() == formFactor
	}
	return slices.Contains(t.nearest(build.Number.Whole), formFactor)
}

// formFactorOf returns the form factor nearest to a counter's last number. With no last number or in a tie, it is the
// phone.
func (t tracked) formFactorOf(counter PlayCounter) string {
	if counter.Last == nil {
		return phone
	}
	if nearest := t.nearest(*counter.Last); len(nearest) == 1 {
		return nearest[0]
	}
	return phone
}

func distance(a, b num.Nat) num.Nat { return num.Max(a, b).Sub(num.Min(a, b)) }
