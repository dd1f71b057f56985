package layout

import (
	"errors"
	"slices"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/model/version"
)

// Bound is an inclusive interval of numbers.
type Bound struct {
	Low, High num.Nat
	Endless   bool // there is no High
}

// Bounds returns the numbers of the versions in r, ascending and merged.
// A number counts as the version that it unpacks to.
func (l *Layout) Bounds(r *ranges.Range) ([]Bound, error) {
	if err := l.CheckTellsVersions(); err != nil {
		return nil, err
	}
	if l.fields.partCount() == 0 {
		return nil, errors.New("the layout has no field for any part of a version, so a range has no bounds in it")
	}
	c := newCounting(l)
	var ranks []span
	for _, interval := range r.Intervals() {
		interval = l.widen(interval)
		ranks = append(ranks, subtract(c.above(&interval.Low), c.above(&interval.High))...)
	}
	var bounds []Bound
	for _, s := range subtract(merge(ranks), []span{{c.count, c.infinity}}) {
		if s.end.Equal(c.infinity) {
			return append(bounds, Bound{Low: c.number(s.start), Endless: true}), nil
		}
		bounds = append(bounds, Bound{Low: c.number(s.start), High: c.number(s.end.Prev())})
	}
	return bounds, nil
}

// counting gives a layout's versions the ranks 0, 1, 2 and so on. Numbers can have gaps and ranks cannot,
// so bounds that are found by rank are tight, and merge across the gaps.
type counting struct {
	layout   *Layout
	strides  []num.Nat // how many ranks one step of each field passes
	count    num.Nat
	infinity num.Nat
}

func newCounting(l *Layout) *counting {
	c := &counting{
		layout: l, strides: make([]num.Nat, len(l.fields)), count: num.Of(1), infinity: num.Pow(10, 4*num.MaxDigits),
	}
	for i, f := range slices.Backward(l.fields) {
		c.strides[i] = c.count
		lowest, highest := c.values(&f)
		if f.bounded || f.source == fromVar {
			c.count = c.count.Mul(highest.Sub(lowest).Next())
		} else {
			c.count = c.infinity
		}
	}
	if l.max != nil {
		c.count = search(num.Min(c.count, l.max.Next()), func(rank num.Nat) bool { return l.max.Less(c.number(rank)) })
	}
	return c
}

func (c *counting) values(f *field) (lowest, highest num.Nat) {
	switch f.source {
	case fromPre:
		return c.layout.pre.limits()
	case fromVar:
		return f.value, f.value
	default:
		return num.Nat{}, f.max
	}
}

func (c *counting) number(rank num.Nat) num.Nat {
	total := c.layout.offset
	for i, f := range c.layout.fields {
		var steps num.Nat
		if f.source != fromVar {
			steps, rank = rank.DivMod(c.strides[i])
		}
		lowest, _ := c.values(&f)
		total = total.Add(lowest.Add(steps).Mul(f.weight))
	}
	return total
}

func (c *counting) stride(name string) num.Nat {
	return c.strides[slices.IndexFunc(c.layout.fields, func(f field) bool { return f.name == name })]
}

// above returns the ranks of the versions above cut.
func (c *counting) above(cut *ranges.Cut) []span {
	if cut.Side == ranges.End {
		return nil
	}
	// The versions that share the cut's parts so far have the ranks from first up to first+size.
	first, size := num.Nat{}, c.infinity
	for index := range max(cut.Version.Len(), c.layout.fields.partCount()) {
		part := cut.Version.Part(index)
		f := c.layout.fields.ofPart(index)
		if f == nil && !part.IsZero() || f != nil && f.bounded && f.max.Less(part) {
			return []span{{first.Add(size), c.infinity}}
		}
		if f != nil {
			size = c.stride(f.name)
			first = first.Add(part.Mul(size))
		}
	}
	release := version.New(cut.Version.Parts(), "")
	switch {
	case !cut.Below(&release):
		return []span{{first.Add(size), c.infinity}}
	case c.layout.pre == nil || cut.Side <= ranges.BeforeLine:
		return []span{{first, c.infinity}}
	}
	lowest, releaseValue := c.layout.pre.limits()
	rankOf := func(pre num.Nat) num.Nat { return first.Add(pre.Sub(lowest).Mul(c.stride(preName))) }
	spans := []span{{rankOf(releaseValue), c.infinity}}
	if !cut.Version.IsStable() {
		for _, s := range c.layout.pre.above(cut) {
			spans = append(spans, span{rankOf(s.start), rankOf(s.end)})
		}
	}
	return spans
}

