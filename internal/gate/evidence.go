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
	Locks []versionfile.Contents // the unlisted lock files beside Files
	// Unlisted is the files that a stamp writes where none are listed. Only their owners have a say.
	Unlisted   []versionfile.Contents
	Neighbours []versionfile.Neighbour // files such as eas.json, which tell who owns another file's values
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
	// Kept names the counters whose chosen number will be recorded outside a commit, as by a store.
	Kept map[string]bool

	// Doubts is what could not be found out, and stands in the way of a pass.
	Doubts []Doubt
	// Remarks is the findings that arose while the evidence was gathered.
	Remarks Findings

	// Stamp affects only the advice. It is gathered only if MayAdviseStamp is true.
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
	// Unreached is the releases whose files cannot be read here. Cause says why, and what to do.
	Unreached []*Release
	Cause     string
}

// Shipped is a number that was found at a release.
type Shipped struct {
	Release *Release
	Counter string
	Number  version.Count
	Where   string // as in "in its artifact"
	// IsOwn is true when the release is known to have shipped with Number. Otherwise Number was only seen at its tag.
	IsOwn bool
	// IsComputed is true when nothing but today's formula gives the number.
	IsComputed bool
	// Pool is the pool that the counter was in by the release's own settings, or "".
	Pool string
	// Beside is the file that had Number, if that file's version was not the release's.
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

// Record is what a floor, a store or the reservations know of a counter's numbers. It serves where a tag shows none.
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
	// Approved is the version up to which the store takes no more builds, or nil.
	Approved *version.Version
	// Warnings are reported whatever the proposal's number is.
	Warnings []Problem
}

// Earlier is the numbers that earlier runs gave this same proposal.
type Earlier struct {
	Artifact *num.Nat
	Reserved Numbers   // under this run's key
	Shipped  []Shipped // in a replay
}
