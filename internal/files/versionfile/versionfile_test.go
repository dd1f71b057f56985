package versionfile_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/testbed"
)

func archive(tb testing.TB, name string) []txtar.File {
	a, err := txtar.ParseFile("testdata/" + name)
	if err != nil {
		tb.Fatal(err)
	}
	return a.Files
}

func fill(template []byte, v *version.Version, n uint64) string {
	return strings.NewReplacer("«version»", v.String(), "«parts»", v.Core(), "«label»", v.Prerelease(), "«number»", fmt.Sprint(n)).Replace(string(template))
}

func TestStampChangesOnlyTheValuesAndReadsBack(t *testing.T) {
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.ISO8859_1,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	}
	for _, sample := range archive(t, "kinds.txtar") {
		t.Run(sample.Name, func(t *testing.T) {
			testbed.Check(t, 40, func(t *rapid.T) {
				encoder := encodings[rapid.IntRange(0, len(encodings)-1).Draw(t, "encoding")]
				lineEnd := rapid.SampledFrom([]string{"\n", "\r\n"}).Draw(t, "line end")
				draw := func() (*version.Version, uint64, []byte) {
					v := testbed.Version(t, testbed.SemVers().Draw(t, "version"))
					n := rapid.Uint64Min(1).Draw(t, "number")
					saved, err := encoder.NewEncoder().String(strings.ReplaceAll(fill(sample.Data, v, n), "\n", lineEnd))
					if err != nil {
						t.Fatal(err)
					}
					return v, n, []byte(saved)
				}
				_, _, before := draw()
				v, n, want := draw()
				file := versionfile.File{Path: sample.Name}
				got, _, fault := versionfile.Stamp(file, before, versionfile.Values{Version: v, Number: version.Whole(num.Of(n))})
				if diff := cmp.Diff(string(want), string(got)); fault != nil || diff != "" {
					t.Fatalf("%v\n%s", fault, diff)
				}
				read := versionfile.Read(file, got)
				HasNumber := strings.Contains(string(sample.Data), "«number»")
				if !read.Holds(v) || HasNumber != (len(read.Numbers) == 1 && read.Numbers[0].Value.Whole.Equal(num.Of(n))) {
					t.Fatalf("it reads back as %+v", read)
				}
			})
		})
	}
}

func TestFaultsNameLineAndCause(t *testing.T) {
	samples := archive(t, "faults.txtar")
	for name, opening := range map[string]string{"package.json": "[", "pom.xml": "<a>", "build.gradle": "{", "project.pbxproj": "{", "a.toml": "a={", "b.toml": "a.", "a.yml": "["} {
		samples = append(samples, txtar.File{Name: name + " 1 (?i)10000|nest|depth", Data: []byte(strings.Repeat(opening, 20_000) + "a=")})
	}
	for _, sample := range samples {
		head := strings.SplitN(sample.Name, " ", 3)
		c := versionfile.Read(versionfile.File{Path: head[0]}, sample.Data)
		fault := c.VersionFault
		if fault == nil {
			fault = c.NumberFault
		}
		if fault == nil || fmt.Sprint(fault.Line) != head[1] || !regexp.MustCompile(head[2]).MatchString(fault.Reason) {
			t.Errorf("%s: the fault is %#v", sample.Name, fault)
		}
		if _, _, fault := versionfile.Stamp(versionfile.File{Path: head[0]}, sample.Data, versionfile.Values{Version: testbed.Version(t, "1.0.0"), Number: version.Whole(num.Of(1))}); fault == nil {
			t.Errorf("%s was stamped", sample.Name)
		}
	}
}

func TestSpelling(t *testing.T) {
	for _, c := range []struct{ path, versionPattern, numberPattern, before, version, after string }{
		{"package.json", "", "", `{"version": "v1.0.0"}`, "2.01b3+x", `{"version": "v2.1.0-beta.3+x"}`},
		{"a.json", "", "", `{"version": 1.5}`, "2.0.1", `{"version": "2.0.1"}`},
		{"a.yml", "", "", "version: 1.5.0", "2.10", `version: "2.10"`},
		{"a.yml", "", "", "version: 1.5", "2.1.1", "version: 2.1.1"},
		{"a.yml", "", "", "version: ''", "2.1", "version: '2.1'"},
		{"pubspec.yaml", "", "", "version: '1.5.0' # c", "2.0+9", "version: '2.0.0+255' # c"},
		{"VERSION", "", "", "", "2.0rc1", "2.0rc1"},
		{"a.h", `V "(.+)"`, `N (\w+)`, "V \"1_84\"\nN 0X000AUL", "1.85.1", "V \"1_85_1\"\nN 0X00FFUL"},
		{"a.h", "", `^N (\d+)$`, "N 00089\r\n", "2", "N 00255\r\n"},
		{"Cargo.lock", `"me"\nversion = "(.+)"`, "", "name = \"me\"\r\nversion = \"1\"\r\nversion = \"1\"", "2", "name = \"me\"\r\nversion = \"2\"\r\nversion = \"1\""},
		{"a.h", `V (.+)`, "", "V 1\nV 2", "3", ""},
		{"a.h", `V (\d+\.\d+)`, "", "V 1.0", "1.0.1", ""},
		{"a.h", `(\d)`, "", strings.Repeat("1 ", 10_001), "2", ""},
		{"a.h", `(\d+)`, `(\d+)`, "1", "2", ""},
	} {
		file := versionfile.File{Path: c.path}
		file.VersionPattern, _ = versionfile.CompilePattern(c.versionPattern)
		file.NumberPattern, _ = versionfile.CompilePattern(c.numberPattern)
		if got, _, fault := versionfile.Stamp(file, []byte(c.before), versionfile.Values{Version: testbed.Version(t, c.version), Number: version.Whole(num.Of(255))}); string(got) != c.after {
			t.Errorf("%q with %s is %q (%v); want %q", c.before, c.version, got, fault, c.after)
		}
	}
}

