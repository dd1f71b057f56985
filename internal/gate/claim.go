package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Main is the name of the layout's own number.
const Main = versionfile.MainCounter

// Force is what a claim asks of a proposal's number.
type Force int

// The forces.
const (
	Exceed  Force = iota // be above it; a higher release's number is only taken
	Taken                // differ from it
	Advised              // a number below it gets a warning
	Unsure               // as Exceed, but only a warning, since its version is not known
	Free                 // nothing
)

// Pull is what a claim asks of a number that verpack chooses, beyond its force.
type Pull int

// The pulls.
const (
	NoPull    Pull = iota
	PullsNext      // the next number is above it
	PullsKept      // that, and a stamp keeps no number below it
)

// Claim is a number that is known of a counter.
type Claim struct {
	Counter string
	Number  version.Count
	Force   Force
	Pull    Pull
	Version *version.Version // nil where it is not known
	Release *Release         // nil where no tag has it
	// Holder and Source say who has the number and where that shows, as in "v1.2.0" and "in its artifact".
	Holder, Source string
	// Rule, if set, is broken in place of unique or floor. The number is then compared with its vars as they are.
	Rule Rule
}

// Closure is a version that takes no more builds. Nor does any lower one.
type Closure struct {
	Version version.Version
	Holder  string
}

// Claims is all that is known of numbers.
type Claims struct {
	List     []Claim
	Closures []Closure
	// Vouched is the counters whose record does not rest on the previous release's tag.
	Vouched []string
	// Unreached is the releases whose files are out of reach, and Cause says why and what to do.
	Unreached []*Release
	Cause     string
	// IsLater, if set, tells a release that was made after the proposal, as a backport is. Its counter may be higher.
	IsLater func(*Release) bool
}

// Add adds claims from a source that stands in for the tags' record of these counters.
func (c *Claims) Add(claims []Claim, vouched ...string) {
	c.List = slices.Concat(c.List, claims)
	c.Vouched = slices.Concat(c.Vouched, vouched)
}

// Shipped returns a counter's own number among the claims of one release, or nil.
func Shipped(claims []Claim, counter string) *Claim {
	if i := slices.IndexFunc(claims, func(c Claim) bool { return c.isShipped(counter) }); i >= 0 {
		return &claims[i]
	}
	return nil
}

func (c *Claim) isShipped(counter string) bool {
	return c.Release != nil && c.Force == Exceed && c.Counter == counter
}

// NumberIn returns the number that a place in a file stands for, if it stands for one.
func NumberIn(c *versionfile.Contents, held versionfile.Number, l *layout.Layout, v *version.Version) (version.Count, bool) {
	switch {
	case held.Absent || held.Field == versionfile.PreField || c.File.Advisory:
		return version.Count{}, false
	case held.Field == "" || c.File.CountsApart():
		return held.Value, true
	case !l.HasCounter():
		return version.Count{}, false
	}
	packed := l.WithCounter(held.Value.Whole).Pack(v)
	return version.Whole(packed.Number), packed.Fits()
}

// previousNumber returns the highest shipped number among the previous release's tags, or nil.
func (s *Standing) previousNumber(claims []Claim, counter string) (highest *Claim) {
	for i, c := range claims {
		if c.isShipped(counter) && s.isPrevious(c.Release) && (highest == nil || highest.Number.Less(c.Number)) {
			highest = &claims[i]
		}
	}
	return highest
}

func (s *Standing) isPrevious(r *Release) bool {
	return r != nil && s.Previous != nil && Compare(s.Policy.Layout, &r.Version, &s.Previous.Version) == 0
}

// comparesPrevious reports whether there is a previous release whose number counts.
func (s *Standing) comparesPrevious() bool {
	return s.Previous != nil && s.Policy.Order != Unordered && s.Policy.Compares(&s.Previous.Version)
}

// MarkLaterThan marks the releases as later whose numbers are above the one that the proposal got in an earlier run.
func (s *Standing) MarkLaterThan(recorded num.Nat, claims []Claim) {
	for _, c := range claims {
		// A formula gives a lower version no higher number, whenever it came.
		if c.isShipped(Main) && recorded.Less(c.Number.Whole) && (s.Policy.Layout.HasCounter() || s.compare(c.Release) > 0) {
			s.Later[c.Release] = true
		}
	}
}
