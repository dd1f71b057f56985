package adopt

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/audit"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// recentCount is how many of the latest releases show a project's present habits.
const recentCount = 30

// Because is an inferred value, and the evidence for it in a sentence. No reason means no value.
type Because[T any] struct {
	Value  T
	Reason string
}

// Inference is the settings that a repository calls for.
type Inference struct {
	Prefix Because[string]
	Ignore Because[[]string]
	Layout Because[layout.Spec]
	Order  Because[gate.Order]
	Floor  Because[num.Nat]
	Files  Because[[]versionfile.File]
	Next   version.Version // the next ordinary release
	Notes  []string
}

// Survey is what a repository shows of a project.
type Survey struct {
	Releases []audit.Past // ascending, each with the time of its commit
	Files    []versionfile.File
	Samples  []Sample // newest first
	// Unreleased is the version in the files. Where there is no release, it is the next.
	Unreleased version.Version
}

// NewestFirst orders releases, which are ascending, by time. Those of one time stay in their versions' order.
func NewestFirst(releases []audit.Past) []audit.Past {
	releases = slices.Clone(releases)
	slices.Reverse(releases)
	slices.SortStableFunc(releases, func(a, b audit.Past) int { return cmp.Compare(b.Time, a.Time) })
	return releases
}

// Infer chooses the order, the layout and the floor.
func Infer(s Survey) Inference {
	var recent []version.Version
	for _, past := range NewestFirst(s.Releases)[:min(len(s.Releases), recentCount)] {
		recent = append(recent, past.Version)
	}
	inferred := Inference{Next: s.Unreleased}
	if recent == nil {
		recent = append(recent, s.Unreleased)
	}
	const newestFew = 10
	latest := slices.MaxFunc(recent[:min(len(recent), newestFew)], func(a, b version.Version) int { return version.Compare(&a, &b) })
	if len(s.Releases) > 0 {
		inferred.Next = following(latest)
	}
	// What is two majors above all the newest releases is a slip or an old scheme, and would block every release.
	isStray := func(v version.Version) bool { return latest.Part(0).Next().Less(v.Part(0)) }
	kept := slices.DeleteFunc(slices.Clone(s.Releases), func(past audit.Past) bool { return isStray(past.Version) })
	inferred.Ignore, inferred.Order, recent = ignore(s.Releases[len(kept):], &latest), inferOrder(kept), slices.DeleteFunc(recent, isStray)
	for _, file := range s.Files {
		if file.SkipNumber {
			inferred.Notes = append(inferred.Notes, fmt.Sprintf("the number in %s is computed, absent or counted on its own, and is left alone; if a store has taken higher numbers than this layout gives, set floor", file.Path))
		}
	}
	if s.Files != nil {
		inferred.Files = Because[[]versionfile.File]{s.Files, "They held the version of the latest releases, or are new since and hold the next."}
	}
	if s.Files != nil {
		recent = append(recent, s.Unreleased) // A label such as SNAPSHOT is in the files alone, and the hooks will see it.
	}
	if solution, solved := Solve(s.Samples); solved {
		inferred.adopt(solution, &s, usageOf(recent))
	} else {
		inferred.choose(&s, usageOf(recent), &latest)
	}
	return inferred
}

// ignore gives a glob for each major of strays.
func ignore(strays []audit.Past, latest *version.Version) (ignored Because[[]string]) {
	for _, stray := range strays {
		glob := stray.Tag
		if dot := strings.IndexByte(stray.Version.String(), '.'); dot >= 0 {
			glob = stray.Tag[:len(stray.Tag)-len(stray.Version.String())+dot+1] + "*"
		}
		if !slices.Contains(ignored.Value, glob) {
			ignored.Value = append(ignored.Value, glob)
		}
		ignored.Reason = fmt.Sprintf("Old tags such as %s are far above the latest release, %s, and would block the next. Drop a glob before you release its major.", stray.Tag, latest)
	}
	return ignored
}

func following(latest version.Version) version.Version {
	next, err := latest.Raise(min(max(latest.Written(), 1), 3) - 1)
	if !latest.IsStable() {
		next, err = latest.Release()
	}
	if err != nil {
		return latest
	}
	return next
}

