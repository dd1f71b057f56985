package scan

import (
	"bytes"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/text"
)

// NameOfNumber says how surely some words name a release's number: 2 for versionCode, 1 for LIB_VERSION, else 0.
func NameOfNumber(words []string) int {
	hasVersion := text.HasWord(words, "version", "ver")
	switch {
	case text.HasWord(words, append(OtherVersionWords(), "min", "major", "minor", "patch", "year", "kotlin", "java",
		"gradle")...):
		return -1
	case text.HasWord(words, "versioncode", "vernum", "buildnumber"),
		hasVersion && text.HasWord(words, "code", "num", "number", "bundle", "project", "application", "build"),
		text.HasWord(words, "build") && text.HasWord(words, "number", "num", "code", "no"):
		return 2
	}
	if hasVersion || text.HasWord(words, "build", "code") {
		return 1
	}
	return 0
}

// OtherVersionWords name a version or a number that is not the release's.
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

// IsRemark holds for a note on when something came or went, which stays as it is.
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

// Decode returns a file's text, or "" if it is none.
func Decode(saved []byte) string {
	const looked = 1000
	if bytes.Contains(saved[:min(len(saved), looked)], []byte{0, 0, 0}) {
		return "" // It is no text, not even in UTF-16.
	}
	source, _, _ := text.Decode(saved)
	return source
}

// LargestText bounds the files that are searched line by line.
const LargestText = 2 << 20
