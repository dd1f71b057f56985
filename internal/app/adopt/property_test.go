package adopt_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/aymanbagabas/go-udiff"
	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/testbed"
)

// Whatever init writes, stamp may leave a line as it was, or write what the maintainers would. It does nothing else.
func TestStampChangesOnlyWhatMaintainersWould(t *testing.T) {
	// Each sort is also tried alone, so that a failure of one hides none of another.
	all := []sortOfDecoy{dependency, otherPackage, remark, unknownLock, growingList}
	for _, sort := range all {
		t.Run(string(sort), func(t *testing.T) { checkStamps(t, sort) })
	}
	t.Run("together", func(t *testing.T) { checkStamps(t, all...) })
}

type sortOfDecoy string

const (
	dependency   sortOfDecoy = "dependencies"
	otherPackage sortOfDecoy = "packages"
	remark       sortOfDecoy = "remarks"
	unknownLock  sortOfDecoy = "locks"
	growingList  sortOfDecoy = "lists"
)

func checkStamps(t *testing.T, sorts ...sortOfDecoy) {
	const tries = 20
	var ran, changed int
	testbed.Check(t, tries, func(rt *rapid.T) {
		p := drawProject(rt, sorts)
		stamped, log := p.initAndStamp(rt, testbed.NewRepo(t))
		before, wanted := p.filesAt(p.next()-1), p.filesAt(p.next())
		for i, old := range before {
			if got := stamped[old.Path]; !isBetween(old.Content, got, wanted[i].Content) {
				rt.Fatalf("%s\n%s%s", p, udiff.Unified(old.Path, "stamped", old.Content, got), log)
			}
		}
		ran++
		if slices.ContainsFunc(before, func(old testbed.File) bool { return stamped[old.Path] != old.Content }) {
			changed++
		}
	})
	t.Logf("%d of %d stamps changed a file", changed, ran)
	if !t.Failed() && changed*10 < ran*9 {
		t.Error("that is too few to show anything")
	}
}

// isBetween is true when each line of got is the old one or the wanted one.
func isBetween(old, got, wanted string) bool {
	oldLines, gotLines, wantedLines := strings.Split(old, "\n"), strings.Split(got, "\n"), strings.Split(wanted, "\n")
	if len(gotLines) != len(oldLines) {
		return false
	}
	for i, line := range gotLines {
		if line != oldLines[i] && line != wantedLines[i] {
			return false
		}
	}
	return true
}

func (p pastProject) String() string {
	var shown strings.Builder
	fmt.Fprintf(&shown, "released %q, stamped %s, strangers %q\n", p.versions[:p.next()], p.versions[p.next()], p.strangers)
	for _, f := range p.patterns {
		fmt.Fprintf(&shown, "-- %s --\n%s", f.Path, f.Content)
	}
	return shown.String()
}

// truePlaces are what maintainers change with each release. A decoy of the same path is added to the file.
func truePlaces() []testbed.File {
	return files(
		"VERSION", "$V",
		"package.json", `{"name": "tide", "version": "$V"}`,
		"Cargo.toml", `[package]\nname = "tide"\nversion = "$V"`,
		"app/build.gradle", `versionName "$V"\nversionCode $N`,
		"src/about.py", `__version__ = "$V"`,
		"Makefile", "VERSION = $V",
		"deploy/values.yaml", `app:\n  tag: $V`,
		"include/tide.h", `#define TIDE_MAJOR $X\n#define TIDE_MINOR $Y\n#define TIDE_PATCH $Z`,
	)
}

// dependencies have versions of their own. In a pattern, $ID tells one from another.
func dependencies() []testbed.File {
	return files(
		"requirements.txt", "$ID==$V",
		"requirements.txt", "$ID>=$V",
		"Makefile", "$ID_VERSION = $V",
		"Cargo.toml", `[dependencies.$ID]\nversion = "$V"`,
		"app/build.gradle", `implementation "org.example:$ID:$V"`,
		"deploy/values.yaml", `$ID:\n  tag: $V`,
		"include/tide.h", `#define NEEDS_$ID "$V"`,
		"gradle/libs.versions.toml", `$ID = "$V"`,
		"Dockerfile", "FROM example.com/$ID:$V",
	)
}

func otherPackages() []testbed.File {
	return files(
		"packages/$ID/package.json", `{"name": "$ID", "version": "$V"}`,
		"crates/$ID/Cargo.toml", `[package]\nname = "$ID"\nversion = "$V"`,
		"tools/$ID/about.py", `__version__ = "$V"`,
		"vendor/$ID/VERSION", "$V",
	)
}

// remarks come with a release, and keep its version for as long as they stay.
func remarks() []testbed.File {
	return files(
		"src/about.py", `$ID = deprecated(version="$V")`,
		"include/tide.h", "int $ID(void); /* since $V */",
		"src/$ID.js", `export const sinceVersion = "$V";`,
		"migrations/$ID.sql", "UPDATE meta SET version = '$V';",
		"tests/$ID_test.py", `assert parse("$V").version == "$V"`,
		"tests/fixtures/$ID/package.json", `{"name": "$ID", "version": "$V"}`,
		"testdata/$ID/VERSION", "$V",
	)
}

// unknownLocks may have the release's version each time. Their tools write them.
func unknownLocks() []testbed.File {
	return files(
		"Gemfile.lock", "    $ID ($V)",
		"pnpm-lock.yaml", `$ID:\n  version: $V`,
		"pdm.lock", `[[package]]\nname = "$ID"\nversion = "$V"`,
		"gradle.lockfile", "org.example:$ID:$V=runtimeClasspath",
		"$ID/packages.lock.json", `{"version": 1, "dependencies": {"$ID": {"resolved": "$V"}}}`,
	)
}

