package version

import (
	"slices"
	"strings"
)

// LeadsTo returns the release that a development version stands for: 1.1.0 for 1.1.0-SNAPSHOT,
// and 2.0rc1 for 2.0rc1.dev3. It fails for any other version.
func (v *Version) LeadsTo() (Version, bool) {
	spelled, _, _ := strings.Cut(v.spelled, "+")
	for start := 0; start < len(spelled) && !v.IsStable(); start++ {
		end := start
		for end < len(spelled) && isLetter(spelled[end]) {
			end++
		}
		if slices.Contains([]string{"snapshot", "dev", "development", "wip"}, strings.ToLower(spelled[start:end])) {
			release, err := Parse(strings.TrimRight(spelled[:start], "-._ "))
			return release.WithMetadata(v.Metadata()), err == nil
		}
		start = end
	}
	return Version{}, false
}
