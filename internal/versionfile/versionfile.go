// Package versionfile finds a project's own version and number in a file's bytes, and replaces them.
//
// Each kind of file has one function that locates spans of its text. Reading
// and stamping both use those spans, so they cannot disagree.
package versionfile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/yamltree"
)

// The limits of a version file.
const (
	MaxSize  = 32 << 20
	maxDepth = 10_000
)

// File is a version file, and how to read it.
type File struct {
	Path           string // with slashes, from the repository's root
	VersionPattern *regexp.Regexp
	NumberPattern  *regexp.Regexp
	SkipNumber     bool
	Unlisted       bool // it was found by its name alone
	OwnNumber      bool // it has a counter of its own
}

// Fault is why a value cannot be read. Line is 0 where it has no place.
type Fault struct {
	Line   int
	Reason string
	// Misspelled holds where a literal stands in the version's place, and is no version.
	Misspelled bool
}

func (f *Fault) Error() string { return f.Reason }

func faultAt(source string, offset int, format string, args ...any) *Fault {
	return &Fault{Line: text.LineAt(source, offset), Reason: fmt.Sprintf(format, args...)}
}

func tooDeep(source string, offset int) *Fault {
	return faultAt(source, offset, "it is nested past the limit of %d levels", maxDepth)
}

// form is what a span holds.
type form int

const (
	asSpelled form = iota
	asSemVer
	asBareSemVer // without metadata, whose place the number has
	asParts
	asLabel // the prerelease alone
	asNumber
)

type span struct {
	start, end int
	form       form
	fallback   bool   // it is the literal that holds unless a build overrides it
	inBranch   bool   // of an if or an else
	computed   bool   // it is an expression
	bare       bool   // it has no quotes, and the format would not take a version for text
	stem       string // with asLabel: the parts, which stand elsewhere
	lead       string // what to put before a number that is needed and absent
}

// trimmed returns the span of source[start:end] without the white space around it.
func trimmed(source string, start, end int, f form) span {
	end = start + len(strings.TrimRightFunc(source[start:end], unicode.IsSpace))
	return span{start: end - len(strings.TrimLeftFunc(source[start:end], unicode.IsSpace)), end: end, form: f}
}

// Held is a version in a file.
type Held struct {
	Version version.Version
	Line    int
	form    form
}

// PartsOnly reports whether the file's format keeps the prerelease out of this value.
func (h *Held) PartsOnly() bool { return h.form == asParts && h.Version.IsStable() }

// SaysMore reports whether h can tell more of a version than other.
func (h *Held) SaysMore(other *Held) bool { return other.PartsOnly() && !h.PartsOnly() }

// Is reports whether the value is v, as far as its format can spell v.
func (h *Held) Is(v *version.Version) bool {
	if h.PartsOnly() {
		return version.CompareParts(&h.Version, v) == 0
	}
	semver, spellable := v.SemVer()
	return version.Alike(&h.Version, v) || spellable && version.Alike(&h.Version, &semver)
}

// The fields of a layout that a file can hold by themselves.
const (
	PreField     = "pre"
	CounterField = "counter"
)

// Number is a number in a file, or the place where one is needed and Absent.
type Number struct {
	Value  num.Nat
	Absent bool
	Field  string // of the layout, if it is not the whole number
	Line   int
}

// Contents is what a file holds. A value that repeats the one before it is left out.
type Contents struct {
	Path         string
	Versions     []Held
	Numbers      []Number
	VersionFault *Fault // also for a file that cannot be read at all
	NumberFault  *Fault
	OwnNumber    bool
}

// Unreadable returns the contents of a file whose bytes could not be had.
func Unreadable(path, reason string) Contents {
	return Contents{Path: path, VersionFault: &Fault{Reason: reason}}
}

// Holds reports whether the file has a version, and each of its versions is v.
func (c *Contents) Holds(v *version.Version) bool {
	return c.VersionFault == nil && len(c.Versions) > 0 && c.Agrees(v)
}

