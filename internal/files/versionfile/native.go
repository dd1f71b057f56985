package versionfile

import (
	"strings"

	"github.com/verpack/verpack/internal/model/lex"
	"github.com/verpack/verpack/internal/model/text"
)

// locateCMake takes VERSION from the first project(), and from any other of the same name.
func locateCMake(source string) (spans []span, err error) {
	var command, project, previous string
	depth, position, own := 0, 0, false
	for t := nextCMakeToken(source, 0); t.Kind != lex.EndOfFile; t = nextCMakeToken(source, t.End) {
		switch {
		case t.Text == "(":
			depth++
		case t.Text == ")":
			depth = max(depth-1, 0)
		case depth == 0:
			command, position = t.Text, 0
		case strings.EqualFold(command, "project"):
			if position == 0 {
				own = project == "" || project == t.Text
				if own {
					project = t.Text
				}
			} else if own && position > 1 && previous == "VERSION" {
				spans = append(spans, literal(t, source, asParts))
			}
			previous = t.Text
			position++
		}
	}
	return spans, nil
}

func nextCMakeToken(source string, at int) lex.Token {
	for at < len(source) && strings.IndexByte("# \t\r\n", source[at]) >= 0 {
		if source[at] != '#' {
			at++
		} else if end, isBracket := cmakeBracket(source, at+1); isBracket {
			at = end
		} else {
			at = text.LineEnd(source, at)
		}
	}
	if at == len(source) {
		return lex.Token{Start: at, End: at}
	}
	end, isBracket := cmakeBracket(source, at)
	switch {
	case isBracket:
	case source[at] == '(' || source[at] == ')':
		end = at + 1
	case source[at] == '"':
		end = min(cmakeRun(source, at+1, `"`)+1, len(source))
	default:
		end = cmakeRun(source, at, "()#\" \t\r\n")
	}
	return lex.Token{Kind: lex.Word, Start: at, End: end, Text: source[at:end]}
}

// cmakeRun returns the offset of the first of stops that is not escaped.
func cmakeRun(source string, at int, stops string) int {
	for ; at < len(source) && strings.IndexByte(stops, source[at]) < 0; at++ {
		if source[at] == '\\' {
			at++
		}
	}
	return min(at, len(source))
}

// cmakeBracket returns the end of the [[…]] or [=[…]=] at this offset.
func cmakeBracket(source string, at int) (end int, found bool) {
	rest, opened := strings.CutPrefix(source[at:], "[")
	if !opened {
		return 0, false
	}
	signs := rest[:len(rest)-len(strings.TrimLeft(rest, "="))]
	if !strings.HasPrefix(rest[len(signs):], "[") {
		return 0, false
	}
	return text.Past(source, at+len(signs)+2, "]"+signs+"]"), true
}

// locateMeson takes the version of project(), and no dependency's.
func locateMeson(source string) ([]span, error) {
	s := lex.Scanner{Source: source, Dialect: lex.Meson}
	if s.NextOnAnyLine().Text != "project" {
		return nil, nil
	}
	for t, depth := s.NextOnAnyLine(), 0; t.Kind != lex.EndOfFile; t = s.NextOnAnyLine() {
		switch ahead := s; t.Text {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			depth--
			if depth == 0 {
				return nil, nil
			}
		case "version":
			if depth != 1 || ahead.NextOnAnyLine().Text != ":" {
				continue
			}
			value := ahead.NextOnAnyLine()
			if after := ahead.NextOnAnyLine().Text; value.Kind == lex.Quoted && (after == "," || after == ")") {
				return []span{literal(value, source, asSpelled)}, nil
			}
			return []span{expressionAt(source, value.Start, asSpelled)}, nil
		}
	}
	return nil, nil
}
