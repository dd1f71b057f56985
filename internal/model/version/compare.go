package version

import (
	"cmp"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
)

// Compare returns -1, 0 or 1 as a is below, equal to or above b. Metadata does not count.
func Compare(a, b *Version) int {
	if order := CompareParts(a, b); order != 0 {
		return order
	}
	return compareSuffixes(a, b)
}

// CompareParts is Compare for the parts alone.
func CompareParts(a, b *Version) int {
	if a.wide == nil && b.wide == nil {
		index := 0
		for index < headParts-1 && a.head[index] == b.head[index] {
			index++
		}
		return cmp.Compare(a.head[index], b.head[index])
	}
	if index, differ := FirstDifference(a, b); differ {
		return a.Part(index).Cmp(b.Part(index))
	}
	return 0
}

// FirstDifference returns the index of the first part in which a and b differ.
func FirstDifference(a, b *Version) (index int, differ bool) {
	for index := range max(a.Len(), b.Len()) {
		if !a.Part(index).Equal(b.Part(index)) {
			return index, true
		}
	}
	return 0, false
}

// ShareParts reports whether a and b agree in their first count parts.
func ShareParts(a, b *Version, count int) bool {
	index, differ := FirstDifference(a, b)
	return !differ || index >= count
}

// Alike reports whether a and b are equal, or differ only as rc.1, RC1 and rc-1 do.
func Alike(a, b *Version) bool {
	if CompareParts(a, b) != 0 {
		return false
	}
	labelA, serialA, okA := a.Stage()
	labelB, serialB, okB := b.Stage()
	return compareSuffixes(a, b) == 0 || okA && okB && strings.EqualFold(labelA, labelB) && serialA.Equal(serialB)
}

func compareSuffixes(a, b *Version) int {
	if a.phase != b.phase {
		return cmp.Compare(a.phase, b.phase)
	}
	baseA, devA := a.ordered()
	baseB, devB := b.ordered()
	if order := compareLists(baseA, baseB); order != 0 || devA == devB {
		return order
	}
	if devA == "" || devB == "" {
		return cmp.Compare(len(devB), len(devA))
	}
	return compareLists(devA, devB)
}

// ordered returns the suffix as it sorts, with a trailing dev's serial apart: "rc.1" and "3" for 2.0rc1.dev3.
func (v *Version) ordered() (suffix, dev string) {
	if v.draft {
		suffix, dev, _ = strings.Cut(v.suffix, ".dev.")
		return suffix, dev
	}
	if v.phase == development && v.suffix == "dev" {
		return "dev.0", ""
	}
	return v.suffix, ""
}

func compareLists(restA, restB string) int {
	for restA != "" && restB != "" {
		var identifierA, identifierB string
		identifierA, restA, _ = strings.Cut(restA, ".")
		identifierB, restB, _ = strings.Cut(restB, ".")
		if order := compareIdentifiers(identifierA, identifierB); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(restA), len(restB))
}

func compareIdentifiers(a, b string) int {
	switch numericA, numericB := num.IsDigits(a), num.IsDigits(b); {
	case numericA && numericB:
		return num.FromDigits(a).Cmp(num.FromDigits(b))
	case numericA:
		return -1
	case numericB:
		return 1
	}
	return strings.Compare(a, b)
}

// Pattern is a version in which parts may be wildcards, which read as 0.
type Pattern struct {
	Version
	wildcards []int
}

// Wildcards returns the indexes of the parts that are wildcards, ascending.
func (p *Pattern) Wildcards() []int { return p.wildcards }

// isWild is true when the part at index is a wildcard. In 1.x, so is every part after the x.
func (p *Pattern) isWild(index int) bool {
	return slices.Contains(p.wildcards, min(index, p.Len()-1))
}

// ComparePatterns is Compare, where a wildcard equals any part.
func ComparePatterns(a, b *Pattern) int {
	for index := range max(a.Len(), b.Len()) {
		if order := a.Part(index).Cmp(b.Part(index)); order != 0 && !a.isWild(index) && !b.isWild(index) {
			return order
		}
	}
	return compareSuffixes(&a.Version, &b.Version)
}
