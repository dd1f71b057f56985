package audit

import (
	"fmt"
	"slices"
	"sort"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/ledger"
)

// index picks, from the releases so far, the few that a rule could name. It applies no rule itself.
// With it, an audit's work grows with the number of releases and not its square.
type index struct {
	policy   gate.Policy
	last     []*gate.Release            // the latest release, and the latest of another version before it
	byLayout map[string][]*gate.Release // by the number that today's formula gives
	holders  map[string]gate.Claim      // by series and number
	records  map[string]records         // by series
}

func newIndex(policy gate.Policy) *index {
	return &index{
		policy: policy, byLayout: map[string][]*gate.Release{}, holders: map[string]gate.Claim{}, records: map[string]records{},
	}
}

// series is equal for claims that compete: those of one pool and, where the counter restarts, of one version.
func (x *index) series(c *gate.Claim) string {
	series := x.policy.Counters.Pool(c.Counter)
	if x.policy.Counters[c.Counter].Restarts {
		series += fmt.Sprint(" ", c.Version.Part(0), c.Version.Part(1), c.Version.Part(2))
	}
	return series
}

func (x *index) holderKey(c *gate.Claim) string {
	n := c.Number
	if c.Counter == gate.Main && x.policy.Layout.HasCounter() {
		n.Whole = x.policy.Layout.WithOwnVars(n.Whole)
	}
	return x.series(c) + " " + n.Key()
}

// timeOf is 0 for a formula's number, which must rise with the version whenever it was made.
func (x *index) timeOf(c *gate.Claim, past *Past) int64 {
	if c.Counter == gate.Main && !x.policy.Layout.HasCounter() {
		return 0
	}
	return past.Time
}

// ownClaims returns a release's own. Where no file shows its number, today's formula does.
func (x *index) ownClaims(past *Past) (own []gate.Claim) {
	for _, c := range past.Claims {
		if c.Force == gate.Exceed {
			own = append(own, c)
		}
	}
	l := x.policy.Layout
	if packed := l.Pack(&past.Release.Version); gate.Shipped(own, gate.Main) == nil && packed.Fits() && !l.HasCounter() {
		own = append(own, ledger.Of(past.Release, gate.Main, version.Whole(packed.Number), byLayout))
	}
	return own
}

const byLayout = "by today's layout"

func (x *index) add(past *Past) {
	r, l := past.Release, x.policy.Layout
	if x.last == nil || gate.Compare(l, &x.last[0].Version, &r.Version) != 0 {
		x.last = append([]*gate.Release{r}, x.last[:min(len(x.last), 1)]...)
	}
	x.last[0] = r
	if packed := l.Pack(&r.Version); packed.Fits() && !l.HasCounter() {
		same := x.byLayout[packed.Number.String()]
		x.byLayout[packed.Number.String()] = append([]*gate.Release{r}, same[:min(len(same), 2)]...)
	}
	for _, c := range x.ownClaims(past) {
		if _, isTaken := x.holders[x.holderKey(&c)]; !isTaken {
			x.holders[x.holderKey(&c)] = c
		}
		if c.Source != byLayout {
			x.records[x.series(&c)] = x.records[x.series(&c)].with(record{c, x.timeOf(&c, past)})
		}
	}
}

// rivals returns the earlier releases that have r's version or its number, or are just below it.
func (x *index) rivals(r *gate.Release) []*gate.Release {
	return slices.Concat(x.last, x.byLayout[x.policy.Layout.Plain(&r.Version).String()])
}

// claims returns, for each of a release's numbers, who had it before, and the highest that was made before it.
func (x *index) claims(past *Past) (claims []gate.Claim) {
	for _, own := range x.ownClaims(past) {
		if holder, isTaken := x.holders[x.holderKey(&own)]; isTaken {
			claims = append(claims, holder)
		}
		if highest, found := x.records[x.series(&own)].highestBy(x.timeOf(&own, past)); found {
			claims = append(claims, highest)
		}
	}
	// Two tags of one version are one release.
	return slices.DeleteFunc(claims, func(c gate.Claim) bool {
		return gate.Compare(x.policy.Layout, c.Version, &past.Release.Version) == 0
	})
}

// records is the claims that were the highest when they were made. Both their times and their numbers rise.
type records []record

type record struct {
	claim gate.Claim
	time  int64
}

// countBy returns how many were made by this time.
func (all records) countBy(time int64) int {
	return sort.Search(len(all), func(i int) bool { return all[i].time > time })
}

func (all records) highestBy(time int64) (gate.Claim, bool) {
	if count := all.countBy(time); count > 0 {
		return all[count-1].claim, true
	}
	return gate.Claim{}, false
}

// with adds a claim, unless a higher one was made before it. It replaces the later ones that are not above it.
func (all records) with(added record) records {
	if highest, found := all.highestBy(added.time); found && added.claim.Number.Less(highest.Number) {
		return all
	}
	start := all.countBy(added.time)
	end := start
	for end < len(all) && !added.claim.Number.Less(all[end].claim.Number) {
		end++
	}
	return slices.Replace(all, start, end, added)
}
