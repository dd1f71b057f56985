package versionfile

import "strings"

// locateCMake takes VERSION from the first project(), and from any other of the same name.
func locateCMake(source string) (spans []span, err error) {
	var command, project, previous string
	depth, position, own := 0, 0, false
	for t := nextCMakeToken(source, 0); t.kind != endOfFile; t = nextCMakeToken(source, t.end) {
		switch {
		case t.text == "(":
			depth++
		case t.text == ")":
			depth = max(depth-1, 0)
		case depth == 0:
			command, position = t.text, 0
		case strings.EqualFold(command, "project"):
			if position == 0 {
				if own = project == "" || project == t.text; own {
					project = t.text
				}
			} else if own && position > 1 && previous == "VERSION" {
				spans = append(spans, t.literal(source, asParts))
			}
			previous = t.text
			position++
		}
	}
	return spans, nil
}

func nextCMakeToken(source string, at int) token {
	for at < len(source) && strings.IndexByte("# \t\r\n", source[at]) >= 0 {
		if source[at] != '#' {
			at++
		} else if end, isBracket := cmakeBracket(source, at+1); isBracket {
			at = end
		} else {
			at = lineEnd(source, at)
		}
	}
	if at == len(source) {
		return token{start: at, end: at}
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
	return token{word, at, end, source[at:end]}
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
	return past(source, at+len(signs)+2, "]"+signs+"]"), true
}
