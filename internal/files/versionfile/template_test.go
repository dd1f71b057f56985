package versionfile_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/testbed"
)

func holding(t *testing.T, path string, templates ...string) versionfile.File {
	file := versionfile.File{Path: path}
	for _, source := range templates {
		template, err := versionfile.ParseTemplate(source)
		if err != nil {
			t.Fatal(err)
		}
		file.Holds = append(file.Holds, template)
	}
	return file
}

func TestTemplates(t *testing.T) {
	for _, c := range []struct{ template, before, version, after string }{
		{"V {version}", "V 1.2\nMIN_V 0.9\nV\r\n\tv1.2.", "1.3-rc.1", "V 1.3-rc.1\nMIN_V 0.9\nV\r\n\tv1.3-rc.1."},
		{"V {version}", "V 1.2.0", "1.2", "V 1.2.0"},
		{"a-{version}-linux.zip", "a-1.0.0-rc.1-linux.zip", "2.0.0", "a-2.0.0-linux.zip"},
		{"M {major}", "M 1.5\nM 1st\nM 1;", "2.0", "M 1.5\nM 1st\nM 2;"},
		{"{major},{minor},{patch},0", "1,02,3,0", "4.5", "4,05,0,0"},
		{"P={parts}", "P=26.07.1.0", "26.08", "P=26.08.0.0"},
		{"P={parts}", "P=26.12.1", "27.01.0-rc.1", "P=27.01.0"},
		{"X = {prerelease}", "X =\nY = 1", "1.0-rc.1", "X = rc.1\nY = 1"},
		{"X = {prerelease} # c", "X = rc1 # c", "1.0", "X =  # c"},
		{"{parts}-{prerelease};", "1.0-beta;", "1.1", "1.1;"},
		{"N {number}", "N 0x00FFuL, N 9_999, N 007", "1", "N 0x2710uL, N 10_000, N 10000"},
		{"{x: {counter}, y: {pre}}", "{x: 1, y: 2}", "1", "{x: 4, y: 71}"},
	} {
		values := versionfile.Values{
			Version: testbed.Version(t, c.version), Number: version.Whole(num.Of(10_000)), Pre: num.Of(71), Counter: version.Whole(num.Of(4)),
		}
		got, _, fault := versionfile.Stamp(holding(t, "a.txt", c.template), []byte(c.before), values)
		if diff := cmp.Diff(c.after, string(got)); diff != "" {
			t.Errorf("%s in %q: %v\n%s", c.template, c.before, fault, diff)
		}
	}
}

func TestPiecesSupplyAVersion(t *testing.T) {
	for source, want := range map[string]string{
		"VERSION_MAJOR = 4\nVERSION_MINOR = 1\nPATCHLEVEL = 9\nVERSION_TWEAK = 0\nEXTRAVERSION =\n":   "4.1.9",
		"VERSION_MAJOR = 4\nVERSION_MINOR = 1\nPATCHLEVEL = 0\nVERSION_TWEAK = 3\nEXTRAVERSION = rc2": "4.1.0-rc2+3",
	} {
		held, _, _ := versionfile.Supply([]versionfile.Contents{versionfile.Read(versionfile.File{Path: "VERSION"}, []byte(source))})
		if held.Version.String() != want {
			t.Errorf("%q supplies %s, want %s", source, held.Version, want)
		}
	}
}

func TestATemplateThatFailsShowsTheNearestLine(t *testing.T) {
	c := versionfile.Read(holding(t, "a.h", "A_MAJOR {major}", "A_MINOR {minor}"), []byte("int a;\nA_MAJOR 1\nA_MINOR (2)\n"))
	if f := c.VersionFault; f == nil || f.Line != 3 || !strings.Contains(f.Reason, `"A_MINOR {minor}" matches nothing`) {
		t.Errorf("the fault is %+v", f)
	}
}

func TestNoTemplateHasUnboundedWork(t *testing.T) {
	file := holding(t, "a.txt", strings.Repeat("{version}", 40)+"!")
	c := versionfile.Read(file, []byte(strings.Repeat("1-", 100_000)))
	if f := c.VersionFault; f == nil || !strings.Contains(f.Reason, "matches too much") {
		t.Errorf("the fault is %+v", f)
	}
}

func TestOwnersRefuse(t *testing.T) {
	const extension, forFirefox = `{"manifest_version": 3, "version": "1"`, `, "browser_specific_settings": {}`
	for _, c := range []struct{ path, source, version, want string }{
		{"gradle.properties", "version=1\nVERSION_CODE=1", "1", "error"},
		{"pubspec.yaml", "version: 1.0.0+1", "1", "error"},
		{"manifest.json", extension + "}", "1.65535", ""},
		{"manifest.json", extension + "}", "1.2.3.4.5", "error"},
		{"manifest.json", extension + forFirefox + "}", "1.65536", "warning"},
		{"manifest.json", `{"version": "1"}`, "1.65536", ""},
		{"a.csproj", "<Project><PropertyGroup><AssemblyVersion>1</AssemblyVersion></PropertyGroup></Project>", "65535", "error"},
		{"AssemblyInfo.cs", `[assembly: AssemblyFileVersion("1")]`, "65535", ""},
		{"Package.appxmanifest", `<Package><Identity Version="1.0.0.0"/></Package>`, "1.0.0.1", "warning"},
		{"pyproject.toml", `project.version = "1"`, "1.0-rc.1.dev2", ""},
		{"pyproject.toml", `project.version = "1"`, "1.0-next.1", "error"},
		{"a.xcconfig", "MARKETING_VERSION = 1", "1.0-rc.1", ""},
		{"app.json", `{"expo": {"version": "1"}}`, "1.0-rc.1", "warning"},
	} {
		contents := versionfile.Read(versionfile.File{Path: c.path}, []byte(c.source))
		got := ""
		for _, refusal := range contents.Refusals(versionfile.Candidate{Version: testbed.Version(t, c.version), Number: new(version.Whole(num.Of(versionfile.StoreMax + 1)))}) {
			got += map[bool]string{true: "warning", false: "error"}[refusal.Warning]
		}
		if got != c.want {
			t.Errorf("%s in %s: %q, want %q", c.version, c.source, got, c.want)
		}
	}
}

func FuzzTemplate(f *testing.F) {
	f.Add("V {version}-{prerelease} {number}", "V 1.2-rc 0x1")
	f.Add("{prerelease} {major}.{parts}", " 1.2.3")
	values := versionfile.Values{Version: testbed.Version(f, "6.7.8-rc.9"), Number: version.Whole(num.Of(10))}
	f.Fuzz(func(t *testing.T, source, saved string) {
		template, err := versionfile.ParseTemplate(source)
		if err != nil {
			return
		}
		file := versionfile.File{Path: "a", Holds: []*versionfile.Template{template}}
		stamped, _, fault := versionfile.Stamp(file, []byte(saved), values)
		if c := versionfile.Read(file, stamped); fault == nil && (c.VersionFault != nil || !c.Agrees(values.Version)) {
			t.Errorf("%q reads back as %+v", stamped, c)
		}
	})
}
