package scan

import (
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
)

// An address can hold the version twice in one word, as v1.2/tool-1.2.zip does. A stamp of only one breaks it.

const wordEnds = " \t\r\n\"',;"

// restOfWord returns the text from an offset to the end of its word.
func restOfWord(source string, at int) string {
	const longestWord = 200
	rest := source[at:min(at+longestWord, len(source))]
	if end := strings.IndexAny(rest, wordEnds); end >= 0 {
		return rest[:end]
	}
	return rest
}

// startsOf returns where a dotted value stands in a word, with no digit on either side.
func startsOf(value, word string) (starts []int) {
	if !strings.Contains(value, ".") {
		return nil
	}
	for at := range len(word) {
		after, isThere := strings.CutPrefix(word[at:], value)
		if isThere && (at == 0 || !text.IsDigit(word[at-1])) && (after == "" || !text.IsDigit(after[0])) {
			starts = append(starts, at)
		}
	}
	return starts
}

// repeatsInWord returns where a seed stands again, later in its word.
func repeatsInWord(source string, s Seed) (starts []int) {
	for _, at := range startsOf(source[s.Start:s.End], restOfWord(source, s.End)) {
		starts = append(starts, s.End+at)
	}
	return starts
}

// ShareWord reports whether two offsets are in one word.
func ShareWord(source string, a, b int) bool {
	first := min(a, b)
	return max(a, b) < first+len(restOfWord(source, first))
}

// IsHalfStamped reports whether a word of a line has the new value, and still has the old one.
func IsHalfStamped(line, old, stamped string) bool {
	words := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(wordEnds, r) })
	// One value can begin the other, as 1.4.0 does 1.4.0-rc.1, so the longer is taken out first.
	longer, shorter := stamped, old
	if len(longer) < len(shorter) {
		longer, shorter = shorter, longer
	}
	return slices.ContainsFunc(words, func(word string) bool {
		return startsOf(longer, word) != nil && startsOf(shorter, strings.ReplaceAll(word, longer, " ")) != nil
	})
}
