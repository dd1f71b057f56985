package versionfile

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"golang.org/x/mod/semver"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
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
	becomesApple    // Expo's and MAUI's version
	expoPlatform    // Expo's version for one platform
	derivedAssembly // a Version from which the build makes AssemblyVersion
	mauiOnWindows
	msi
	lenientMSI // it allows an upgrade to the same version
	goModule
	semVerRegistry
	nuGetRegistry
	pythonRegistry

	// private is added to a registry for a package that is not published.
	private owner = 1 << 8
)

// StoreMax is the highest versionCode that Google Play takes.
const StoreMax = 2_100_000_000

// limit is an owner, and the first value that it reads.
type limit struct {
	owner owner
	line  int
	value string
}

func limitAt(s span, o owner) span { return span{start: s.start, end: s.end, form: asLimit, owner: o} }

func registryOf(registry owner, isPrivate bool) owner {
	if isPrivate {
		return registry | private
	}
	return registry
}

// withRegistry marks a manifest's version as one that a registry orders.
func withRegistry(spans []span, registry owner, isPrivate bool) []span {
	if i := slices.IndexFunc(spans, span.isOwnVersion); i >= 0 && !spans[i].computed {
		return append(spans, limitAt(spans[i], registryOf(registry, isPrivate)))
	}
	return spans
}

