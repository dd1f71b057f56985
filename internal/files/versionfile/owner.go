package versionfile

import (
	"path"
	"slices"
	"strings"
)

// owner is a tool or store that reads a value, and has limits of its own.
type owner int

const (
	nobody owner = iota
	android
	chrome
	firefox
	assembly
	msix
	python
	apple
	becomesApple    // Expo's and MAUI's version
	expoPlatform    // Expo's version for one platform
	derivedAssembly // a Version from which the build makes AssemblyVersion
	mauiOnWindows
	msi
	lenientMSI // it allows an upgrade to the same version
	goModule
	semVerRegistry
	nuGetRegistry
	pythonRegistry

	// private is added to a registry for a package that is not published.
	private owner = 1 << 8
)

// StoreMax is the highest versionCode that Google Play takes.
const StoreMax = 2_100_000_000

// limit is an owner, and the first value that it reads.
type limit struct {
	owner owner
	line  int
	value string
}

func limitAt(s span, o owner) span { return span{start: s.start, end: s.end, form: asLimit, owner: o} }

func registryOf(registry owner, isPrivate bool) owner {
	if isPrivate {
		return registry | private
	}
	return registry
}

// withRegistry marks a manifest's version as one that a registry orders.
func withRegistry(spans []span, registry owner, isPrivate bool) []span {
	if i := slices.IndexFunc(spans, span.isOwnVersion); i >= 0 && !spans[i].computed {
		return append(spans, limitAt(spans[i], registryOf(registry, isPrivate)))
	}
	return spans
}

// withOwners finds the owners that a value's name tells, in a file of any kind.
func withOwners(file, source string, spans []span) []span {
	const looked = 60
	isGradle := slices.Contains([]string{".gradle", ".kts", ".kt"}, path.Ext(file))
	unjoined := strings.NewReplacer("_", "", "-", "", "/", "")
	for i := range spans {
		s := &spans[i]
		before := source[max(s.start-looked, 0):s.start]
		inText := strings.HasSuffix(before, `"`) || strings.HasSuffix(before, "'") || strings.HasSuffix(before, ".")
		s.noZeros = s.noZeros || isGradle && !inText && (s.isNumber() || s.form == asPart)
		statement := strings.ToLower(before[strings.LastIndexAny(before, "\r\n;,")+1:])
		name := unjoined.Replace(statement)
		switch {
		case s.isNumber() && s.field == "" &&
			(strings.Contains(name, "versioncode") || strings.HasSuffix(name, "<applicationversion>")):
			s.owner = android
		case s.isOwnVersion() && strings.Contains(name, "assemblyversion"):
			s.owner = assembly
		case s.isOwnVersion() && strings.Contains(name, "applicationdisplayversion"):
			s.owner = becomesApple
		}
	}
	return spans
}

// GoesToPlay reports whether the file's number is an Android versionCode.
func (c *Contents) GoesToPlay() bool {
	return slices.ContainsFunc(c.limits, func(l limit) bool { return l.owner == android })
}

// Extension returns the line of a browser extension's version, which has no room for a prerelease.
func (c *Contents) Extension() (line int, found bool) {
	for _, l := range c.limits {
		if l.owner == chrome || l.owner == firefox {
			return l.line, true
		}
	}
	return 0, false
}

// GoesToApple reports whether the file belongs to an app for Apple's systems.
func (c *Contents) GoesToApple() bool {
	return slices.ContainsFunc(kindsOf(File{Path: c.File.Path}), func(k kind) bool { return k.owner == apple })
}