func inferOrder(ascending []audit.Past) Because[gate.Order] {
	// Old habits, and histories that were imported out of order, say little of today.
	const releases, seconds = 100, 3 * 365 * 24 * 60 * 60
	cutoff := int64(0)
	if newest := NewestFirst(ascending); len(newest) > releases {
		cutoff = max(newest[releases].Time, newest[0].Time-seconds)
	} else if len(newest) > 0 {
		cutoff = newest[0].Time - seconds
	}
	var backport, overtaker *audit.Past
	for i, higher := range audit.OvertakenBy(ascending) {
		past := &ascending[i]
		if higher != nil && past.Time > cutoff && !version.ShareParts(&past.Version, &higher.Version, 2) && (backport == nil || past.Time > backport.Time) {
			backport, overtaker = past, higher
		}
	}
	if backport == nil {
		return Because[gate.Order]{gate.Global, "No recent release came after a higher line's. For backports, set line."}
	}
	return Because[gate.Order]{gate.Line, fmt.Sprintf("There are backports: %s came after %s. An app store needs global.", backport.Tag, overtaker.Tag)}
}

func (inferred *Inference) adopt(solution *Solution, s *Survey, used usage) {
	hits := solution.Hits
	spec := used.admit(solution.Spec, !goesToStore(s.Files))
	if limit := num.Of(storeMax); goesToStore(s.Files) && hits[0].Number.Less(limit) {
		spec.Max = &limit
	}
	inferred.Layout = Because[layout.Spec]{spec, fmt.Sprintf("It gives %s shipped, from %s (%s) to %s (%s).",
		text.Count(len(hits), "number"), hits[len(hits)-1].Tag, hits[len(hits)-1].Number, hits[0].Tag, hits[0].Number)}
	const mostShown = 3
	for _, stray := range solution.Strays[:min(len(solution.Strays), mostShown)] {
		inferred.Notes = append(inferred.Notes, fmt.Sprintf("%s shipped with %s, which the formula does not give; it looks mistyped", stray.Tag, stray.Number))
	}
	if highest := highestShipped(s.Samples); hits[0].Number.Less(highest.Number) && version.Compare(&highest.Version, &hits[0].Version) < 0 {
		inferred.Notes = append(inferred.Notes, fmt.Sprintf("the earlier %s has the higher number %s; if a store took it, add a constant to the formula and set floor: %[2]s", highest.Tag, highest.Number))
	}
}

func (inferred *Inference) choose(s *Survey, used usage, latest *version.Version) {
	reason := "No number was found in the releases' files, so this one is chosen to fit the recent versions with room to grow."
	var shipped num.Nat
	if len(s.Samples) > 0 {
		highest := highestShipped(s.Samples)
		shipped = highest.Number
		reason = "No formula gives the numbers shipped, so this one is chosen to go on above them, with room to grow."
		inferred.Floor = Because[num.Nat]{shipped, fmt.Sprintf("The highest number shipped, by %s.", highest.Tag)}
	}
	spec := used.roomy(latest, shipped, goesToStore(s.Files))
	if used.unstagable && len(s.Samples) == 0 && !goesToStore(s.Files) {
		spec, reason = textLayout(used), "The prereleases are more than a label and a serial, so they are packed as text. The numbers need a wide column."
	}
	inferred.Layout = Because[layout.Spec]{spec, reason}
}

func textLayout(used usage) layout.Spec {
	const digits = 82 // They hold 40 characters.
	d := used.draft(10, 10_000, false)
	for i := range d.weights {
		d.weights[i] = d.weights[i].Mul(num.Pow(10, digits))
	}
	spec := layout.Spec{TextPrerelease: true}
	for i, weight := range d.weights {
		exponent, _ := weight.Log(10)
		spec.Formula += fmt.Sprintf("%s*1e%d + ", version.PartName(i), exponent)
	}
	spec.Formula += "pre"
	return spec
}

func highestShipped(samples []Sample) Sample {
	return slices.MaxFunc(samples, func(a, b Sample) int { return a.Number.Cmp(b.Number) })
}

// goesToStore reports whether a file's number is an Android versionCode.
func goesToStore(files []versionfile.File) bool {
	return slices.ContainsFunc(files, func(f versionfile.File) bool {
		name := path.Base(f.Path)
		return !f.SkipNumber && (strings.Contains(name, "gradle") || slices.Contains([]string{"AndroidManifest.xml", "pubspec.yaml", "app.json"}, name))
	})
}
