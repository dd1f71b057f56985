package adopt

import (
	"iter"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/version"
)

// seed is a stretch of text that may be a value, and the names in braces that could stand for it.
type seed struct {
	start, end int
	names      []string
}

// numerals yields each run of digits, with the dots and underscores between them.
func numerals(source string) iter.Seq2[int, int] {
	return func(yield func(start, end int) bool) {
		for start := 0; start < len(source); start++ {
			if !text.IsDigit(source[start]) {
				continue
			}
			end := start
			for end < len(source) && (text.IsDigit(source[end]) ||
				(source[end] == '.' || source[end] == '_') && end+1 < len(source) && text.IsDigit(source[end+1])) {
				end++
			}
			if !yield(start, end) {
				return
			}
			start = end
		}
	}
}

// versionSeeds finds v in a text: whole, as its parts, as its first parts, or as a list such as 1,2,3.
func versionSeeds(source string, v *version.Version) (seeds []seed) {
	major := v.Part(0).String()
	for start, end := range numerals(source) {
		if !strings.HasPrefix(strings.TrimLeft(source[start:end], "0"), strings.TrimLeft(major, "0")) {
			continue
		}
		if found, isList := listSeed(source, start, v); isList {
			seeds = append(seeds, found)
			continue
		}
		parts, err := version.Parse(source[start:end])
		if err != nil || parts.Len() < 2 {
			continue
		}
		if found := dottedSeed(source, seed{start: start, end: end}, &parts, v); found.names != nil {
			seeds = append(seeds, found)
		}
	}
	return seeds
}

func dottedSeed(source string, s seed, parts, v *version.Version) seed {
	const longestLabel = 30
	for end := min(s.end+longestLabel, len(source)); end > s.end && (!v.IsStable() || v.Len() > v.Written()); end-- {
		whole, err := version.Parse(source[s.start:end])
		if err == nil && version.Alike(&whole, v) && text.IsWordByte(source[end-1]) &&
			(end == len(source) || !text.IsWordByte(source[end])) {
			return seed{s.start, end, []string{"{version}"}}
		}
	}
	joint := "."
	if strings.Contains(source[s.start:s.end], "_") {
		joint = "_"
	}
	switch same := version.CompareParts(parts, v) == 0; {
	case same && joint == "." && parts.Len() > v.Len():
		s.names = []string{"{parts}", "{version}"}
	case same && joint == ".":
		s.names = []string{"{version}", "{parts}"}
	case same:
		s.names = []string{"{version}"}
	}
	if parts.Len() <= 3 && version.ShareParts(parts, v, parts.Len()) {
		s.names = append(s.names, strings.Join([]string{"{major}", "{minor}", "{patch}"}[:parts.Len()], joint))
	}
	return s
}

func listSeed(source string, start int, v *version.Version) (seed, bool) {
	for _, joint := range []string{",", ", "} {
		list := v.Part(0).String() + joint + v.Part(1).String() + joint + v.Part(2).String()
		if end := start + len(list); strings.HasPrefix(source[start:], list) &&
			(end == len(source) || !text.IsWordByte(source[end])) {
			return seed{start, end, []string{"{major}" + joint + "{minor}" + joint + "{patch}"}}, true
		}
	}
	return seed{}, false
}

// integer is a whole number that a line sets something to.
type integer struct {
	start, end int
	value      num.Nat
	key        string // the line up to it
	line       int
}

// integers returns the first whole number of each short line, where a name stands before it.
func integers(source string) (found []integer) {
	const longestKey = 100
	lineStart, line, counted, taken := 0, 1, 0, 0
	for start, end := range numerals(source) {
		line += strings.Count(source[counted:start], "\n")
		if i := strings.LastIndexByte(source[counted:start], '\n'); i >= 0 {
			lineStart = counted + i + 1
		}
		counted = start
		if taken == line || start-lineStart > longestKey || start == 0 || text.IsWordByte(source[start-1]) {
			continue
		}
		for end < len(source) && text.IsWordByte(source[end]) {
			end++
		}
		value, err := num.Parse(strings.TrimRight(source[start:end], "uUlL"))
		if key := strings.Join(strings.Fields(source[lineStart:start]), " "); err == nil && key != "" {
			found, taken = append(found, integer{start, end, value, key, line}), line
		}
	}
	return found
}

// words returns those that name an integer: on its line or, in XML, on the line before.
func (n integer) words(source string) []string {
	if n.key != "<string>" && n.key != "<integer>" && n.key != "<value>" {
		return text.Words(n.key)
	}
	return text.Words(source[text.LineStart(source, max(text.LineStart(source, n.start)-1, 0)):n.start])
}

// frame is the stretch of text around a seed that a template is made of.
type frame struct{ start, end int }

// frames returns the contexts that a person would copy, the likeliest first: a short line from its start,
// else from the name before the value, and then more and more of what stands around it.
func frames(source string, s seed) (all []frame) {
	const shortLine, longest, mostLines = 44, 100, 3
	first := text.LineStart(source, s.start)
	first = s.start - len(strings.TrimLeft(source[first:s.start], " \t"))
	var starts []int
	if s.start-first <= shortLine &&
		(hasName(source[first:s.start]) || strings.TrimSpace(source) == source[first:text.LineEnd(source, s.end)]) {
		starts = append(starts, first)
	}
	for at := s.start - 1; at >= max(first, s.start-longest) && len(starts) < 4; at-- {
		isCut := at == first || strings.IndexByte(" \t,;", source[at-1]) >= 0 && source[at] != ' ' && source[at] != '\t'
		inText := strings.Count(source[first:at], `"`)%2 == 1 && s.start-first <= longest
		if isCut && !inText && hasName(source[at:s.start]) && !slices.Contains(starts, at) {
			starts = append(starts, at)
		}
	}
	for lines, at := 0, first; lines < mostLines && s.start-at < 2*longest && strings.TrimSpace(source[:at]) != ""; lines++ {
		if at = text.LineStart(source, len(strings.TrimRight(source[:at], " \t\r\n"))); s.start-at < 2*longest {
			starts = append(starts, at)
		}
	}
	near, far := closingEnd(source, s.end), text.LineEnd(source, s.end)
	for _, start := range starts {
		if all = append(all, frame{start, near}); far > near && far-s.end <= shortLine {
			all = append(all, frame{start, far})
		}
	}
	return all
}

func hasName(s string) bool {
	return slices.ContainsFunc(text.Words(s), func(word string) bool {
		return len(word) > 2 && !slices.Contains([]string{"string", "integer", "value"}, word)
	})
}

// closingEnd takes in what clings to a value, up to the quote or bracket that closes it.
func closingEnd(source string, at int) int {
	const longest = 40
	for end := at; end < min(at+longest, len(source)); end++ {
		switch c := source[end]; {
		case strings.IndexByte("\"'`)]>+", c) >= 0:
			return end + 1
		case strings.IndexByte(" \t\r\n,;/", c) >= 0 && (c != '/' || source[end-1] != '<'):
			return at + len(strings.TrimRight(source[at:end], ".:"))
		}
	}
	return at
}

// template returns a frame's text with the name in place of the seed, and their own in place of other seeds.
func (f frame) template(source string, s seed, name string, others []seed) string {
	var out strings.Builder
	at := f.start
	for _, other := range others {
		if other.start < at || other.end > f.end {
			continue
		}
		out.WriteString(source[at:other.start])
		if at = other.end; other.start == s.start {
			out.WriteString(name)
		} else {
			out.WriteString(other.names[0])
		}
	}
	return strings.Join(strings.Fields(out.String()+source[at:f.end]), " ")
}
