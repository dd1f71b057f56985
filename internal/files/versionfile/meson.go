package versionfile

import "github.com/verpack/verpack/internal/model/lex"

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
