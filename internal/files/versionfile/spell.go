package versionfile

import (
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

func isNumeric(s string) bool {
	_, err := strconv.ParseFloat(s, 64)
	return err == nil
}

// spellVersion writes v in a place's form, with the habits of the old value.
func spellVersion(s span, old string, v *version.Version) (spelled string, spellable bool) {
	bare := strings.TrimLeft(old, "vV")
	lead := old[:len(old)-len(bare)]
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

// spellParts pads a part with zeros where the old one was, or could have been and v is.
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
