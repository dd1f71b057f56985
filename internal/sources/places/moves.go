package places

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// move is the guess that a lost file is now one of its namesakes, and what speaks for it.
type move struct {
	name      string
	likeness  float64  // of the two texts
	closeness int      // of the two paths
	isNew     int      // 1 unless the namesake was there beside the lost file
	gap       *num.Nat // between the two numbers; nil unless both have one
}

func (s *search) moveOf(l *Loss, name string) move {
	m := move{name: name, closeness: role.Closeness(name, l.Entry.Path)}
	if l.seen == nil {
		return m
	}
	before, _ := readText(l.seen, l.Entry.Path) // What cannot be read is no evidence.
	m.likeness = likeness(before, s.text(name))
	if !tree.Exists(l.seen, name) {
		m.isNew = 1
	}
	ours, theirs := s.readAt(l.seen, l.Entry), s.read(s.at, l.asListed(name))
	if ours.HoldsNumber() && theirs.HoldsNumber() {
		a, b := ours.Numbers[0].Value.Whole, theirs.Numbers[0].Value.Whole
		m.gap = new(num.Max(a, b).Sub(num.Min(a, b)))
	}
	return m
}

// beats reports whether more speaks for a move than for another, and the numbers do not speak against it.
func (m move) beats(other move) bool {
	votes := cmp.Compare(m.likeness, other.likeness) + cmp.Compare(m.closeness, other.closeness) + m.isNew - other.isNew
	if m.isFarNearer(other) {
		votes++
	}
	return votes > 0 && !other.isFarNearer(m)
}

// isFarNearer is true when m's number is much nearer to the lost file's than other's is. The margin is wide, since
// counters that run side by side overtake each other.
func (m move) isFarNearer(other move) bool {
	const margin = 4
	return m.gap != nil && other.gap != nil && m.gap.Mul(num.Of(margin)).Less(*other.gap)
}

// bestMove returns the namesake that is clearly the lost file, or "".
// Lost files with the same options may share out equal namesakes, since it does not matter which gets which.
func (s *search) bestMove(l *Loss, names []string) string {
	moves := make([]move, len(names))
	for i, name := range names {
		moves[i] = s.moveOf(l, name)
	}
	best := slices.DeleteFunc(slices.Clone(moves), func(m move) bool {
		return slices.ContainsFunc(moves, func(other move) bool { return other.beats(m) })
	})
	takers := 1
	for _, rival := range s.rivals(l) {
		if !l.hasOptionsOf(rival) {
			best = slices.DeleteFunc(best, func(m move) bool { return !m.beats(s.moveOf(rival, m.name)) })
		} else if rival.Successors == nil {
			takers++
		}
	}
	if len(best) == 0 || len(best) > takers {
		return ""
	}
	return best[0].name
}

// rivals returns the other lost files of the same name.
func (s *search) rivals(l *Loss) (rivals []*Loss) {
	for i := range s.losses {
		other := &s.losses[i]
		isNamesake := other.Entry.Path != l.Entry.Path && role.Stem(other.Entry.Path) == role.Stem(l.Entry.Path)
		if isNamesake && other.fileGone && !other.isGlob() {
			rivals = append(rivals, other)
		}
	}
	return rivals
}

func (l *Loss) hasOptionsOf(other *Loss) bool {
	a, b := &l.Entry, &other.Entry
	return a.CounterName() == b.CounterName() && a.Advisory == b.Advisory &&
		a.SkipVersion == b.SkipVersion && a.SkipNumber == b.SkipNumber
}

// renamed finds a moved file by its name and its text, whatever version it has now. Exactly one file must fit. others
// is the successors that were found by their versions.
func (s *search) renamed(l *Loss, others []reading) (found []reading) {
	hadNoOwnVersion := func(_ *Loss, r reading) bool { return r.trust == byOrigin && s.trackOf(r.File).IsClean() }
	for _, name := range s.namesakes(l) {
		if 2*s.moveOf(l, name).likeness > 1 && s.bestMove(l, []string{name}) != "" {
			found = append(found, s.firstReading(l, name, hadNoOwnVersion)...)
		}
	}
	isFound := func(r reading) bool { return r.File.Path == found[0].File.Path }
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

// isOnReleasedLine reports whether a file's version has the major and minor of a release.
func (s *search) isOnReleasedLine(c *versionfile.Contents) bool {
	held, _, found := versionfile.Supply([]versionfile.Contents{*c})
	sharesLine := func(release *version.Version) bool { return version.ShareParts(&held.Version, release, 2) }
	return found && slices.ContainsFunc(s.clues.Releases, sharesLine)
}

// likeness returns the share of lines that two texts have in common, much as git tells a rename.
// Only letters count, so that new values and another syntax, such as Kotlin's for Groovy's, make no difference.
func likeness(a, b string) float64 {
	ours, theirs := letterLines(a), letterLines(b)
	shared := 0
	for line := range ours {
		if theirs[line] {
			shared++
		}
	}
	return float64(shared) / float64(max(len(ours), len(theirs), 1))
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
