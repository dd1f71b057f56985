package gate

import (
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Evidence is all that the rules know beyond the tags' names. It is plain data.
type Evidence struct {
	Files []versionfile.Contents // the listed ones
	Locks []versionfile.Contents // the lock files beside them that are not listed
	// Unlisted is the files that a stamp writes where none are listed. Only their owners have a say.
	Unlisted   []versionfile.Contents
	Neighbours []versionfile.Neighbour // the files that tell who owns the values of those
	ToAppStore bool                    // app-store is set
	Companions []Companion
	Built      []Built
	Commits    *Commits // since the last stable release, with conventional

	Kin     Kin
	Past    Past     // what the releases shipped with
	Records []Record // what stores and reservations know
	Earlier Earlier
	// ReserveKey is the key that the numbers will be reserved under, or "".
	ReserveKey string
	// WillTag is true when the run tags the proposal's commit as it is, whatever it stamps.
	WillTag bool
	// Kept is the counters whose chosen number something other than a commit will record, such as a store.
	Kept map[string]bool

	// Doubts is what could not be found out, and stands in the way of a pass.
	Doubts []Doubt
	// Remarks is what the sources have to say themselves.
	Remarks Findings

	// Stamp bears only on the advice. It is gathered where there is something to mend.
	Stamp Rehearsal
}

// Doubt is why a rule cannot be applied.
type Doubt struct {
	Rule Rule
	Err  error
}

func (d Doubt) Error() string { return d.Err.Error() }
func (d Doubt) Unwrap() error { return d.Err }

// Commits is the messages of the commits since a release.
type Commits struct {
	Since    *Release // nil before the first stable release
	Messages []string
}

// Kin is how some releases are related to the proposal.
type Kin map[*Release]Relation

// Relation says whether a release came before or after the proposal.
type Relation int

// The relations.
const (
	Unrelated  Relation = iota // or not looked up
	Ancestor                   // it is in the proposal's history
	Descendant                 // it came after the proposal's own tag and built on it, so it is not in the way
	Newer                      // it was tagged later on another branch, as a backport is, so its counter may be higher
)

// Past is the numbers that releases shipped with.
type Past struct {
	Shipped []Shipped
	// Unreached is the releases whose files are out of reach, and Cause says why and what to do.
	Unreached []*Release
	Cause     string
}

// Shipped is a number that was found at a release.
type Shipped struct {
	Release *Release
	Counter string
	Number  version.Count
	Where   string // as in "in its artifact"
	// IsOwn is true when the release shipped with it. Else the number only stood at its tag, and may have shipped.
	IsOwn bool
	// IsComputed is true when nothing but today's formula gives the number.
	IsComputed bool
	// Pool is the pool that the counter was in by the release's own settings, or "".
	Pool string
	// Beside is the versions that the number stood beside, where those are not the release's.
	Beside *versionfile.Contents
}

// Computed returns the number that today's formula gives a release, or nil.
func Computed(r *Release, numbering Numbering) *Shipped {
	n, fits := numbering.Computed(&r.Version)
	if !fits {
		return nil
	}
	return &Shipped{Release: r, Counter: Main, Number: version.Whole(n), Where: "by today's layout", IsOwn: true, IsComputed: true}
}

// OwnNumber returns a counter's own number among those of one release, or nil.
func OwnNumber(all []Shipped, counter string) *Shipped {
	if i := slices.IndexFunc(all, func(s Shipped) bool { return s.IsOwn && s.Counter == counter }); i >= 0 {
		return &all[i]
	}
	return nil
}

// Record is what a source other than the tags knows of a counter's numbers. It stands in where a tag shows none.
type Record struct {
	Subject Subject // the setting that names it
	Name    string  // in words, as in "Google Play"
	Rule    Rule
	Counter string
	// IsShare is true when the source divides its numbers among counters, and has a record for each.
	// The record then judges Counter alone, not its pool, and no two of those counters may get one number.
	IsShare bool
	// IsBorrowed is true when a share's numbers are another counter's, since this one has none yet.
	IsBorrowed bool
	Claims     []Claim
	Highest    *version.Count // nil where it has no number
	// Approved is a version that takes no more builds, or nil. Nor does any lower one.
	Approved *version.Version
	// Warnings hold whatever the number is.
	Warnings []Problem
}

// Earlier is the numbers that earlier runs gave this very proposal.
type Earlier struct {
	Artifact *num.Nat
	Reserved Numbers   // under this run's key
	Shipped  []Shipped // in a replay
}
