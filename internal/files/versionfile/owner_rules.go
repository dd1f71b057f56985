package versionfile

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"golang.org/x/mod/semver"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

func (g Ground) refusef(format string, args ...any) Refusal {
	return Refusal{Ground: g, Reason: fmt.Sprintf(format, args...)}
}

func (g Ground) warnf(format string, args ...any) Refusal {
	return g.refusef(format, args...).warnsIf(true)
}

func (r Refusal) warnsIf(holds bool) Refusal {
	r.Warning = r.Warning || holds
	return r
}

func (r Refusal) stampable() Refusal {
	r.IsStampable = true
	return r
}

// first combines rules into one that returns only the first refusal.
func first(rules ...rule) rule {
	return func(owned ownedValue, release Candidate) Refusal {
		for _, judge := range rules {
			if refusal := judge(owned, release); refusal.Reason != "" {
				return refusal
			}
		}
		return Refusal{}
	}
}

func warning(judge rule) rule {
	return func(owned ownedValue, release Candidate) Refusal { return judge(owned, release).warnsIf(true) }
}

// underFollow makes a rule only warn without follow: true, so that settings without it keep passing.
func underFollow(judge rule) rule {
	return func(owned ownedValue, release Candidate) Refusal {
		return judge(owned, release).warnsIf(!owned.follows)
	}
}

// partsUpTo returns a rule that refuses more than four parts, or a part above its limit.
// The last limit applies to all later parts.
func partsUpTo(who string, limits ...uint64) rule {
	const mostParts = 4
	return func(_ ownedValue, release Candidate) Refusal {
		v := release.Version
		if v.Len() > mostParts {
			return DoesNotFit.refusef("%s takes %d parts at most, and %s has %d; use fewer", who, mostParts, v, v.Len())
		}
		for i, part := range v.Parts() {
			if largest := limits[min(i, len(limits)-1)]; num.Of(largest).Less(part) {
				return DoesNotFit.refusef("%s takes parts up to %d, and the %s of %s is %s; raise a higher part instead",
					who, largest, version.PartName(i), v, part)
			}
		}
		return Refusal{}
	}
}

// badOctal warns of a literal such as 010, which C reads as 8. It is no error, since a macro may be used only as a string.
func badOctal(owned ownedValue, release Candidate) Refusal {
	value := owned.value
	switch {
	case !release.IsStamped:
	case owned.span.form == asPart:
		value = spellNumber(value, release.Version.Part(owned.span.part), false)
	case owned.span.field == "" && release.Number != nil:
		value = spellCount(value, *release.Number, false)
	}
	digits := strings.ReplaceAll(strings.TrimRight(value, typeSuffixes), "_", "")
	if !num.IsDigits(digits) || digits[0] != '0' || num.FromDigits(digits).Less(num.Of(8)) {
		return Refusal{}
	}
	if octal, isOctal := new(big.Int).SetString(digits, 8); isOctal {
		return Mismatch.warnf("a leading zero makes a number octal, so %s is %s; "+
			"if it is used as a number, take the zero off", value, octal)
	}
	return Mismatch.warnf("a leading zero makes a number octal, so %s compiles only where it is made a string; "+
		"if it is used as a number, take the zero off", value)
}

func digitsAndDots(owned ownedValue, _ Candidate) Refusal {
	if owned.span.computed || strings.Trim(owned.value, "0123456789.") == "" {
		return Refusal{}
	}
	return Mismatch.refusef("a browser takes only digits and dots in an extension's version, unlike %s", owned.value).stampable()
}

// sharedVersion warns where a browser's store would see one version twice.
func sharedVersion(_ ownedValue, release Candidate) Refusal {
	v, previous := release.Version, release.Previous
	if v.IsStable() && (previous == nil || version.CompareParts(previous, v) != 0) {
		return Refusal{}
	}
	return Repeated.warnf("it holds %s for that version and all its prereleases, "+
		"and a browser's store takes it only once; count prereleases in a fourth part if you upload them", v.Core())
}

func marketplaceLabel(_ ownedValue, release Candidate) Refusal {
	if release.Version.IsStable() {
		return Refusal{}
	}
	return DoesNotFit.warnf("VS Code's Marketplace takes no label, as in %s; "+
		"if you publish it there, use a plain version and vsce's --pre-release", release.Version)
}

