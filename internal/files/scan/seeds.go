// Package scan finds what may be a version or a number in any text, and makes templates for it.
// For example, given 1.2.3, the line `VERSION = "1.2.3"` yields `VERSION = "{version}"`.
package scan

import (
	"iter"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// Seed is a stretch of text that may be a value, and the names, such as {version}, that could stand for it in a template.
type Seed struct {
	Start, End int
	Names      []string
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

// VersionSeeds finds v in a text: whole, as its parts, as its first parts, or as a list such as 1,2,3.
func VersionSeeds(source string, v *version.Version) (seeds []Seed) {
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
		if found := dottedSeed(source, Seed{Start: start, End: end}, &parts, v); found.Names != nil {
			seeds = append(seeds, found)
		}
	}
	return seeds
}

func dottedSeed(source string, s Seed, parts, v *version.Version) Seed {
	const longestLabel = 30
	for end := min(s.End+longestLabel, len(source)); end > s.End && (!v.IsStable() || v.Len() > v.Written()); end-- {
		whole, err := version.Parse(source[s.Start:end])
		if err == nil && version.Alike(&whole, v) && text.IsWordByte(source[end-1]) &&
			(end == len(source) || !text.IsWordByte(source[end])) {
			return Seed{s.Start, end, []string{"{version}"}}
		}
	}
	joint := "."
	if strings.Contains(source[s.Start:s.End], "_") {
		joint = "_"
	}
	switch same := version.CompareParts(parts, v) == 0; {
	case same && joint == "." && parts.Len() > v.Len():
		s.Names = []string{"{parts}", "{version}"}
	case same && joint == ".":
		s.Names = []string{"{version}", "{parts}"}
	case same:
		s.Names = []string{"{version}"}
	}
	if parts.Len() <= 3 && version.ShareParts(parts, v, parts.Len()) {
		s.Names = append(s.Names, strings.Join([]string{"{major}", "{minor}", "{patch}"}[:parts.Len()], joint))
	}
	return s
}

func listSeed(source string, start int, v *version.Version) (Seed, bool) {
	for _, joint := range []string{",", ", "} {
		list := v.Part(0).String() + joint + v.Part(1).String() + joint + v.Part(2).String()
		if end := start + len(list); strings.HasPrefix(source[start:], list) &&
			(end == len(source) || !text.IsWordByte(source[end])) {
			return Seed{start, end, []string{"{major}" + joint + "{minor}" + joint + "{patch}"}}, true
		}
	}
	return Seed{}, false
}

// Integer is a whole number that a line sets something to.
type Integer struct {
	Start, End int
	Value      num.Nat
	Key        string // the line's text before the number
	Line       int
}

// Integers returns the first whole number of each short line, where a name stands before it.
func Integers(source string) []Integer { return Numbers(source, false) }

// Numbers is Integers, but with dotted it also accepts a number such as 5.1.0, whose Value is the first part.
func Numbers(source string, dotted bool) (found []Integer) {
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
		value, err := version.ParseCount(strings.TrimRight(source[start:end], "uUlL"))
		if err != nil || value.Dotted != nil && !dotted {
			continue
		}
		if key := strings.Join(strings.Fields(source[lineStart:start]), " "); key != "" {
			found = append(found, Integer{start, end, value.Whole, key, line})
			taken = line
		}
	}
	return found
}

// Words returns the words that name an integer: those before it on its line or, in XML, on the line above.
func (n Integer) Words(source string) []string {
	if n.Key != "<string>" && n.Key != "<Integer>" && n.Key != "<value>" {
		return text.Words(n.Key)
	}
	return text.Words(source[text.LineStart(source, max(text.LineStart(source, n.Start)-1, 0)):n.Start])
}

// Heading returns the line that heads an integer's block: the nearest one above that is indented less. It may be "".
func (n Integer) Heading(source string) string {
	const mostLines = 12
	indent := func(line string) int { return len(line) - len(strings.TrimLeft(line, " \t")) }
	start := text.LineStart(source, n.Start)
	own := indent(source[start:n.Start])
	for lines := 0; start > 0 && own > 0 && lines < mostLines; lines++ {
		end := start - 1
		start = text.LineStart(source, end)
		if line := source[start:end]; strings.TrimSpace(line) != "" && indent(line) < own {
			return strings.TrimSpace(line)
		}
	}
	return ""
}

// Frame is the stretch of text around a seed that a template is made of.
type Frame struct {
	Start, End int
	repeats    []int // where the seed's text starts again
}

