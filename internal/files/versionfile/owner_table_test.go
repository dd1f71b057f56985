package versionfile

import (
	"fmt"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

func parsed(tb testing.TB, spelled string) *version.Version {
	tb.Helper()
	v, err := version.Parse(spelled)
	if err != nil {
		tb.Fatal(err)
	}
	return &v
}

func templates(tb testing.TB, source string) []*Template {
	tb.Helper()
	if source == "" {
		return nil
	}
	template, err := ParseTemplate(source)
	if err != nil {
		tb.Fatal(err)
	}
	return []*Template{template}
}

// sampleRelease reads a sample's words. In a template, "_" stands for a space.
func sampleRelease(t *testing.T, file *File, words []string) Candidate {
	release := Candidate{Version: parsed(t, words[0])}
	for _, word := range words[1:] {
		switch key, value, _ := strings.Cut(word, "="); key {
		case "previous":
			release.Previous = parsed(t, value)
		case "number":
			release.Number = new(version.Whole(num.FromDigits(value)))
		case "was":
			release.PreviousNumber = new(version.Whole(num.FromDigits(value)))
		case "tag":
			release.Tags.Own = append(release.Tags.Own, value)
		case "recent":
			release.Tags.Recent = append(release.Tags.Recent, value)
		case "eas":
			dir, source, _ := strings.Cut(value, ":")
			release.Neighbours = append(release.Neighbours,
				Neighbour{path.Join(dir, "eas.json"), `{"cli": {"appVersionSource": "` + source + `"}}`})
		case "holds":
			file.Holds = templates(t, strings.ReplaceAll(value, "_", " "))
		case "lax":
			file.Follows = false
		case "stamped":
			release.IsStamped = true
		case "app-store":
			release.ToAppStore = true
		default:
			t.Fatalf("unknown word %q", word)
		}
	}
	return release
}

func answer(c *Contents, release Candidate) (said string) {
	for _, fault := range []*Fault{c.VersionFault, c.NumberFault} {
		if fault != nil {
			said += "fault: " + fault.Reason
		}
	}
	for _, refusal := range c.Refusals(release) {
		said += map[bool]string{true: "warning: ", false: "error: "}[refusal.Warning] + refusal.Reason
	}
	if terms := TermsOf(c.File.Path, release.Neighbours); terms != (Terms{}) {
		said += fmt.Sprint("terms: ", terms)
	}
	return said
}

func TestEachOwnerHasASample(t *testing.T) {
	samples, err := txtar.ParseFile("testdata/owners.txtar")
	if err != nil {
		t.Fatal(err)
	}
	objects := map[ownerName]bool{}
	for _, sample := range samples.Files {
		cells := strings.Split(sample.Name, "|")
		name, want := ownerName(strings.TrimSpace(cells[0])), strings.TrimSpace(cells[3])
		file := File{Path: strings.TrimSpace(cells[1]), Reading: Reading{Follows: true}}
		release := sampleRelease(t, &file, strings.Fields(cells[2]))
		release.Neighbours = append(release.Neighbours, Neighbour{file.Path, string(sample.Data)})
		for _, lineEnd := range []string{"\n", "\r\n"} {
			c := Link([]Contents{Read(file, []byte(strings.ReplaceAll(string(sample.Data), "\n", lineEnd)))}, nil)[0]
			if got := answer(&c, release); (got == "") != (want == "") || !regexp.MustCompile(want).MatchString(got) {
				t.Errorf("%s: it says %q", sample.Name, got)
			}
		}
		objects[name] = objects[name] || want != ""
	}
	for _, o := range owners() {
		if !objects[o.name] {
			t.Errorf("%s needs a name of its own, and a sample in which it has something to say", o.name)
		}
		delete(objects, o.name)
	}
	for name := range objects {
		t.Errorf("a sample names %s, which is no owner", name)
	}
}

func TestStampSpellsAsTheOwnerDoes(t *testing.T) {
	const spec = "# Version: 9\n%%global v %s\n%%global other 1.0\n  version :\t%%{v}\n%%description\nVersion: 3\n%%package b\nVersion: 4\n"
	const control = "Package: a\nVersion: %[1]s\nStandards-Version: 4.6\nDescription: a\n Version: 3\n\nPackage: b\nversion:%[1]s\n"
	for _, c := range []struct{ path, template, frame, before, version, after string }{
		{"control", "", control, "1:2.6.0-3", "2.7.0-rc.1", "1:2.7.0~rc.1-3"},
		{"control", "", control, "2.7.0~rc1+dfsg-1~bpo12+1", "2.7.0", "2.7.0+dfsg-1~bpo12+1"},
		{"control", "", control, "2.7.0-rc1", "2.7.0-rc1", "2.7.0~rc1"},
		{"control", "", control, "2.7.0~rc1", "2.7.0-rc.1", "2.7.0~rc1"},
		{"control", "", control, "v2.6", "2.7.0b2", "2.7.0~b2"},
		{"control", "", control, "2.6", "2.7rc1.dev2", "2.7~rc1.dev2"},
		{"control", "", control, "2.6", "2.7.0-rc-1", "2.7.0~rc.1"},
		{"control", "", control, "2.6-1", "2.7.0-2", "2.7.0-2"},
		{"control", "", control, "1:2.6+ds-1", "2.7.0-0ubuntu1", "1:2.7.0+ds-0ubuntu1"},
		{"control", "Version: {version}", "Version: %s\n", "2.6.0", "2.6.1-1", "2.6.1-1"},
		{"control", "", control, "1.1.0+dsp", "1.1.0+dsp", "1.1.0+dsp"},
		{"control", "", control, "1.0.0+deb1234", "1.1.0", "1.1.0"},
		{"control", "", control, "1.0.0+ds1", "1.1.0+ds2", "1.1.0+ds2"},
		{"control", "", control, "1.0.0~dfsg-2", "1.1.0", "1.1.0~dfsg-2"},
		{"control", "", control, "1.0.0.dfsg.1-2", "1.1.0", "1.1.0.dfsg.1-2"},
		{"control", "", control, "2.6.0+deb12u1", "2.7.0-rc1", "2.7.0~rc1+deb12u1"},
		{"control", "Version: {version}", "Version: %s\n", "2.6.0+deb12u1", "2.7.0", "2.7.0+deb12u1"},
		{"a.spec", "Version: {version}", "Version: %s\n", "2.6.0", "2.6.1-1", "2.6.1~1"},
		{"a.spec", "a = {version}", "Requires: a = %s\n", "2.6.0", "2.6.1-1", "2.6.1-1"},
		{"a.spec", "", "%%{!?ver: %%global ver %s}\nVersion: %%{ver}\n", "2.6.0", "2.7.0-rc1", "2.7.0~rc1"},
		{"a.spec", "ver {version}", "%%{!?ver: %%global ver %s}\nVersion: %%{ver}\n", "2.6.0", "2.7.0-rc1", "2.7.0~rc1"},
		{"a.spec", "ver {version}", "%%global ver %s\nVersion: %%{ver}%%{?snap}\n", "2.6.0", "2.7.0-rc1", "2.7.0~rc1"},
		{"a.spec", "ver {version}", "%%global ver %s\n%%global a %%ver%%a\nVersion: %%a\n", "2.6.0", "2.7.0-rc1", "2.7.0~rc1"},
		{"a.spec", "ver {version}", "%%global ver %s\nVersion: %%(echo %%{ver} | tr - '~')\n", "2.6.0", "2.7.0-rc1", "2.7.0-rc1"},
		{"manifests/chrome.json", "", `{"manifest_version": 3, "version": "%s"}`, "1.0", "1.1-rc2", "1.1"},
		{"v3.json", `"version": "{version}"`, `{"manifest_version": 3, "version": "%s"}`, "1.0", "1.1-rc2", "1.1"},
		{"a.json", "", `{"a": {"manifest_version": 3}, "version": "%s"}`, "1.0", "1.1-rc2", "1.1-rc2"},
		{"a.json", "", `{"manifest_version": "0.2", "version": "%s"}`, "1.0", "1.1-rc2", "1.1-rc2"},
		{"control", "", "Version:%s\n", "", "2.7", " 2.7"},
		{"a.spec", "", spec, "2.6.0", "2.7.0-rc1", "2.7.0~rc1"},
		{"a.spec", "ver {version}", "%%define ver %s\nVersion: %%ver\n", "2.6.0", "2.7.0-rc1", "2.7.0~rc1"},
		{"a.spec", "a-{version}.tar", "Source0: https://a.b/a-%s.tar\n", "2.6.0", "2.7.0-rc1", "2.7.0-rc1"},
		{"a.spec.in", "Version: {version}", "Version: %s\n", "2.7.0~rc1", "2.7.0", "2.7.0"},
		{"control", "Version: {version}", "Version: %s\n", "1:2.6.0-3", "2.7.0-rc1", "1:2.7.0~rc1-3"},
		{"control", "Version: {version}", "Version: %s\n", "2.6.0-3", "2.6.0-4", "2.6.0-4"},
		{"control", "Version: {version}-1", "Version: %s-1\n", "2.7.0~rc1", "2.7.0-rc2", "2.7.0~rc2"},
		{"control", "(= {version})", "Depends: a (>= 1), b (= %s)\n", "2.6.0", "2.7.0-rc1", "2.7.0~rc1"},
		{"control", "Version: {parts}~{prerelease}", "Version: %s\n", "2.7.0~rc1", "2.7.0", "2.7.0"},
		{"control", "Version: {parts}~{prerelease}", "Version: %s\n", "2.7.0", "2.8.0-rc1", "2.8.0~rc1"},
		{"manifest.json", "", `{"manifest_version": 3, "version": "%s"}`, "v1.0-rc1", "1.1-rc2", "1.1"},
		{"pyproject.toml", "", "project.version = '%s'", "1!1.2.0", "1.3.0", "1!1.3.0"},
	} {
		file := File{Path: c.path, Holds: templates(t, c.template)}
		got, _, fault := Stamp(file, fmt.Appendf(nil, c.frame, c.before), Values{Version: parsed(t, c.version)})
		if want := fmt.Sprintf(c.frame, c.after); string(got) != want {
			t.Errorf("%s with %s is %q (%v); want %q", c.before, c.version, got, fault, want)
		}
	}
}

func TestAPrereleaseInDebiansChangelogIsNotItsRelease(t *testing.T) {
	for _, template := range []string{"relay ({version}", "relay ({version}-1)", "relay ({version})"} {
		entry := File{Path: "debian/changelog", Lists: templates(t, template)}
		lists, fault := Decode([]byte("relay (1:2.7.0~rc1-1) unstable\nrelay (1:2.6.0-1) unstable\n")).ReadList(entry)
		if fault != nil || lists[0].Has(parsed(t, "2.7.0")) || !lists[0].Has(parsed(t, "2.6.0")) || !lists[0].Has(parsed(t, "2.7.0-rc1")) {
			t.Errorf("%s finds %+v (%v)", template, lists, fault)
		}
	}
}

func TestANumbersPatternLeavesASpecsVersionAlone(t *testing.T) {
	file := File{Path: "a.spec", NumberPattern: regexp.MustCompile(`Release: (\d+)`)}
	if c := Read(file, []byte("Version: 1.0\nRelease: 4\n")); len(c.Versions) > 0 || !c.HoldsNumber() {
		t.Errorf("it holds %+v", c)
	}
}

// fuzzPackaging demands that a stamp leaves nothing for the owner to refuse, and nothing for a second one to change.
func fuzzPackaging(f *testing.F, name string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	file, values := File{Path: name}, Values{Version: parsed(f, "6.7.8-rc.9")}
	f.Fuzz(func(t *testing.T, source string) {
		stamped, _, fault := Stamp(file, []byte(source), values)
		if fault != nil {
			return
		}
		c := Read(file, stamped)
		_, changes, fault := Stamp(file, stamped, values)
		if refusals := c.Refusals(Candidate{Version: values.Version}); refusals != nil || changes != nil || fault != nil {
			t.Errorf("%q: %v, %v, %v", stamped, refusals, changes, fault)
		}
	})
}

func FuzzControl(f *testing.F) {
	fuzzPackaging(f, "control", "Package: a\nVersion: 1:2.0~b1+dfsg-1\n Version: 2\n\nVersion:\n")
}

func FuzzSpec(f *testing.F) {
	fuzzPackaging(f, "a.spec", "%global v 1.0\nVersion : %{v}\n%prep\n", "%if a\nVersion: 1.0-rc1\n%else\nVersion: %{a}.1\n")
}

func FuzzOwnersSurroundings(f *testing.F) {
	f.Add(`{"cli": {"appVersionSource": "remote"}}`)
	f.Add(`/* a */ "b\" c" 'd' v1.2.0-rc.1`)
	f.Fuzz(func(t *testing.T, source string) {
		endsInCode(source)
		keepsVersionsRemote([]Neighbour{{"eas.json", source}})
		if flawOf(source, "") == noFlaw && !regexp.MustCompile(`^v\d+\.\d+\.\d+(-[\w.-]+)?$`).MatchString(source) {
			t.Errorf("%q passes for a tag of Go's", source)
		}
	})
}
