package versionfile

import (
	"fmt"
	"path"
	"slices"
	"strings"
)

// kind is a kind of version file.
type kind struct {
	name   string // a glob, matched in any case
	wanted string // where the version is looked for
	locate func(source string) ([]span, error)
}

// knownKinds are found without being listed. The first to hold a version supplies it.
func knownKinds() []kind {
	return []kind{
		{"VERSION", "a line with the version", locatePlain},
		{"version.txt", "a line with the version", locatePlain},
		{"package.json", `a top-level "version"`, jsonAt(place{asSemVer, at("version")})},
		{"package-lock.json", `a top-level "version"`, jsonAt(place{asSemVer, at("version")}, place{asSemVer, at("packages", "", "version")})},
		{"composer.json", `a top-level "version"`, jsonAt(place{asSpelled, at("version")})},
		{"Cargo.toml", "package.version or workspace.package.version", tomlAt(asSemVer, at("package", "version"), at("workspace", "package", "version"))},
		{"pyproject.toml", "project.version or tool.poetry.version; a dynamic version is no literal", tomlAt(asSpelled, at("project", "version"), at("tool", "poetry", "version"))},
		{"pubspec.yaml", "a top-level version", locatePubspec},
		{"Chart.yaml", "a top-level version", yamlVersion(asSemVer)},
		{"pom.xml", "the project's own <version>", locatePom},
		{"build.gradle", "versionName or version", locateGradle},
		{"build.gradle.kts", "versionName or version", locateGradle},
		{"gradle.properties", "VERSION_NAME, versionName or version", locateProperties},
		{"AndroidManifest.xml", "android:versionName", locateManifest},
		{"app.json", "expo.version", locateExpo},
		{"*.csproj", "<Version>, <VersionPrefix> or <ApplicationDisplayVersion>", locateMSBuild},
		{"Directory.Build.props", "<Version>, <VersionPrefix> or <ApplicationDisplayVersion>", locateMSBuild},
		{"AssemblyInfo.cs", "AssemblyVersion, AssemblyFileVersion or AssemblyInformationalVersion", locateAssemblyInfo},
		{"manifest.json", `a top-level "version"`, jsonAt(place{asParts, at("version")})},
		{"CMakeLists.txt", "project(… VERSION …)", locateCMake},
		{"Info.plist", "CFBundleShortVersionString", locatePlist},
		{"project.pbxproj", "MARKETING_VERSION", locateXcode},
	}
}

// listedKinds are read only when they are listed.
func listedKinds() []kind {
	return []kind{
		{"npm-shrinkwrap.json", `a top-level "version"`, jsonAt(place{asSemVer, at("version")}, place{asSemVer, at("packages", "", "version")})},
		{"*.json", `a top-level "version"`, jsonAt(place{asSpelled, at("version")})},
		{"*.jsonc", `a top-level "version"`, jsonAt(place{asSpelled, at("version")})},
		{"*.yaml", "a top-level version", yamlVersion(asSpelled)},
		{"*.yml", "a top-level version", yamlVersion(asSpelled)},
		{"*.toml", "a top-level version", tomlAt(asSpelled, at("version"))},
		{"*.plist", "CFBundleShortVersionString", locatePlist},
		{"*.gradle", "versionName or version", locateGradle},
		{"*.gradle.kts", "versionName or version", locateGradle},
		{"*.properties", "VERSION_NAME, versionName or version", locateProperties},
		{"*.[fv][sb]proj", "<Version> or <VersionPrefix>", locateMSBuild},
		{"*.props", "<Version> or <VersionPrefix>", locateMSBuild},
	}
}

func kindIndex(kinds []kind, file string) int {
	name := strings.ToLower(path.Base(file))
	return slices.IndexFunc(kinds, func(k kind) bool {
		matched, _ := path.Match(strings.ToLower(k.name), name)
		return matched
	})
}

// Known returns those of paths that are version files without being listed, the most telling kind first.
func Known(paths []string) []File {
	kinds := knownKinds()
	byKind := make([][]File, len(kinds))
	for _, p := range paths {
		if i := kindIndex(kinds, p); i >= 0 {
			byKind[i] = append(byKind[i], File{Path: p, Unlisted: true})
		}
	}
	return slices.Concat(byKind...)
}

func locate(file File, source string) (spans []span, err error) {
	kinds := slices.Concat(knownKinds(), listedKinds())
	switch i := kindIndex(kinds, file.Path); {
	case file.VersionPattern != nil:
		spans, err = locatePattern(source, file.VersionPattern, asSpelled)
	case i >= 0:
		spans, err = kinds[i].locate(source)
		spans = settleFallbacks(spans, file.Unlisted)
		if err == nil && file.NumberPattern == nil && !slices.ContainsFunc(spans, span.isVersion) {
			err = fmt.Errorf("it holds no version (wanted: %s); add one, or give a pattern that finds it", kinds[i].wanted)
		}
	case file.NumberPattern == nil:
		err = fmt.Errorf("its kind is not known; list it with a pattern, as in {path: %s, version: 'VERSION \"(.+)\"'}", path.Base(file.Path))
	}
	if file.NumberPattern != nil || file.SkipNumber {
		spans = slices.DeleteFunc(spans, func(s span) bool { return !s.isVersion() })
	}
	if err != nil || file.NumberPattern == nil {
		return spans, err
	}
	numbers, err := locatePattern(source, file.NumberPattern, asNumber)
	return append(spans, numbers...), err
}

func (s span) isVersion() bool { return s.form != asNumber }

// keyPath leads from a document's top to a value.
type keyPath []string

func at(keys ...string) keyPath { return keys }

// firstOf returns the first group that is not empty.
func firstOf(groups ...[]span) []span {
	for _, group := range groups {
		if len(group) > 0 {
			return group
		}
	}
	return nil
}

// preferLiterals drops expressions where there are literals, from which they are mostly computed.
func preferLiterals(spans []span) []span {
	return firstOf(slices.DeleteFunc(slices.Clone(spans), func(s span) bool { return s.computed }), spans)
}

// TellingNumbers returns the files that bear on a release's real number.
func TellingNumbers(list []File) []File { return list }
