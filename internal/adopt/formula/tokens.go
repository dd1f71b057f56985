package formula

import "strings"

// token is a word, a number, a quoted text, an operator or a line's end, in a language of C's family.
type token struct {
	text   string
	offset int
	spaced bool // white space stands before it
}

func isWordByte(c byte) bool {
	return c == '_' || '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z'
}

func (t token) isName() bool { return t.text != "" && isWordByte(t.text[0]) && t.text[0] > '9' }

func tokenize(source string) (tokens []token) {
	spaced := false
	for at := 0; at < len(source); {
		rest, length, skipped := source[at:], 1, false
		switch {
		case strings.HasPrefix(rest, "//"):
			length, skipped = through(rest, 0, "\n")-1, true
		case strings.HasPrefix(rest, "/*"):
			length, skipped = through(rest, 2, "*/"), true
		case strings.HasPrefix(rest, "\\\n"), strings.HasPrefix(rest, "\\\r"):
			length, skipped = through(rest, 0, "\n"), true
		case rest[0] == ' ' || rest[0] == '\t' || rest[0] == '\r':
			skipped = true
		case rest[0] == '"' || rest[0] == '\'':
			if end := strings.IndexAny(rest[1:], rest[:1]+"\n"); end >= 0 && rest[1+end] != '\n' {
				length = end + 2
			}
		case isWordByte(rest[0]):
			for length < len(rest) && isWordByte(rest[length]) {
				length++
			}
		case strings.HasPrefix(rest, "<<"), strings.HasPrefix(rest, "=="), strings.HasPrefix(rest, "||"), strings.HasPrefix(rest, "&&"):
			length = 2
		}
		if !skipped {
			tokens = append(tokens, token{rest[:length], at, spaced})
		}
		at, spaced = at+length, skipped
	}
	return tokens
}

// through returns the length of s up to and with the closer, or all of it.
func through(s string, from int, closer string) int {
	if i := strings.Index(s[from:], closer); i >= 0 {
		return from + i + len(closer)
	}
	return len(s)
}

// Words splits names into their words, in lower case: versionCode and VERSION_CODE are alike.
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
