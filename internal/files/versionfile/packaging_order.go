package versionfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

var (
	dpkgRun = regexp.MustCompile(`(\D*)(\d*)`)
	rpmRun  = regexp.MustCompile(`~|[A-Za-z]+|\d+`)
)

// packageOrder compares two releases with the same parts, as the file would spell them.
// It only warns, since the previous one may never have been packaged.
func packageOrder(who string, compare func(a, b string) int) rule {
	return func(owned ownedValue, release Candidate) Refusal {
		hasLabel := owned.span.form == asSpelled || owned.span.sign == "~"
		if !hasLabel || release.Previous == nil || version.CompareParts(release.Version, release.Previous) != 0 {
			return Refusal{}
		}
		held := owned.value
		if owned.span.form != asSpelled || owned.span.computed {
			held = ""
		}
		next := spellPackaged(owned.span, held, new(release.Version.WithMetadata("")))
		previous := spellPackaged(owned.span, held, new(release.Previous.WithMetadata("")))
		a, b := splitPackageVersion(next), splitPackageVersion(previous)
		if cmp.Or(compare(a.upstream+a.mark, b.upstream+b.mark), compare(a.revision, b.revision)) >= 0 {
			return Refusal{}
		}
		return OutOfOrder.warnf("%s puts %s below the previous release, %s, so nobody would be offered it; "+
			"use a label that it sorts higher, or raise a part", who, next, previous)
	}
}

// compareDpkg orders two upstream versions, or two revisions. Runs of other characters and of digits take turns.
func compareDpkg(a, b string) int {
	runsA, runsB := dpkgRun.FindAllStringSubmatch(a, -1), dpkgRun.FindAllStringSubmatch(b, -1)
	for i := range max(len(runsA), len(runsB)) {
		wordA, numberA := dpkgRunAt(runsA, i)
		wordB, numberB := dpkgRunAt(runsB, i)
		if order := cmp.Or(slices.Compare(wordA, wordB), numberA.Cmp(numberB)); order != 0 {
			return order
		}
	}
	return 0
}

// dpkgRunAt weighs a word's characters: a tilde, then the word's end, then letters, then all else.
func dpkgRunAt(runs [][]string, i int) (word []int, number num.Nat) {
	if i >= len(runs) {
		return []int{0}, num.Nat{}
	}
	for _, c := range []byte(runs[i][1]) {
		switch {
		case c == '~':
			word = append(word, -1)
		case text.IsLetter(c):
			word = append(word, int(c))
		default:
			word = append(word, 1<<8+int(c))
		}
	}
	return append(word, 0), num.FromDigits(runs[i][2])
}

// compareRPM orders two versions, or two releases. Any sign but a tilde only separates.
func compareRPM(a, b string) int {
	const end = ""
	return slices.CompareFunc(append(rpmRun.FindAllString(a, -1), end), append(rpmRun.FindAllString(b, -1), end), compareRPMRuns)
}

// compareRPMRuns puts a tilde first, then the end, then words, then numbers.
func compareRPMRuns(a, b string) int {
	if num.IsDigits(a) && num.IsDigits(b) {
		return num.FromDigits(a).Cmp(num.FromDigits(b))
	}
	rank := func(run string) int {
		switch {
		case run == "~":
			return -1
		case num.IsDigits(run):
			return 1
		}
		return 0
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), strings.Compare(a, b))
}