// Frames returns the stretches around a seed that could be its template, the likeliest first: a short line
// from its start, then from a name before the value, and then with more and more of the lines above.
func Frames(source string, s Seed) (all []Frame) {
	const shortLine, longest, mostLines = 44, 100, 3
	first := text.LineStart(source, s.Start)
	first = s.Start - len(strings.TrimLeft(source[first:s.Start], " \t"))
	var starts []int
	if s.Start-first <= shortLine &&
		(HasName(source[first:s.Start]) || strings.TrimSpace(source) == source[first:text.LineEnd(source, s.End)]) {
		starts = append(starts, first)
	}
	for at := s.Start - 1; at >= max(first, s.Start-longest) && len(starts) < 4; at-- {
		isCut := at == first || strings.IndexByte(" \t,;", source[at-1]) >= 0 && source[at] != ' ' && source[at] != '\t'
		inText := strings.Count(source[first:at], `"`)%2 == 1 && s.Start-first <= longest
		if isCut && !inText && HasName(source[at:s.Start]) && !slices.Contains(starts, at) {
			starts = append(starts, at)
		}
	}
	for lines, at := 0, first; lines < mostLines && s.Start-at < 2*longest && strings.TrimSpace(source[:at]) != ""; lines++ {
		at = text.LineStart(source, len(strings.TrimRight(source[:at], " \t\r\n")))
		if s.Start-at < 2*longest {
			starts = append(starts, at)
		}
	}
	// A frame takes all repeats, since a stamp of only the first would break an address.
	repeats, last := repeatsInWord(source, s), s.End
	if repeats != nil {
		last = slices.Max(repeats) + s.End - s.Start
	}
	near := closingEnd(source, last)
	far := text.LineEnd(source, last)
	for _, start := range starts {
		all = append(all, Frame{start, near, repeats})
		if far > near && far-last <= shortLine {
			all = append(all, Frame{start, far, repeats})
		}
	}
	return all
}

// HasName reports whether a text has a word that could name a value.
func HasName(s string) bool {
	return slices.ContainsFunc(text.Words(s), func(word string) bool {
		return len(word) > 2 && !slices.Contains([]string{"string", "integer", "value"}, word)
	})
}

// closingEnd returns where a frame should end after a value: past any attached text, and a closing quote or bracket.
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

// Template returns a frame's text with name in place of the seed s, and of its repeats. Each other seed is replaced by
// its first name.
func (f Frame) Template(source string, s Seed, name string, others ...Seed) string {
	// Of the seeds that start at one spot, the first in this list counts.
	seeds := append([]Seed{{s.Start, s.End, []string{name}}}, others...)
	for _, start := range f.repeats {
		repeat := Seed{start, start + s.End - s.Start, []string{name}}
		isLonger := func(other Seed) bool { return other.Start == start && other.End > repeat.End }
		if !slices.ContainsFunc(others, isLonger) {
			seeds = slices.Insert(seeds, 0, repeat)
		}
	}
	slices.SortStableFunc(seeds, func(a, b Seed) int { return a.Start - b.Start })

	var out strings.Builder
	at := f.Start
	for _, other := range seeds {
		if other.Start < at || other.End > f.End {
			continue
		}
		out.WriteString(source[at:other.Start])
		out.WriteString(other.Names[0])
		at = other.End
	}
	return strings.Join(strings.Fields(out.String()+source[at:f.End]), " ")
}

// Seed returns the integer as a seed for this name in braces.
func (n Integer) Seed(name string) Seed { return Seed{n.Start, n.End, []string{name}} }

// AnyVersions finds every dotted number, with any attached label, as in 1.2.3-rc.1.
func AnyVersions(source string) (seeds []Seed) {
	const longestLabel = 30
	for start, end := range numerals(source) {
		if !strings.Contains(source[start:end], ".") {
			continue
		}
		limit := min(end+longestLabel, len(source))
		for end < limit && (text.IsWordByte(source[end]) || source[end] == '.' || source[end] == '-') {
			end++
		}
		seeds = append(seeds, Seed{start, start + len(strings.TrimRight(source[start:end], ".-")), []string{"{version}"}})
	}
	return seeds
}

// EndsLine reports whether nothing follows the integer on its line but closing marks and a comment.
func (n Integer) EndsLine(source string) bool {
	rest := strings.TrimLeft(source[n.End:text.LineEnd(source, n.End)], " \t\"'`);,]}")
	return rest == "" || strings.IndexByte("/#<", rest[0]) >= 0
}
