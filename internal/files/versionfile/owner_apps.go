package versionfile

import (
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// StoreMax is the highest versionCode that Google Play takes.
const StoreMax = 2_100_000_000

func versionCodeRange(_ ownedValue, release Candidate) Refusal {
	n := release.Number
	if n == nil || n.Dotted == nil && !n.Whole.IsZero() && !num.Of(StoreMax).Less(n.Whole) {
		return Refusal{}
	}
	return DoesNotFit.refusef("Android takes a versionCode from 1 to %d, and that of %s is %s; use another layout",
		StoreMax, release.Version, n)
}

func versionCodeLeap(owned ownedValue, release Candidate) Refusal {
	const times, above = 100, 100_000
	previous, isKnown := numberBefore(owned, release)
	if !isKnown || release.Number == nil {
		return Refusal{}
	}
	n := release.Number.Whole
	if !previous.Mul(num.Of(times)).Less(n) || n.Less(previous.Add(num.Of(above))) || num.Of(StoreMax).Less(n) {
		return Refusal{}
	}
	return Leap.warnf("the versionCode leaps from %s to %s, and Google Play never lets it fall again; "+
		"if that is not meant, correct the number or the layout before you upload", previous, n)
}

// numberBefore returns the previous number or, failing that, the one that a stamp replaces, unless it is a placeholder 0 or 1.
func numberBefore(owned ownedValue, release Candidate) (_ num.Nat, isKnown bool) {
	if release.PreviousNumber != nil {
		return release.PreviousNumber.Whole, true
	}
	held, err := num.Parse(strings.TrimRight(owned.value, typeSuffixes))
	return held, release.IsStamped && err == nil && num.Of(1).Less(held)
}

func appleParts(_ ownedValue, release Candidate) Refusal {
	if release.Version.Len() <= 3 {
		return Refusal{}
	}
	return DoesNotFit.warnf("the App Store takes three parts at most, and %s has %d", release.Version, release.Version.Len())
}

func appleLabel(_ ownedValue, release Candidate) Refusal {
	if release.Version.IsStable() {
		return Refusal{}
	}
	return DoesNotFit.warnf("it becomes Apple's short version, and the App Store takes no prerelease such as %s there", release.Version)
}

func flutterLabel(owned ownedValue, release Candidate) Refusal {
	v := release.Version
	if !release.ToAppStore || v.IsStable() || owned.span.form == asPaddedParts || owned.span.form == asPart {
		return Refusal{}
	}
	written, _ := v.SemVer() // A version that SemVer cannot spell is refused anyway.
	kept := strings.Map(func(r rune) rune {
		if r == '.' || text.IsDigit(byte(r)) {
			return r
		}
		return -1
	}, written.WithMetadata("").String())
	mangled := strings.Join(strings.FieldsFunc(kept, func(r rune) bool { return r == '.' }), ".")
	return DoesNotFit.warnf("for Apple, Flutter keeps only the digits and dots of %s, which gives %s; build with --build-name %s",
		v, mangled, v.Core())
}

func platformVersion(owned ownedValue, release Candidate) Refusal {
	held, err := version.Parse(owned.value)
	if owned.follows || err != nil || version.Alike(&held, release.Version) {
		return Refusal{}
	}
	return Mismatch.warnf("one platform has the version %s, not %s; set follow: true to have it stamped too", held, release.Version)
}

func remoteNumbers(owned ownedValue, _ Candidate) Refusal {
	return Mismatch.warnf("%s keeps the build numbers on Expo's server, so those in this file do not ship; "+
		`list the file with number: false, or set appVersionSource to "local"`, owned.namedBy)
}
