package versionfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/lex"
	"github.com/verpack/verpack/internal/model/text"
)

// xcodeObject is what matters of a target, a list of configurations or a configuration.
type xcodeObject struct {
	id, isa, name  string
	list           string   // a target's configurations
	configurations []string // a list's
	spans          []span
	isTest         bool
}

// xcodeTargets takes the build configurations of the named targets. Where none is named but with a "!",
// it takes all others but tests, which ship nowhere. With lenient, a target may be gone.
func xcodeTargets(names []string, lenient bool) func(string) ([]span, error) {
	return func(source string) (spans []span, err error) {
		objects, err := xcodeObjects(source)
		if err != nil {
			return nil, err
		}
		project := xcodeProject(objects)
		isLeftOut := func(name string) bool { return strings.HasPrefix(name, "!") || slices.Contains(names, "!"+name) }
		chosen := slices.DeleteFunc(slices.Clone(names), isLeftOut)
		if len(chosen) == 0 {
			return project.spansExcept(isLeftOut), nil
		}
		for _, name := range chosen {
			if !lenient && !slices.Contains(project.targets(), name) {
				return nil, &Fault{Absent: true,
					Reason: fmt.Sprintf("targets has the %v", text.Unknown("target", name, project.targets()))}
			}
		}
		return project.spansOf(chosen), nil
	}
}

func (p xcodeProject) spansExcept(isLeftOut func(target string) bool) (spans []span) {
	skipped := map[string]bool{}
	for _, c := range p.configurations(func(o xcodeObject) bool { return o.isTarget() && (o.isTest || isLeftOut(o.name)) }) {
		skipped[c.id] = true
	}
	for _, o := range p {
		if !o.isTest && !skipped[o.id] {
			spans = append(spans, o.spans...)
		}
	}
	return spans
}

// Targets returns the names of an Xcode project's targets, but for its tests.
func Targets(saved []byte) []string {
	source, _, _ := text.Decode(saved) // A file that cannot be read has none.
	objects, _ := xcodeObjects(source)
	return xcodeProject(slices.DeleteFunc(objects, func(o xcodeObject) bool { return o.isTest })).targets()
}

type xcodeProject []xcodeObject

func (p xcodeProject) targets() (names []string) {
	for _, o := range p {
		if o.isTarget() {
			names = append(names, o.name)
		}
	}
	return names
}

func (o xcodeObject) isTarget() bool { return strings.HasSuffix(o.isa, "Target") && o.list != "" }

// configurations returns those of the objects that match.
func (p xcodeProject) configurations(matches func(xcodeObject) bool) (found []xcodeObject) {
	byID := map[string]xcodeObject{}
	for _, o := range p {
		byID[o.id] = o
	}
	for _, o := range p {
		if o.list == "" || !matches(o) {
			continue
		}
		for _, id := range byID[o.list].configurations {
			found = append(found, byID[id])
		}
	}
	return found
}

// spansOf takes the project's own value where a target has none.
func (p xcodeProject) spansOf(names []string) (spans []span) {
	lacksVersion, lacksNumber := false, false
	for _, c := range p.configurations(func(o xcodeObject) bool { return o.isTarget() && slices.Contains(names, o.name) }) {
		spans = append(spans, c.spans...)
		lacksVersion = lacksVersion || !slices.ContainsFunc(c.spans, span.isVersion)
		lacksNumber = lacksNumber || !slices.ContainsFunc(c.spans, span.isNumber)
	}
	for _, c := range p.configurations(func(o xcodeObject) bool { return o.isa == "PBXProject" }) {
		for _, s := range c.spans {
			if s.isVersion() && lacksVersion || s.isNumber() && lacksNumber {
				spans = append(spans, s)
			}
		}
	}
	return spans
}

// xcodeObjects returns the blocks that hold anything of interest. An object takes in its buildSettings.
func xcodeObjects(source string) (objects []xcodeObject, err error) {
	open := []xcodeObject{{}}
	s, key := lex.Scanner{Source: source}, ""
	for t := s.NextOnAnyLine(); t.Kind != lex.EndOfFile; t = s.NextOnAnyLine() {
		o := &open[len(open)-1]
		switch {
		case t.Text == "{" && len(open) > maxDepth:
			return nil, tooDeep(source, t.Start)
		case t.Text == "{":
			open = append(open, xcodeObject{id: key})
		case t.Text == "}" && len(open) > 1:
			open = open[:len(open)-1]
			if o.id == "buildSettings" && len(open) > 1 {
				open[len(open)-1].spans, open[len(open)-1].isTest = o.spans, o.isTest
			} else if o.spans != nil || o.list != "" || o.configurations != nil {
				objects = append(objects, *o)
			}
		case t.Kind != lex.Mark:
			key = t.Text
			o.read(key, &s)
		}
	}
	if len(open) > 1 {
		return nil, faultAt(source, len(source), `a "}" is missing, so the file is cut short or damaged`)
	}
	return append(objects, open[0]), nil
}

func (o *xcodeObject) read(key string, s *lex.Scanner) {
	value := func() string {
		for _, found := range xcodeValue(s, asName) {
			return s.Source[found.start:found.end]
		}
		return ""
	}
	switch key {
	case "TEST_HOST", "TEST_TARGET_NAME", "BUNDLE_LOADER":
		o.isTest = true
	case "MARKETING_VERSION":
		o.spans = append(o.spans, ownValue(key, s, asParts)...)
	case "CURRENT_PROJECT_VERSION":
		o.spans = append(o.spans, ownValue(key, s, asNumber)...)
	case "productType":
		product := value()
		o.isTest = strings.HasSuffix(product, "-test") || strings.HasSuffix(product, "-testing") ||
			strings.HasSuffix(product, "-test-bundle")
	case "isa":
		o.isa = value()
	case "name":
		o.name = value()
	case "buildConfigurationList":
		o.list = value()
	case "buildConfigurations":
		for t := s.NextOnAnyLine(); t.Kind != lex.EndOfFile && t.Text != ")" && t.Text != ";"; t = s.NextOnAnyLine() {
			if t.Kind != lex.Mark {
				o.configurations = append(o.configurations, t.Text)
			}
		}
	}
}

// ownValue leaves out a setting that only hands on what it inherits.
func ownValue(key string, s *lex.Scanner, f form) []span {
	return slices.DeleteFunc(xcodeValue(s, f), func(found span) bool {
		value := s.Source[found.start:found.end]
		return value == "$(inherited)" || value == "$("+key+")"
	})
}

func xcodeValue(s *lex.Scanner, f form) []span {
	if ahead := *s; ahead.Next().Text != "=" || ahead.Next().Text == "{" {
		return nil
	}
	s.Next()
	value := s.Next()
	if value.Kind == lex.Word { // A bare value, such as 1.0-beta, is several tokens.
		for s.At < len(s.Source) && strings.IndexByte("; \t\r\n}", s.Source[s.At]) < 0 {
			s.At++
		}
		value.End, value.Text = s.At, s.Source[value.Start:s.At]
	}
	return []span{literal(value, s.Source, f)}
}
