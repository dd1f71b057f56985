package audit

import (
	"fmt"
	"slices"
	"sort"

	"github.com/verpack/verpack/internal/gate"
)

// index picks, from the releases so far, the few that a rule could name. It applies no rule itself.
// With it, an audit's work grows with the number of releases and not its square.
type index struct {
	policy   gate.Policy
	last     []*gate.Release            // the latest release, and the latest of another version before it
	byLayout map[string][]*gate.Release // by the number that today's formula gives
	holders  map[string]gate.Shipped    // by series and number
	records  map[string]records         // by series
}

func newIndex(policy gate.Policy) *index {
	return &index{
		policy: policy, byLayout: map[string][]*gate.Release{}, holders: map[string]gate.Shipped{}, records: map[string]records{},
	}
}

// series returns a key that numbers share if they compete: those of one pool and, if the counter restarts, of one
// version.
func (x *index) series(c *gate.Shipped) string {
	series := x.policy.Counters.Pool(c.Counter)
	if v := &c.Release.Version; x.policy.Counters[c.Counter].Restarts {
		series += fmt.Sprint(" ", v.Part(0), v.Part(1), v.Part(2))
	}
	return series
}

func (x *index) holderKey(c *gate.Shipped) string {
	n := c.Number
	if c.Counter == gate.Main && x.policy.Numbering().Counts(gate.Main) {
		n.Whole = x.policy.Layout.WithOwnVars(n.Whole)
	}
	return x.series(c) + " " + n.Key()
}

// timeOf returns when a counter's number was made. It is 0 for a formula's, which must rise with the version at any
// time.
func (x *index) timeOf(c *gate.Shipped, past *Past) int64 {
	if !x.policy.Numbering().Counts(c.Counter) {
		return 0
	}
	return past.Time
}

// ownNumbers returns the numbers that a release itself shipped with. Where no file shows its number, today's formula
// does.
func (x *index) ownNumbers(past *Past) []gate.Shipped {
	own := slices.DeleteFunc(slices.Clone(past.Shipped), func(s gate.Shipped) bool { return !s.IsOwn })
	if computed := gate.Computed(past.Release, x.policy.Numbering()); computed != nil && gate.OwnNumber(own, gate.Main) == nil {
		own = append(own, *computed)
	}
	return own
}

func (x *index) add(past *Past) {
	r, l := past.Release, x.policy.Layout
	if x.last == nil || gate.Compare(l, &x.last[0].Version, &r.Version) != 0 {
		x.last = append([]*gate.Release{r}, x.last[:min(len(x.last), 1)]...)
	}
	x.last[0] = r
	if n, fits := x.policy.Numbering().Computed(&r.Version); fits {
		same := x.byLayout[n.String()]
		x.byLayout[n.String()] = append([]*gate.Release{r}, same[:min(len(same), 2)]...)
	}
	for _, c := range x.ownNumbers(past) {
		if _, isTaken := x.holders[x.holderKey(&c)]; !isTaken {
			x.holders[x.holderKey(&c)] = c
		}
		if !c.IsComputed {
			x.records[x.series(&c)] = x.records[x.series(&c)].with(record{c, x.timeOf(&c, past)})
		}
	}
}

// rivals returns the earlier releases that have r's version or its number, or are just below it.
func (x *index) rivals(r *gate.Release) []*gate.Release {
	return slices.Concat(x.last, x.byLayout[x.policy.Layout.Plain(&r.Version).String()])
}

// numbers returns two earlier numbers for each number of a release: an equal one, and the highest made before it.
func (x *index) numbers(past *Past) (numbers []gate.Shipped) {
	for _, own := range x.ownNumbers(past) {
		if holder, isTaken := x.holders[x.holderKey(&own)]; isTaken {
			numbers = append(numbers, holder)
		}
		if highest, found := x.records[x.series(&own)].highestBy(x.timeOf(&own, past)); found {
			numbers = append(numbers, highest)
		}
	}
	// Two tags of one version are one release.
	return slices.DeleteFunc(numbers, func(c gate.Shipped) bool {
		return gate.Compare(x.policy.Layout, &c.Release.Version, &past.Release.Version) == 0
	})
}

// records is the numbers that were the highest when they were made. Both their times and their numbers rise.
type records []record

type record struct {
	shipped gate.Shipped
	time    int64
}

// countBy returns how many were made by this time.
func (all records) countBy(time int64) int {
	return sort.Search(len(all), func(i int) bool { return all[i].time > time })
}

func (all records) highestBy(time int64) (gate.Shipped, bool) {
	if count := all.countBy(time); count > 0 {
		return all[count-1].shipped, true
	}
	return gate.Shipped{}, false
}

// with adds a number, unless a higher one was made before it. It replaces the later ones that are not above it.
func (all records) with(added record) records {
	if highest, found := all.highestBy(added.time); found && added.shipped.Number.Less(highest.Number) {
		return all
	}
	start := all.countBy(added.time)
	end := start
	for end < len(all) && !added.shipped.Number.Less(all[end].shipped.Number) {
		end++
	}
	return slices.Replace(all, start, end, added)
}
