// Package versionfile finds a project's own version and number in a file's bytes, and replaces them.
// For example, it reads "version: 1.2.3+46" in pubspec.yaml as the version 1.2.3 and the number 46.
//
// Each kind of file has one function that locates spans of its text. Reading
// and stamping both use those spans, so they cannot disagree.
package versionfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/model/yamltree"
)

// The limits of a version file.
const (
	MaxSize  = 32 << 20
	maxDepth = 10_000
)

// Fault is why a value cannot be read. Line is 0 where it has no place.
type Fault struct {
	Line   int
	Reason string
	// Misspelled is true when the text in the version's place is a literal, but does not parse.
	Misspelled bool
	// Absent is true when the file, or the place in it, is missing. Computed is true when the value is an expression.
	Absent, Computed bool
	Expression       string      // with Computed
	Unmatched        []*Template // with Absent: the templates that match nothing
	OfNumber         bool        // with Absent: only the number's pattern matches nothing
	isDynamic        bool        // with Absent: the file says that its build takes the version from elsewhere
}

func (f *Fault) Error() string { return f.Reason }

// IsLost reports whether the place is gone, or has become an expression. A nil fault is not.
func (f *Fault) IsLost() bool { return f != nil && (f.Absent || f.Computed) }

func faultAt(source string, offset int, format string, args ...any) *Fault {
	return &Fault{Line: text.LineAt(source, offset), Reason: fmt.Sprintf(format, args...)}
}

func tooDeep(source string, offset int) *Fault {
	return faultAt(source, offset, "it is nested past the limit of %d levels", maxDepth)
}

func asFault(err error) *Fault {
	if fault, ok := errors.AsType[*Fault](err); ok || err == nil {
		return fault
	}
	if placed, ok := errors.AsType[*yamltree.Error](err); ok {
		return &Fault{Line: placed.Line, Reason: err.Error()}
	}
	return &Fault{Reason: err.Error()}
}

// The fields of a layout that a file can hold by themselves.
const (
	PreField     = "pre"
	CounterField = "counter"
)

// Number is a number in a file or, with Absent, an empty place that needs one.
type Number struct {
	Value  version.Count // dotted only in a counter that is not the layout's
	Absent bool
	Field  string // of the layout, if it is not the whole number
	Line   int
}

// Contents is what a file holds. A value that repeats the one before it is left out.
type Contents struct {
	File         File
	Versions     []Held
	Numbers      []Number
	Pins         []Pin
	VersionFault *Fault // also for a file that cannot be read at all
	NumberFault  *Fault
	// Spots is where its values stand, in the order of the file.
	Spots []Spot
	owned []ownedValue
	ties  ties
}

// Spot is a stretch of a file's decoded text.
type Spot struct{ Start, End int }

// Unreadable returns the contents of a file whose bytes could not be had.
func Unreadable(file File, fault *Fault) Contents { return Contents{File: file, VersionFault: fault} }

// Holds reports whether the file has a version, and each of its versions is v.
func (c *Contents) Holds(v *version.Version) bool {
	return c.VersionFault == nil && len(c.Versions) > 0 && c.Agrees(v)
}

// Agrees reports whether the file has no literal version but v.
func (c *Contents) Agrees(v *version.Version) bool {
	return !slices.ContainsFunc(c.Versions, func(h Held) bool { return !h.Is(v) })
}

// Read finds the values in saved. Link adds those that depend on other files.
func Read(file File, saved []byte) Contents { return Decode(saved).Read(file) }

// Read finds the values that an entry has in the text.
func (t *Text) Read(file File) Contents {
	d, fault := t.open(file)
	if fault != nil {
		return Unreadable(file, fault)
	}
	c := Contents{File: file, VersionFault: d.lack}
	for _, s := range d.spans {
		c.add(d, s)
	}
	c.Numbers = slices.CompactFunc(c.Numbers, func(a, b Number) bool {
		return a.Field == b.Field && a.Value.Equal(b.Value)
	})
	c.Versions = slices.CompactFunc(c.Versions, Held.Equal)
	return c
}

func (c *Contents) add(d *document, s span) {
	line := d.lineAt(s.start)
	c.noteOwners(d, s, line)
	switch {
	case s.form == asMark:
	case s.isNumber():
		n, fault := d.number(s, line)
		if fault == nil {
			c.Numbers = append(c.Numbers, n)
			c.Spots = append(c.Spots, Spot{s.start, s.end})
		}
		c.NumberFault = cmp.Or(c.NumberFault, fault, d.octal(s, line))
	case s.isOwnVersion():
		held, fault := d.version(s, line)
		if fault == nil {
			c.Versions = append(c.Versions, held)
			c.Spots = append(c.Spots, Spot{s.start, s.end})
		}
		c.VersionFault = cmp.Or(c.VersionFault, fault, d.octal(s, line))
	default:
		c.ties.add(d, s, line)
	}
}

// HoldsNumber reports whether the file has a literal number.
func (c *Contents) HoldsNumber() bool {
	return slices.ContainsFunc(c.Numbers, func(n Number) bool { return !n.Absent && n.Field != PreField })
}

// Overlaps reports whether the spot shares any text with one of the others.
func (s Spot) Overlaps(others []Spot) bool {
	return slices.ContainsFunc(others, func(other Spot) bool { return other.Start < s.End && s.Start < other.End })
}

// IsUniform reports whether a template matched, and each of its names found one value throughout.
func (c *Contents) IsUniform() bool {
	for _, held := range c.Versions {
		if slices.ContainsFunc(c.Versions, held.Contradicts) {
			return false
		}
	}
	differs := func(n Number) bool { return !n.Value.Equal(c.Numbers[0].Value) }
	return len(c.Spots) > 0 && !slices.ContainsFunc(c.Numbers, differs)
}