func semVerOrder(ignoresCase bool) rule {
	return func(owned ownedValue, release Candidate) Refusal {
		if release.Previous == nil || !isBelowBySemVer(release.Version, release.Previous, ignoresCase) {
			return Refusal{}
		}
		return sortsFirst("SemVer", release).warnsIf(owned.span.lenient)
	}
}

func sortsFirst(scheme string, release Candidate) Refusal {
	return OutOfOrder.refusef("%s puts %s below the previous release, %s, so nobody would be offered it; "+
		"release %s, or a prerelease of a higher version", scheme, release.Version, release.Previous, release.Version.Core())
}

func pythonLabel(_ ownedValue, release Candidate) Refusal {
	if _, spellable := pep440(release.Version); spellable {
		return Refusal{}
	}
	return DoesNotFit.refusef("%s is no version by PEP 440; use no label but alpha, beta, rc, dev or post", release.Version)
}

func pythonOrder(owned ownedValue, release Candidate) Refusal {
	if release.Previous == nil {
		return Refusal{}
	}
	_, spellable := pep440(release.Version)
	_, wasSpellable := pep440(release.Previous)
	if !spellable || !wasSpellable || comparePEP440(release.Version, release.Previous) >= 0 {
		return Refusal{}
	}
	refusal := sortsFirst("PEP 440", release)
	if release.Version.IsStable() { // PEP 440 reads 1.2.0-1 as a post release.
		refusal = OutOfOrder.refusef("PEP 440 takes the previous release, %s, for a post release, and so puts %s below it; "+
			"release a higher version", release.Previous, release.Version)
	}
	return refusal.warnsIf(owned.span.lenient)
}

// localVersion warns of metadata such as +abc, which PyPI refuses and other indexes accept.
// A stamp writes a numeric +N only into a file that already has one.
func localVersion(owned ownedValue, release Candidate) Refusal {
	v := release.Version
	reachesPackage := owned.span.computed || strings.Contains(owned.value, "+") || release.IsStamped && !v.HasBuild()
	if v.Metadata() == "" || !reachesPackage || owned.span.lenient {
		return Refusal{}
	}
	return DoesNotFit.warnf("PyPI refuses a local version such as %s; if you publish it there, leave out +%s", v, v.Metadata())
}

func windowsNumber(_ ownedValue, release Candidate) Refusal {
	if release.Number == nil || !num.Of(largestWord).Less(release.Number.Whole) {
		return Refusal{}
	}
	return DoesNotFit.refusef("Windows takes an ApplicationVersion up to %d, and that of %s is %s; use layout: counter",
		largestWord, release.Version, release.Number)
}

func windowsLabel(_ ownedValue, release Candidate) Refusal {
	if release.Version.IsStable() {
		return Refusal{}
	}
	return DoesNotFit.refusef("MAUI's build for Windows fails on a label in ApplicationDisplayVersion, as in %s; "+
		"release a plain version, or list that line with {parts} in holds", release.Version)
}

func microsoftStore(_ ownedValue, release Candidate) Refusal {
	switch v := release.Version; {
	case !v.Part(3).IsZero():
		return DoesNotFit.warnf("the Microsoft Store keeps the fourth part for itself, and that of %s is not 0", v)
	case v.Part(0).IsZero():
		return DoesNotFit.warnf("the Microsoft Store takes no major of 0, as in %s; if you publish it there, begin at 1.0", v)
	}
	return Refusal{}
}

func windowsZeros(owned ownedValue, release Candidate) Refusal {
	held, _ := version.Parse(owned.value) // What is no version has its own fault.
	if !hasLeadingZero(owned.value) || version.CompareParts(&held, release.Version) != 0 {
		return Refusal{}
	}
	return Mismatch.refusef("Windows takes no leading zero, as in %s", owned.value).stampable()
}

func installerOrder(owned ownedValue, release Candidate) Refusal {
	if release.Previous == nil || !version.ShareParts(release.Version, release.Previous, 3) {
		return Refusal{}
	}
	return OutOfOrder.refusef("Windows Installer compares only three parts, so it takes %s for the previous "+
		"release, %s; raise one of the first three", release.Version, release.Previous).warnsIf(owned.span.lenient)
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

func hasLeadingZero(dotted string) bool {
	return slices.ContainsFunc(strings.Split(dotted, "."), func(part string) bool { return len(part) > 1 && part[0] == '0' })
}