func growingLists() []testbed.File {
	return files(
		"$ID/CHANGELOG.md", `each|## [$V]\n- Fixes.`,
		"$ID/debian/changelog", `each|tide ($V-1) unstable; urgency=low\n  * New release.`,
		"$ID/tide.metainfo.xml", "<releases>\neach|  <release version=\"$V\"/>\n</releases>",
		"$ID/appcast.xml", "<channel>\n"+`each|<item>\n  <title>Version $V</title>\n  <build>$N</build>\n</item>`+"\n</channel>",
		"$ID/updates.yaml", "updates:\n"+`each|  - version: $V\n    file: tide-$V.zip`,
		"src/$ID.py", "KNOWN_VERSIONS = [\neach|    \"$V\",\n]",
	)
}

func drawProject(t *rapid.T, sorts []sortOfDecoy) pastProject {
	p := pastProject{versions: drawVersions(t), strangers: map[string][]string{}}
	path := func(f testbed.File) string { return f.Path }
	for _, place := range rapid.SliceOfNDistinct(rapid.SampledFrom(truePlaces()), 1, 3, path).Draw(t, "places") {
		p.add(place)
	}
	for i, d := range rapid.SliceOfN(decoys(sorts, p.versions[:p.next()]), 1, 6).Draw(t, "decoys") {
		id := fmt.Sprintf("lib%c", 'a'+i)
		if d.Versions != nil {
			p.strangers[id] = d.Versions
			d.Content = id + "|" + d.Content
		}
		p.add(testbed.File{Path: strings.ReplaceAll(d.Path, "$ID", id), Content: strings.ReplaceAll(d.Content, "$ID", id)})
	}
	return p
}

// add appends a pattern to its file, which it makes if need be.
func (p *pastProject) add(pattern testbed.File) {
	i := slices.IndexFunc(p.patterns, func(f testbed.File) bool { return f.Path == pattern.Path })
	if i < 0 {
		i = len(p.patterns)
		p.patterns = append(p.patterns, testbed.File{Path: pattern.Path})
	}
	p.patterns[i].Content += pattern.Content + "\n"
}

// drawVersions draws three to seven releases, and the version to stamp.
func drawVersions(t *rapid.T) (versions []string) {
	parts := []int{rapid.IntRange(0, 3).Draw(t, "major"), rapid.IntRange(1, 9).Draw(t, "minor"), 0}
	for _, raised := range rapid.SliceOfN(rapid.SampledFrom([]int{2, 1, 2, 1, 2, 0}), 4, 8).Draw(t, "raised parts") {
		parts[raised]++
		clear(parts[raised+1:])
		versions = append(versions, fmt.Sprintf("%d.%d.%d", parts[0], parts[1], parts[2]))
	}
	return versions
}

// decoy is a pattern that stamp must leave alone. A list has no Versions, since its own mark makes it grow.
type decoy struct {
	testbed.File
	Versions []string
}

func decoys(sorts []sortOfDecoy, releases []string) *rapid.Generator[decoy] {
	of := func(patterns []testbed.File, versions *rapid.Generator[[]string]) *rapid.Generator[decoy] {
		return rapid.Custom(func(t *rapid.T) decoy {
			return decoy{rapid.SampledFrom(patterns).Draw(t, "pattern"), versions.Draw(t, "versions")}
		})
	}
	bySort := map[sortOfDecoy]*rapid.Generator[decoy]{
		dependency:   of(dependencies(), rapid.OneOf(byChance(releases, 2), addedOnce(releases))),
		otherPackage: of(otherPackages(), byChance(releases, 1)),
		remark:       of(remarks(), rapid.OneOf(addedOnce(releases), addedAgain(releases))),
		unknownLock:  of(unknownLocks(), rapid.OneOf(rapid.Just(releases), byChance(releases, len(releases)))),
		growingList:  of(growingLists(), rapid.Just([]string(nil))),
	}
	return rapid.Custom(func(t *rapid.T) decoy { return bySort[rapid.SampledFrom(sorts).Draw(t, "sort")].Draw(t, "decoy") })
}

// byChance draws a stranger that is there from the start, and meets our version up to so many times.
// It begins with another version, for no history could tell it from a place if it never had one.
func byChance(releases []string, most int) *rapid.Generator[[]string] {
	return rapid.Custom(func(t *rapid.T) []string {
		ages := rapid.SliceOfN(rapid.IntRange(0, len(releases)-2), 1, most).Draw(t, "ages of the meetings")
		versions := slices.Repeat([]string{"0.0.7"}, len(releases))
		for i := 1; i < len(releases); i++ {
			versions[i] = versions[i-1]
			if slices.Contains(ages, len(releases)-1-i) {
				versions[i] = releases[i]
			}
		}
		return versions
	})
}

// addedOnce draws a line that comes with some release's version, and stays as it is.
func addedOnce(releases []string) *rapid.Generator[[]string] {
	return rapid.Custom(func(t *rapid.T) []string {
		first := len(releases) - 1 - rapid.IntRange(0, len(releases)-1).Draw(t, "age")
		versions := make([]string, len(releases))
		for i := first; i < len(releases); i++ {
			versions[i] = releases[first]
		}
		return versions
	})
}

// addedAgain draws a line that came with the latest release, where one like it came and went before.
func addedAgain(releases []string) *rapid.Generator[[]string] {
	return rapid.Custom(func(t *rapid.T) []string {
		latest := len(releases) - 1
		earlier := rapid.IntRange(0, latest-2).Draw(t, "earlier release")
		versions := make([]string, len(releases))
		versions[earlier], versions[latest] = releases[earlier], releases[latest]
		return versions
	})
}
