package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/places"
)

// Scheme is what some settings say of numbers.
type Scheme struct {
	Path     string // of the settings file; empty if there is none
	Layout   *layout.Layout
	Files    []versionfile.File
	Counters gate.CounterRules
}

// Query asks for the numbers that some releases shipped with.
type Query struct {
	Releases []*gate.Release // highest first
	All      []*gate.Release // every release, in any order
	// Searches is true of a release that is worth searching for files that have moved since.
	Searches func(*gate.Release) bool
	Today    Scheme
	Counters []string // the counters that today's files hold
	// HasPlaceholders is true when the files' number may never be committed, as with counter: next.
	HasPlaceholders bool
	Finder          *places.Finder
	// SchemeAt reads a commit's own settings. It gives nil where there are none.
	SchemeAt func(at tree.Files) (*Scheme, error)
	// Attached is the numbers in the releases' artifacts, which beat all others.
	Attached map[*gate.Release]num.Nat
}

// Answer is the numbers that were found, and a warning for what a release's own settings hide.
type Answer struct {
	gate.Past
	Warnings []gate.Problem
	// InFiles is the releases whose files show the layout's number.
	InFiles []*gate.Release
}

// Shipped finds each release's numbers, and fetches what the clone lacks for that.
// Damage is an error, and what is only out of reach is part of the answer.
func (l *Ledger) Shipped(ctx context.Context, q Query) (Answer, error) {
	return repo.WithFetch(ctx, l.Objects, func() (Answer, error) { return l.shippedAtHand(q) })
}

func (l *Ledger) shippedAtHand(q Query) (answer Answer, err error) {
	q.Finder = q.Finder.Fresh()
	var all []sighting
	for _, r := range q.Releases {
		found, err := l.cachedSightings(r, q)
		all = append(all, found...)
		_, inSettings := errors.AsType[*config.Error](err)
		switch {
		case err == nil, errors.Is(err, repo.ErrNoCommit):
		case errors.Is(err, errUnrecorded):
			answer.warnOnce(r, err.Error())
		case inSettings && !errors.Is(err, gitdata.ErrDamaged) && !errors.Is(err, gitdata.ErrMissing):
			answer.warnOnce(r, fmt.Sprintf("the settings at that tag cannot be read (%v)", err))
		case l.Damage(r, err) != nil:
			return Answer{}, l.Damage(r, err)
		default:
			answer.Unreached = append(answer.Unreached, r)
			answer.Cause = cmp.Or(answer.Cause, l.OutOfReach(err))
		}
	}
	adoptForgotten(all, q)
	for _, found := range all {
		answer.Shipped = append(answer.Shipped, found.Shipped)
		if found.isInFile && found.Counter == gate.Main {
			answer.InFiles = append(answer.InFiles, found.Release)
		}
	}
	return answer, nil
}

func (a *Answer) warnOnce(r *gate.Release, cause string) {
	if len(a.Warnings) == 0 {
		a.Warnings = append(a.Warnings, gate.RuleFloor.Warnf("the number that %s shipped with was not checked, since %s; "+
			"set floor to that number, and baseline to a later release", r.Tag, cause))
	}
}

// question is the key under which sightings are cached. The layout's pointer stands for the settings, since each has
// its own.
type question struct {
	tag      int
	today    *layout.Layout
	searches bool
}

// cachedSightings is sightings for a run with many verdicts, whose windows overlap.
func (l *Ledger) cachedSightings(r *gate.Release, q Query) (found []sighting, err error) {
	key := question{r.Index, q.Today.Layout, q.Searches(r)}
	known, isKnown := l.answers[key]
	if !isKnown || q.Attached != nil {
		known, err = l.sightings(r, q)
		if err != nil || q.Attached != nil || q.Finder.IsUnsure() {
			return known, err
		}
		if l.answers == nil {
			l.answers = map[question][]sighting{}
		}
		l.answers[key] = ofRelease(nil, known) // The release would keep its whole history in memory.
	}
	r.Commit = l.Tags[r.Index].Peeled
	return ofRelease(r, known), nil
}

func ofRelease(r *gate.Release, found []sighting) []sighting {
	found = slices.Clone(found)
	for i := range found {
		found[i].Release = r
	}
	return found
}

// adoptForgotten counts a new build number as v1.3's own if v1.3's file still says 1.2: only the version was
// forgotten. A placeholder that another release has too does not count.
func adoptForgotten(all []sighting, q Query) {
	numbering := gate.NumberingOf(q.Today.Layout)
	for i := range all {
		f := &all[i]
		if f.Beside == nil || !numbering.Counts(f.Counter) {
			continue
		}
		isEarlier := func(r *gate.Release) bool {
			return f.Beside.Agrees(&r.Version) && version.Compare(&r.Version, &f.Release.Version) < 0
		}
		outranks := func(other sighting) bool {
			isPlaceholder := q.HasPlaceholders && other.Release != f.Release && other.Number.Equal(f.Number)
			return other.Counter == f.Counter && (other.Release == f.Release && other.IsOwn || isPlaceholder)
		}
		if slices.ContainsFunc(q.All, isEarlier) && !slices.ContainsFunc(all, outranks) {
			f.IsOwn = true
		}
	}
}
