package versionfile

// locateMeson takes the version of project(), and no dependency's.
func locateMeson(source string) ([]span, error) {
	s := scanner{source: source, dialect: meson}
	if s.nextOnAnyLine().text != "project" {
		return nil, nil
	}
	for t, depth := s.nextOnAnyLine(), 0; t.kind != endOfFile; t = s.nextOnAnyLine() {
		switch ahead := s; t.text {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			if depth--; depth == 0 {
				return nil, nil
			}
		case "version":
			if depth != 1 || ahead.nextOnAnyLine().text != ":" {
				continue
			}
			value := ahead.nextOnAnyLine()
			if after := ahead.nextOnAnyLine().text; value.kind == quoted && (after == "," || after == ")") {
				return []span{value.literal(source, asSpelled)}, nil
			}
			return []span{expressionAt(source, value.start, asSpelled)}, nil
		}
	}
	return nil, nil
}
