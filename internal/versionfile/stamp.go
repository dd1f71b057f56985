package versionfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/version"
)

// Change is one replaced value.
type Change struct {
	Line     int
	Old, New string
}

// Values is what a stamp writes.
type Values struct {
	Version              *version.Version
	Number, Pre, Counter num.Nat
	// BuildIsNumber holds under a counter. A version in a file then has the number as its +N if it had one, and else none.
	BuildIsNumber bool
}

// Stamp returns saved with the values in it, and every other byte as it was.
func Stamp(file File, saved []byte, values Values) ([]byte, []Change, *Fault) {
	v, n := values.Version, values.Number
	d, fault := open(file, saved)
	if fault != nil {
		return nil, nil, fault
	}
	var out strings.Builder
	var changes []Change
	copied := 0
	for s, line := range d.placed {
		if s.start < copied {
			return nil, nil, &Fault{Line: line, Reason: "the version's and the number's patterns match the same text; narrow them"}
		}
		value, fault := d.replacement(s, line, v, n)
		if fault != nil {
			return nil, nil, fault
		}
		if value != d.text(s) {
			changes = append(changes, Change{line, d.text(s), value})
		}
		out.WriteString(d.source[copied:s.start])
		out.WriteString(value)
		copied = s.end
	}
	stamped, err := d.form.Encode(out.String() + d.source[copied:])
	if err != nil {
		return nil, nil, &Fault{Reason: err.Error()}
	}
	if !readsBack(Read(file, stamped), v, n) {
		return nil, nil, &Fault{Reason: fmt.Sprintf("%s and %s would not read back from it; widen its pattern, or use a version that its format can hold", v, n)}
	}
	return stamped, changes, nil
}

func readsBack(c Contents, v *version.Version, n num.Nat) bool {
	return c.VersionFault == nil && c.NumberFault == nil && (len(c.Versions) == 0 || c.Holds(v)) &&
		!slices.ContainsFunc(c.Numbers, func(held Number) bool { return !held.Value.Equal(n) })
}

// replacement refuses to overwrite what is neither empty nor a value of its kind.
func (d *document) replacement(s span, line int, v *version.Version, n num.Nat) (string, *Fault) {
	old := d.text(s)
	if s.form == asNumber {
		_, fault := d.number(s, line)
		return s.lead + spellNumber(old, n), fault
	}
	if _, fault := d.version(s, line); fault != nil && (old != "" || s.computed) {
		return "", fault
	}
	value, ok := spellVersion(s.form, v)
	if !ok {
		return "", &Fault{Line: line, Reason: fmt.Sprintf("it needs SemVer's spelling, which %s does not have; use three parts and a prerelease at most", v)}
	}
	if s.form != asLabel && (strings.HasPrefix(old, "v") || strings.HasPrefix(old, "V")) {
		value = old[:1] + value
	}
	if s.form == asSpelled && strings.HasPrefix(strings.TrimLeft(old, "vV0123456789"), "_") {
		value = strings.Replace(value, ".", "_", v.Written()-1)
	}
	if s.bare && value != old && isNumeric(value) != isNumeric(old) {
		value = `"` + value + `"`
	}
	return value, nil
}

func isNumeric(s string) bool {
	_, err := strconv.ParseFloat(s, 64)
	return err == nil
}

func spellVersion(f form, v *version.Version) (string, bool) {
	semver, ok := v.SemVer()
	switch f {
	case asSemVer:
		return semver.String(), ok
	case asBareSemVer:
		return semver.WithMetadata("").String(), ok
	case asParts:
		return v.Core(), true
	case asLabel:
		return v.Prerelease(), true
	default:
		return v.String(), true
	}
}

// spellNumber keeps the old number's base, zero padding, case and type suffix.
func spellNumber(old string, n num.Nat) string {
	digits := strings.TrimRight(old, typeSuffixes)
	suffix := old[len(digits):]
	if held, err := num.Parse(digits); err == nil && held.Equal(n) {
		return old
	}
	prefix, spelled, width := "", n.String(), 0
	if strings.HasPrefix(strings.ToLower(digits), "0x") {
		prefix, digits = digits[:2], digits[2:]
		if spelled, width = string(n.Append(nil, 16)), len(digits); digits != strings.ToLower(digits) {
			spelled = strings.ToUpper(spelled)
		}
	} else if strings.HasPrefix(digits, "0") {
		width = len(digits)
	}
	return prefix + strings.Repeat("0", max(width-len(spelled), 0)) + spelled + suffix
}
