package versionfile

import "strings"

// locateXcode takes every build configuration but those of test targets, which ship nowhere.
func locateXcode(source string) ([]span, error) {
	type block struct {
		spans  []span
		isTest bool
	}
	var spans []span
	blocks := []block{{}}
	s := scanner{source: source}
	for t := s.next(); t.kind != endOfFile; t = s.next() {
		b := &blocks[len(blocks)-1]
		switch t.text {
		case "{":
			if len(blocks) > maxDepth {
				return nil, tooDeep(source, t.start)
			}
			blocks = append(blocks, block{})
		case "}":
			if !b.isTest {
				spans = append(spans, b.spans...)
			}
			*b, blocks = block{}, blocks[:max(len(blocks)-1, 1)]
		case "TEST_HOST", "TEST_TARGET_NAME", "BUNDLE_LOADER":
			b.isTest = true
		case "MARKETING_VERSION":
			b.spans = append(b.spans, xcodeValue(&s, asParts)...)
		case "CURRENT_PROJECT_VERSION":
			b.spans = append(b.spans, xcodeValue(&s, asNumber)...)
		}
	}
	if len(blocks) > 1 {
		return nil, faultAt(source, len(source), `a "}" is missing, so the file is cut short or damaged`)
	}
	return append(spans, blocks[0].spans...), nil
}

func xcodeValue(s *scanner, f form) []span {
	if ahead := *s; ahead.next().text != "=" {
		return nil
	}
	s.next()
	value := s.next()
	if value.kind == word { // A bare value, such as 1.0-beta, is several tokens.
		for s.at < len(s.source) && strings.IndexByte("; \t\r\n}", s.source[s.at]) < 0 {
			s.at++
		}
		value.end, value.text = s.at, s.source[value.start:s.at]
	}
	return []span{value.literal(s.source, f)}
}
