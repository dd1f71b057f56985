package versionfile

import (
	"strings"

	"github.com/verpack/verpack/internal/model/text"
)

// contentLines yields the lines that are neither blank nor comments.
func contentLines(source, commentMarks string) func(yield func(span) bool) {
	return func(yield func(span) bool) {
		for start := 0; start < len(source); {
			end := text.LineEnd(source, start)
			line := trimmed(source, start, end, asSpelled)
			if line.start < line.end && strings.IndexByte(commentMarks, source[line.start]) < 0 && !yield(line) {
				return
			}
			start = end + 1
		}
	}
}

// unquoted returns what is inside the span's quotes, if it has any.
func unquoted(source string, s span) span {
	if s.end-s.start >= 2 && source[s.start] == source[s.end-1] && (source[s.start] == '"' || source[s.start] == '\'') {
		return trimmed(source, s.start+1, s.end-1, s.form)
	}
	return s
}

func locatePlain(source string) (spans []span, err error) {
	for line := range contentLines(source, "#") {
		if spans != nil {
			return nil, faultAt(source, line.start,
				"it has more than one line, so its version is ambiguous; keep one, or give a pattern")
		}
		spans = []span{unquoted(source, line)}
	}
	if strings.TrimSpace(source) == "" {
		return []span{{}}, nil // An empty file can be stamped.
	}
	return spans, nil
}

func locateProperties(source string) ([]span, error) {
	found := map[string][]span{}
	continued := false
	for line := range contentLines(source, "#!") {
		content := source[line.start:line.end]
		isValue := continued
		continued = (len(content)-len(strings.TrimRight(content, `\`)))%2 == 1
		keyEnd := strings.IndexAny(content, "=: \t")
		if isValue || keyEnd < 0 {
			continue
		}
		key := strings.Map(func(r rune) rune {
			if r == '_' || r == '.' || r == '-' {
				return -1
			}
			return r
		}, strings.ToLower(content[:keyEnd]))
		value := unquoted(source, trimmed(source, line.end-len(strings.TrimLeft(content[keyEnd:], "=: \t")),
			line.end, asSpelled))
		value.computed = strings.Contains(source[value.start:value.end], "$")
		if strings.HasSuffix(key, "versioncode") {
			value.form = asNumber
		}
		found[key] = append(found[key], value)
	}
	versions := firstOf(found["versionname"], found["appversionname"], found["version"], found["appversion"])
	return append(versions, firstOf(found["versioncode"], found["appversioncode"])...), nil
}
