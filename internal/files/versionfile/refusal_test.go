package versionfile_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/testbed"
)

// savedWays returns a text as people save it.
func savedWays(source string) map[string][]byte {
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(source)) {
		wide = binary.LittleEndian.AppendUint16(wide, unit)
	}
	return map[string][]byte{
		"plain": []byte(source), "marked": []byte("\ufeff" + source), "UTF-16": wide,
		"CRLF": []byte(strings.ReplaceAll(source, "\n", "\r\n")),
	}
}

func TestOwnersHaveTheLastWord(t *testing.T) {
	const wix4, project = "<Wix>\n<Package Version='1.0.0'>%s</Package></Wix>", "<Project><PropertyGroup>\n%s</PropertyGroup></Project>"
	for _, c := range []struct{ path, source, previous, version, want string }{
		{"go.mod", "// x\nmodule a.b/c // y\n", "", "1.9.0", ""},
		{"go.mod", "module a.b/c\n", "", "3.0.0", "whose path is a.b/c/v3,"},
		{"go.mod", "module \"a.b/c/v3\"\n", "", "3.1.0", ""},
		{"go.mod", "module a.b/c/v3\n", "", "0.1.0", "whose path is a.b/c,"},
		{"go.mod", "module gopkg.in/c.v1\n", "", "2.0.0", "whose path is gopkg.in/c.v2,"},
		{"a.wxs", fmt.Sprintf(wix4, ""), "1.0.0", "1.0.65535", ""},
		{"a.wxs", fmt.Sprintf(wix4, ""), "", "256.0.0", "up to 255"},
		{"a.wxs", fmt.Sprintf(wix4, ""), "1.0.0", "1.0.0.1", "only three parts"},
		{"a.wxs", fmt.Sprintf(wix4, "<MajorUpgrade AllowSameVersionUpgrades='yes'/>"), "1.0.0", "1.0.0.1", "warning: Windows"},
		{"package.json", "{\"version\": \"1.0.0\"}\n", "1.0.0-beta9", "1.0.0-beta10", "SemVer puts"},
		{"package.json", "{\"version\": \"1.0.0\", \"private\": true}\n", "1.0.0-beta9", "1.0.0-beta10", "warning: SemVer"},
		{"Cargo.toml", "[package]\nversion = '1.0.0'\npublish = false\n", "1.0.0-b9", "1.0.0-b10", "warning: SemVer"},
		{"pyproject.toml", "[project]\nversion = '1.0'\n", "1.0b9", "1.0b10", ""},
		{"pyproject.toml", "[project]\nversion = '1.0'\n", "1.0a1", "1.0.dev2", "PEP 440 puts"},
		{"a.csproj", fmt.Sprintf(project, "<Version>1.0</Version>"), "1.0.0-alpha", "1.0.0-Beta", ""},
		{"a.csproj", fmt.Sprintf(project, "<Version>1.0</Version>"), "", "1.0.65535", "up to 65534"},
		{"a.csproj", fmt.Sprintf(project, "<Version>1.0</Version><AssemblyVersion>1.0</AssemblyVersion>"), "", "1.0.65535", ""},
		{"a.appxmanifest", "<Package>\n<Identity Version='1.02.0.0'/></Package>", "", "1.2", "leading zero"},
	} {
		for way, saved := range savedWays(c.source) {
			release := versionfile.Candidate{Version: testbed.Version(t, c.version)}
			if c.previous != "" {
				release.Previous = testbed.Version(t, c.previous)
			}
			contents := versionfile.Read(versionfile.File{Path: c.path, Reading: versionfile.Reading{Follows: true}}, saved)
			got := ""
			for _, refusal := range contents.Refusals(release) {
				got += map[bool]string{true: "warning: "}[refusal.Warning] + refusal.Reason
			}
			if contents.VersionFault != nil || !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
				t.Errorf("%s in %s, %s: %q, %v; want %q", c.version, c.source, way, got, contents.VersionFault, c.want)
			}
		}
	}
}

func TestPinsAndTwinsFollowTheManifest(t *testing.T) {
	const crate, twins = "[package]\nname = 'a'\nversion = '1.4.0'\n", "[[package]]\nname = 'a'\nversion = '%s'\n[[package]]\nname = 'a'\nversion = '%s'\n"
	const python, needs = "[project]\nname = 'My_Lib'\nversion = '1.4.0'\n", "[dependency-groups]\ndev = ['my.lib == %s; os_name==\"nt\"', 'my-lib>=1', 'b==1.4.0']\n"
	for _, c := range []struct{ manifest, source, other, before, after string }{
		{"Cargo.toml", crate, "Cargo.lock", fmt.Sprintf(twins, "1.4.0", "2.0.0"), fmt.Sprintf(twins, "1.5.0", "2.0.0")},
		{"Cargo.toml", crate, "Cargo.lock", fmt.Sprintf(twins, "0.9.0", "1.4.0"), fmt.Sprintf(twins, "0.9.0", "1.5.0")},
		{"pyproject.toml", python, "b/pyproject.toml", fmt.Sprintf(needs, "1.4.0"), fmt.Sprintf(needs, "1.5.0")},
	} {
		for way, saved := range savedWays(c.before) {
			linked := versionfile.Link([]versionfile.Contents{
				versionfile.Read(versionfile.File{Path: c.manifest}, []byte(c.source)), versionfile.Read(versionfile.File{Path: c.other}, saved),
			}, nil)
			got, _, fault := versionfile.Stamp(linked[1].File, saved, versionfile.Values{Version: testbed.Version(t, "1.5.0")})
			if fault != nil || !bytes.Equal(got, savedWays(c.after)[way]) {
				t.Errorf("%s, %s: %v\n%s", c.other, way, fault, got)
			}
		}
	}
}
