package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/config"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gitdata"
	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/tree"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// Numbering is what some settings say of numbers.
type Numbering struct {
	Path   string // of the settings file; empty if there is none
	Layout *layout.Layout
	Files  []versionfile.File
}

// Archive reads what a release's commit holds.
type Archive interface {
	Read(at tree.Files, list []versionfile.File) ([]versionfile.Contents, error)
	ReadMoved(at tree.Files, list []versionfile.File, v *version.Version) ([]versionfile.Contents, error)
	Numbering(at tree.Files) (then Numbering, found bool, err error)
}

// Query asks for the real numbers of some releases.
type Query struct {
	Releases []*gate.Release
	// Previous is the one among them that is worth a search for files that have moved since. It may be nil.
	Previous *gate.Release
	Today    Numbering
	Archive  Archive
	// Attached is the numbers in the releases' artifacts, which beat all others.
	Attached []gate.Shipped
}

// Answer is the numbers that were found, and a warning for what a release's own settings hide.
type Answer struct {
	Numbers  gate.Numbers
	Warnings []gate.Problem
}

// Numbers finds each release's real number, and fetches what the clone lacks for that.
// Damage is an error, and what is only out of reach is part of the answer.
func (l *Ledger) Numbers(ctx context.Context, q Query) (Answer, error) {
	return repo.WithFetch(ctx, l.Objects, func() (Answer, error) { return l.numbersAtHand(q) })
}

func (l *Ledger) numbersAtHand(q Query) (answer Answer, err error) {
	for _, r := range q.Releases {
		shipped, err := l.remembered(r, q)
		answer.Numbers.Shipped = append(answer.Numbers.Shipped, shipped...)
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
			answer.Numbers.Unreached = append(answer.Numbers.Unreached, r)
			answer.Numbers.Cause = cmp.Or(answer.Numbers.Cause, l.OutOfReach(err))
		}
	}
	return answer, nil
}

func (a *Answer) warnOnce(r *gate.Release, cause string) {
	if len(a.Warnings) == 0 {
		a.Warnings = append(a.Warnings,
			gate.RuleFloor.Warnf("the number that %s really had was not checked, since %s; "+
				"set floor to that number, and baseline to a later release", r.Tag, cause))
	}
}

var errUnrecorded = errors.New("it came from a counter that its tag does not hold")

// question is equal where shipped gives the same answer. Each set of settings has a layout of its own.
type question struct {
	tag        int
	today      *layout.Layout
	isPrevious bool
}

// remembered is shipped for a run with many verdicts, whose windows overlap.
func (l *Ledger) remembered(r *gate.Release, q Query) (shipped []gate.Shipped, err error) {
	key := question{r.Index, q.Today.Layout, r == q.Previous}
	known, found := l.answers[key]
	if !found || q.Attached != nil {
		if known, err = l.shipped(r, q); err != nil || q.Attached != nil {
			return known, err
		}
		if l.answers == nil {
			l.answers = map[question][]gate.Shipped{}
		}
		l.answers[key] = takenBy(nil, known) // The release would keep its whole history in memory.
	}
	r.Commit = l.Tags[r.Index].Peeled
	return takenBy(r, known), nil
}

func takenBy(r *gate.Release, shipped []gate.Shipped) []gate.Shipped {
	shipped = slices.Clone(shipped)
	for i := range shipped {
		shipped[i].Release = r
	}
	return shipped
}

// shipped returns what one release took, as far as that is known, also beside an error.
func (l *Ledger) shipped(r *gate.Release, q Query) (shipped []gate.Shipped, err error) {
	if i := slices.IndexFunc(q.Attached, func(s gate.Shipped) bool { return s.Release == r }); i >= 0 {
		if shipped = q.Attached[i : i+1 : i+1]; !slices.ContainsFunc(q.Today.Files, isOwn) {
			return shipped, nil
		}
	}
	at, err := l.FilesAt(r)
	if err != nil {
		return shipped, err
	}
	listed, err := inFiles(at, r, q.Today, q.Archive)
	if shipped = behind(shipped, listed); gate.Real(shipped) != nil {
		return shipped, err
	}
	then, found, settingsErr := q.Archive.Numbering(at)
	if err = cmp.Or(err, settingsErr); err != nil {
		return shipped, err
	}
	if !found && r == q.Previous && len(listed) == 0 {
		moved, err := q.Archive.ReadMoved(at, versionfile.TellingNumbers(q.Today.Files), &r.Version)
		if shipped = behind(shipped, gate.ShippedIn(moved, r, q.Today.Layout)); err != nil {
			return shipped, err
		}
	}
	if !found {
		return behind(shipped, byCounter(r, q.Today.Layout)), nil // The gate applies today's formula itself.
	}
	listed, err = inFiles(at, r, then, q.Archive) // A file may have moved since.
	if shipped = behind(shipped, listed); gate.Real(shipped) != nil || err != nil {
		return shipped, err
	}
	shipped = behind(shipped, byLayout(r, then))
	if gate.Real(shipped) == nil && then.Layout.HasCounter() && !q.Today.Layout.HasCounter() {
		return shipped, errUnrecorded
	}
	return shipped, nil
}

func isOwn(file versionfile.File) bool { return file.OwnNumber }

// behind adds numbers from a lesser source. Where the better one gave a release its own, they only count as taken.
func behind(better, lesser []gate.Shipped) []gate.Shipped {
	for _, found := range lesser {
		found.Stray = found.Stray || slices.ContainsFunc(better, func(s gate.Shipped) bool {
			return !s.Stray && s.OwnFile == found.OwnFile
		})
		better = append(better, found)
	}
	return better
}

// inFiles reads no file where none can hold a number, as in most libraries.
func inFiles(at tree.Files, r *gate.Release, by Numbering, archive Archive) ([]gate.Shipped, error) {
	contents, err := archive.Read(at, versionfile.TellingNumbers(by.Files))
	return gate.ShippedIn(contents, r, by.Layout), err
}

func byLayout(r *gate.Release, by Numbering) []gate.Shipped {
	if packed := by.Layout.Pack(&r.Version); packed.HasNumber && !by.Layout.HasCounter() {
		return []gate.Shipped{{Release: r, Number: packed.Number, Source: "by " + by.Path + " at its tag"}}
	}
	return byCounter(r, by.Layout)
}

func byCounter(r *gate.Release, l *layout.Layout) []gate.Shipped {
	if !l.HasCounter() || !r.Version.HasBuild() {
		return nil
	}
	return []gate.Shipped{{Release: r, Number: r.Version.Build(), Source: "in its tag's name"}}
}
