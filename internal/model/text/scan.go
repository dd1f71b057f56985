package text

import (
	"slices"
	"strings"
)

// IsDigit reports whether c is an ASCII digit.
func IsDigit(c byte) bool { return '0' <= c && c <= '9' }

// IsLetter reports whether c is an ASCII letter.
func IsLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

// IsWordByte reports whether c is an ASCII letter, a digit or an underscore.
func IsWordByte(c byte) bool { return c == '_' || IsDigit(c) || IsLetter(c) }

// LineStart returns the offset at which the line of an offset begins.
func LineStart(source string, at int) int { return strings.LastIndexByte(source[:at], '\n') + 1 }

// LineEnd returns the offset of the next line break, or the end.
func LineEnd(source string, from int) int {
	if length := strings.IndexAny(source[from:], "\r\n"); length >= 0 {
		return from + length
	}
	return len(source)
}

// Past returns the offset after the next closer, or the end.
func Past(source string, from int, closer string) int {
	if length := strings.Index(source[from:], closer); length >= 0 {
		return from + length + len(closer)
	}
	return len(source)
}

// Words splits names into words in lower case: both versionCode and VERSION_CODE give "version" and "code".
func Words(s string) (words []string) {
	start := -1
	isUpper := func(i int) bool { return i < len(s) && 'A' <= s[i] && s[i] <= 'Z' }
	isLower := func(i int) bool { return i < len(s) && 'a' <= s[i] && s[i] <= 'z' }
	for i := 0; i <= len(s); i++ {
		letter := isUpper(i) || isLower(i)
		if start >= 0 && (!letter || isUpper(i) && (isLower(i-1) || isLower(i+1))) {
			words, start = append(words, strings.ToLower(s[start:i])), -1
		}
		if letter && start < 0 {
			start = i
		}
	}
	return words
}

// HasWord reports whether any of the wanted words is among words.
func HasWord(words []string, wanted ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(wanted, word) })
}
