// Package lex splits C, Groovy, Kotlin, Meson and Xcode's projects into tokens, and skips their comments.
// For example, `versionCode = 46` is a Word, a Mark and a Word.
package lex

import (
	"strings"
	"unicode/utf8"

	"github.com/verpack/verpack/internal/model/text"
)

// Kind is the sort of a token.
type Kind int

// The kinds.
const (
	EndOfFile Kind = iota
	Newline
	Word
	Quoted
	Mark
)

// Token is a word or number, a quoted text, a single mark, or the end of a line.
type Token struct {
	Kind       Kind
	Start, End int
	Text       string
}

// Scanner splits a language with C's comments and strings into tokens. To look ahead, scan a copy of the Scanner.
type Scanner struct {
	Source  string
	At      int
	Dialect Dialect
}

// Dialect is what a language has beyond C. All but C have triple quotes.
type Dialect int

// The dialects.
const (
	PlainC Dialect = iota
	Groovy         // code inside "${…}", and /slashy/ strings
	Kotlin         // code inside "${…}", and comments that nest
	Meson          // comments after #
)

// Next returns the next token. It passes over blanks and comments.
func (s *Scanner) Next() Token {
	s.skipBlank()
	t := Token{Kind: Mark, Start: s.At}
	switch {
	case s.At == len(s.Source):
		t.Kind = EndOfFile
	case s.Has("\n") || s.Has("\r"):
		t.Kind = Newline
		s.At++
	case s.Has(`"`) || s.Has("'"):
		t.Kind = Quoted
		s.skipString()
	case s.Dialect == Groovy && s.Has("/") && s.skipSlashy():
		t.Kind = Quoted
	case isWordByte(s.Source[s.At]):
		t.Kind = Word
		numeric := text.IsDigit(s.Source[s.At])
		for s.At < len(s.Source) && (isWordByte(s.Source[s.At]) || numeric && s.Has(".")) {
			s.At++
		}
	default:
		s.At++
	}
	t.End, t.Text = s.At, s.Source[t.Start:s.At]
	return t
}

// NextOnAnyLine is Next, past any line ends.
func (s *Scanner) NextOnAnyLine() Token {
	for {
		if t := s.Next(); t.Kind != Newline {
			return t
		}
	}
}

// Has reports whether the text that is left begins with prefix.
func (s *Scanner) Has(prefix string) bool { return strings.HasPrefix(s.Source[s.At:], prefix) }

func (s *Scanner) skipBlank() {
	for {
		switch {
		case s.Has(" ") || s.Has("\t") || s.Has("\f"):
			s.At++
		case s.Has("\u00a0"):
			s.At += len("\u00a0")
		case s.Has("//") || s.Dialect == Meson && s.Has("#"):
			s.At = text.LineEnd(s.Source, s.At)
		case s.Has("/*"):
			s.skipComment()
		default:
			return
		}
	}
}

func (s *Scanner) skipComment() {
	depth := 1
	for s.At += 2; depth > 0 && s.At < len(s.Source); {
		switch {
		case s.Has("*/"):
			depth, s.At = depth-1, s.At+2
		case s.Has("/*") && s.Dialect == Kotlin:
			depth, s.At = depth+1, s.At+2
		default:
			s.At++
		}
	}
}

// skipSlashy skips a Groovy /string/, if one starts here. The character before the slash tells it from a division.
func (s *Scanner) skipSlashy() bool {
	const longest = 1000
	before := strings.TrimRight(s.Source[:s.At], " \t")
	if before == "" || !strings.ContainsAny(before[len(before)-1:], "=(,~:[") {
		return false
	}
	for end := s.At + 1; end < min(s.At+longest, len(s.Source)) && s.Source[end] != '\n'; end++ {
		if s.Source[end] == '/' && s.Source[end-1] != '\\' {
			s.At = end + 1
			return true
		}
	}
	return false
}

// skipString ends an unclosed string with its line, so that a stray quote hides nothing else.
func (s *Scanner) skipString() {
	quote := s.Source[s.At : s.At+1]
	if triple := quote + quote + quote; s.Dialect != PlainC && s.Has(triple) {
		s.At = text.Past(s.Source, s.At+3, triple)
		return
	}
	braces := 0
	for s.At++; s.At < len(s.Source) && !s.Has("\n") && !s.Has("\r"); s.At++ {
		switch {
		case s.Has(`\`) && s.At+1 < len(s.Source):
			s.At++
		case s.Dialect != PlainC && quote == `"` && s.Has("{") && (braces > 0 || s.Source[s.At-1] == '$'):
			braces++
		case s.Has("}") && braces > 0:
			braces--
		case s.Has(quote) && braces == 0:
			s.At++
			return
		}
	}
}

func isWordByte(c byte) bool {
	return c == '_' || c == '$' || text.IsDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'z' ||
		c >= utf8.RuneSelf && c != "\u00a0"[0]
}
