package versionfile

import (
	"strings"

	"github.com/verpack/verpack/internal/model/lex"
)

func locateAssemblyInfo(source string) (spans []span, err error) {
	s := lex.Scanner{Source: source}
	for t := s.Next(); t.Kind != lex.EndOfFile; t = s.Next() {
		f := asParts // The compiler takes no prerelease in these two.
		switch strings.TrimSuffix(t.Text, "Attribute") {
		case "AssemblyVersion", "AssemblyFileVersion":
		case "AssemblyInformationalVersion":
			f = asSpelled
		default:
			continue
		}
		ahead := s
		if ahead.NextOnAnyLine().Text != "(" {
			continue
		}
		if value := ahead.NextOnAnyLine(); value.Kind == lex.Quoted && !strings.Contains(value.Text, "*") &&
			ahead.NextOnAnyLine().Text == ")" {
			spans = append(spans, literal(value, source, f))
		} else {
			spans = append(spans, expressionAt(source, value.Start, f))
		}
	}
	return preferLiterals(spans), nil
}
