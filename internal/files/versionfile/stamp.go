package versionfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Change is one replaced value.
type Change struct {
	Line     int
	Old, New string
}

// Values is what a stamp writes.
type Values struct {
	Version         *version.Version
	Number, Counter version.Count
	Pre             num.Nat
	// BuildIsNumber holds under a counter.
	// A version in a file then has the number as its +N if it had one, and else none.
	BuildIsNumber bool
	// HasBuild holds where the layout counts a +N.
	HasBuild bool
}

func (values Values) number(field string) version.Count {
	switch field {
	case PreField:
		return version.Whole(values.Pre)
	case CounterField:
		return values.Counter
	}
	return values.Number
}

// Stamp returns saved with the values in it, and every other byte as it was. A listed file must come from Link.
func Stamp(file File, saved []byte, values Values) ([]byte, []Change, *Fault) {
	d, fault := open(file, saved)
	if fault != nil {
		return nil, nil, fault
	}
	if d.lack != nil && !file.excused {
		return nil, nil, d.lack
	}
	var out strings.Builder
	var changes []Change
	copied := 0
	for s, line := range d.placed {
		if !file.writes(s, d.spans) {
			continue
		}
		if s.start < copied {
			return nil, nil, &Fault{Line: line,
				Reason: "two of its templates or patterns match the same text; narrow them"}
		}
		value, fault := d.replacement(s, line, values)
		if fault != nil {
			return nil, nil, fault
		}
		if value != d.text(s) {
			changes = append(changes, Change{line, d.text(s), strings.TrimSpace(value)})
		}
		out.WriteString(d.source[copied:s.start])
		out.WriteString(value)
		copied = s.end
	}
	stamped, err := d.form.Encode(out.String() + d.source[copied:])
	if err != nil {
		return nil, nil, asFault(err)
	}
	if !readsBack(Read(file, stamped).linked(file.ours, values.Version), values) {
		return nil, nil, &Fault{Reason: fmt.Sprintf("%s and %s would not read back from it; "+
			"widen its template or pattern, or use a version that its format can hold", values.Version, values.Number)}
	}
	return stamped, changes, nil
}

func readsBack(c Contents, values Values) bool {
	return c.VersionFault == nil && c.NumberFault == nil && c.Agrees(values.Version) &&
		!slices.ContainsFunc(c.Numbers, func(held Number) bool { return !held.Value.Equal(values.number(held.Field)) })
}

// replacement refuses to overwrite what is neither empty nor a value of its kind.
func (d *document) replacement(s span, line int, values Values) (string, *Fault) {
	old, v := d.text(s), values.Version
	switch {
	case s.isNumber():
		_, fault := d.number(s, line)
		return s.lead + spellCount(old, values.number(s.field), s.noZeros), fault
	case s.form == asPin:
		return (&Pin{of: s.of, Requirement: old, Line: line}).moved(v)
	}
	held, fault := d.version(s, line)
	if fault != nil && (old != "" || s.computed) {
		return "", fault
	}
	if values.BuildIsNumber && (held.Version.HasBuild() && held.Version.Metadata() != "0") {
		v = new(v.WithMetadata(values.Number.String()))
	} else if values.BuildIsNumber && v.HasBuild() {
		v = new(v.WithMetadata(""))
	}
	keepsBuild := s.form == asBuild && !v.HasBuild() && !values.HasBuild
	keepsSpelling := s.copied && held.Version.Metadata() == v.Metadata() || s.form == asPrerelease
	if keepsBuild || keepsSpelling && fault == nil && held.Is(v) {
		return old, nil
	}
	value, spellable := spellVersion(s, old, v)
	if !spellable {
		scheme := "SemVer's"
		if s.form == asPython {
			scheme = "PEP 440's"
		}
		return "", &Fault{Line: line, Reason: fmt.Sprintf(
			"it needs %s spelling, which %s does not have; use three parts and a prerelease at most", scheme, v)}
	}
	if s.bare && value != old && isNumeric(value) != isNumeric(old) {
		value = `"` + value + `"`
	}
	return value, nil
}

// writes reports whether a stamp replaces a span, which is one of all.
func (f *File) writes(s span, all []span) bool {
	switch {
	case s.form > asPin, s.isVersion() && s.computed && f.excused:
		return false
	case s.of == packageID{}:
		return true
	case s.twin == "":
		return f.ours[s.of]
	}
	var twins []string
	for _, other := range all {
		if other.of == s.of && other.twin != "" {
			twins = append(twins, other.twin)
		}
	}
	return f.ours[s.of] && s.twin == ownTwin(twins, f.current)
}
