package adopt_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/app/adopt"
	"github.com/verpack/verpack/internal/sources/project"
	"github.com/verpack/verpack/internal/testbed"
)

// learn makes a release of each tag. In a file, $V is the version, $X $Y $Z its parts, $N counts from 1,
// and $L is a line for each release so far. A tag can name other values after a "=", as in v2=1.9 or v2=2:7.
// A file whose path starts with "+" comes with the last commit.
func learn(t *testing.T, tags string, files ...testbed.File) adopt.Result {
	var snapshots []testbed.Snapshot
	log := ""
	for i, tag := range strings.Fields(tags) {
		name, held, _ := strings.Cut(tag, "=")
		held, n, hasNumber := strings.Cut(held, ":")
		if held == "" {
			held = regexp.MustCompile(`\d+(\.\d+)+(-rc\d)?`).FindString(name)
		}
		if !hasNumber {
			n = fmt.Sprint(i + 1)
		}
		v := testbed.Version(t, held)
		log = "release " + held + "\n" + log
		values := strings.NewReplacer("$V", held, "$X", v.Part(0).String(), "$Y", v.Part(1).String(), "$Z", v.Part(2).String(), "$N", n, "$L", log)
		snapshot := testbed.Snapshot{Tag: name}
		for _, f := range files {
			path, comesLast := strings.CutPrefix(f.Path, "+")
			if !comesLast || i == len(strings.Fields(tags))-1 {
				snapshot.Files = append(snapshot.Files, testbed.File{Path: path, Content: values.Replace(f.Content)})
			}
		}
		snapshots = append(snapshots, snapshot)
	}
	r := testbed.NewRepo(t)
	r.Import(snapshots)
	p, err := project.Locate(project.Options{Dir: r.Dir, Env: testbed.Env()})
	if err != nil {
		t.Fatal(err)
	}
	defer p.Close()
	result, err := adopt.Learn(t.Context(), p, func(string, int, int) {})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func files(pairs ...string) (all []testbed.File) {
	for i := 0; i < len(pairs); i += 2 {
		all = append(all, testbed.File{Path: pairs[i], Content: pairs[i+1]})
	}
	return all
}

func TestLearn(t *testing.T) {
	const five, roomy = "v3.1.0 v3.1.1 v3.2.0 v3.2.1 v3.2.2", "layout: formula: major*1e32 + minor*1e29 + patch*1e26 + pre prerelease: any lossy: [pre, revision] "
	const gradle, manifest = "versionName '$V'\nversionCode $N\n", `{"version": "$V"}`
	const plist = "<plist><dict>\n<key>CFBundleShortVersionString</key>\n<string>$V</string>\n" +
		"<key>CFBundleVersion</key>\n<string>7$N</string>\n</dict></plist>"
	for _, c := range []struct {
		name, tags    string
		files         []testbed.File
		want, warning string
	}{
		{"remarks, logs, prose and made files", five, files("a/about.nim", "const release* = \"$V\"\n# since $V\n",
			"history.xml", "$L", "README.md", "Get lib-$V now", "out.js", "// Generated\nvar version = '$V'"),
			roomy + `files: - path: out.js holds: "var version = '{version}'" severity: warning - path: a/about.nim holds: 'const release* = "{version}"'`, ""},
		{"a decoy with the same key", five, files("values.yaml", "db:\n  tag: 9.1.0\napp:\n  tag: $V\n"),
			roomy + "files: - path: values.yaml holds: 'app: tag: {version}'", ""},
		{"other spellings", five, files("app.rc", "FILEVERSION $X,$Y,$Z,0\nProduct \"$V.0\"\nChannel \"v$V-stable\"\n"),
			roomy + `files: - path: app.rc holds: - 'FILEVERSION {major},{minor},{patch}' - 'Product "{parts}"' - 'Channel "v{version}-stable"'`, ""},
		{"a counter in a computed formula", five, files("build.gradle", "def major = $X\ndef minor = $Y\ndef build = $N\n"+
			"versionName \"$V\"\nversionCode major * 10000 + minor * 100 + build\n"),
			"layout: formula: major*10000 + minor*100 + counter max: 2100000000 files: - path: build.gradle number: false " +
				"- path: build.gradle holds: - 'def major = {major}' - 'def minor = {minor}' - 'def build = {counter}'", ""},
		{"a count of stars", five, files("library.properties", "version=$V\nparagraph=It has 90$N stars\n"),
			roomy + "files: - library.properties", ""},
		{"stores that count apart", five, files("android/build.gradle", gradle, "ios/Info.plist", plist,
			"tv/build.gradle", "versionName '$V'\nversionCode 1\n"),
			"layout: counter files: - android/build.gradle - path: ios/Info.plist counter: ios - path: tv/build.gradle number: false", "tv/build.gradle:2 did not move"},
		{"siblings", five, files("p/a/package.json", manifest, "p/b/package.json", manifest, "p/c/package.json", manifest,
			"p/d/package.json", manifest, "p/demo/package.json", `{"version": "0.0.0"}`),
			roomy + "files: - 'p/*/package.json' - '!p/demo/package.json'", ""},
		{"a release that slipped", "v3.1.0 v3.1.1 v3.2.0=3.1.1 v3.2.1 v3.2.2", files("VERSION", "$V"), roomy + "files: - VERSION", ""},
		{"the latest slipped", five + " v3.3.0=3.2.2", files("lib.rb", "VERSION = '$V'"),
			roomy + `files: - path: lib.rb holds: "VERSION = '{version}'"`, "v3.3.0, would have been refused"},
		{"flavours, nightlies and an old scheme", "v2019.1 v1.0 v1.1 v1.2 v1.3 v1.4 v1.5 v1.6 v1.7 v1.8 v1.8-extra v1.9-nightly.3 v1.9",
			files("VERSION", "$V"), "tag-ignore: ['*[0-9]-nightly*', '*-extra', 'v2019.*'] " + roomy + "files: - VERSION", ""},
		{"the prefix that the files follow", "app-1.0.0 app-1.1.0 sdk-5.0=1.1.0 sdk-5.1=1.1.0 sdk-5.2=1.1.0", files("src/v.go", `const V, Version = 1, "$V"`),
			"tag-prefix: app- " + roomy + `files: - path: src/v.go holds: 'const V, Version = 1, "{version}"'`, ""},
		{"numbers that began anew", "v1.0=:900 v1.1=:901 v2.0=:1 v2.1=:2 v2.2=:3", files("build.gradle", gradle),
			"layout: counter baseline: '2.0' files: - build.gradle", ""},
		{"prereleases that share their release's counter", "v1.0-rc1=:4 v1.0=:4 v1.1-rc1=:5 v1.1=:5 v1.2=:6", files("build.gradle", gradle),
			"tag-ignore: ['*[0-9]-rc*'] layout: counter files: - build.gradle", ""},
		{"a macro that cannot be read", five, files("v.h", "#define V_MAJOR $X\n#define V_MINOR $Y\n#define V_PATCH $Z\n#define V (V_MAJOR * UNIT)\n"),
			roomy + "files: - path: v.h holds: - '#define V_MAJOR {major}' - '#define V_MINOR {minor}' - '#define V_PATCH {patch}'", "v.h:4 computes"},
		{"a script with the name of a manual, and an installer that says it was generated", five,
			files("install", "#!/bin/sh\nversion=$V\n", "setup.iss", "; Generated by a wizard\nAppVersion=$V\n"),
			roomy + "files: - path: install holds: 'version={version}' - path: setup.iss holds: 'AppVersion={version}'", ""},
		{"a citation", five, files("CITATION.cff", "cff-version: 1.2.0\ndate-released: 2020-01-1$N\nversion: $V\n"),
			roomy + "files: - CITATION.cff", ""},
		{"a +N beside a version that lacks its tag's label", "v1.0.0-beta=1.0.0 v1.1.0-beta=1.1.0 v1.2.0-beta=1.2.0 v1.3.0",
			files("pubspec.yaml", "version: $V+$N\n"), "layout: counter files: - path: pubspec.yaml holds: 'version: {parts}+{number}'", ""},
		{"prereleases that keep the last release's number", "v1.0=:7 v1.1-rc1=:7 v1.1=:8 v1.2-rc1=:8 v1.2=:9 v1.3-rc1=:9 v1.3=:10",
			files("build.gradle", gradle), "tag-ignore: ['*[0-9]-rc*'] layout: counter files: - build.gradle", ""},
		{"two names for a third part that has not changed", "v3.1.0 v3.2.0 v3.3.0",
			files("v.h", "#define V_STRING \"$V\"\n#define V_MAJOR $X\n#define V_MINOR $Y\n#define V_REVISION $Z\n#define V_PATCH 0\n"),
			roomy + `files: - path: v.h holds: - '#define V_STRING "{version}"' - '#define V_MAJOR {major}' - '#define V_MINOR {minor}' ` +
				"- '#define V_REVISION {patch}'", ""},
		{"a place that was forgotten twice, and kept since", "v2.0.0=:0 v2.1.0=:0 v2.2.0=:0 v2.3.0=:3 v2.4.0=:4 v2.5.0=:5 v2.6.0=:6",
			files("VERSION", "$V", "app.ini", "Version=2.$N.0\n"), roomy + "files: - VERSION - path: app.ini holds: 'Version={version}'", ""},
		{"a sister project that often has our version", "v2.0.0=:0 v2.1.0=:1 v2.2.0=:1 v2.3.0=:3 v2.4.0=:4 v2.5.0=:5",
			files("VERSION", "$V", "needs.cfg", "sister>=2.$N.0\n"), roomy + "files: - VERSION", ""},
		{"a lock file that slipped once", "v2.0.0=:0 v2.1.0=:1 v2.2.0=:1 v2.3.0=:3",
			files("Cargo.toml", "[package]\nname = 'a'\nversion = '$V'", "Cargo.lock", "[[package]]\nname = 'a'\nversion = '2.$N.0'"),
			roomy + "files: - Cargo.toml - Cargo.lock", ""},
		{"a comment beside code", five, files("lib.c", "/* lib $V */\nint n;\nchar *version = \"$V\";\n"),
			roomy + `files: - path: lib.c holds: '/* lib {version}' severity: warning - path: lib.c holds: 'char *version = "{version}"'`, ""},
		{"a comment alone", five, files("lib.c", "/* lib $V */\n"), roomy + "files: - path: lib.c holds: '/* lib {version}'", ""},
		{"a chart that counts apart", five, files("Chart.yaml", "version: 7.0.$N\nappVersion: $V\n"),
			roomy + "files: - path: Chart.yaml counter: chart", ""},
		{"a phone and a television in one listing", five,
			files("app/build.gradle", "applicationId 'a.b'\nversionName '$V'\nversionCode $N0\n", "tv/build.gradle", "applicationId 'a.b'\nversionName '$V'\nversionCode $N1\n"),
			"layout: counter counters: tv: {pool: main} files: - app/build.gradle - path: tv/build.gradle counter: tv", ""},
		{"builds that begin anew", "v1.0-rc1=1.0:1 v1.0=:2 v1.1-rc1=1.1:1 v1.1=:2 v1.2=:1", files("Info.plist", strings.Replace(plist, "7$N", "$N", 1)),
			"layout: counter counters: main: {restarts: true} files: - Info.plist", ""},
		{"a Go module", five, files("go.mod", "module example.com/a/v3\n"), roomy + "files: - go.mod", "no version file"},
		{"a Go module that does not obey", five, files("go.mod", "module example.com/a\n"), roomy + "order: branch follow: true", "no version file"},
		{"a manifest that was left behind", "v2.1.0=:1 v2.2.0=:2 v2.3.0=:3 v2.4.0=:3 v2.5.0=:3 v2.6.0=:3 v2.7.0=:3",
			files("VERSION", "$V", "web/package.json", `{"version": "2.$N.0"}`), roomy + "files: - VERSION", "web/package.json followed"},
		{"tags that carry the code", "v1.0-vc1 v1.1-vc2 v1.2-vc3", files("build.gradle", gradle),
			"tag-suffix: ['-vc{build}'] layout: counter files: - build.gradle", ""},
		{"a new package that has the release's version by chance", "v0.8.0 v0.9.0 v1.0.0",
			files("VERSION", "$V", "+tool/package.json", manifest), roomy + "files: - VERSION", ""},
		{"a new package that has the release's unusual version", five,
			files("VERSION", "$V", "+tool/package.json", manifest), roomy + "files: - VERSION - tool/package.json", ""},
		{"a manifest that no release had", five + " =3.3.0", files("+package.json", manifest), roomy + "files: - package.json", ""},
		{"a formula in the header beside the parts", five,
			files("parts.h", "#define V_MAJOR $X\n#define V_MINOR $Y\n#define V_PATCH $Z\n",
				"lib.h", "#define V_NUMBER (V_MAJOR * 10000 + V_MINOR * 100 + V_PATCH)\n"),
			"layout: formula: major*10000 + minor*100 + patch lossy: [pre] files: - path: parts.h " +
				"holds: - '#define V_MAJOR {major}' - '#define V_MINOR {minor}' - '#define V_PATCH {patch}'", ""},
		{"a formula that misses too many numbers",
			"v1.0.0=:10000 v1.1.0=:10100 v1.2.0=:10151 v1.3.0=:10300 v1.4.0=:10377 v1.5.0=:10500 v1.6.0=:10600 v1.7.0=:10700",
			files("build.gradle", gradle), "layout: counter files: - build.gradle", ""},
		{"major and minor alone, beside tags of three parts", "v3.0.0 v3.1.0 v3.2.0", files("VERSION", "$V", "main.go", `var version = "$X.$Y"`),
			roomy + `files: - VERSION - path: main.go holds: 'var version = "{major}.{minor}"'`, ""},
		{"a version that drops a last 0", "v3.0.0=3.0 v3.1.0=3.1 v3.1.1 v3.2.0=3.2", files("main.go", `var version = "$V"`),
			roomy + `files: - path: main.go holds: 'var version = "{version}"'`, ""},
		{"a version that drops a last 0, with nothing after it", "v3.0.0=3.0 v3.1.0=3.1 v3.1.1 v3.2.0=3.2", files("make.mk", "VERSION = $V\n"),
			roomy + `files: - path: make.mk holds: 'VERSION = {version}'`, ""},
		{"a feed of updates", five, files("VERSION", "$V", "appcast.xml", "<title>$V</title>"),
			roomy + "files: - VERSION - path: appcast.xml holds: '<title>{version}</title>' severity: warning", ""},
		{"a dependency that had our version twice", "v2.5.0=:0 v2.5.1=:1 v2.5.2=:1",
			files("libs.versions.toml", "room = \"2.5.$N\"\n"), roomy + "order: branch follow: true", "no version file"},
		{"one release", "v2.0.0", files("app/build.gradle", gradle), "layout: counter files: - app/build.gradle", "fewer than two releases"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			result := learn(t, c.tags, c.files...)
			got := strings.Join(strings.Fields(regexp.MustCompile(`(?m)(^#| # ).*`).ReplaceAllString(result.Settings, "")), " ")
			got = strings.Replace(got, "order: branch follow: true ", "", 1)
			warnings := strings.Join(result.Warnings, "\n")
			if diff := cmp.Diff(c.want, got); diff != "" || !strings.Contains(warnings, c.warning) || (c.warning == "") != (warnings == "") {
				t.Errorf("%s\n%s\n%s", result.Settings, warnings, diff)
			}
		})
	}
}
