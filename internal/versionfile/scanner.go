package versionfile

import (
	"strings"
	"unicode/utf8"
)

type tokenKind int

const (
	endOfFile tokenKind = iota
	newline
	word
	quoted
	mark
)

type token struct {
	kind       tokenKind
	start, end int
	text       string
}

// scanner splits a language with C's comments and strings into tokens. A copy of it looks ahead.
type scanner struct {
	source  string
	at      int
	dialect dialect
}

// dialect is what a language has beyond C. All but C have triple quotes.
type dialect int

const (
	plainC dialect = iota
	groovy         // code inside "${…}", and /slashy/ strings
	kotlin         // code inside "${…}", and comments that nest
	meson          // comments after #
)

func (s *scanner) next() token {
	s.skipBlank()
	t := token{kind: mark, start: s.at}
	switch {
	case s.at == len(s.source):
		t.kind = endOfFile
	case s.has("\n") || s.has("\r"):
		t.kind = newline
		s.at++
	case s.has(`"`) || s.has("'"):
		t.kind = quoted
		s.skipString()
	case s.dialect == groovy && s.has("/") && s.skipSlashy():
		t.kind = quoted
	case isWordByte(s.source[s.at]):
		t.kind = word
		for numeric := isDigit(s.source[s.at]); s.at < len(s.source) && (isWordByte(s.source[s.at]) || numeric && s.has(".")); {
			s.at++
		}
	default:
		s.at++
	}
	t.end, t.text = s.at, s.source[t.start:s.at]
	return t
}

// nextOnAnyLine is next, past any line ends.
func (s *scanner) nextOnAnyLine() token {
	for {
		if t := s.next(); t.kind != newline {
			return t
		}
	}
}

func (s *scanner) has(prefix string) bool { return strings.HasPrefix(s.source[s.at:], prefix) }

func (s *scanner) skipBlank() {
	for {
		switch {
		case s.has(" ") || s.has("\t") || s.has("\f"):
			s.at++
		case s.has("\u00a0"):
			s.at += len("\u00a0")
		case s.has("//") || s.dialect == meson && s.has("#"):
			s.at = lineEnd(s.source, s.at)
		case s.has("/*"):
			s.skipComment()
		default:
			return
		}
	}
}

func (s *scanner) skipComment() {
	depth := 1
	for s.at += 2; depth > 0 && s.at < len(s.source); {
		switch {
		case s.has("*/"):
			depth, s.at = depth-1, s.at+2
		case s.has("/*") && s.dialect == kotlin:
			depth, s.at = depth+1, s.at+2
		default:
			s.at++
		}
	}
}

// skipSlashy tells a string from a division by what stands before it.
func (s *scanner) skipSlashy() bool {
	const longest = 1000
	before := strings.TrimRight(s.source[:s.at], " \t")
	if before == "" || !strings.ContainsAny(before[len(before)-1:], "=(,~:[") {
		return false
	}
	for end := s.at + 1; end < min(s.at+longest, len(s.source)) && s.source[end] != '\n'; end++ {
		if s.source[end] == '/' && s.source[end-1] != '\\' {
			s.at = end + 1
			return true
		}
	}
	return false
}

// skipString ends an unclosed string with its line, so that a stray quote hides nothing else.
func (s *scanner) skipString() {
	quote := s.source[s.at : s.at+1]
	if triple := quote + quote + quote; s.dialect != plainC && s.has(triple) {
		s.at = past(s.source, s.at+3, triple)
		return
	}
	braces := 0
	for s.at++; s.at < len(s.source) && !s.has("\n") && !s.has("\r"); s.at++ {
		switch {
		case s.has(`\`) && s.at+1 < len(s.source):
			s.at++
		case s.dialect != plainC && quote == `"` && s.has("{") && (braces > 0 || s.source[s.at-1] == '$'):
			braces++
		case s.has("}") && braces > 0:
			braces--
		case s.has(quote) && braces == 0:
			s.at++
			return
		}
	}
}

// past returns the offset after the next closer, or the end.
func past(source string, from int, closer string) int {
	if length := strings.Index(source[from:], closer); length >= 0 {
		return from + length + len(closer)
	}
	return len(source)
}

// literal returns the token's value. One that holds a "$" is interpolated.
func (t token) literal(source string, f form) span {
	s := unquoted(source, span{start: t.start, end: t.end, form: f})
	s.computed = strings.Contains(t.text, "$")
	return s
}

// expressionAt marks the rest of the line, as far as a message can show it.
func expressionAt(source string, start int, f form) span {
	const shown = 100
	s := trimmed(source, start, lineEnd(source[:min(start+shown, len(source))], start), f)
	s.computed = true
	return s
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isWordByte(c byte) bool {
	return c == '_' || c == '$' || isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'z' ||
		c >= utf8.RuneSelf && c != "\u00a0"[0]
}
