package versionfile

import (
	"regexp"
	"slices"
	"strings"
)

var (
	macroDefinition = regexp.MustCompile(`%(?:global|define)\s+(\w+)\s`)
	macroUse        = regexp.MustCompile(`%\{?\??(\w+)`)
	macroRewrite    = regexp.MustCompile(`%(?:[(\[]|\{(?:lua|gsub|sub)\b)`)
)

// preamble is what a spec says before its first section.
type preamble struct {
	versions []span // of the main package
	macros   map[string][]span
}

func readPreamble(source string) preamble {
	sections := []string{"%package", "%description", "%prep", "%build", "%install", "%files", "%changelog"}
	p := preamble{macros: map[string][]span{}}
	for line := range contentLines(source, "#") {
		if slices.Contains(sections, strings.Fields(source[line.start:line.end])[0]) {
			break
		}
		if value, isVersion := versionField(source, line); isVersion {
			p.versions = append(p.versions, value)
		} else if name, body := definedMacro(source, line); name != "" {
			p.macros[name] = append(p.macros[name], body)
		}
	}
	return p
}

// definedMacro also finds a definition within a condition, as in %{!?ver: %global ver 1.0}.
func definedMacro(source string, line span) (name string, body span) {
	content := source[line.start:line.end]
	match := macroDefinition.FindStringSubmatchIndex(content)
	if match == nil || match[0] > 0 && !strings.HasPrefix(content, "%{") {
		return "", span{}
	}
	start := line.start + match[1]
	end := start
	for depth := 0; end < line.end && (depth > 0 || source[end] != '}'); end++ {
		switch source[end] {
		case '{':
			depth++
		case '}':
			depth--
		}
	}
	return content[match[2]:match[3]], packageValue(source, start, end)
}

// locateSpec takes the Version of the main package. Where that is just a macro, it takes the macro's definitions.
func locateSpec(source string) (spans []span, err error) {
	p := readPreamble(source)
	for _, value := range p.versions {
		name := macroName(source[value.start:value.end])
		spans = append(spans, firstOf(p.macros[name], []span{value})...)
		delete(p.macros, name) // Each definition counts once.
	}
	return preferLiterals(spans), nil
}

// macroName returns the name in %name, %{name} or %{?name}, or "" for what is no macro.
func macroName(value string) string {
	name, isMacro := strings.CutPrefix(value, "%")
	if !isMacro {
		return ""
	}
	return strings.Trim(name, "{?}")
}

// reachesVersion reports whether the text at offset ends up unchanged in the tag Version, directly or through macros.
func reachesVersion(source string, offset int) bool {
	p := readPreamble(source)
	for values := p.versions; len(values) > 0; values = values[1:] {
		value := values[0]
		if value.start <= offset && offset <= value.end {
			return true
		}
		content := source[value.start:value.end]
		if macroRewrite.MatchString(content) {
			continue // The spec respells it by itself.
		}
		for _, use := range macroUse.FindAllStringSubmatch(content, -1) {
			values = append(values, p.macros[use[1]]...)
			delete(p.macros, use[1])
		}
	}
	return false
}

// isRPMVersion is true in the tag Version, in the macros that it uses, and where isRPMReference is true.
// Any other value, as in a source's address, keeps the project's own spelling.
func isRPMVersion(s site) bool {
	if s.packaged || !s.isOwnVersion() {
		return s.packaged
	}
	before := s.before()
	if macroDefinition.MatchString(before) {
		return reachesVersion(s.source, s.start)
	}
	return tagOf(before) == "version" || isRPMReference(before)
}

// isRPMReference is true in a relation and in a changelog entry's head, where RPM's release may follow the version.
func isRPMReference(before string) bool {
	return slices.Contains([]string{"requires", "provides", "obsoletes", "conflicts"}, tagOf(before)) ||
		strings.HasPrefix(before, "* ")
}

func asRPM(s *site) {
	if s.form == asSpelled {
		s.packaged, s.takesRevision = true, isRPMReference(s.before())
	}
}
