package scan

import (
	"bytes"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
)

// Sureness is how surely a name says that its value is a release's number.
type Sureness int

// The degrees, from the lowest.
const (
	Unlikely Sureness = iota // it says nothing, or names something else, as minSdkVersion does
	Likely                   // LIB_VERSION
	Sure                     // versionCode
)

// NameOfNumber says how surely some words name a release's number.
func NameOfNumber(words []string) Sureness {
	others := append(OtherVersionWords(), "min", "major", "minor", "patch", "year", "kotlin", "java", "gradle")
	hasVersion := text.HasWord(words, "version", "ver")
	switch {
	case text.HasWord(words, others...):
		return Unlikely
	case text.HasWord(words, "versioncode", "vernum", "buildnumber"),
		hasVersion && text.HasWord(words, "code", "num", "number", "bundle", "project", "application", "build"),
		text.HasWord(words, "build") && text.HasWord(words, "number", "num", "code", "no"):
		return Sure
	case hasVersion || text.HasWord(words, "build", "code"):
		return Likely
	}
	return Unlikely
}

// OtherVersionWords returns the words, such as "sdk", that mark a version or a number as not the release's.
func OtherVersionWords() []string {
	return []string{
		"abi", "api", "sdk", "ndk", "so", "soversion", "schema", "db", "database", "protocol", "format",
		"minimum", "max",
		"target", "compile", "compat", "compatibility", "required", "date", "time", "timestamp", "tools", "dylib", "lt",
	}
}

// PartWords returns the words that name the part at index, the surest first.
func PartWords(index int) []string {
	return [][]string{
		{"major", "maj", "year"},
		{"minor", "min", "month"},
		{"patch", "micro", "patchlevel", "tiny", "teeny", "bugfix", "subminor", "point", "maintenance", "hotfix", "fix",
			"revision", "rev", "release", "build", "day"},
		{"tweak", "revision", "build", "patch", "nano"},
	}[min(index, 3)]
}

// IsRemark is true for a version in a note such as "since 1.2", which must not follow the releases.
func IsRemark(source string, s Seed) bool {
	words := text.Words(source[text.LineStart(source, s.Start):s.Start])
	return text.HasWord(words[max(len(words)-4, 0):], "since", "versionadded", "versionchanged", "deprecated", "added",
		"introduced", "removed", "obsolete", "obsoleted", "changed", "fixed", "until", "before")
}

// IsComment reports whether the line of an offset is a comment, in any common language.
func IsComment(source string, at int) bool {
	line := strings.TrimLeft(source[text.LineStart(source, at):at], " \t")
	if directive, isHash := strings.CutPrefix(line, "#"); isHash {
		return !strings.HasPrefix(strings.TrimLeft(directive, " \t"), "define")
	}
	return slices.ContainsFunc([]string{"//", "/*", "* ", "<!--", "-- ", ";", "dnl "}, func(mark string) bool {
		return strings.HasPrefix(line, mark)
	})
}

// Decode returns a file's text, or "" for a binary file.
func Decode(saved []byte) string {
	const looked = 1000
	if bytes.Contains(saved[:min(len(saved), looked)], []byte{0, 0, 0}) {
		return "" // Three zero bytes in a row are no text, even in UTF-16.
	}
	source, _, _ := text.Decode(saved)
	return source
}

// LargestText is the size, in bytes, of the largest file that is searched line by line.
const LargestText = 2 << 20

// Mentions reports whether source contains any of the words. It is a quick, rough test:
// "version" matches "VERSION", and anything with "ersion".
func Mentions(source string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool {
		return strings.Contains(source, word[1:]) || strings.Contains(source, strings.ToUpper(word))
	})
}
