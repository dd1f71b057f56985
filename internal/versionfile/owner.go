package versionfile

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/version"
)

// owner is a tool or store that reads a value, and has limits of its own.
type owner int

const (
	nobody owner = iota
	android
	chrome
	firefox
	assembly
	msix
	python
	apple
	becomesApple // Expo's and MAUI's version
)

// StoreMax is the highest versionCode that Google Play takes.
const StoreMax = 2_100_000_000

// limit is an owner, and the first line that it reads.
type limit struct {
	owner owner
	line  int
}

// withOwners finds the owners that a value's name tells, in a file of any kind.
func withOwners(file, source string, spans []span) []span {
	const looked = 60
	isGradle := slices.Contains([]string{".gradle", ".kts", ".kt"}, path.Ext(file))
	for i := range spans {
		s := &spans[i]
		before := source[max(s.start-looked, 0):s.start]
		inText := strings.HasSuffix(before, `"`) || strings.HasSuffix(before, "'") || strings.HasSuffix(before, ".")
		s.noZeros = s.noZeros || isGradle && !inText && (s.isNumber() || s.form == asPart)
		name := strings.NewReplacer("_", "", "-", "", "/", "").Replace(strings.ToLower(before[strings.LastIndexAny(before, "\r\n;,")+1:]))
		switch {
		case s.isNumber() && s.field == "" &&
			(strings.Contains(name, "versioncode") || strings.HasSuffix(name, "<applicationversion>")):
			s.owner = android
		case s.isOwnVersion() && strings.Contains(name, "assemblyversion"):
			s.owner = assembly
		case s.isOwnVersion() && strings.Contains(name, "applicationdisplayversion"):
			s.owner = becomesApple
		}
	}
	return spans
}

// Refusal is what a file's owner has against a release.
type Refusal struct {
	Line    int
	Reason  string
	Warning bool
}

// Refusals returns what the file's owners have against a version, and against its number if that is known.
func (c *Contents) Refusals(v *version.Version, number *num.Nat) (refusals []Refusal) {
	for _, l := range c.limits {
		if reason, warning := l.owner.objection(v, number); reason != "" {
			refusals = append(refusals, Refusal{l.line, reason, warning})
		}
	}
	return refusals
}

// GoesToPlay reports whether the file's number is an Android versionCode.
func (c *Contents) GoesToPlay() bool {
	return slices.ContainsFunc(c.limits, func(l limit) bool { return l.owner == android })
}

// Extension returns the line of a browser extension's version, which has no room for a prerelease.
func (c *Contents) Extension() (line int, found bool) {
	for _, l := range c.limits {
		if l.owner == chrome || l.owner == firefox {
			return l.line, true
		}
	}
	return 0, false
}

func (o owner) objection(v *version.Version, number *num.Nat) (reason string, warning bool) {
	const word, nineDigits = 65535, 999_999_999
	switch o {
	case android:
		if number != nil && (number.IsZero() || num.Of(StoreMax).Less(*number)) {
			return fmt.Sprintf("Android takes a versionCode from 1 to %d, and that of %s is %s; use another layout",
				StoreMax, v, number), false
		}
	case chrome:
		return beyond("Chrome", v, word), false
	case firefox:
		if reason := beyond("Firefox", v, nineDigits); reason != "" {
			return reason, false
		}
		return beyond("Chrome", v, word), true
	case assembly:
		return beyond("AssemblyVersion", v, word-1), false
	case msix:
		if reason := beyond("a Windows package", v, word); reason != "" || v.Part(3).IsZero() {
			return reason, false
		}
		return fmt.Sprintf("the Microsoft Store keeps the fourth part for itself, and that of %s is not 0", v), true
	case python:
		if _, spellable := pep440(v); !spellable {
			return fmt.Sprintf("%s is no version by PEP 440; use no label but alpha, beta, rc, dev or post", v), false
		}
	case apple, becomesApple:
		if o == becomesApple && !v.IsStable() {
			return fmt.Sprintf("it becomes Apple's short version, "+
				"and the App Store takes no prerelease such as %s there", v), true
		}
		if v.Len() > 3 {
			return fmt.Sprintf("the App Store takes three parts at most, and %s has %d", v, v.Len()), true
		}
	case nobody:
	}
	return "", false
}

func beyond(who string, v *version.Version, largest uint64) string {
	const mostParts = 4
	if v.Len() > mostParts {
		return fmt.Sprintf("%s takes %d parts at most, and %s has %d; use fewer", who, mostParts, v, v.Len())
	}
	for i, part := range v.Parts() {
		if num.Of(largest).Less(part) {
			return fmt.Sprintf("%s takes parts up to %d, and the %s of %s is %s; raise a higher part instead",
				who, largest, version.PartName(i), v, part)
		}
	}
	return ""
}