// withOwners finds the owners that a value's name tells, in a file of any kind.
func withOwners(file, source string, spans []span) []span {
	const looked = 60
	isGradle := slices.Contains([]string{".gradle", ".kts", ".kt"}, path.Ext(file))
	unjoined := strings.NewReplacer("_", "", "-", "", "/", "")
	for i := range spans {
		s := &spans[i]
		before := source[max(s.start-looked, 0):s.start]
		inText := strings.HasSuffix(before, `"`) || strings.HasSuffix(before, "'") || strings.HasSuffix(before, ".")
		s.noZeros = s.noZeros || isGradle && !inText && (s.isNumber() || s.form == asPart)
		statement := strings.ToLower(before[strings.LastIndexAny(before, "\r\n;,")+1:])
		name := unjoined.Replace(statement)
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

// GoesToApple reports whether the file belongs to an app for Apple's systems.
func (c *Contents) GoesToApple() bool {
	return slices.ContainsFunc(kindsOf(File{Path: c.File.Path}), func(k kind) bool { return k.owner == apple })
}

// Ground is what an owner refuses a release for.
type Ground int

// The grounds.
const (
	TooLarge   Ground = iota // a part or the number passes a limit, or cannot be spelled
	OutOfOrder               // the owner does not put it after the previous release
	Mismatch                 // the file does not go with it
)

// Refusal is what a file's owner has against a release.
type Refusal struct {
	Ground  Ground
	Line    int
	Reason  string
	Warning bool
	// IsStampable is true when a stamp mends it. Reason then has no advice.
	IsStampable bool
}

// Candidate is a release as owners judge it.
type Candidate struct {
	Version  *version.Version
	Number   *version.Count   // of the file's counter; nil if it is not known
	Previous *version.Version // nil if there is none, or its order is not judged
}

// Refusals returns what the file's owners have against a release.
func (c *Contents) Refusals(release Candidate) (refusals []Refusal) {
	for _, l := range c.limits {
		for _, r := range []Refusal{l.ofSize(release, c.File.Follows), l.ofOrder(release), l.ofMatch(release, c.File.Follows)} {
			if r.Reason != "" {
				r.Line = l.line
				refusals = append(refusals, r)
			}
		}
	}
	return refusals
}

const largestWord = 65535

// ofSize only warns of .NET's limits without follow, since earlier settings passed them.
func (l limit) ofSize(release Candidate, follows bool) Refusal {
	const nineDigits = 999_999_999
	v, number := release.Version, release.Number
	switch l.owner {
	case android:
		if number != nil && (number.Dotted != nil || number.Whole.IsZero() || num.Of(StoreMax).Less(number.Whole)) {
			return Refusal{Reason: fmt.Sprintf(
				"Android takes a versionCode from 1 to %d, and that of %s is %s; use another layout", StoreMax, v, number)}
		}
	case mauiOnWindows:
		if number != nil && num.Of(largestWord).Less(number.Whole) {
			return Refusal{Warning: !follows, Reason: fmt.Sprintf("Windows takes an ApplicationVersion up to %d, "+
				"and that of %s is %s; use layout: counter", largestWord, v, number)}
		}
	case chrome:
		return Refusal{Reason: beyond("Chrome", v, largestWord)}
	case firefox:
		if reason := beyond("Firefox", v, nineDigits); reason != "" {
			return Refusal{Reason: reason}
		}
		return Refusal{Reason: beyond("Chrome", v, largestWord), Warning: true}
	case assembly:
		return Refusal{Reason: beyond("AssemblyVersion", v, largestWord-1)}
	case derivedAssembly:
		return Refusal{Reason: beyond("AssemblyVersion, which the build makes of it,", v, largestWord-1), Warning: !follows}
	case msi, lenientMSI:
		return Refusal{Reason: beyond("Windows Installer", v, 255, 255, largestWord)}
	case msix:
		if reason := beyond("a Windows package", v, largestWord); reason != "" || v.Part(3).IsZero() {
			return Refusal{Reason: reason}
		}
		return Refusal{Warning: true, Reason: fmt.Sprintf(
			"the Microsoft Store keeps the fourth part for itself, and that of %s is not 0", v)}
	case python:
		if _, spellable := pep440(v); !spellable {
			return Refusal{Reason: fmt.Sprintf("%s is no version by PEP 440; use no label but alpha, beta, rc, dev or post", v)}
		}
	case apple, becomesApple:
		return Refusal{Reason: unfitForApple(v, l.owner == becomesApple), Warning: true}
	default:
	}
	return Refusal{}
}

func unfitForApple(v *version.Version, withLabel bool) string {
	switch {
	case withLabel && !v.IsStable():
		return fmt.Sprintf("it becomes Apple's short version, and the App Store takes no prerelease such as %s there", v)
	case v.Len() > 3:
		return fmt.Sprintf("the App Store takes three parts at most, and %s has %d", v, v.Len())
	}
	return ""
}

// beyond names the first part that passes its limit. The last limit holds for all further parts.
func beyond(who string, v *version.Version, limits ...uint64) string {
	const mostParts = 4
	if v.Len() > mostParts {
		return fmt.Sprintf("%s takes %d parts at most, and %s has %d; use fewer", who, mostParts, v, v.Len())
	}
	for i, part := range v.Parts() {
		if largest := limits[min(i, len(limits)-1)]; num.Of(largest).Less(part) {
			return fmt.Sprintf("%s takes parts up to %d, and the %s of %s is %s; raise a higher part instead",
				who, largest, version.PartName(i), v, part)
		}
	}
	return ""
}

func (l limit) ofOrder(release Candidate) Refusal {
	v, previous := release.Version, release.Previous
	if previous == nil {
		return Refusal{}
	}
	refusal := Refusal{Ground: OutOfOrder, Warning: l.owner&private != 0 || l.owner == lenientMSI}
	switch registry := l.owner &^ private; registry {
	case msi, lenientMSI:
		if version.ShareParts(v, previous, 3) {
			refusal.Reason = fmt.Sprintf("Windows Installer compares only three parts, so it takes %s for the previous "+
				"release, %s; raise one of the first three", v, previous)
		}
	case semVerRegistry, nuGetRegistry:
		if isBelowBySemVer(v, previous, registry == nuGetRegistry) {
			refusal.Reason = sortsFirst("SemVer", v, previous)
		}
	case pythonRegistry:
		_, spellable := pep440(v)
		_, wasSpellable := pep440(previous)
		if spellable && wasSpellable && comparePEP440(v, previous) < 0 {
			refusal.Reason = sortsFirst("PEP 440", v, previous)
		}
	default:
	}
	return refusal
}

func isBelowBySemVer(v, other *version.Version, ignoresCase bool) bool {
	a, spellable := v.SemVer()
	b, otherSpellable := other.SemVer()
	if !spellable || !otherSpellable {
		return false
	}
	first := a.WithMetadata("").String()
	second := b.WithMetadata("").String()
	if ignoresCase {
		first = strings.ToLower(first)
		second = strings.ToLower(second)
	}
	return semver.Compare("v"+first, "v"+second) < 0
}

func sortsFirst(scheme string, v, previous *version.Version) string {
	return fmt.Sprintf("%s puts %s below the previous release, %s, so nobody would be offered it; "+
		"release %s, or a prerelease of a higher version", scheme, v, previous, v.Core())
}

func (l limit) ofMatch(release Candidate, follows bool) Refusal {
	v, refusal := release.Version, Refusal{Ground: Mismatch}
	held, err := version.Parse(l.value)
	switch {
	case l.owner == goModule:
		refusal.Reason = wrongModulePath(l.value, v)
	case l.owner == expoPlatform && !follows && err == nil && !version.Alike(&held, v):
		refusal.Warning = true
		refusal.Reason = fmt.Sprintf("one platform has the version %s, not %s; "+
			"set follow: true to have it stamped too", held, v)
	case l.owner == msix && hasLeadingZero(l.value) && version.CompareParts(&held, v) == 0:
		refusal.Warning = !follows
		refusal.IsStampable = true
		refusal.Reason = "Windows takes no leading zero, as in " + l.value
	}
	return refusal
}

func hasLeadingZero(dotted string) bool {
	return slices.ContainsFunc(strings.Split(dotted, "."), func(part string) bool { return len(part) > 1 && part[0] == '0' })
}