// Agrees reports whether the file has no literal version but v.
func (c *Contents) Agrees(v *version.Version) bool {
	return !slices.ContainsFunc(c.Versions, func(h Held) bool { return !h.Is(v) })
}

// Read finds the version and the number in saved.
func Read(file File, saved []byte) Contents {
	d, err := open(file, saved)
	if err != nil {
		return Contents{Path: file.Path, VersionFault: err}
	}
	c := Contents{Path: file.Path, OwnNumber: file.OwnNumber}
	for s, line := range d.placed {
		if s.form == asNumber {
			n, fault := d.number(s, line)
			if c.NumberFault = cmp.Or(c.NumberFault, fault); fault == nil {
				c.Numbers = append(c.Numbers, n)
			}
			continue
		}
		held, fault := d.version(s, line)
		if c.VersionFault = cmp.Or(c.VersionFault, fault); fault == nil {
			c.Versions = append(c.Versions, held)
		}
	}
	c.Numbers = slices.CompactFunc(c.Numbers, func(a, b Number) bool { return a.Value.Equal(b.Value) })
	c.Versions = slices.CompactFunc(c.Versions, func(a, b Held) bool { return a.form == b.form && a.Version.String() == b.Version.String() })
	return c
}

// document is a decoded file and its spans, in order.
type document struct {
	source string
	form   text.Form
	spans  []span
}

func open(file File, saved []byte) (*document, *Fault) {
	if len(saved) > MaxSize {
		return nil, &Fault{Reason: fmt.Sprintf("it is larger than the limit of %d MiB", MaxSize>>20)}
	}
	var d document
	var err error
	if d.source, d.form, err = text.Decode(saved); err == nil {
		d.spans, err = locate(file, d.source)
	}
	if fault, ok := errors.AsType[*Fault](err); ok {
		return nil, fault
	} else if placed, ok := errors.AsType[*yamltree.Error](err); ok {
		return nil, &Fault{Line: placed.Line, Reason: err.Error()}
	} else if err != nil {
		return nil, &Fault{Reason: err.Error()}
	}
	slices.SortStableFunc(d.spans, func(a, b span) int { return a.start - b.start })
	return &d, nil
}

// placed yields each span with its line.
func (d *document) placed(yield func(span, int) bool) {
	line, counted := 1, 0
	for _, s := range d.spans {
		line, counted = line+text.LineBreaks(d.source[counted:s.start]), s.start
		if !yield(s, line) {
			return
		}
	}
}

func (d *document) text(s span) string { return d.source[s.start:s.end] }

func (d *document) version(s span, line int) (Held, *Fault) {
	// The copy lets go of the file, which an audit would otherwise keep for every release.
	value := strings.Clone(d.text(s))
	if s.computed {
		return Held{}, &Fault{Line: line, Reason: fmt.Sprintf("its version is the expression %s, not a literal; write the version there, or list the file that defines it", text.Quote(value))}
	}
	if s.form == asLabel {
		value = strings.TrimSuffix(s.stem+"-"+value, "-")
	}
	v, err := version.Parse(value)
	if err != nil {
		return Held{}, &Fault{Line: line, Reason: err.Error(), Misspelled: true}
	}
	return Held{v, line, s.form}, nil
}

func (d *document) number(s span, line int) (Number, *Fault) {
	const wayOut = "write the number there, or list the file with number: false"
	value := d.text(s)
	if s.computed {
		return Number{}, &Fault{Line: line, Reason: fmt.Sprintf("its number is the expression %s, not a literal; %s", text.Quote(value), wayOut)}
	}
	if value == "" {
		return Number{Absent: true, Line: line}, nil
	}
	n, err := num.Parse(strings.TrimRight(value, typeSuffixes))
	if err != nil {
		return Number{}, &Fault{Line: line, Reason: fmt.Sprintf("its number %s is no whole number of up to %d digits; %s", text.Quote(value), num.MaxDigits, wayOut)}
	}
	return Number{Value: n, Line: line}, nil
}

// typeSuffixes are C's, as in 0x1010100fL.
const typeSuffixes = "uUlL"
