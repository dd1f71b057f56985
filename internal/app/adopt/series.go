package adopt

import (
	"slices"

	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// series is the number that a place held at each moment, or nil.
type series []*version.Count

func seriesOf(p *place) series {
	numbers := make(series, len(p.readings))
	for i, c := range p.readings {
		for k, n := range c.Numbers {
			if !n.Absent && (numbers[i] == nil || numbers[i].Less(n.Value)) {
				numbers[i] = &c.Numbers[k].Value
			}
		}
	}
	return numbers
}

// steps counts the steps from one release to the next. rises counts those where the number rose, or fell with a
// backport. A step where the parts and the number both stay, as from rc.1 to rc.2, is not counted.
func (n series) steps(moments []*moment) (all, rises int) {
	newer := -1
	for older := range n {
		if n[older] == nil {
			continue
		}
		if newer >= 0 {
			a, b := &moments[newer].release.Version, &moments[older].release.Version
			if order := n[newer].Cmp(*n[older]); order != 0 || version.CompareParts(a, b) != 0 {
				all++
				rises += count(order > 0 || order < 0 && version.Compare(a, b) < 0)
			}
		}
		newer = older
	}
	return all, rises
}

func (n series) rises(moments []*moment) bool {
	if all, rises := n.steps(moments); rises > 0 && 3*rises >= 2*all {
		return true
	}
	// Prereleases that go to no store may keep the last release's number.
	stable := slices.Clone(n)
	for i, m := range moments[:len(n)] {
		if !m.release.Version.IsStable() {
			stable[i] = nil
		}
	}
	all, rises := stable.steps(moments)
	return rises > 1 && 3*rises >= 2*all
}

// agrees reports whether two places held the same number lately.
func (n series) agrees(other series) bool {
	const latestFew = 3
	for i := range min(len(n), len(other), latestFew) {
		if n[i] != nil && other[i] != nil && !n[i].Equal(*other[i]) {
			return false
		}
	}
	return true
}

// restarts is true when a number rises among the builds of one version, and begins again at 0 or 1 with the next
// version.
func (n series) restarts(moments []*moment) bool {
	rises, fresh, versions := 0, 0, 0
	for older := 1; older < len(n); older++ {
		newer := older - 1
		if n[older] == nil || n[newer] == nil {
			continue
		}
		rose := n[older].Less(*n[newer])
		switch {
		case !version.ShareParts(&moments[newer].release.Version, &moments[older].release.Version, 3):
			versions++
			fresh += count(!rose && n[newer].Whole.Less(num.Of(2)))
		case !rose:
			return false
		default:
			rises++
		}
	}
	return rises > 0 && fresh > 0 && fresh == versions
}

// sharesAny reports whether two places ever had the same number.
func (n series) sharesAny(other series) bool {
	return slices.ContainsFunc(n, func(a *version.Count) bool {
		return a != nil && slices.ContainsFunc(other, func(b *version.Count) bool { return b != nil && a.Equal(*b) })
	})
}

// seriesAt returns the numbers that a file had at each moment, on the first line with this key below this heading.
func (s *survey) seriesAt(name, heading, key string) series {
	numbers := make(series, len(s.moments))
	for i, m := range s.moments {
		source := s.text(m, name)
		found := scan.Numbers(source, true)
		k := slices.IndexFunc(found, func(n scan.Integer) bool { return n.Key == key && n.Heading(source) == heading })
		if k < 0 {
			continue
		}
		if n, err := version.ParseCount(source[found[k].Start:found[k].End]); err == nil {
			numbers[i] = &n
		}
	}
	return numbers
}

// isVersion is true of a dotted number that has mostly been the release's version.
func (n series) isVersion(moments []*moment) bool {
	balance := 0
	for i, number := range n {
		if number != nil {
			balance += 2*count(number.Dotted != nil && version.CompareParts(number.Dotted, &moments[i].release.Version) == 0) - 1
		}
	}
	return balance > 0
}
