package gate

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/model/version"
)

// settlement is the proposal's numbers, and the problems found with them.
type settlement struct {
	Findings
	numbers  Numbers
	counters []Settled
	unknown  error // why a counter cannot be judged, or nil
}

// settle gives each counter its number in turn, and judges that number against the claims of its pool.
// A formula's number comes first, since it cannot be changed to avoid a clash.
func (t *trial) settle() settlement {
	all := settlement{numbers: t.computedNumbers()}
	counters := t.counters()
	all.Findings = t.formulaRule()
	if len(counters) == 0 {
		return all
	}
	pools := t.poolsOf(counters, t.Past.Shipped)
	if n := all.numbers.of(Main); n != nil {
		t.give(Main, *n, pools, counters)
	}
	built := t.matchBuilt(counters)
	for i, c := range counters {
		settled := chooser{t, c, t.tallyOf(c), built[c.name]}.choose()
		found, unknown := t.counterRule(c, settled)
		all.Add(slices.Concat(settled.problems, found.Problems)...)
		all.Show(found.Checked...)
		all.unknown = cmp.Or(all.unknown, settled.unknown, unknown)
		all.counters = append(all.counters, settled)
		if settled.Number != nil {
			all.numbers[c.name] = *settled.Number
			t.give(c.name, *settled.Number, pools, counters[i+1:])
		}
	}
	return all
}

func (t *trial) computedNumbers() Numbers {
	if n, fits := t.numbering.Computed(&t.Proposal.Version); fits {
		return Numbers{Main: version.Whole(n)}
	}
	return Numbers{}
}

// formulaRule judges a formula's number. A past release is judged by the one that it shipped with.
func (t *trial) formulaRule() Findings {
	n := t.computedNumbers().of(Main)
	if shipped := OwnNumber(t.Earlier.Shipped, Main); shipped != nil {
		n = &shipped.Number
	}
	if n == nil || t.numbering.Counts(Main) {
		return Findings{}
	}
	named := filter(t.Past.Shipped, func(shipped Shipped) bool { return shipped.Counter != Main })
	main := &counter{name: Main}
	t.poolsOf([]*counter{main}, named)
	if !t.Policy.Mode.JudgesVersion() {
		return skippedCounter(main, "this run does not judge a formula's number")
	}
	main.pool.claims = append(t.formulaClaims(t.Past.Shipped), main.pool.claims...)
	if previous := t.previousNumber(Main); previous != nil {
		main.pool.previous[Main] = previous
	}
	return t.numberRule(main, *n)
}

// counterRule judges a counter's number as the mode asks. unknown says why the comparison is incomplete, or is nil.
func (t *trial) counterRule(c *counter, settled Settled) (found Findings, unknown error) {
	treatment := t.Policy.Mode.Counters
	if settled.isChosen || t.ReserveKey != "" {
		treatment = Refuse
	}
	switch {
	case settled.Number == nil:
		return skippedCounter(c, "this run cannot know the number"), nil
	case treatment == Skip:
		return skippedCounter(c, "this run compares no counter with the releases"), nil
	case t.isRepeat() && t.Policy.Mode.JudgesVersion() && !t.isReplay():
		return skippedCounter(c, "the version itself is taken"), nil
	}
	found = treatment.apply(t.numberRule(c, *settled.Number))
	if treatment == Warn || t.isReplay() {
		return found, nil
	}
	found.Add(t.unseenRule(c, *settled.Number)...)
	if unreached := t.Past.Unreached; len(unreached) > 0 {
		unknown = fmt.Errorf("the counter cannot be compared with that of %s, since %s", unreached[0].Tag, t.Past.Cause)
	}
	return found, unknown
}

// numberRule is the rule that a number is new and higher. Each built app of the pool must pass the stores too.
func (t *trial) numberRule(c *counter, n version.Count) (found Findings) {
	tally := t.tallyOf(c)
	subject := fmt.Sprintf("%s has the number %s%s", &t.Proposal.Version, n, forCounter(c.name))
	found.Add(tally.objections(subject, t.advised(tally.objectors(n))...)...)
	for _, app := range t.Built {
		isOtherBuild := !app.Number.Equal(n) && tally.withOwnVars(app.Number).Equal(n)
		if refuser := tally.objector(app.Number, RuleStore); refuser != nil && isOtherBuild && t.mustDiffer(app.Counter, c.name) {
			problem := tally.objections(fmt.Sprintf("%s has the number %s", app.Name, app.Number), refuser)[0]
			found.Add(problem.At(app.File, 0))
		}
	}
	found.Show(t.previousCheck(c, n))
	if t.Released != nil && t.Policy.AllowReleased {
		found.Show(RuleUnique.Skipf("the numbers of %s, under allow-released", t.Released.Tag))
	}
	for _, record := range c.records {
		found.Show(recordCheck(&record, c.name, n))
	}
	return found
}

