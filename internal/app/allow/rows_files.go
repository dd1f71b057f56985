package allow

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/verpack/verpack/internal/app/adopt"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/places"
)

// lossEdits follows a place that has moved, and drops one that is lost for good.
func (at *scene) lossEdits() []edit {
	for _, loss := range at.listing.Losses {
		name := loss.Entry.Path
		isInTheWay := at.doubt != nil || slices.ContainsFunc(at.errorsOf(gate.RuleFiles), func(p gate.Problem) bool { return p.File == name })
		switch {
		case !isInTheWay || loss.Entry.Advisory:
		case loss.Successors == nil:
			what := "place"
			if loss.IsOfNumberAlone() {
				what = "number"
			}
			warning := fmt.Sprintf("the %s in %s is no longer checked or stamped", what, name)
			return []edit{{"loss in " + name, func(e *adopt.Editor) { e.Drop(loss) }, warning}}
		case !at.project.Settings.Follow:
			return []edit{{"move of " + name, func(e *adopt.Editor) { e.Set("follow", "true") }, ""}}
		}
	}
	return nil
}

// fileEdits is for a place that disagrees, while another has the version.
func (at *scene) fileEdits() []edit {
	for _, problem := range at.errorsOf(gate.RuleFiles) {
		for _, c := range at.binding() {
			if c.File.Path == problem.File && at.disagrees(c, problem) {
				return at.editsOf(c)
			}
		}
	}
	return at.companionEdits()
}

// disagrees is true of the entry that a problem is about, among a file's entries. A wrong number in a counter's only
// place does not count, since that place is never given up.
func (at *scene) disagrees(c versionfile.Contents, problem gate.Problem) bool {
	isAtFault := func(held versionfile.Number) bool { return held.Line == problem.Line }
	isStale := func(pin versionfile.Pin) bool { return !pin.Admits(&at.version) }
	return !c.Agrees(&at.version) || slices.ContainsFunc(c.Pins, isStale) ||
		slices.ContainsFunc(c.Numbers, isAtFault) && !at.isOnlyPlaceOfCounter(c)
}

func (at *scene) isOnlyPlaceOfCounter(c versionfile.Contents) bool {
	others := slices.DeleteFunc(slices.Clone(at.binding()), func(other versionfile.Contents) bool { return other.File.Key() == c.File.Key() })
	return c.HoldsNumber() && !places.HasPlaceFor(others, c.File.CounterName())
}

func (at *scene) editsOf(c versionfile.Contents) (edits []edit) {
	file, subject := c.File, "file "+c.File.Key()
	offer := func(warning string, apply func(*adopt.Editor)) { edits = append(edits, edit{subject, apply, warning}) }
	if targets := at.laggingTargets(file); targets != nil {
		offer(fmt.Sprintf("the target %s of %s is no longer checked or stamped", text.Or(targets), file.Path), func(e *adopt.Editor) {
			for _, target := range targets {
				e.LeaveOutTarget(file, target)
			}
		})
	}
	hasParts := func(held versionfile.Held) bool { return version.CompareParts(&held.Version, &at.version) == 0 }
	if file.Holds != nil && !at.version.IsStable() && slices.ContainsFunc(c.Versions, hasParts) {
		offer("the label of a prerelease is no longer checked or stamped in "+file.Path, func(e *adopt.Editor) {
			e.RewriteTemplates(file, strings.NewReplacer("{version}", "{parts}").Replace)
		})
	}
	if at.isOnlyPlaceOfCounter(c) {
		offer("the version in "+file.Path+" is no longer checked or stamped", func(e *adopt.Editor) { e.SetOption(file, "version", "false") })
		return edits
	}
	if at.hasOwnVersion(c) {
		offer(file.Path+" has a version of its own, and is no longer checked or stamped", func(e *adopt.Editor) { e.LeaveOut(file) })
	}
	offer(file.Path+" can no longer stop a release; stamp still writes it", func(e *adopt.Editor) { e.SetOption(file, "severity", "warning") })
	return edits
}

// hasOwnVersion is true when a file holds only versions that the project has never had. It has then not fallen behind,
// and a stamp would overwrite a value that is right.
func (at *scene) hasOwnVersion(c versionfile.Contents) bool {
	isOurs := func(held versionfile.Held) bool {
		sharesParts := func(r *gate.Release) bool { return version.CompareParts(&held.Version, &r.Version) == 0 }
		return held.IsPiece() || version.CompareParts(&held.Version, &at.version) == 0 || slices.ContainsFunc(at.standing.Others, sharesParts)
	}
	return len(c.Versions) > 0 && !slices.ContainsFunc(c.Versions, isOurs) && !versionfile.IsLock(c.File.Path)
}

// laggingTargets returns the targets of an Xcode project that have another version, if some have the proposal's.
func (at *scene) laggingTargets(file versionfile.File) (lagging []string) {
	if !versionfile.IsXcodeProject(file.Path) || !file.IsByKind() {
		return nil
	}
	targets := at.project.Reader.ReadTargets(at.project.Files, file)
	for _, target := range targets {
		if !target.Agrees(&at.version) {
			lagging = append(lagging, target.Name)
		}
	}
	if len(lagging) == len(targets) {
		return nil
	}
	return lagging
}

// companionEdits is for notes and lists, which a project can stop keeping.
func (at *scene) companionEdits() []edit {
	for _, entry := range at.project.Settings.Companions {
		pattern := strings.NewReplacer("{version}", "*", "{number}", "*").Replace(entry.Path)
		isIts := func(p gate.Problem) bool {
			isListed := func(c versionfile.Contents) bool { return c.File.Path == p.File }
			return doublestar.MatchUnvalidated(pattern, p.File) && (entry.Lists != nil || !slices.ContainsFunc(at.binding(), isListed))
		}
		if !entry.Advisory && slices.ContainsFunc(at.errorsOf(gate.RuleFiles), isIts) {
			apply := func(e *adopt.Editor) { e.SetOption(entry, "severity", "warning") }
			return []edit{{"file " + entry.Key(), apply, entry.Path + " can no longer stop a release"}}
		}
	}
	return nil
}
