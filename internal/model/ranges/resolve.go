package ranges

import "github.com/verpack/verpack/internal/model/version"

// Highest returns the index of the highest version in the range; of equal ones, the first.
func (r *Range) Highest(versions []version.Version) (index int, found bool) {
	return highest(versions, r.Contains)
}

// Nearest returns the index of the highest stable version whose major.minor is not above asked's.
func Nearest(asked *version.Version, versions []version.Version) (index int, found bool) {
	return highest(versions, func(v *version.Version) bool {
		return v.IsStable() && (version.ShareParts(v, asked, 2) || version.CompareParts(v, asked) < 0)
	})
}

func highest(versions []version.Version, matches func(*version.Version) bool) (index int, found bool) {
	for i := range versions {
		if matches(&versions[i]) && (!found || version.Compare(&versions[i], &versions[index]) > 0) {
			index, found = i, true
		}
	}
	return index, found
}
