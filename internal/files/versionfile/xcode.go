package versionfile

import (
	"fmt"
	"maps"
	"path"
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

func (o xcodeObject) isTarget() bool { return strings.HasSuffix(o.isa, "Target") && o.list != "" }

// xcodeProject is a project.pbxproj, parsed.
type xcodeProject struct {
	objects        []xcodeObject
	targets        []xcodeObject
	configurations map[string][]xcodeObject // by the name of their target
	shared         []span                   // of the project's own configurations
}

func parseXcode(source string) (*xcodeProject, error) {
	objects, err := xcodeObjects(source)
	if err != nil {
		return nil, err
	}
	byID := map[string]xcodeObject{}
	for _, o := range objects {
		byID[o.id] = o
	}
	p := &xcodeProject{objects: objects, configurations: map[string][]xcodeObject{}}
	for _, o := range objects {
		if o.list == "" {
			continue
		}
		var own []xcodeObject
		for _, id := range byID[o.list].configurations {
			own = append(own, byID[id])
		}
		if o.isTarget() {
			p.targets = append(p.targets, o)
			p.configurations[o.name] = append(p.configurations[o.name], own...)
		} else if o.isa == "PBXProject" {
			for _, c := range own {
				p.shared = append(p.shared, c.spans...)
			}
		}
	}
	return p, nil
}

const xcodeProjectName = "project.pbxproj"

// IsXcodeProject reports whether a file of this name has targets.
func IsXcodeProject(name string) bool { return path.Base(name) == xcodeProjectName }

// Target is what one target of an Xcode project holds.
type Target struct {
	Name string
	Contents
}

// Targets returns the names of an Xcode project's targets, except its tests.
func Targets(saved []byte) []string { return Decode(saved).targetNames() }

func (t *Text) targetNames() (names []string) {
	if t.fault != nil || t.parseProject() != nil {
		return nil
	}
	for _, target := range t.project.targets {
		if !target.isTest {
			names = append(names, target.name)
		}
	}
	return names
}

// ReadTargets reads each target of an Xcode project by itself, except tests and those that the entry leaves out.
// A project that cannot be read has none.
func (t *Text) ReadTargets(file File) (targets []Target) {
	_, leftOut := splitTargets(file.Targets)
	file.SkipNumber = file.SkipNumber || file.NumberPattern != nil // What a pattern finds is no target's.
	for _, name := range t.targetNames() {
		if !leftOut[name] {
			file.Targets = []string{name}
			targets = append(targets, Target{name, t.Read(file)})
		}
	}
	return targets
}

func (t *Text) parseProject() (err error) {
	if t.project == nil {
		t.project, err = parseXcode(t.source)
	}
	return err
}

func splitTargets(names []string) (chosen []string, leftOut map[string]bool) {
	leftOut = map[string]bool{}
	for _, written := range names {
		if name, isLeftOut := strings.CutPrefix(written, "!"); isLeftOut {
			leftOut[name] = true
		} else {
			chosen = append(chosen, name)
		}
	}
	return slices.DeleteFunc(chosen, func(name string) bool { return leftOut[name] }), leftOut
}

func locateXcode(source string) ([]span, error) {
	return (&Text{source: source}).locateTargets(nil, false)
}

// locateTargets returns the spans of the named targets. If names is empty or only excludes with "!",
// it takes all other targets except tests. With lenient, a named target may be missing.
func (t *Text) locateTargets(names []string, lenient bool) ([]span, error) {
	if err := t.parseProject(); err != nil {
		return nil, err
	}
	chosen, leftOut := splitTargets(names)
	if len(chosen) == 0 {
		return t.project.spansExcept(leftOut), nil
	}
	for _, name := range chosen {
		if _, exists := t.project.configurations[name]; !exists && !lenient {
			known := slices.Sorted(maps.Keys(t.project.configurations))
			return nil, &Fault{Absent: true, Reason: fmt.Sprintf("targets has the %v", text.Unknown("target", name, known))}
		}
	}
	return t.project.spansOf(chosen), nil
}

func (p *xcodeProject) spansExcept(leftOut map[string]bool) (spans []span) {
	skipped := map[string]bool{}
	for _, target := range p.targets {
		for _, c := range p.configurations[target.name] {
			skipped[c.id] = skipped[c.id] || target.isTest || leftOut[target.name]
		}
	}
	for _, o := range p.objects {
		if !o.isTest && !skipped[o.id] {
			spans = append(spans, o.spans...)
		}
	}
	return spans
}

// spansOf returns the spans of the named targets, and the project's own where a target has none.
func (p *xcodeProject) spansOf(names []string) (spans []span) {
	lacksVersion, lacksNumber := false, false
	for _, name := range names {
		for _, c := range p.configurations[name] {
			spans = append(spans, c.spans...)
			lacksVersion = lacksVersion || !slices.ContainsFunc(c.spans, span.isVersion)
			lacksNumber = lacksNumber || !slices.ContainsFunc(c.spans, span.isNumber)
		}
	}
	for _, s := range p.shared {
		if s.isVersion() && lacksVersion || s.isNumber() && lacksNumber {
			spans = append(spans, s)
		}
	}
	return spans
}

// xcodeObjects returns the blocks that matter here. Each object includes the values of its buildSettings.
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

// ownValue returns a setting's value, unless it only passes on another, as $(inherited) does.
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
