package gate

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/version"
)

// pool is the counters that share their numbers, with all that is known of those numbers.
type pool struct {
	members []*counter
	claims  []Claim
	// previous is the previous release's own numbers, by counter.
	previous map[string]*Shipped
	tallies  map[manner]*tally
}

// counter is one of the proposal's counters, with the files that hold it.
type counter struct {
	name  string
	pool  *pool
	files []versionfile.Contents
	held  []heldNumber // highest first

	records []Record // the records that judge this counter
	claims  []Claim  // on this counter alone, in addition to its pool's
}

// heldNumber is a number in a listed file.
type heldNumber struct {
	number version.Count
	path   string
	line   int
	// isCurrent is true when its file has the proposal's version, or none.
	isCurrent bool
}

// pools holds a trial's pools by name.
type pools struct {
	rules  CounterRules
	byName map[string]*pool
}

// of returns the pool of a counter.
func (all pools) of(counter string) *pool {
	name := all.rules.Pool(counter)
	if all.byName[name] == nil {
		all.byName[name] = &pool{previous: map[string]*Shipped{}, tallies: map[manner]*tally{}}
	}
	return all.byName[name]
}

// counters returns the layout's counter and each named one, in the order of the list of files.
// The layout's counter comes first if its number is given, since the others must then avoid that number.
func (t *trial) counters() (counters []*counter) {
	if t.Proposal.IsDevelopment() && t.Policy.Mode.Counters == Skip {
		return nil
	}
	hasMain := t.numbering.Counts(Main) && t.packed.Fits()
	byName := map[string]*counter{}
	for _, file := range versionfile.Binding(t.Files) {
		name := file.File.CounterName()
		if byName[name] == nil {
			byName[name] = &counter{name: name}
		}
		c := byName[name]
		isFirstPlace := len(file.Numbers) > 0 && !c.hasPlace()
		c.files = append(c.files, file)
		if isFirstPlace && (name != Main || hasMain) {
			counters = append(counters, c)
		}
	}
	for _, shipped := range t.Earlier.Shipped { // Its file may have moved since.
		if c := cmp.Or(byName[shipped.Counter], &counter{name: shipped.Counter}); shipped.IsOwn && c.name != Main && !c.hasPlace() {
			counters = append(counters, c)
		}
	}
	isGiven := t.Policy.GivesCounter(&t.Proposal.Version) && !t.Policy.wantsNext()
	if main := cmp.Or(byName[Main], &counter{name: Main}); hasMain && (isGiven || !main.hasPlace()) {
		counters = slices.Insert(filter(counters, func(c *counter) bool { return c != main }), 0, main)
	}
	for _, c := range counters {
		c.held = t.heldIn(c.files)
	}
	return counters
}

func (c *counter) hasPlace() bool {
	return slices.ContainsFunc(c.files, func(file versionfile.Contents) bool { return len(file.Numbers) > 0 })
}

func (t *trial) heldIn(files []versionfile.Contents) (held []heldNumber) {
	l, v := t.Policy.Layout, &t.Proposal.Version
	for _, file := range files {
		for _, place := range file.Numbers {
			n, isNumber := NumberIn(&file, place, l, v)
			if !isNumber && place.Field == versionfile.CounterField && !place.Absent {
				n = version.Whole(l.WithCounter(place.Value.Whole).Plain(v))
				isNumber = true // It will not fit.
			}
			if isNumber {
				held = append(held, heldNumber{n, file.File.Path, place.Line, file.Agrees(v)})
			}
		}
	}
	slices.SortStableFunc(held, func(a, b heldNumber) int { return b.number.Cmp(a.number) })
	return held
}

// poolsOf sorts the counters, the records and these shipped numbers into pools.
func (t *trial) poolsOf(counters []*counter, shipped []Shipped) pools {
	all := pools{t.Policy.Counters, map[string]*pool{}}
	for _, c := range counters {
		c.pool = all.of(c.name)
		c.pool.members = append(c.pool.members, c)
		c.pool.claims = append(c.pool.claims, t.comingClaims(c)...)
	}
	for _, record := range t.Records {
		all.of(record.Counter).addRecord(record)
	}
	for i := range shipped {
		s := &shipped[i]
		today := all.of(s.Counter)
		t.addShipped(today, s)
		if then := all.of(cmp.Or(s.Pool, s.Counter)); then != today {
			t.addShipped(then, s)
		}
	}
	return all
}

func (p *pool) addRecord(record Record) {
	if !record.IsShare {
		p.claims = append(p.claims, record.Claims...)
	}
	for _, c := range p.members {
		if !record.IsShare {
			c.records = append(c.records, record)
		} else if c.name == record.Counter {
			c.records = append(c.records, record)
			c.claims = append(c.claims, record.Claims...)
		}
	}
}

// sharedSource returns a record of the source that divides its numbers between two counters, or nil.
func (t *trial) sharedSource(a, b string) *Record {
	for i, ours := range t.Records {
		isTheirs := func(theirs Record) bool {
			return theirs.IsShare && theirs.Counter == b && theirs.Subject == ours.Subject
		}
		if ours.IsShare && ours.Counter == a && slices.ContainsFunc(t.Records, isTheirs) {
			return &t.Records[i]
		}
	}
	return nil
}

