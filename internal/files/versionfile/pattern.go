package versionfile

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
)

const multiline = "(?m)"

// CompilePattern compiles a regular expression with one group. In it, ^ and $ match at each line.
func CompilePattern(source string) (*regexp.Regexp, error) {
	pattern, err := regexp.Compile(multiline + source)
	if err != nil {
		return nil, fmt.Errorf("%s is no regular expression in RE2's syntax: %s",
			text.Quote(source), text.Clip(err.Error(), 200))
	}
	if groups := pattern.NumSubexp(); groups != 1 {
		return nil, fmt.Errorf("%s has %s; put one around the value, and write any other as (?:…)",
			text.Quote(source), text.Count(groups, "group"))
	}
	return pattern, nil
}

// locatePattern matches as if lines ended in LF, so that one pattern serves every checkout.
func locatePattern(source string, pattern *regexp.Regexp, f form) ([]span, error) {
	original, unified := 0, 0
	toOriginal := func(offset int) int {
		for ; unified < offset; unified++ {
			if strings.HasPrefix(source[original:], "\r\n") {
				original++
			}
			original++
		}
		return original
	}
	shown := text.Quote(strings.TrimPrefix(pattern.String(), multiline))
	var spans []span
	matches := pattern.FindAllStringSubmatchIndex(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(source),
		mostMatches+1)
	if len(matches) > mostMatches {
		return nil, fmt.Errorf("the pattern %s matches more than %d times; narrow it", shown, mostMatches)
	}
	for _, match := range matches {
		if match[2] < 0 {
			continue
		}
		s := trimmed(source, toOriginal(match[2]), toOriginal(match[3]), f)
		spans = append(spans, s)
		if source[s.start:s.end] != source[spans[0].start:spans[0].end] {
			return nil, faultAt(source, s.start, "the pattern %s is ambiguous: it finds both %s and %s; narrow it",
				shown, text.Quote(source[spans[0].start:spans[0].end]), text.Quote(source[s.start:s.end]))
		}
	}
	if spans == nil {
		return nil, &Fault{Absent: true,
			Reason: fmt.Sprintf("the pattern %s matches nothing in it; correct the pattern", shown)}
	}
	return spans, nil
}
