// Package role tells from a file's path what the file is for.
// For example, README.md is prose, and vendor/zlib/zlib.h is other people's code.
package role

import (
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
)

// IsForeign reports whether a path is in a folder of other people's code or of test data, such as vendor or testdata.
func IsForeign(name string) bool {
	foreign := []string{
		"node_modules", "vendor", "third_party", "third-party", "thirdparty", "3rdparty", "deps", "external", "pods",
		"testdata", "fixtures", "__fixtures__",
	}
	return slices.ContainsFunc(strings.Split(strings.ToLower(path.Dir(name)), "/"), func(step string) bool {
		return slices.Contains(foreign, step)
	})
}

// IsProse reports whether a file is written for people to read.
func IsProse(name string) bool {
	base := strings.ToLower(path.Base(name))
	ending := strings.ToLower(path.Ext(strings.TrimSuffix(name, ".in")))
	endings := []string{".md", ".mdx", ".markdown", ".rst", ".adoc", ".asciidoc", ".html", ".htm", ".texi", ".tex",
		".org", ".pod", ".man"}
	isManual := len(ending) == 2 && '1' <= ending[1] && ending[1] <= '9'
	isText := ending == ".readme" || (ending == ".txt" || ending == "") && text.HasWord(text.Words(base),
		"readme", "news", "changes", "changelog", "history", "install", "notes", "todo", "license", "notice", "faq", "manual",
		"announce", "announcement")
	return slices.Contains(endings, ending) || isManual || isText ||
		strings.Contains(strings.ToUpper(name), "ISSUE_TEMPLATE")
}

// IsAside is true for files that do not ship: tests, examples and documentation.
func IsAside(name string) bool {
	return text.HasWord(strings.Split(strings.ToLower(path.Dir(name)), "/"), "test", "tests", "testing", "__tests__",
		"spec", "e2e",
		"example", "examples", "sample", "samples", "demo", "demos", "doc", "docs", "documentation", "website", "benchmarks") ||
		text.HasWord(text.Words(path.Base(name)), "test", "tests")
}

// IsMedia reports whether a file is an image, an archive, a translation or the like.
func IsMedia(name string) bool {
	const endings = " png jpg jpeg gif webp svg ico icns bmp mp3 mp4 mov wav ogg ttf otf woff woff2 zip gz xz " +
		"jar aar so dylib a dll exe bin pdf psd po pot xlf xliff xcstrings strings stringsdict arb snap map "
	return strings.Contains(endings, " "+strings.TrimPrefix(strings.ToLower(path.Ext(name)), ".")+" ") &&
		path.Ext(name) != ""
}

// IsGenerated reports whether a build makes the file anew, to judge by its path and its first lines.
// A file that is named for the version is kept by hand, whatever it says.
func IsGenerated(name, source string) bool {
	const headLines = 6
	words := text.Words(path.Base(name))
	// Windows' resource and installer scripts say that they were generated, and are then kept by hand.
	if text.HasWord(words, "version") || slices.Contains([]string{".rc", ".iss", ".nsi"}, path.Ext(name)) {
		return false
	}
	lines := strings.SplitN(source, "\n", headLines+1)
	head := strings.ToLower(strings.Join(lines[:min(len(lines), headLines)], " "))
	return strings.Contains(head, "generated") || strings.Contains(head, "do not edit") ||
		text.HasWord(strings.Split(path.Dir(name), "/"), "dist", "generated") || text.HasWord(words, "dump", "min", "appcast")
}

// Stem returns a file's base name without .kts or .in, so that app/build.gradle and build.gradle.kts match after a move.
func Stem(name string) string {
	return strings.TrimSuffix(strings.TrimSuffix(path.Base(name), ".kts"), ".in")
}

// Closeness counts the folders that two paths share, by name.
func Closeness(a, b string) (shared int) {
	theirs := strings.Split(path.Dir(b), "/")
	for step := range strings.SplitSeq(path.Dir(a), "/") {
		if slices.Contains(theirs, step) {
			shared++
		}
	}
	return shared
}

// Closest returns those of the candidates that share the most folders with name.
func Closest(name string, candidates []string) (closest []string) {
	most := -1
	for _, candidate := range candidates {
		if shared := Closeness(candidate, name); shared > most {
			closest, most = []string{candidate}, shared
		} else if shared == most {
			closest = append(closest, candidate)
		}
	}
	return closest
}

// Platform is the kind of app that a file builds.
type Platform int

// The platforms.
const (
	Any Platform = iota
	Android
	Apple
)

// PlatformOf returns the platform that a file's name suggests: Android for build.gradle, Apple for Info.plist.
func PlatformOf(name string) Platform {
	switch base := path.Base(name); {
	case slices.Contains([]string{".gradle", ".kts", ".kt", ".properties"}, path.Ext(name)),
		base == "AndroidManifest.xml", base == "libs.versions.toml":
		return Android
	case slices.Contains([]string{".plist", ".pbxproj", ".xcconfig"}, path.Ext(name)), base == "project.yml":
		return Apple
	}
	return Any
}

// IsManifest reports whether a build commonly takes the version from a file of this name.
func IsManifest(name string) bool {
	ending := path.Ext(name)
	switch ending {
	case ".gradle", ".kts", ".properties", ".toml", ".xcconfig", ".pbxproj", ".plist", ".props", ".csproj", ".gemspec", ".cfg",
		".fsproj", ".vbproj", ".wxs":
		return true
	}
	switch strings.ToLower(strings.TrimSuffix(path.Base(name), ending)) {
	case "package", "app", "manifest", "androidmanifest", "composer", "pubspec", "chart", "pom", "project",
		"cmakelists", "meson", "configure", "setup", "__init__", "__about__", "assemblyinfo", "tauri.conf",
		"config", "appconfig", "buildconfig", "version", "citation":
		return true
	}
	return false
}