// ReleaseTest tells a release's number from a prerelease's: subtract Offset, and take the remainder
// by each of Moduli in turn. A release's result lies between Low and High, inclusive.
type ReleaseTest struct {
	Offset    num.Nat
	Moduli    []num.Nat
	Low, High num.Nat
}

// ReleaseTest returns the test, unless the layout has no pre field and so needs none.
func (l *Layout) ReleaseTest() (ReleaseTest, bool) {
	test := ReleaseTest{Offset: l.offset}
	for _, f := range l.fields {
		if f.source == fromPre {
			_, release := l.pre.limits()
			test.Low = release.Mul(f.weight)
			test.High = release.Next().Mul(f.weight).Prev()
			return test, true
		}
		// A modulus is needless before one that divides it.
		for len(test.Moduli) > 0 && test.Moduli[len(test.Moduli)-1].Mod(f.weight).IsZero() {
			test.Moduli = test.Moduli[:len(test.Moduli)-1]
		}
		test.Moduli = append(test.Moduli, f.weight)
	}
	return ReleaseTest{}, false
}

// widen extends an interval to whole groups of versions that only a counter tells apart.
// Under major*1000 + counter, an interval that starts at 1.5 is widened to start at 1.0.
func (l *Layout) widen(i ranges.Interval) ranges.Interval {
	shared := func(cut ranges.Cut) (version.Version, bool) {
		v := &cut.Version
		among := l.counts && cut.Side != ranges.Start && cut.Side != ranges.End &&
			(v.Len() > l.fields.partCount() || l.pre == nil && !v.IsStable())
		return version.New(v.Parts()[:min(v.Len(), l.fields.partCount())], ""), among
	}
	if first, among := shared(i.Low); among {
		i.Low = ranges.Cut{Version: first, Side: ranges.BeforeLine}
	}
	if first, among := shared(i.High); among {
		atStart := version.CompareParts(&first, &i.High.Version) == 0 &&
			(i.High.Side == ranges.BeforeLine || i.High.Side == ranges.Before && i.High.Version.IsStable())
		i.High = (ranges.Cut{Version: first, Side: ranges.After})
		if atStart {
			i.High.Side = ranges.BeforeLine
		}
	}
	return i
}

// span is the whole numbers from start up to, and without, end.
type span struct{ start, end num.Nat }

// merge returns spans ascending, with none empty and none touching another.
func merge(spans []span) []span {
	slices.SortFunc(spans, func(a, b span) int { return a.start.Cmp(b.start) })
	var merged []span
	for _, s := range spans {
		switch last := len(merged) - 1; {
		case !s.start.Less(s.end):
		case last >= 0 && !merged[last].end.Less(s.start):
			merged[last].end = num.Max(merged[last].end, s.end)
		default:
			merged = append(merged, s)
		}
	}
	return merged
}

// subtract returns what is in kept and not in removed.
func subtract(kept, removed []span) []span {
	for _, r := range merge(removed) {
		var rest []span
		for _, k := range kept {
			rest = append(rest, span{k.start, num.Min(k.end, r.start)}, span{num.Max(k.start, r.end), k.end})
		}
		kept = merge(rest)
	}
	return kept
}

// search returns the lowest number below end that passes the test, or else end. All higher numbers must pass too.
func search(end num.Nat, holds func(num.Nat) bool) num.Nat {
	var start num.Nat
	for start.Less(end) {
		if middle := start.Add(end).Div(num.Of(2)); holds(middle) {
			end = middle
		} else {
			start = middle.Next()
		}
	}
	return start
}
