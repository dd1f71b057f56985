package places

import (
	"slices"
	"strings"
	"unicode"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/version"
)

// renamed knows a moved file by its name and its text, whatever version it has now.
// It returns nothing unless exactly one file fits. others is the successors that were known by their versions.
func (s *search) renamed(l *Loss, others []candidate) (found []candidate) {
	if !l.fileGone {
		return nil
	}
	before := s.lastText(l.Entry.Path)
	for _, name := range s.namesakes(l) {
		if isSimilar(before, s.text(name)) {
			found = append(found, s.firstReading(l, name, s.hadNoOwnVersion)...)
		}
	}
	isFound := func(c candidate) bool { return c.File.Path == found[0].File.Path }
	if len(found) != 1 || slices.ContainsFunc(others, isFound) {
		return nil
	}
	// Where other files hold the version, one module may have gone and another come.
	isNeeded := others == nil && !l.isCovered(s.listed)
	if !isNeeded && !s.isOnReleasedLine(&found[0].Contents) {
		return nil
	}
	return found
}

// lastText returns a file's text at the last earlier release that had it, or "".
func (s *search) lastText(name string) string {
	for _, m := range s.clues.Earlier {
		if m.Files == nil {
			continue
		}
		if source, _ := readText(m.Files, name); source != "" { // What cannot be read is no evidence.
			return source
		}
	}
	return ""
}

// hadNoOwnVersion is false for another module, whose version differed from an earlier release's.
func (s *search) hadNoOwnVersion(_ *Loss, c candidate) bool {
	differed := func(m Moment) bool { return !new(s.readEarlier(m, c.File)).Agrees(m.Version) }
	return c.trust == byOrigin && !slices.ContainsFunc(s.clues.Earlier, differed)
}

// isOnReleasedLine reports whether a file's version has the major and minor of a release.
func (s *search) isOnReleasedLine(c *versionfile.Contents) bool {
	held, _, found := versionfile.Supply([]versionfile.Contents{*c})
	sharesLine := func(release *version.Version) bool { return version.ShareParts(&held.Version, release, 2) }
	return found && slices.ContainsFunc(s.clues.Releases, sharesLine)
}

// isSimilar reports whether two texts share more than half of their lines, much as git tells a rename.
// Only letters count, so that new values and another syntax, such as Kotlin's for Groovy's, make no difference.
func isSimilar(a, b string) bool {
	ours, theirs := letterLines(a), letterLines(b)
	shared := 0
	for line := range ours {
		if theirs[line] {
			shared++
		}
	}
	return 2*shared > max(len(ours), len(theirs))
}

// letterLines returns the set of a text's lines, each cut down to its letters.
func letterLines(source string) map[string]bool {
	isNoLetter := func(r rune) bool { return !unicode.IsLetter(r) }
	lines := map[string]bool{}
	for line := range strings.Lines(source) {
		lines[strings.Join(strings.FieldsFunc(line, isNoLetter), "")] = true
	}
	return lines
}
