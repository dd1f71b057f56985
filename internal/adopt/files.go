package adopt

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// MayHoldVersions reports whether a folder, given from the project's, is worth a look for version files.
func MayHoldVersions(folder string) bool {
	steps := strings.Split(strings.ToLower(folder), "/")
	name := steps[len(steps)-1]
	foreign := []string{
		"node_modules", "vendor", "third_party", "third-party", "thirdparty", "deps", "external", "contrib", "pods",
		"build", "dist", "target", "test", "tests", "testdata", "example", "examples", "sample", "samples",
	}
	switch {
	case strings.HasPrefix(name, ".") || slices.Contains(foreign, name):
		return false
	case len(steps) == 1:
		return true
	case len(steps) == 2:
		nests := []string{"src", "source", "include", "inc", "lib", "app", "android", "ios", "macos"}
		return slices.Contains(nests, steps[0]) || slices.Contains([]string{"src", "include", "properties"}, name) || path.Ext(name) == ".xcodeproj"
	}
	return len(steps) == 3 && steps[1] == "src" && name == "main"
}

// Candidates returns the version files among paths.
func Candidates(paths []string) []versionfile.File {
	files := versionfile.Known(paths)
	for _, p := range paths {
		if name := path.Base(p); name == "tauri.conf.json" || name == "version.properties" || strings.HasSuffix(name, "-Info.plist") {
			files = append(files, versionfile.File{Path: p})
		}
	}
	return files
}

// IsHeader reports whether a path is a C or C++ header's.
func IsHeader(p string) bool {
	return slices.Contains([]string{".h", ".hh", ".hpp"}, path.Ext(strings.TrimSuffix(p, ".in")))
}

// Headers finds the macros that hold a release's version and number.
type Headers struct{ macro *regexp.Regexp }

// NewHeaders prepares for reading many headers.
func NewHeaders() Headers {
	return Headers{regexp.MustCompile(`(?m)#[ \t]*define[ \t]+(\w*(?i:ver)\w*)[ \t]+(?:"([^"\n]+)"|\(?(\d\w*)\)?[ \t\r]*(?:$|/))`)}
}

// File returns a header as a version file, if its source at the release v has such macros.
func (h Headers) File(name, source string, v *version.Version) (versionfile.File, bool) {
	file := versionfile.File{Path: name}
	for _, match := range h.macro.FindAllStringSubmatch(source, -1) {
		macro := `define\s+` + match[1] + `\s+`
		if held, err := version.Parse(match[2]); err == nil && file.VersionPattern == nil && version.Alike(&held, v) {
			file.VersionPattern, _ = versionfile.CompilePattern(macro + `"([^"]+)"`) // A macro's name is a word.
		}
		if n, err := num.Parse(strings.TrimRight(match[3], "uUlL")); err == nil && file.NumberPattern == nil && spells(n, v) {
			file.NumberPattern, _ = versionfile.CompilePattern(macro + `\(?(\w+)`)
		}
	}
	return file, file.VersionPattern != nil || file.NumberPattern != nil
}

// spells reports whether the parts of v can be read in n's decimal or hexadecimal digits, in order.
func spells(n num.Nat, v *version.Version) bool {
	return slices.ContainsFunc([]int{10, 16}, func(base int) bool {
		rest, found := string(n.Append(nil, base)), true
		for _, part := range v.Parts() {
			if found && !part.IsZero() {
				_, rest, found = strings.Cut(rest, string(part.Append(nil, base)))
			}
		}
		return found && num.Of(10).Less(n) && !slices.ContainsFunc(v.Parts(), n.Equal)
	})
}

// Reading is what a file held at a release.
type Reading struct {
	Release  *version.Version
	Contents versionfile.Contents
}

// Follows reports whether a file goes with the releases: it held the version of most of the latest,
// which come newest first. One that none of them had must hold what could be the next.
func Follows(now versionfile.Contents, latest []Reading) bool {
	if now.VersionFault != nil {
		return false
	}
	balance, seen := 0, false
	for _, r := range latest {
		weight := 2 + count(!seen) // The newest breaks a tie.
		switch {
		case r.Contents.VersionFault != nil:
			continue
		case r.Contents.Holds(r.Release) || len(r.Contents.Versions) == 0 && len(r.Contents.Numbers) == 1 && spells(r.Contents.Numbers[0].Value, r.Release):
			balance += weight
		default:
			balance -= weight
		}
		seen = true
	}
	if seen || len(now.Versions) == 0 {
		return balance > 0
	}
	held := &now.Versions[0].Version
	return now.Holds(held) && (len(latest) == 0 ||
		version.CompareParts(held, latest[0].Release) >= 0 && !latest[0].Release.Part(0).Next().Less(held.Part(0)))
}