// advised returns the claims with advice that suits the run: a release that has shipped can take no other number.
func (t *trial) advised(claims []*Claim) []*Claim {
	for i, c := range claims {
		if t.isReplay() && c.Advice == "" {
			claims[i] = new(*c)
			claims[i].Advice = "a store takes only a number that is new and higher"
		}
	}
	return claims
}

// mustDiffer is true when two counters never have one number, so that a built app's number tells whose it is.
func (t *trial) mustDiffer(a, b string) bool {
	return t.sharePool(a, b) || t.sharedSource(a, b) != nil
}

func (t *trial) sharePool(a, b string) bool {
	return t.Policy.Counters.Pool(a) == t.Policy.Counters.Pool(b)
}

// unseenRule warns when the previous release's number is unknown, and n may therefore be too low.
func (t *trial) unseenRule(c *counter, n version.Count) []Problem {
	if cause := t.unseen(c); cause != "" {
		return []Problem{RuleFloor.Warnf("the number was not compared, since %s", cause)}
	}
	if tally := t.tallyOf(c); t.lacksPrevious(c) && tally.isBelowStandIn(n) && !tally.refuses(n) {
		return []Problem{RuleFloor.Warnf("%s has the number %s%s, which is below the reserved %s, and %s shows no number "+
			"of its own; if that one has shipped, use a higher number",
			&t.Proposal.Version, n, forCounter(c.name), tally.standIn.Number, t.Previous.Tag)}
	}
	return nil
}

func forCounter(name string) string {
	if name == Main {
		return ""
	}
	return " for " + name
}

func (t *trial) previousCheck(c *counter, n version.Count) Check {
	ours := fmt.Sprintf("the number %s%s", n, forCounter(c.name))
	check := RuleFloor.Checkf("%s was compared with the releases; no lower one shows a number for it", ours)
	if previous := c.pool.previous[c.name]; previous != nil {
		check = RuleFloor.Checkf("%s was compared with the releases; %s has %s (%s)",
			ours, previous.Release.Tag, previous.Number, previous.Where)
	} else if t.Policy.Order == Unordered {
		check = RuleFloor.Skipf("%s was compared with no release, under order: none", ours)
	}
	return check.For(CounterSubject(c.name))
}

func recordCheck(record *Record, counter string, n version.Count) Check {
	has := "has no number yet"
	if record.Highest != nil {
		has = "goes up to " + record.Highest.String()
	}
	return record.Rule.Checkf("the number %s%s was compared with %s, which %s", n, forCounter(counter), record.Name, has).
		For(record.Subject)
}

// LeadingRecords returns the first record of each source. If a source has one for each counter, the report shows the first.
func (r *Report) LeadingRecords() []Record {
	return slices.CompactFunc(slices.Clone(r.Records), func(a, b Record) bool { return a.Subject == b.Subject })
}

func skippedCounter(c *counter, reason string) (found Findings) {
	found.Show(RuleFloor.Skipf("the number%s, since %s", forCounter(c.name), reason).For(CounterSubject(c.name)))
	for _, record := range c.records {
		found.Show(record.Rule.Skipf("%s, since %s", record.Name, reason).For(record.Subject))
	}
	return found
}

// approvedRule refuses a version that a store takes no more builds of.
func (t *trial) approvedRule() (found Findings) {
	v := &t.Proposal.Version
	for _, record := range t.Records {
		if record.Approved == nil {
			continue
		}
		found.Show(RuleStore.Checkf("%s was compared with %s, which %s has approved", v, record.Approved, record.Name))
		if version.CompareParts(v, record.Approved) <= 0 {
			found.Add(RuleStore.Errorf("%s has approved %s, and so takes no more builds of %s; release a higher version",
				record.Name, record.Approved, v.Core()))
		}
	}
	return found
}

func (t *trial) recordWarnings() (found Findings) {
	for _, record := range t.Records {
		found.Add(record.Warnings...)
	}
	return found
}

// unrecordedRule warns when verpack picks a number for a tag and nothing records it, so a later run would pick it again.
func (t *trial) unrecordedRule(counters []Settled) []Problem {
	for _, counter := range counters {
		if !t.Proposal.Exists && !t.WillTag || !counter.isUncommitted || t.Kept[counter.Name] || t.ReserveKey != "" && counter.IsReservable() {
			continue
		}
		wayOut := "stamp and commit before you tag, reserve it, or name the store"
		if counter.Name == Main {
			wayOut = "stamp and commit before you tag, reserve it, record it with the Action's upload, " +
				"name the store, or give the store's latest number as floor"
		}
		return []Problem{RuleUnique.Warnf("the commit of %s does not hold the number %s%s, so that number would be given again; %s",
			t.Proposal.Tag, counter.Number, forCounter(counter.Name), wayOut)}
	}
	return nil
}
