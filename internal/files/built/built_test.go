package built

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/testbed"
)

func read(t *testing.T, name string, content []byte) string {
	dir := testbed.NewFolder(t)
	dir.Write(name, string(content))
	bundles, err := Read(filepath.Join(dir.Dir, name))
	if err != nil {
		return err.Error()
	}
	var shown []string
	for _, b := range bundles {
		shown = append(shown, fmt.Sprintf("%s:%s:%s", b.Inner, b.Version, b.Number))
	}
	return strings.Join(shown, " ")
}

func TestRead(t *testing.T) {
	in := func(path string, content []byte) testbed.File {
		return testbed.File{Path: path, Content: string(content)}
	}
	const xml = "<plist><dict><key>CFBundleShortVersionString</key><string>4.1</string><key>CFBundleVersion</key><string>7.0.1</string></dict></plist>"
	apk := testbed.App("a.apk", "4.1-rc.1", 2_100_000_000)
	for _, c := range []struct {
		name    string
		content []byte
		want    string
	}{
		{"a.apk", apk, ":4.1-rc.1:2100000000"},
		{"a.APK", testbed.Zip(in("AndroidManifest.xml", testbed.BinaryManifest("4.1", 7, true))), ":4.1:7"},
		{"a.aab", testbed.App("a.aab", "4.1", 7), ":4.1:7"},
		{"a.ipa", testbed.App("a.ipa", "4.1", 7), ":4.1:7 PlugIns/W.appex:4.1:7"},
		{"a.ipa", testbed.Zip(in("Payload/A.app/Info.plist", []byte(xml)), in("Payload/A.app/Frameworks/K.framework/Info.plist", nil),
			in("Payload/A.app/Watch/W.app/PlugIns/X.appex/Info.plist", testbed.InfoPlist("4.0", "6"))), ":4.1:7.0.1 Watch/W.app/PlugIns/X.appex:4.0:6"},
		{"a.apk", apk[:len(apk)-30], "it is no zip file, or is cut short"},
		{"a.aab", apk, "it has no base/manifest/AndroidManifest.xml"},
		{"a.ipa", apk, "it has no Payload/*.app/Info.plist"},
		{"a.zip", apk, "its name does not end in .apk, .aab or .ipa"},
		{"a.apk", testbed.Zip(in("AndroidManifest.xml", []byte("<manifest/>"))), "its AndroidManifest.xml is damaged, or is not compiled"},
		{"a.apk", testbed.Zip(in("AndroidManifest.xml", make([]byte, LargestManifest+1))), "its AndroidManifest.xml unpacks past the limit of 8 MiB"},
	} {
		if diff := cmp.Diff(c.want, read(t, c.name, c.content)); diff != "" {
			t.Errorf("%s:\n%s", c.name, diff)
		}
	}
}

func TestAManifestThatIsCutShortGivesNoOtherValues(t *testing.T) {
	for name, c := range map[string]struct {
		whole []byte
		parse func([]byte) (Bundle, error)
	}{
		"binary": {testbed.BinaryManifest("4.1", 7, false), parseBinaryXML},
		"proto":  {testbed.ProtoManifest("4.1", 7), parseProtoXML},
		"plist":  {testbed.InfoPlist("4.1", "7"), parseInfo},
	} {
		for length := range c.whole {
			if b, err := c.parse(c.whole[:length]); err == nil && (b.Version != "4.1" || b.Number.String() != "7") {
				t.Errorf("%d bytes of the %s manifest give %v", length, name, b)
			}
		}
	}
}

// fuzz demands that a version is no longer than its manifest allows.
func fuzz(f *testing.F, parse func([]byte) (Bundle, error), seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if b, err := parse(data); err == nil && len(b.Version) > 3*len(data)+10 {
			t.Errorf("%d bytes give a version of %d", len(data), len(b.Version))
		}
	})
}

func FuzzBinaryXML(f *testing.F) {
	fuzz(f, parseBinaryXML, testbed.BinaryManifest("1.0", 1, true), testbed.BinaryManifest("1.0", 1, false))
}
func FuzzProtoXML(f *testing.F)  { fuzz(f, parseProtoXML, testbed.ProtoManifest("1.0", 1)) }
func FuzzInfoPlist(f *testing.F) { fuzz(f, parseInfo, testbed.InfoPlist("1.0", "1")) }

func TestOnlyAnAppsExtensionMayDiffer(t *testing.T) {
	for inner, want := range map[string]bool{
		"": false, "PlugIns/W.appex": true, "Extensions/W.appex": true, "AppClips/C.app": false,
		"Watch/W.app": false, "Watch/W.app/PlugIns/X.appex": false,
	} {
		if got := (Bundle{Inner: inner}).MayDiffer(); got != want {
			t.Errorf("%q may differ: %t", inner, got)
		}
	}
}
