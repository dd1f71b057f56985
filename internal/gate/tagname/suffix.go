package tagname

import (
	"strings"

	"github.com/verpack/verpack/internal/model/num"
)

// BuildName stands in a suffix for a number, which is read as the version's +N.
const BuildName = "{build}"

// withoutSuffix takes off the longest suffix that s has. The number in it, if any, becomes a +N.
func (n Naming) withoutSuffix(s string) string {
	shortest, build := cutSuffix(s, n.suffixOf(s))
	if build != "" {
		return shortest + "+" + build
	}
	return shortest
}

// cutSuffix returns s whole if it lacks the suffix.
func cutSuffix(s, suffix string) (rest, build string) {
	before, after, hasBuild := strings.Cut(suffix, BuildName)
	if !hasBuild {
		return strings.TrimSuffix(s, suffix), ""
	}
	numbered, endsSo := strings.CutSuffix(s, after)
	head := strings.TrimRight(numbered, "0123456789")
	rest, beginsSo := strings.CutSuffix(head, before)
	if !endsSo || !beginsSo || head == numbered || strings.Contains(rest, "+") {
		return s, ""
	}
	return rest, numbered[len(head):]
}

// withBuildSuffix moves a version's +N into the suffix: under "-b{build}", 1.2.3+46 becomes 1.2.3-b46.
func (n Naming) withBuildSuffix(spelled string) string {
	rest, build, _ := strings.Cut(spelled, "+")
	for _, suffix := range n.Suffixes {
		if strings.Contains(suffix, BuildName) && num.IsDigits(build) {
			return rest + strings.Replace(suffix, BuildName, build, 1)
		}
	}
	return spelled
}
