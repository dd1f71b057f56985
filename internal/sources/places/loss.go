package places

import (
	"regexp"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/text"
)

// Loss is a listed entry that no longer holds all that it did.
type Loss struct {
	Entry versionfile.File
	Fault *versionfile.Fault // nil if the file still reads, and only its number is gone
	// Successors is the entries that now hold its values.
	Successors []versionfile.File
	// Globs is what a lost glob has become.
	Globs []string
	// Exclusions is the "!" patterns of a lost glob, relative to the glob's folder.
	Exclusions []string

	version   bool  // the whole version is lost
	parts     []int // or only these parts are
	number    bool
	sure      bool // the entry is known to have held a number
	fileGone  bool
	templates []*versionfile.Template // the templates that match nothing
	words     []string                // of those templates, or of the expression that replaced the value
	computed  bool
	seen      tree.Files // the nearest tree that has its file; nil if none is known
}

func (l *Loss) ofVersion() bool { return l.version || l.parts != nil }

// lostParts returns the indexes of the version's parts that the entry no longer holds.
func (l *Loss) lostParts() []int {
	if l.version {
		return []int{0, 1, 2}
	}
	return slices.Compact(slices.Sorted(slices.Values(l.parts)))
}

// lossOf says what an entry has lost, if anything.
func lossOf(c *versionfile.Contents, at tree.Files) (Loss, bool) {
	l := Loss{Entry: c.File}
	if !c.VersionFault.IsLost() && !c.NumberFault.IsLost() {
		return l, false
	}
	for _, fault := range []*versionfile.Fault{c.NumberFault, c.VersionFault} {
		if fault.IsLost() {
			l.Fault = fault
		}
	}
	l.noteExpressions(c)
	l.fileGone = !tree.Exists(at, c.File.Path)
	l.templates = l.Fault.Unmatched
	if l.fileGone {
		l.templates = c.File.Holds
	}
	if c.File.Holds == nil {
		l.version = c.VersionFault.IsLost() && !l.Fault.OfNumber
		l.number = c.NumberFault.IsLost() || !c.HoldsNumber()
		l.sure = c.NumberFault.IsLost() || c.File.NumberPattern != nil
	}
	for _, t := range l.templates {
		parts, whole := t.Parts()
		l.parts = append(l.parts, parts...)
		l.version = l.version || whole
		l.number = l.number || t.HasNumber()
		l.words, l.sure = append(l.words, wordsOf(t)...), l.number
	}
	if c.File.SkipVersion {
		l.version, l.parts = false, nil
	}
	l.number = l.number && c.File.MayHoldNumber()
	return l, true
}

// lossesIn returns the entries that have lost a value. For each of the counters that no entry holds, it also suspects
// the first entry that could have held it.
func lossesIn(listed []versionfile.Contents, at tree.Files, counters []string) (losses []Loss) {
	for i := range listed {
		if l, isLost := lossOf(&listed[i], at); isLost {
			losses = append(losses, l)
		}
	}
	for _, counter := range counters {
		if HasPlaceFor(listed, counter) {
			continue
		}
		isIts := func(f *versionfile.File) bool { return f.CounterName() == counter && !f.Advisory && f.MayHoldNumber() }
		i := slices.IndexFunc(listed, func(c versionfile.Contents) bool { return isIts(&c.File) && c.VersionFault == nil })
		isKnown := slices.ContainsFunc(losses, func(l Loss) bool { return l.number && isIts(&l.Entry) })
		if i >= 0 && !isKnown {
			losses = append(losses, Loss{Entry: listed[i].File, number: true})
		}
	}
	return losses
}

// WithLostLiterals marks a file as lost if its version is computed now, and was a literal at an earlier release.
func (r *Reader) WithLostLiterals(listed []versionfile.Contents, earlier []Moment) []versionfile.Contents {
	listed = slices.Clone(listed)
	for i, c := range listed {
		heldIt := func(m Moment) bool {
			if m.Files == nil {
				return false
			}
			then, _ := r.ReadOne(m.Files, c.File) // What is out of reach shows no loss.
			return len(then.Versions) > 0
		}
		if c.IsDynamic() && slices.ContainsFunc(earlier, heldIt) {
			listed[i] = c.AsLost()
		}
	}
	return listed
}

// HasPlaceFor reports whether a file has a place for the counter's number, even an empty or a faulty one.
func HasPlaceFor(files []versionfile.Contents, counter string) bool {
	return slices.ContainsFunc(files, func(c versionfile.Contents) bool {
		isPlace := func(n versionfile.Number) bool { return n.Field != versionfile.PreField }
		hasPlace := slices.ContainsFunc(c.Numbers, isPlace) || c.NumberFault != nil && !c.NumberFault.IsLost()
		return hasPlace && !c.File.Advisory && c.File.CounterName() == counter
	})
}

// IsLost reports whether a place of any of these files is gone, or has become an expression.
func IsLost(files []versionfile.Contents) bool {
	return slices.ContainsFunc(files, func(c versionfile.Contents) bool {
		return c.VersionFault.IsLost() || c.NumberFault.IsLost()
	})
}

// isCovered reports whether the files hold all of the version that was lost.
func (l *Loss) isCovered(files []versionfile.Contents) bool {
	wanted := l.lostParts()
	for _, c := range versionfile.Binding(files) {
		for _, held := range c.Versions {
			wanted = slices.DeleteFunc(wanted, func(part int) bool { return !held.IsPiece() || held.IsPart(part) })
		}
	}
	return len(wanted) == 0
}

// IsOfNumberAlone is true when the entry has lost its number, and still holds its version.
func (l *Loss) IsOfNumberAlone() bool { return l.number && !l.ofVersion() }

// wordsOf returns a template's words, without its names in braces.
func wordsOf(t *versionfile.Template) []string {
	return text.Words(regexp.MustCompile(`\{[a-z]+\}`).ReplaceAllString(t.String(), " "))
}

// noteExpressions records the words of the expressions that replaced a file's values. A name such as appVersion tells
// where a value went.
func (l *Loss) noteExpressions(c *versionfile.Contents) {
	for _, fault := range []*versionfile.Fault{c.NumberFault, c.VersionFault} {
		if fault != nil && fault.Computed {
			l.computed = true
			l.words = append(l.words, text.Words(fault.Expression)...)
		}
	}
}
