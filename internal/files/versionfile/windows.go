package versionfile

import (
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/lex"
)

func locateMSBuild(source string) ([]span, error) {
	var full, prefixes, suffixes, fallbacks, numbers []span
	var project dotnetProject
	err := walkXML(source, func(path []element) {
		if !isAt(path, "Project", "PropertyGroup", "*") {
			return
		}
		e, name := path[2], strings.ToLower(path[2].name)
		project.read(name, source[e.text.start:e.text.end], e.text)
		switch name {
		case "version", "applicationdisplayversion":
			full = append(full, xmlValue(source, e.text, asSpelled))
		case "versionprefix":
			prefixes = append(prefixes, xmlValue(source, e.text, asParts))
		case "versionsuffix":
			if s := xmlValue(source, e.text, asLabel); !s.computed && !e.conditional {
				suffixes = append(suffixes, s)
			}
		case "packageversion":
			fallbacks = append(fallbacks, xmlValue(source, e.text, asSpelled))
		case "assemblyversion", "fileversion":
			fallbacks = append(fallbacks, xmlValue(source, e.text, asParts))
		case "applicationversion":
			numbers = append(numbers, xmlValue(source, e.text, asNumber))
		}
	})
	if len(prefixes) == 1 && len(suffixes) == 1 && !prefixes[0].computed {
		suffixes[0].stem = source[prefixes[0].start:prefixes[0].end]
		prefixes = append(prefixes, suffixes[0])
	}
	versions := preferLiterals(firstOf(append(full, prefixes...), fallbacks))
	return slices.Concat(versions, preferLiterals(numbers), project.marks(numbers)), err
}

func locateAppx(source string) (spans []span, err error) {
	err = walkXML(source, func(path []element) {
		if len(path) == 2 && path[1].name == "Identity" {
			spans = path[1].attribute(source, "Version", asPaddedParts)
		}
	})
	for i := range spans {
		spans[i].noZeros = true
	}
	return spans, err
}

// locateWix takes the Version of WiX 3's Product, or of a later WiX's Package.
func locateWix(source string) (spans []span, err error) {
	takesSameVersion := false
	err = walkXML(source, func(path []element) {
		switch e := path[len(path)-1]; {
		case len(path) == 2 && (e.name == "Product" || e.name == "Package"):
			spans = append(spans, e.attribute(source, "Version", asPaddedParts)...)
		case e.name == "MajorUpgrade":
			takesSameVersion = takesSameVersion || e.saysYes(source, "AllowSameVersionUpgrades") || e.saysYes(source, "AllowDowngrades")
		}
	})
	for i := range spans {
		spans[i].owner, spans[i].lenient = msi, takesSameVersion
		spans[i].computed = spans[i].computed || strings.HasPrefix(source[spans[i].start:], "!(")
	}
	return spans, err
}

// saysYes reads one of WiX's yes-or-no attributes.
func (e element) saysYes(source, name string) bool {
	return slices.ContainsFunc(e.attribute(source, name, asMark), func(s span) bool {
		return source[s.start:s.end] == "yes" || source[s.start:s.end] == "true"
	})
}

// dotnetProject is what an MSBuild file says that bears on the limits of its values.
type dotnetProject struct {
	version               []span // Version or VersionPrefix
	displayVersion        []span
	setsAssemblyVersion   bool
	forWindows, isPrivate bool
}

func (p *dotnetProject) read(name, value string, s span) {
	isOff := strings.EqualFold(value, "false")
	switch name {
	case "version", "versionprefix":
		p.version = append(p.version, s)
	case "applicationdisplayversion":
		p.displayVersion = append(p.displayVersion, s)
	case "assemblyversion":
		p.setsAssemblyVersion = true
	case "generateassemblyinfo", "generateassemblyversionattribute":
		p.setsAssemblyVersion = p.setsAssemblyVersion || isOff
	case "targetframework", "targetframeworks":
		p.forWindows = p.forWindows || strings.Contains(value, "-windows")
	case "ispackable":
		p.isPrivate = isOff
	}
}

// marks returns the marks of the owners that read the version and the numbers.
func (p *dotnetProject) marks(numbers []span) (marks []span) {
	if len(p.version) > 0 {
		marks = append(marks, registryAt(p.version[0], nuGetRegistry, p.isPrivate))
	}
	if len(p.version) > 0 && !p.setsAssemblyVersion {
		marks = append(marks, ownerMark(p.version[0], derivedAssembly))
	}
	if len(numbers) > 0 && p.forWindows {
		marks = append(marks, ownerMark(numbers[0], mauiOnWindows))
	}
	if len(p.displayVersion) > 0 && p.forWindows {
		marks = append(marks, ownerMark(p.displayVersion[0], mauiNameWindows))
	}
	return marks
}

func locateAssemblyInfo(source string) (spans []span, err error) {
	s := lex.Scanner{Source: source}
	for t := s.Next(); t.Kind != lex.EndOfFile; t = s.Next() {
		f := asParts // The compiler takes no prerelease in these two.
		switch strings.TrimSuffix(t.Text, "Attribute") {
		case "AssemblyVersion", "AssemblyFileVersion":
		case "AssemblyInformationalVersion":
			f = asSpelled
		default:
			continue
		}
		ahead := s
		if ahead.NextOnAnyLine().Text != "(" {
			continue
		}
		if value := ahead.NextOnAnyLine(); value.Kind == lex.Quoted && !strings.Contains(value.Text, "*") &&
			ahead.NextOnAnyLine().Text == ")" {
			spans = append(spans, literal(value, source, f))
		} else {
			spans = append(spans, expressionAt(source, value.Start, f))
		}
	}
	return preferLiterals(spans), nil
}
