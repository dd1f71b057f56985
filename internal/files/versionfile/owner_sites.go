package versionfile

import (
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
)

// site is a value with the text around it, by which an owner recognises the values that it reads.
type site struct {
	span
	source string
}

// before returns the line up to the value, or the end of a long one.
func (s site) before() string {
	const looked = 200
	before := s.source[max(s.start-looked, 0):s.start]
	return before[strings.LastIndexAny(before, "\r\n")+1:]
}

// name returns the statement up to the value, in lower case and with its words joined.
func (s site) name() string {
	const looked = 60
	before := s.source[max(s.start-looked, 0):s.start]
	return strings.Map(func(r rune) rune {
		if r == '_' || r == '-' || r == '/' {
			return -1
		}
		return r
	}, strings.ToLower(before[strings.LastIndexAny(before, "\r\n;,")+1:]))
}

func (s site) isInteger() bool { return s.isNumber() || s.form == asPart }

// builtName returns the name of the file that a build makes of a template such as version.h.in, in lower case.
func builtName(file string) string {
	name := lowerBase(file)
	for _, ending := range []string{".in", ".cmake", ".cmakein", ".template", ".tmpl"} {
		name = strings.TrimSuffix(name, ending)
	}
	return name
}

func named(names ...string) func(string) bool {
	return func(file string) bool { return slices.Contains(names, builtName(file)) }
}

func endsIn(endings ...string) func(string) bool {
	return func(file string) bool { return slices.Contains(endings, path.Ext(builtName(file))) }
}

func versionNamed(name string) func(site) bool {
	return func(s site) bool { return s.isOwnVersion() && strings.Contains(s.name(), name) }
}

func isVersionCode(s site) bool {
	if !s.isNumber() || s.field != "" {
		return false
	}
	name := s.name()
	return strings.Contains(name, "versioncode") || strings.HasSuffix(name, "<applicationversion>")
}

func isGradleInteger(s site) bool {
	return s.isInteger() && (s.start == 0 || strings.IndexByte(`"'.`, s.source[s.start-1]) < 0)
}

// hasOctalLiterals is true for C, C++, Objective-C, CUDA, Java, Groovy, Go, Perl and PHP.
func hasOctalLiterals(file string) bool {
	return endsIn(".c", ".h", ".cc", ".cpp", ".cxx", ".c++", ".cppm", ".ixx", ".hh", ".hpp", ".hxx", ".h++", ".inl", ".ipp",
		".ino", ".m", ".mm", ".pch", ".cu", ".cuh", ".java", ".groovy", ".go", ".pl", ".pm", ".php")(file)
}

// isBareInteger is true for an integer in code: not in a string or a comment, nor part of a name or a fraction.
func isBareInteger(s site) bool {
	clings := func(at int) bool {
		return at >= 0 && at < len(s.source) && (s.source[at] == '.' || text.IsWordByte(s.source[at]))
	}
	return s.isInteger() && !clings(s.start-1) && !strings.HasPrefix(s.source[s.end:], ".") && endsInCode(s.before())
}

// endsInCode reports whether the start of a line of C leaves no string or comment open.
func endsInCode(line string) bool {
	if strings.HasPrefix(strings.TrimSpace(line), "* ") {
		return false // The line continues a block comment.
	}
	closing := ""
	for at := 0; at < len(line); at++ {
		switch rest := line[at:]; {
		case closing != "" && strings.HasPrefix(rest, closing):
			at += len(closing) - 1
			closing = ""
		case rest[0] == '\\':
			at++
		case closing != "":
		case strings.HasPrefix(rest, "//"):
			return false
		case strings.HasPrefix(rest, "/*"):
			closing = "*/"
			at++
		case strings.IndexByte("\"'`", rest[0]) >= 0:
			closing = rest[:1]
		}
	}
	return closing == ""
}

// extensionVersion finds a browser extension's version in a file of another name, or by a template or a pattern.
func extensionVersion(forFirefox bool) func(site) bool {
	return func(s site) bool {
		if s.owner != nobody || !s.isOwnVersion() || s.form != asSpelled && s.form != asParts {
			return false
		}
		return strings.HasSuffix(strings.Join(strings.Fields(s.before()), ""), `"version":"`) &&
			strings.Contains(s.source, `"manifest_version"`) &&
			strings.Contains(s.source, `"browser_specific_settings"`) == forFirefox && s.isInBrowsersManifest()
	}
}

// isInBrowsersManifest is true for a top-level version beside a numeric manifest_version.
// Manifests that are not a browser's have a string there.
func (s site) isInBrowsersManifest() bool {
	isManifest, isTopLevel := false, false
	err := walkJSON(s.source, func(m member) bool {
		isManifest = isManifest || m.path.is("manifest_version") && text.IsDigit(m.value[0])
		isTopLevel = isTopLevel || m.path.is("version") && m.end-len(m.value) < s.start && s.start < m.end
		return false
	})
	return err != nil || isManifest && isTopLevel // The template of a manifest need not be JSON.
}

func withoutZeros(s *site) { s.noZeros = true }

func asPlainParts(s *site) { s.form, s.noZeros, s.copied = asParts, true, false }