// give records that the named counter has taken n. No waiting counter in its pool, or with a shared source, may then take n.
func (t *trial) give(name string, n version.Count, all pools, waiting []*counter) {
	own := all.of(name)
	own.add(siblingClaim(name, n))
	for _, c := range waiting {
		if source := t.sharedSource(name, c.name); source != nil && c.pool != own {
			t.tallyOf(c).add(sharerClaim(name, n, source))
		}
	}
}

func (t *trial) addShipped(p *pool, shipped *Shipped) {
	p.claims = append(p.claims, t.counterClaims(shipped)...)
	known := p.previous[shipped.Counter]
	if shipped.IsOwn && t.isPrevious(shipped.Release) && (known == nil || known.Number.Less(shipped.Number)) {
		p.previous[shipped.Counter] = shipped
	}
}

// comingClaims makes a job that reserves pick a number above the files', which may be meant for the coming release.
func (t *trial) comingClaims(c *counter) []Claim {
	if t.ReserveKey == "" || len(c.held) == 0 || t.Policy.Counters[c.name].Restarts && !c.held[0].isCurrent {
		return nil
	}
	return []Claim{{Number: c.held[0].number, Moves: MovesNext}}
}

// tallyOf returns the tally of the claims on a counter, and builds it on first use.
func (t *trial) tallyOf(c *counter) *tally {
	m := manner{isMain: c.name == Main, restarts: t.Policy.Counters[c.name].Restarts}
	m.dotted = slices.ContainsFunc(c.held, func(held heldNumber) bool { return held.number.Dotted != nil })
	if slices.ContainsFunc(c.records, func(record Record) bool { return record.IsShare }) {
		m.owner = c.name
	}
	if c.pool.tallies[m] == nil {
		c.pool.tallies[m] = newTally(t.Policy.Layout, &t.Proposal.Version, m)
		c.pool.tallies[m].add(c.pool.claims...)
		c.pool.tallies[m].add(c.claims...)
	}
	return c.pool.tallies[m]
}

// add adds a claim that arises while the counters are settled.
func (p *pool) add(claim Claim) {
	p.claims = append(p.claims, claim)
	for _, t := range p.tallies {
		t.add(claim)
	}
}

// lacksPrevious is true when the previous release ought to show a number for this counter, and shows none.
// A new member of a pool goes on from the numbers of the others.
func (t *trial) lacksPrevious(c *counter) bool {
	isSeen := c.pool.previous[c.name] != nil || c.name != Main && len(c.pool.previous) > 0
	return !isSeen && t.comparesPrevious() && t.tallyOf(c).counts(&t.Previous.Version) &&
		!slices.ContainsFunc(t.Past.Unreached, t.isPrevious)
}

// unseen says why a counter's last number is unknown. It is "" if none is needed, or a release or a record tells it.
func (t *trial) unseen(c *counter) string {
	switch {
	case len(c.records) > 0 || !t.lacksPrevious(c):
		return ""
	case c.name != Main:
		return fmt.Sprintf("%s shows no number of its own for %s; write one there that is above the last shipped",
			t.Previous.Tag, c.name)
	case len(c.held) > 0:
		return t.Previous.Tag + " shows no number of its own; set floor to the last number shipped"
	}
	return t.Previous.Tag + " shows no number of its own; set floor to the last number shipped, or list the file that holds it"
}

// Offered returns, by pool, the numbers at hand before verpack picks any: in a setting, a +N, a file or a built app.
func Offered(s *Standing, evidence Evidence) map[string][]version.Count {
	t, offered := newTrial(s, evidence), map[string][]version.Count{}
	offer := func(counter string, n version.Count) {
		pool := s.Policy.Counters.Pool(counter)
		offered[pool] = append(offered[pool], n)
	}
	for _, c := range t.counters() {
		for _, held := range c.held {
			offer(c.name, held.number)
		}
	}
	v := &s.Proposal.Version
	if given := s.Policy.Counter; given != nil && !given.Next {
		offer(Main, version.Whole(s.Policy.Layout.WithCounter(given.Value).Plain(v)))
	}
	if n, isCarried := t.numbering.Carried(v); isCarried {
		offer(Main, version.Whole(n))
	}
	for _, app := range evidence.Built {
		offer(app.Counter, app.Number)
	}
	return offered
}

// Ahead returns the lower releases that shipped with a higher number than one in Offered.
// Each blocks that number, unless the release came after the proposal.
func Ahead(s *Standing, evidence Evidence) (ahead []*Release) {
	lowest := Numbers{}
	for pool, numbers := range Offered(s, evidence) {
		lowest[pool] = slices.MinFunc(numbers, version.Count.Cmp)
	}
	numbering := s.Policy.Numbering()
	for _, shipped := range evidence.Past.Shipped {
		ours := lowest.of(s.Policy.Counters.Pool(shipped.Counter))
		isAbove := ours != nil && shipped.IsOwn && numbering.Counts(shipped.Counter) && ours.Less(shipped.Number)
		if isAbove && s.isLower(shipped.Release) {
			ahead = append(ahead, shipped.Release)
		}
	}
	return distinct(ahead)
}
