package versionfile

import "strings"

func locateAssemblyInfo(source string) (spans []span, err error) {
	s := scanner{source: source}
	for t := s.next(); t.kind != endOfFile; t = s.next() {
		f := asParts // The compiler takes no prerelease in these two.
		switch strings.TrimSuffix(t.text, "Attribute") {
		case "AssemblyVersion", "AssemblyFileVersion":
		case "AssemblyInformationalVersion":
			f = asSpelled
		default:
			continue
		}
		ahead := s
		if ahead.nextOnAnyLine().text != "(" {
			continue
		}
		if value := ahead.nextOnAnyLine(); value.kind == quoted && !strings.Contains(value.text, "*") &&
			ahead.nextOnAnyLine().text == ")" {
			spans = append(spans, value.literal(source, f))
		} else {
			spans = append(spans, expressionAt(source, value.start, f))
		}
	}
	return preferLiterals(spans), nil
}
