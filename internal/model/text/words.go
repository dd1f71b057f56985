// Package text decodes text as people save it, and makes it safe to show in a message.
// For example, Decode reads UTF-16, and Safe turns a line break into \n.
package text

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Quote shows a user's value in a message: in quotes, escaped, and cut short if long.
func Quote(s string) string { return `"` + Safe(Clip(s, 80)) + `"` }

// Clip cuts s to about limit bytes, and marks the cut.
func Clip(s string, limit int) string {
	if len(s) <= limit {
		return s
	}
	for limit > 0 && !utf8.RuneStart(s[limit]) {
		limit--
	}
	return s[:limit] + "…"
}

// Safe escapes s into one line that neither a terminal nor a CI runner takes for a command.
func Safe(s string) string {
	var out strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&out, `\x%02x`, s[0])
		case unicode.IsPrint(r):
			out.WriteRune(r)
		default:
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
		s = s[size:]
	}
	// The runner takes "##[" for a command anywhere in a line, and "::" at its start.
	safe := strings.ReplaceAll(out.String(), "##[", `##\[`)
	if strings.HasPrefix(strings.TrimSpace(safe), "::") {
		return strings.Replace(safe, "::", `\::`, 1)
	}
	return safe
}

// Or lists alternatives: "a, b or c".
func Or(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1]
}

// Count returns "1 tag" or "2 tags".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Nearest returns the known name that is fewest edits away from name.
func Nearest(name string, known []string) string {
	name = strings.ToLower(Clip(name, 64))
	nearest, fewest := "", -1
	for _, candidate := range known {
		if edits := distance(name, strings.ToLower(candidate)); fewest < 0 || edits < fewest {
			nearest, fewest = candidate, edits
		}
	}
	return nearest
}

// Unknown is the error for a name that is not among the known ones.
func Unknown(kind, name string, known []string) error {
	return &UnknownError{kind, name, known}
}

// UnknownError is the error for a name that is none of the known ones.
type UnknownError struct {
	Kind, Name string
	Known      []string
}

func (e *UnknownError) Error() string {
	return fmt.Sprintf("unknown %s %s; the nearest is %q", e.Kind, Quote(e.Name), Nearest(e.Name, e.Known))
}

// distance returns the Levenshtein distance between a and b.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			replace := diagonal
			if a[i] != b[j] {
				replace++
			}
			diagonal = row[j+1]
			row[j+1] = min(replace, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// ShellQuote returns s as one word of a POSIX shell.
func ShellQuote(s string) string { return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'" }

// ShellWord is ShellQuote, but leaves a plain word such as v1.2.3 unquoted.
func ShellWord(s string) string {
	isSpecial := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("._/-", r)
	}
	if s == "" || strings.ContainsFunc(s, isSpecial) {
		return ShellQuote(s)
	}
	return s
}
