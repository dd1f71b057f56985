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

// Numbering is what some settings say of numbers.
type Numbering struct {
	Path   string // of the settings file; empty if there is none
	Layout *layout.Layout
	Files  []versionfile.File
}

// Query asks for the claims of some releases.
type Query struct {
	Releases []*gate.Release // highest first
	All      []*gate.Release // every release, in any order
	// Searches tells the releases at which it is worth a search for files that have moved since.
	Searches func(*gate.Release) bool
	Today    Numbering
	Counters []string // those that today's files hold
	// HasPlaceholders holds where the files' number may never be committed, as with counter: next.
	HasPlaceholders bool
	Finder          *places.Finder
	// SettingsAt reads a commit's own settings, if it has any.
	SettingsAt func(at tree.Files) (then Numbering, found bool, err error)
	// Attached is the numbers in the releases' artifacts, which beat all others.
	Attached []gate.Claim
}

// Answer is the claims that were found, and a warning for what a release's own settings hide.
type Answer struct {
	Claims   gate.Claims
	Warnings []gate.Problem
	// InFiles is the releases whose files show the layout's number.
	InFiles []*gate.Release

	beside []*versionfile.Contents // for each claim, as in a finding
}

// Floor returns the claim of that setting, which may be nil, and the counter that it vouches for.
func Floor(floor *num.Nat) (claims []gate.Claim, vouched []string) {
	if floor == nil {
		return nil, nil
	}
	return []gate.Claim{{Counter: gate.Main, Number: version.Whole(*floor), Holder: "the floor"}}, []string{gate.Main}
}

// Of returns a release's claim on a number.
func Of(r *gate.Release, counter string, n version.Count, source string) gate.Claim {
	return gate.Claim{Counter: counter, Number: n, Version: &r.Version, Release: r, Holder: r.Tag, Source: source}
}

// Claims finds each release's shipped numbers, and fetches what the clone lacks for that.
// Damage is an error, and what is only out of reach is part of the answer.
func (l *Ledger) Claims(ctx context.Context, q Query) (Answer, error) {
	return repo.WithFetch(ctx, l.Objects, func() (Answer, error) { return l.claimsAtHand(q) })
}

func (l *Ledger) claimsAtHand(q Query) (answer Answer, err error) {
	q.Finder = q.Finder.Fresh()
	var all []finding
	for _, r := range q.Releases {
		found, err := l.cachedFindings(r, q)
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
			answer.Claims.Unreached = append(answer.Claims.Unreached, r)
			answer.Claims.Cause = cmp.Or(answer.Claims.Cause, l.OutOfReach(err))
		}
	}
	adoptForgotten(all, q)
	for _, found := range all {
		answer.Claims.List = append(answer.Claims.List, found.Claim)
		answer.beside = append(answer.beside, found.beside)
		if found.isInFile && found.Counter == gate.Main {
			answer.InFiles = append(answer.InFiles, found.Release)
		}
	}
	return answer, nil
}

// DropOwnNumber removes the claims that are only the proposal's own number: another tag on the proposal's
// commit shows that number beside the proposal's version.
func (a *Answer) DropOwnNumber(p *gate.Proposal) {
	var kept []gate.Claim
	for i, c := range a.Claims.List {
		if beside := a.beside[i]; beside == nil || c.Release.Commit != p.Commit || !beside.Agrees(&p.Version) {
			kept = append(kept, c)
		}
	}
	a.Claims.List = kept
	a.beside = make([]*versionfile.Contents, len(kept))
}

func (a *Answer) warnOnce(r *gate.Release, cause string) {
	if len(a.Warnings) == 0 {
		a.Warnings = append(a.Warnings, gate.RuleFloor.Warnf("the number that %s shipped with was not checked, since %s; "+
			"set floor to that number, and baseline to a later release", r.Tag, cause))
	}
}

// question is equal where findings gives the same answer. Each set of settings has a layout of its own.
type question struct {
	tag      int
	today    *layout.Layout
	searches bool
}

// cachedFindings is findings for a run with many verdicts, whose windows overlap.
func (l *Ledger) cachedFindings(r *gate.Release, q Query) (found []finding, err error) {
	key := question{r.Index, q.Today.Layout, q.Searches(r)}
	known, isKnown := l.answers[key]
	if !isKnown || q.Attached != nil {
		known, err = l.findings(r, q)
		if err != nil || q.Attached != nil || q.Finder.IsUnsure() {
			return known, err
		}
		if l.answers == nil {
			l.answers = map[question][]finding{}
		}
		l.answers[key] = ofRelease(&gate.Release{}, known) // The release would keep its whole history in memory.
	}
	r.Commit = l.Tags[r.Index].Peeled
	return ofRelease(r, known), nil
}

func ofRelease(r *gate.Release, found []finding) []finding {
	found = slices.Clone(found)
	for i := range found {
		found[i].Release, found[i].Version = r, &r.Version
	}
	return found
}
