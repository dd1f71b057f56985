package change

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// snapshot is what some version files hold at one moment.
type snapshot struct {
	places.Listing
	gate.Holding
	numbering gate.Numbering
}

func (c *change) heldIn(ctx context.Context, files tree.Files) (_ snapshot, err error) {
	var listing places.Listing
	if c.project.ListsFiles() {
		listing, err = c.follower.Files(ctx, files, nil)
	} else {
		listing.Files, err = c.project.Reader.Read(files, c.list)
	}
	policy := c.project.Settings.Policy
	return snapshot{listing, gate.HoldingOf(listing.Files, policy), policy.Numbering()}, err
}

// heldAt returns what each of the commits holds. Where a doubt only warns, a file that the clone lacks holds nothing.
func (c *change) heldAt(ctx context.Context, commits ...repo.ID) (all []snapshot, err error) {
	objects := c.project.Objects()
	for _, commit := range commits {
		held, err := repo.WithFetch(ctx, objects, func() (snapshot, error) {
			files, err := tree.At(objects, commit)
			if err != nil {
				return snapshot{}, err
			}
			return c.heldIn(ctx, files)
		})
		if err != nil && (!errors.Is(err, gitdata.ErrMissing) || c.mode.Doubt != gate.Warn) {
			return nil, err
		}
		all = append(all, held)
	}
	return all, nil
}

// byOwnSettings reads a base's tip again by its own settings, if it has changed them since the fork, or if the
// project's have lost a place there. The base may have moved its files, or have added a counter to a pool.
func (c *change) byOwnSettings(ctx context.Context, fork, tip repo.ID, held snapshot) (snapshot, error) {
	if !c.project.ListsFiles() {
		return held, nil
	}
	atFork, forkErr := c.projectAt(fork)
	atTip, tipErr := c.projectAt(tip)
	switch err := cmp.Or(forkErr, tipErr); {
	case errors.Is(err, gitdata.ErrMissing):
		return snapshot{}, err
	case tipErr != nil: // Broken settings show nothing.
		return held, nil
	case forkErr == nil && atFork.Settings == atTip.Settings && held.Losses == nil && !places.IsLost(held.Files):
		return held, nil
	}
	theirs := change{project: atTip, list: c.list, follower: run.NewFollower(atTip, nil, atTip.Settings.Naming)}
	own, err := theirs.heldIn(ctx, atTip.Files)
	if own.Version == nil {
		return held, err
	}
	return own, err
}

func (c *change) projectAt(commit repo.ID) (*project.Project, error) {
	files, err := tree.At(c.project.Objects(), commit)
	if err != nil {
		return nil, err
	}
	return c.project.At(files)
}

func (h snapshot) isDevelopment() bool {
	if h.Version == nil {
		return false
	}
	_, isDevelopment := h.Version.Version.LeadsTo()
	return isDevelopment
}

// hasCountersOf is true when each counter has the number that it has in then.
func (h snapshot) hasCountersOf(then snapshot) bool {
	return maps.EqualFunc(h.Counters, then.Counters, version.Count.Equal)
}

// news is what a commit brings.
type news int

const (
	nothing   news = iota
	someValue      // a number, or what a file holds of a version that is not new
	aVersion
)

// brings says what h has that no snapshot in from has: nothing, some value, or a new version.
func (h snapshot) brings(from []snapshot) news {
	hasVersion := func(then snapshot) bool { return h.Version == nil || h.Compare(then.Holding) == 0 }
	hasAll := func(then snapshot) bool { return hasVersion(then) && !slices.ContainsFunc(h.Files, then.lacks) }
	switch {
	case slices.ContainsFunc(from, hasAll):
		return nothing
	case slices.ContainsFunc(from, hasVersion):
		return someValue
	}
	return aVersion
}

// file returns what the same entry holds at this moment, which is nothing if it is not there.
func (h snapshot) file(like versionfile.Contents) versionfile.Contents {
	i := slices.IndexFunc(h.Files, func(c versionfile.Contents) bool {
		return c.File.Path == like.File.Path && c.File.Key() == like.File.Key()
	})
	if i < 0 {
		return versionfile.Contents{}
	}
	return h.Files[i]
}

// lacks reports whether c has a value or a fault that the same entry does not have at this moment.
func (h snapshot) lacks(c versionfile.Contents) bool {
	ours := h.file(c)
	isSamePin := func(a, b versionfile.Pin) bool { return a.Package() == b.Package() && a.Requirement == b.Requirement }
	return c.VersionFault != nil && ours.VersionFault == nil || c.NumberFault != nil && ours.NumberFault == nil ||
		hasOther(c.Versions, ours.Versions, versionfile.Held.Equal) ||
		hasOther(c.Numbers, ours.Numbers, isSameNumber) || hasOther(c.Pins, ours.Pins, isSamePin)
}

func isSameNumber(a, b versionfile.Number) bool {
	return a.Field == b.Field && a.Absent == b.Absent && a.Value.Equal(b.Value)
}

func hasOther[T any](values, known []T, isSame func(a, b T) bool) bool {
	return slices.ContainsFunc(values, func(a T) bool {
		return !slices.ContainsFunc(known, func(b T) bool { return isSame(a, b) })
	})
}

// fell reports whether a counter is lower than in the first parent, with a value that no parent has.
func (h snapshot) fell(parents []snapshot) bool {
	for _, c := range h.Files {
		if !h.numbering.Counts(c.File.CounterName()) {
			continue
		}
		for _, n := range c.Numbers {
			isAbove := func(old versionfile.Number) bool { return old.Field == n.Field && n.Value.Less(old.Value) }
			hasIt := func(then snapshot) bool { return !hasOther([]versionfile.Number{n}, then.numbersOf(c), isSameNumber) }
			if slices.ContainsFunc(parents[0].numbersOf(c), isAbove) && !slices.ContainsFunc(parents, hasIt) {
				return true
			}
		}
	}
	return false
}

// numbersOf returns the numbers of the same entry or, where the file has moved since, of the same counter.
func (h snapshot) numbersOf(like versionfile.Contents) (numbers []versionfile.Number) {
	if same := h.file(like); same.File.Path != "" || !like.File.Partial {
		return same.Numbers
	}
	for _, c := range h.Files {
		if c.File.CounterName() == like.File.CounterName() {
			numbers = append(numbers, c.Numbers...)
		}
	}
	return numbers
}

// downgradeInherited turns an error into a warning if a parent had it too: with the same cause, or in a file that is unchanged.
func (h snapshot) downgradeInherited(problems []gate.Problem, then snapshot, before []gate.Problem) []gate.Problem {
	for i, problem := range problems {
		isUnchanged := problem.File != "" && !slices.ContainsFunc(h.Files, func(c versionfile.Contents) bool {
			return c.File.Path == problem.File && then.lacks(c)
		})
		if slices.ContainsFunc(before, func(old gate.Problem) bool {
			return old.Rule == problem.Rule && old.File == problem.File &&
				(isUnchanged || old.Cause() == problem.Cause())
		}) {
			problems[i].Severity = gate.Warning
		}
	}
	return problems
}
