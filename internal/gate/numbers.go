package gate

import (
	"cmp"
	"slices"

	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// Shipped is a number that a release took, and where it was found.
type Shipped struct {
	Release *Release
	Number  num.Nat
	Source  string
	// OwnFile is the file whose own counter it is. It is empty for the project's number.
	OwnFile string
	// Stray holds for a number that stood beside another version, or below another: taken, but not the release's own.
	Stray bool
}

// Numbers is what the ledger knows of the numbers that releases really had.
type Numbers struct {
	Shipped []Shipped
	// Unreached is the releases whose files are out of reach, and Cause says why and what to do.
	Unreached []*Release
	Cause     string
	// IsLater, if set, tells a release that was made after the proposal, as a backport is. Its counter may be higher.
	IsLater func(*Release) bool
	// Recorded is the number in the proposal's own artifact.
	Recorded *num.Nat
}

// Real returns the project's number among what one release took, or nil.
func Real(shipped []Shipped) *Shipped {
	i := slices.IndexFunc(shipped, func(s Shipped) bool { return !s.Stray && s.OwnFile == "" })
	if i < 0 {
		return nil
	}
	return &shipped[i]
}

// ShippedIn returns the numbers in a release's files. Its own is the highest in those that hold its version.
// A file with no literal version counts where none holds another.
func ShippedIn(files []versionfile.Contents, r *Release, l *layout.Layout) (shipped []Shipped) {
	disagrees := func(c versionfile.Contents) bool { return len(c.Versions) > 0 && !c.Agrees(&r.Version) }
	anyDisagrees := slices.ContainsFunc(files, disagrees)
	for _, c := range files {
		found := Shipped{Release: r, Source: "in " + c.File.Path + " at its tag"}
		if found.Stray = disagrees(c) || len(c.Versions) == 0 && anyDisagrees; c.File.OwnNumber {
			found.OwnFile = cmp.Or(c.File.MovedTo, c.File.Path)
		}
		for _, held := range c.Numbers {
			var whole bool
			if found.Number, whole = wholeNumber(&c, held, l, &r.Version); whole {
				shipped = append(shipped, found)
			}
		}
	}
	slices.SortStableFunc(shipped, func(a, b Shipped) int { return b.Number.Cmp(a.Number) })
	for i := range shipped {
		outranks := func(s Shipped) bool { return !s.Stray && s.OwnFile == shipped[i].OwnFile }
		shipped[i].Stray = shipped[i].Stray || slices.ContainsFunc(shipped[:i], outranks)
	}
	return shipped
}

// wholeNumber returns the number that a place in a file stands for, if it stands for one.
func wholeNumber(
	c *versionfile.Contents, held versionfile.Number, l *layout.Layout, v *version.Version,
) (num.Nat, bool) {
	switch {
	case held.Absent || held.Field == versionfile.PreField:
		return num.Nat{}, false
	case held.Field == "" || c.File.OwnNumber:
		return held.Value, true
	case !l.HasCounter():
		return num.Nat{}, false
	}
	packed := l.WithCounter(held.Value).Pack(v)
	return packed.Number, packed.Fits()
}

// previousNumber returns the highest real number among the previous release's tags, or nil.
func (s *Standing) previousNumber(shipped []Shipped, ownFile string) (highest *Shipped) {
	for i, found := range shipped {
		if !found.Stray && found.OwnFile == ownFile && s.isPrevious(found.Release) &&
			(highest == nil || highest.Number.Less(found.Number)) {
			highest = &shipped[i]
		}
	}
	return highest
}

func (s *Standing) isPrevious(r *Release) bool {
	return s.Previous != nil && Compare(s.policy.Layout, &r.Version, &s.Previous.Version) == 0
}

// comparesPrevious reports whether there is a previous release whose number counts.
func (s *Standing) comparesPrevious() bool {
	return s.Previous != nil && s.policy.Order != Unordered && s.policy.Compares(&s.Previous.Version)
}

// before returns the standing without the releases that the proposal's own artifact shows to have come after it.
func (s *Standing) before(numbers Numbers) *Standing {
	if numbers.Recorded == nil {
		return s
	}
	earlier := *s
	earlier.later = map[*Release]bool{}
	for _, found := range numbers.Shipped {
		// A formula gives a lower version no higher number, whenever it came.
		if !found.Stray && found.OwnFile == "" && numbers.Recorded.Less(found.Number) &&
			(s.policy.Layout.HasCounter() || s.compare(found.Release) > 0) {
			earlier.later[found.Release] = true
		}
	}
	return &earlier
}
