package adopt

import (
	"regexp"
	"slices"

	"github.com/verpack/verpack/internal/app/audit"
	"github.com/verpack/verpack/internal/model/version"
)

// strays returns the tags that only look like versions, and that the gate would warn of at a coming release.
func (s *survey) strays(learned *plan) ([]string, error) {
	history, err := s.ledger.History(learned.naming(), nil)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, r := range history.Skipped(new(s.lowestComing()), history.Releases()) {
		names = append(names, r.Tag)
	}
	slices.Sort(names)
	return names, nil
}

// lowestComing is the lowest version that may be released soon: a backport, or what the files hold now.
func (s *survey) lowestComing() version.Version {
	coming := heldAtTop(s.project, s.tracked)
	for _, past := range firstOf(s.newest, latestCount) {
		coming = append(coming, past.Release.Version)
	}
	if coming == nil {
		return version.Version{}
	}
	return slices.MinFunc(coming, func(a, b version.Version) int { return version.Compare(&a, &b) })
}

// ignoreOldStrays leaves out the strays that a release has followed. A newer one may be a mistyped release.
func (s *survey) ignoreOldStrays(learned *plan) error {
	if s.project.IsGiven("tag-ignore") || len(s.newest) == 0 {
		return nil
	}
	strays, err := s.strays(learned)
	if err != nil || strays == nil {
		return err
	}
	var old []string
	for _, tag := range datedTags(s.ledger) {
		if _, isStray := slices.BinarySearch(strays, tag.name); isStray && tag.time <= s.newest[0].Time {
			old = append(old, tag.name)
		}
	}
	slices.Sort(old)
	for _, glob := range tagGlobs(old) {
		learned.addIgnored(glob, "Some old tags only look like versions.")
	}
	return nil
}

// tagGlobs returns the tags' names, but one glob for many that differ only in their digits.
func tagGlobs(tags []string) (globs []string) {
	const mostNamed = 3
	digit := regexp.MustCompile(`\d`)
	alike := map[string]int{}
	for _, tag := range tags {
		alike[digit.ReplaceAllString(tag, "[0-9]")]++
	}
	for _, glob := range tags { // Git allows no wildcard in a name.
		if shape := digit.ReplaceAllString(glob, "[0-9]"); alike[shape] > mostNamed {
			glob = shape
		}
		if !slices.Contains(globs, glob) {
			globs = append(globs, glob)
		}
	}
	return globs
}

// ignoreMistagged leaves out the releases that would block the next one, though their files have another version.
func (s *survey) ignoreMistagged(learned *plan, mistagged []string) {
	if s.project.IsGiven("tag-ignore") || mistagged == nil {
		return
	}
	latest := &s.newest[0].Release.Version
	blocks := func(past audit.Past) bool {
		return slices.Contains(mistagged, past.Release.Tag) && version.Compare(&past.Release.Version, latest) > 0
	}
	for _, past := range s.ascending {
		if blocks(past) {
			learned.addIgnored(past.Release.Tag, "A tag whose files hold another version would block the next release.")
		}
	}
	s.newest, s.ascending = slices.DeleteFunc(s.newest, blocks), slices.DeleteFunc(s.ascending, blocks)
}
