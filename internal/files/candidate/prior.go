package candidate

import (
	"math"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/text"
)

// Spot is what can be seen of a candidate without any history.
type Spot struct {
	Path string // from the project's folder
	// Line is its template, as in `version = "{version}"`. It is empty for a file that is read by its kind.
	Line string
	// Source is the file's text, or "" where only the path is known.
	Source string
	// At is the offset of the value in Source, or 0 if it is unknown.
	At int
	// InComment is true when each of its matches stands in a comment.
	InComment bool
}

// Use is the most that verpack does with a place.
type Use int

// The uses, from the least.
const (
	Ignored Use = iota
	Offered     // init names it in a comment
	Warns       // it is listed with severity: warning
	Binds       // it can refuse a release
)

// Prior is a row of the table: what a spot of some sort is likely to be, and how much evidence it needs.
type Prior struct {
	Name, Reason string
	matches      func(Spot) bool

	Use Use
	// ToFollow is how many releases a spot must have changed with to count as following despite some misses.
	ToFollow int
	// ToBind is how many releases a spot must have changed with before it can refuse a release.
	ToBind int
	// IsAnothers is true when the spot may well hold another project's version. It then never replaces a lost place.
	IsAnothers bool
}

const (
	never    = math.MaxInt
	manifest = "a manifest"
)

// priors returns the table of priors. The first row that matches a spot applies.
func priors() []Prior {
	return []Prior{
		{
			Name: "a line of a lock file", Reason: "it has many packages' versions, and only its kind tells ours",
			matches: isLineOfLock, Use: Ignored,
		},
		{
			Name: manifest, Reason: "it is made to hold the version, and is parsed",
			matches: isManifest, Use: Binds, ToFollow: 1, ToBind: 0,
		},
		{
			Name: "another file of a known kind", Reason: "it is parsed, but is as often a helper's or an example's",
			matches: isByKind, Use: Binds, ToFollow: 1, ToBind: 0,
		},
		{
			Name: "a dependency", Reason: "it is another project's version, which can equal ours by chance",
			matches: isDependency, Use: Warns, ToFollow: never, ToBind: never, IsAnothers: true,
		},
		{
			Name: "prose", Reason: "people update it when they remember to",
			matches: isProse, Use: Offered, ToFollow: 2, ToBind: never,
		},
		{
			Name: "a bare major.minor", Reason: "it changes too seldom to tell a place from a remark",
			matches: isBareLine, Use: Offered, ToFollow: 2, ToBind: never,
		},
		{
			Name: "release notes", Reason: "they are written late, and not for every prerelease",
			matches: isReleaseNotes, Use: Warns, ToFollow: 2, ToBind: never,
		},
		{
			Name: "a test, an example, a comment or a build's output", Reason: "nothing that ships is built from it",
			matches: isUnread, Use: Warns, ToFollow: 1, ToBind: never,
		},
		{
			Name: "a requirement", Reason: "it may name a sister project, which only often has our version",
			matches: isRequirement, Use: Binds, ToFollow: never, ToBind: ChangesToBind, IsAnothers: true,
		},
		{
			Name: "a line that names a version", Reason: "its name says what it holds, though not whose",
			matches: namesVersion, Use: Binds, ToFollow: 1, ToBind: ChangesToBind,
		},
		{
			Name: "any other line", Reason: "a dependency can have our version twice by chance",
			matches: func(Spot) bool { return true }, Use: Binds, ToFollow: 2, ToBind: ChangesToBind,
		},
	}
}

// PriorOf returns a spot's row of the table.
func PriorOf(spot Spot) Prior {
	table := priors()
	return table[slices.IndexFunc(table, func(p Prior) bool { return p.matches(spot) })]
}

// LooksLikeLock is true of any tool's lock file, whether verpack knows its kind or not.
func LooksLikeLock(name string) bool {
	words := text.Words(path.Base(name))
	return versionfile.IsLock(name) || text.HasWord(words, "lock", "lockfile", "shrinkwrap") && len(words) > 1 && !isCode(name) ||
		slices.Contains([]string{"go.sum", "Package.resolved"}, path.Base(name))
}

// isCode is true for a source file such as lock.c, which is no lock file.
func isCode(name string) bool {
	return !slices.Contains([]string{".lock", ".lockfile", ".json", ".yaml", ".yml", ".toml", ".hcl"}, path.Ext(name))
}

func isByKind(s Spot) bool { return s.Line == "" }

func isLineOfLock(s Spot) bool { return !isByKind(s) && LooksLikeLock(s.Path) }

func isManifest(s Spot) bool {
	return isByKind(s) && versionfile.IsUsual(s.Path) && !role.IsAside(s.Path)
}

func isProse(s Spot) bool {
	// In a plain text, a line such as "Stable tag: 1.2" is read by a program.
	key, isHeader := strings.CutSuffix(s.Line, ": {version}")
	isHeader = isHeader && path.Ext(s.Path) == ".txt" && len(strings.Fields(key)) <= 2
	return role.IsProse(s.Path) && !isHeader && !strings.HasPrefix(s.Source, "#!")
}

func isBareLine(s Spot) bool {
	return strings.Contains(s.Line, "{major}.{minor}") && !strings.Contains(s.Line, "{patch}") && !saysVersion(s.Line)
}

func isReleaseNotes(s Spot) bool {
	name := strings.Join(text.Words(path.Base(s.Path)), "")
	return slices.ContainsFunc([]string{"releasenote", "whatsnew", "changelog"}, func(word string) bool {
		return strings.Contains(name, word)
	})
}

func isUnread(s Spot) bool {
	// WordPress and user script managers read a comment at the top of a file.
	isHeader := strings.Contains(s.Line, "Version: {") || strings.HasPrefix(s.Line, "// @version")
	return role.IsAside(s.Path) || role.IsGenerated(s.Path, s.Source) || s.InComment && !isHeader
}

func isRequirement(s Spot) bool {
	return slices.ContainsFunc([]string{">=", "~=", "~>", "^"}, func(operator string) bool {
		return strings.Contains(strings.ReplaceAll(s.Line, " ", ""), operator+"{")
	})
}

func namesVersion(s Spot) bool {
	literal := strings.ReplaceAll(s.Line, "{version}", "")
	return saysVersion(literal) || scan.Mentions(literal, "major", "minor", "patch") ||
		text.HasWord(text.Words(path.Base(s.Path)), "version")
}

func saysVersion(line string) bool {
	return scan.Mentions(line, "version") || text.HasWord(text.Words(line), "ver")
}