func FuzzStamp(f *testing.F) {
	samples := archive(f, "kinds.txtar")
	old := testbed.Version(f, "1.2.3-a")
	for i, sample := range samples {
		f.Add(uint8(i), []byte(fill(sample.Data, old, 45)))
	}
	v := testbed.Version(f, "6.7.8-rc.9")
	f.Fuzz(func(t *testing.T, kind uint8, saved []byte) {
		file := versionfile.File{Path: samples[int(kind)%len(samples)].Name}
		versionfile.Read(file, saved)
		if stamped, _, fault := versionfile.Stamp(file, saved, versionfile.Values{Version: v, Number: version.Whole(num.Of(10))}); fault == nil {
			if again, changes, fault := versionfile.Stamp(file, stamped, versionfile.Values{Version: v, Number: version.Whole(num.Of(10))}); fault != nil || changes != nil || string(again) != string(stamped) {
				t.Errorf("a second stamp of %q changes %v, or fails: %v", stamped, changes, fault)
			}
		}
	})
}

func TestANamedCounterMayBeDottedInEveryKind(t *testing.T) {
	for _, c := range []struct{ path, template, pattern, source string }{
		{path: "a.xcconfig", source: "MARKETING_VERSION = 1.0\nCURRENT_PROJECT_VERSION = $N // c"},
		{path: "project.yml", source: "MARKETING_VERSION: 1.0\nCFBundleVersion: \"$N\""},
		{path: "libs.versions.toml", source: "versionName = \"1.0\"\nversionCode = \"$N\""},
		{path: "project.pbxproj", source: "{MARKETING_VERSION = 1.0; CURRENT_PROJECT_VERSION = $N;}"},
		{path: "Info.plist", source: "<plist><dict><key>CFBundleShortVersionString</key><string>1.0</string>" +
			"<key>CFBundleVersion</key><string>$N</string></dict></plist>"},
		{path: "app.json", source: `{"expo": {"version": "1.0", "ios": {"buildNumber": "$N"}}}`},
		{path: "pubspec.yaml", source: "version: 1.0.0+$N"},
		{path: "Chart.yaml", source: "appVersion: '1.0'\nversion: $N"},
		{path: "a.properties", source: "version=1.0\nversionCode=$N"},
		{path: "build.gradle", source: "versionName '1.0'\nversionCode '$N'"},
		{path: "AndroidManifest.xml", source: `<manifest a:versionName="1.0" a:versionCode="$N"/>`},
		{path: "a.csproj", source: "<Project><PropertyGroup><Version>1.0</Version>" +
			"<ApplicationVersion>$N</ApplicationVersion></PropertyGroup></Project>"},
		{path: "a.txt", template: "{version} ({number})", source: "1.0 ($N)"},
		{path: "a.txt", template: "build {counter}", source: "It is build $N."},
		{path: "VERSION.json", pattern: `"build": "(.+)"`, source: `{"version": "1.0", "build": "$N"}`},
	} {
		file := versionfile.File{Path: c.path}
		if c.template != "" {
			file = holding(t, c.path, c.template)
		}
		file.Counter = "mac"
		file.NumberPattern, _ = versionfile.CompilePattern(c.pattern) // An empty one is nil.
		before := []byte(strings.ReplaceAll(c.source, "$N", "3.0.9"))
		read := versionfile.Read(file, before)
		if len(read.Numbers) != 1 || read.Numbers[0].Value.String() != "3.0.9" {
			t.Errorf("%q has the numbers %v (%v)", before, read.Numbers, read.NumberFault)
			continue
		}
		next := read.Numbers[0].Value.Next()
		got, _, fault := versionfile.Stamp(file, before, versionfile.Values{Version: testbed.Version(t, "1.0"), Number: next, Counter: next})
		if diff := cmp.Diff(strings.ReplaceAll(c.source, "$N", "3.0.10"), string(got)); diff != "" {
			t.Errorf("%s: %v\n%s", c.path, fault, diff)
		}
	}
}

// Lines are counted in blocks, and a CRLF can lie across the end of one.
func TestLinesAreCountedAtAnyOffset(t *testing.T) {
	const blankLines = 700
	for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
		for _, first := range []string{"#", "##"} {
			source := first + strings.Repeat(lineEnd, blankLines) + "version=1.0"
			read := versionfile.Read(versionfile.File{Path: "a.properties"}, []byte(source))
			if got := read.Versions[0].Line; got != blankLines+1 {
				t.Errorf("with %q after %q, the version is on line %d", lineEnd, first, got)
			}
		}
	}
}
