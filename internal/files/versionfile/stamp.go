package versionfile

import (
	"fmt"
	"slices"
	"strconv"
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
	// BuildIsNumber is true when the layout has a counter. A stamp then writes the number as the +N
	// of each version that already has a +N, and adds none to the others.
	BuildIsNumber bool
	// HasBuild is true when a version's +N matters to the layout.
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
	d, fault := Decode(saved).open(file)
	if fault != nil {
		return nil, nil, fault
	}
	if d.lack != nil && !file.excused {
		return nil, nil, d.lack
	}
	var out strings.Builder
	var changes []Change
	copied := 0
	for _, s := range d.spans {
		if !file.writes(s, d.spans) {
			continue
		}
		line := d.lineAt(s.start)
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

// replacement returns the new text for a span. It refuses if the old text is neither empty nor a value of the span's kind.
func (d *document) replacement(s span, line int, values Values) (string, *Fault) {
	old, v := d.text(s), values.Version
	switch {
	case s.isNumber():
		_, fault := d.number(s, line)
		number := values.number(s.field)
		value := spellCount(old, number, s.noZeros)
		if number.Dotted != nil {
			value = s.quotedIfNeeded(old, value)
		}
		return s.lead + value, fault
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
	if s.packaged {
		return spellPackaged(s, old, v), nil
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
	return s.quotedIfNeeded(old, value), nil
}

// quotedIfNeeded keeps a bare value from turning into another type, or into no value at all.
func (s span) quotedIfNeeded(old, value string) string {
	if s.bare && isNumeric(value) != isNumeric(old) {
		return `"` + value + `"`
	}
	return value
}

// writes reports whether a stamp replaces the span s. all is every span of the file.
func (l *links) writes(s span, all []span) bool {
	switch {
	case s.form > asPin, s.isVersion() && s.computed && l.excused:
		return false
	case s.of == packageID{}:
		return true
	case s.twin == "":
		return l.ours[s.of]
	}
	var twins []string
	for _, other := range all {
		if other.of == s.of && other.twin != "" {
			twins = append(twins, other.twin)
		}
	}
	return l.ours[s.of] && s.twin == ownTwin(twins, l.current)
}

func isNumeric(s string) bool {
	_, err := strconv.ParseFloat(s, 64)
	return err == nil
}

// spellVersion writes v in a place's form, with the habits of the old value.
func spellVersion(s span, old string, v *version.Version) (spelled string, spellable bool) {
	bare := strings.TrimLeft(old, "vV")
	lead := old[:len(old)-len(bare)]
	if s.noZeros {
		lead = "" // An owner that is strict about zeros takes no v either.
	}
	semver, spellable := v.SemVer()
	switch s.form {
	case asSemVer:
		return lead + semver.String(), spellable
	case asBareSemVer:
		return lead + semver.WithMetadata("").String(), spellable
	case asPython:
		return pep440(v)
	case asParts, asPaddedParts:
		return lead + spellParts(s, bare, v), true
	case asPart:
		return spellNumber(old, v.Part(s.part), s.noZeros), true
	case asBuild:
		return v.Build().String(), true
	case asLabel, asPrerelease:
		if v.IsStable() {
			return "", true
		}
		return s.lead + s.sign + v.Prerelease(), true
	default:
	}
	if strings.HasPrefix(strings.TrimLeft(bare, "0123456789"), "_") {
		return lead + strings.Replace(v.String(), ".", "_", v.Written()-1), true
	}
	return lead + v.String(), true
}

// spellParts writes v's parts with the old value's zero padding: over 2026.08, 2026.9 is written 2026.09.
// A part that v spells as wide as the old one is kept as v spells it.
func spellParts(s span, old string, v *version.Version) string {
	isNoDigit := func(r rune) bool { return r < '0' || r > '9' }
	before, _ := version.Parse(old) // An empty place has no habits.
	stood := strings.FieldsFunc(old, isNoDigit)[:before.Written()]
	given := strings.FieldsFunc(v.String(), isNoDigit)
	parts := make([]string, v.Len())
	if s.form == asPaddedParts {
		parts = make([]string, max(v.Len(), len(stood)))
	}
	for i := range parts {
		parts[i] = v.Part(i).String()
		switch {
		case s.noZeros || i >= len(stood):
		case i < v.Written() && len(given[i]) == len(stood[i]):
			parts[i] = given[i]
		default:
			parts[i] = spellNumber(stood[i], v.Part(i), false)
		}
	}
	return strings.Join(parts, ".")
}

// spellNumber keeps the old number's base, zero padding, case, grouping and type suffix.
func spellNumber(old string, n num.Nat, noZeros bool) string {
	digits := strings.TrimRight(old, typeSuffixes)
	suffix := old[len(digits):]
	prefix, spelled, width := "", n.String(), 0
	if strings.HasPrefix(strings.ToLower(digits), "0x") {
		prefix, digits = digits[:2], digits[2:]
		spelled, width = string(n.Append(nil, 16)), len(digits)
		if digits != strings.ToLower(digits) {
			spelled = strings.ToUpper(spelled)
		}
	} else if strings.HasPrefix(digits, "0") && !noZeros {
		width = len(digits)
	}
	spelled = strings.Repeat("0", max(width-strings.Count(digits, "_")-len(spelled), 0)) + spelled
	for i := len(digits) - 1; i > 0; i-- {
		if at := len(spelled) - (len(digits) - 1 - i); digits[i] == '_' && at > 0 {
			spelled = spelled[:at] + "_" + spelled[at:]
		}
	}
	if strings.EqualFold(spelled, digits) {
		return old
	}
	return prefix + spelled + suffix
}

// spellCount is spellNumber for a number that may be dotted.
func spellCount(old string, n version.Count, noZeros bool) string {
	held, err := version.ParseCount(old)
	switch {
	case err == nil && held.Dotted != nil && held.Equal(n):
		return old
	case n.Dotted != nil || held.Dotted != nil:
		return n.String()
	}
	return spellNumber(old, n.Whole, noZeros)
}
