package candidate

import (
	"regexp"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
)

// isDependency is true for a value in a block of dependencies, or in a catalog's entry that a dependency refers to.
func isDependency(s Spot) bool {
	if s.At == 0 {
		return false
	}
	start := text.LineStart(s.Source, s.At)
	key := s.Source[start:s.At]
	return slices.ContainsFunc(headings(s.Source[:start], key), namesDependencies) || isReferredTo(s.Source, key)
}

// headings returns line, and the lines that open the blocks around it: by braces, by indentation or as a [table].
// line is included since it may open a block itself.
func headings(before, line string) []string {
	found, indent, depth := []string{line}, indentOf(line), 0
	for _, above := range slices.Backward(strings.Split(before, "\n")) {
		trimmed := strings.TrimSpace(above)
		if strings.HasPrefix(above, "[") && strings.Contains(above, "]") {
			return append(found, above)
		}
		depth += strings.Count(above, "{") - strings.Count(above, "}")
		if text.Words(trimmed) != nil && (depth > 0 || indentOf(above) < indent) {
			found, indent = append(found, above), min(indent, indentOf(above))
		}
		depth = min(depth, 0)
	}
	return found
}

// indentOf returns a line's indentation. The dash of a YAML item counts as indentation.
func indentOf(line string) int { return len(line) - len(strings.TrimLeft(line, " \t-")) }

// namesDependencies reports whether a heading opens a block of dependencies. Only its first name counts.
func namesDependencies(heading string) bool {
	name := strings.TrimLeft(heading, " \t\"'<[")
	if end := strings.IndexAny(name, " \t\"'>]:=({"); end >= 0 {
		name = name[:end]
	}
	words := text.Words(name)
	return text.HasWord(words, "dependencies", "dependency", "libraries", "plugins") && !text.HasWord(words, "version")
}

// isReferredTo reports whether a version catalog has a version.ref to the entry that a line sets.
func isReferredTo(source, line string) bool {
	key, _, _ := strings.Cut(line, "=")
	key = strings.Trim(key, " \t\"'")
	if !strings.Contains(source, "[versions]") {
		return false
	}
	// Gradle treats "-", "_" and "." in a key alike.
	spelled := strings.NewReplacer(`\.`, "[-_.]", "-", "[-_.]", "_", "[-_.]").Replace(regexp.QuoteMeta(key))
	refers, _ := regexp.MatchString(`(?m)^[^#\n]*\bref\s*=\s*["']`+spelled+`["']`, source) // Invalid UTF-8 matches nothing.
	return refers
}
