package hook

import (
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// holdings is the values in some version files at one moment.
type holdings struct {
	files      []versionfile.Contents
	held       gate.Supplied
	hasVersion bool
	layout     *layout.Layout
}

func holdingsOf(files []versionfile.Contents, l *layout.Layout) holdings {
	held, found := gate.Supplier(files, l)
	return holdings{files, held, found, l}
}

// news is what a commit brings.
type news int

const (
	nothing   news = iota
	someValue      // a number, or what a file holds of a version that is not new
	aVersion
)

// brings is the hook's one question: does the commit hold anything that it has not from where it comes?
func (h holdings) brings(from []holdings) news {
	hasVersion := func(then holdings) bool { return !h.hasVersion || then.hasVersion && h.compare(then) == 0 }
	hasAll := func(then holdings) bool { return hasVersion(then) && !slices.ContainsFunc(h.files, then.lacks) }
	switch {
	case slices.ContainsFunc(from, hasAll):
		return nothing
	case slices.ContainsFunc(from, hasVersion):
		return someValue
	}
	return aVersion
}

// compare orders the versions. Under a counter, a +N is the number, and no part of that.
func (h holdings) compare(then holdings) int {
	a, b := h.held.Version, then.held.Version
	if h.layout.HasCounter() {
		a, b = a.WithMetadata(""), b.WithMetadata("")
	}
	return gate.Compare(h.layout, &a, &b)
}

// file returns the same entry here, or one that holds nothing.
func (h holdings) file(like versionfile.Contents) versionfile.Contents {
	i := slices.IndexFunc(h.files, func(c versionfile.Contents) bool {
		return c.File.Path == like.File.Path && c.File.Key() == like.File.Key()
	})
	if i < 0 {
		return versionfile.Contents{}
	}
	return h.files[i]
}

// lacks reports whether a file has a value or a fault that it has not here.
func (h holdings) lacks(c versionfile.Contents) bool {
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

// fell reports whether a counter is below what its file held first, and is at no value that it comes from.
func (h holdings) fell(from []holdings) bool {
	for _, c := range h.files {
		first := from[0].file(c)
		for _, n := range c.Numbers {
			isAbove := func(old versionfile.Number) bool { return old.Field == n.Field && n.Value.Less(old.Value) }
			hasIt := func(then holdings) bool {
				old := then.file(c)
				return !hasOther([]versionfile.Number{n}, old.Numbers, isSameNumber)
			}
			counts := c.File.OwnNumber || h.layout.HasCounter()
			if counts && slices.ContainsFunc(first.Numbers, isAbove) && !slices.ContainsFunc(from, hasIt) {
				return true
			}
		}
	}
	return false
}

// isApart reports whether the version is below the highest release and is no release's, as a helper's is.
func (h holdings) isApart(ascending []*gate.Release) bool {
	v := &h.held.Version
	isIt := func(r *gate.Release) bool { return version.Alike(&r.Version, v) }
	return h.hasVersion && len(ascending) > 0 && !slices.ContainsFunc(ascending, isIt) &&
		gate.Compare(h.layout, v, &ascending[len(ascending)-1].Version) < 0
}

// excuse turns into warnings the errors that were there before: in the same words, or in a file that brings nothing.
func (h holdings) excuse(problems []gate.Problem, then holdings, before []gate.Problem) []gate.Problem {
	for i, problem := range problems {
		isUnchanged := problem.File != "" && !slices.ContainsFunc(h.files, func(c versionfile.Contents) bool {
			return c.File.Path == problem.File && then.lacks(c)
		})
		if slices.ContainsFunc(before, func(old gate.Problem) bool {
			return old.Rule == problem.Rule && old.File == problem.File &&
				(isUnchanged || old.Message == problem.Message)
		}) {
			problems[i].Severity = gate.Warning
		}
	}
	return problems
}
