package formula

import (
	"slices"

	"github.com/verpack/verpack/internal/model/lex"
	"github.com/verpack/verpack/internal/model/text"
)

// token is a word, a number, a quoted text, an operator or a line's end, in a language of C's family.
type token struct {
	text   string
	offset int
	spaced bool // white space stands before it
}

func (t token) isName() bool { return t.text != "" && text.IsWordByte(t.text[0]) && t.text[0] > '9' }

// tokenize joins the marks of an operator, and the lines that a backslash continues.
func tokenize(source string) (tokens []token) {
	s, end := lex.Scanner{Source: source}, 0
	for t := s.Next(); t.Kind != lex.EndOfFile; t = s.Next() {
		switch {
		case t.Text == "\r":
			continue
		case t.Text == `\` && (s.Has("\n") || s.Has("\r")):
			s.At = text.Past(source, s.At, "\n")
			continue
		case t.Kind == lex.Mark && slices.Contains([]string{"<", "=", "|", "&"}, t.Text) && s.Has(t.Text):
			t.Text += s.Next().Text
		}
		tokens = append(tokens, token{t.Text, t.Start, t.Start > end})
		end = s.At
	}
	return tokens
}
