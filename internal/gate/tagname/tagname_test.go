package tagname_test

import (
	"testing"

	"github.com/verpack/verpack/internal/gate/tagname"
)

func TestSplitTag(t *testing.T) {
	for tag, want := range map[string]string{
		"v1.2": "", "1.2.3": "", "go1.21": "go", "dev1.2": "dev", "s3/v1.2": "s3/", "@a/b2@1.2.3-next.4": "@a/b2@",
		"REL_16_4": "REL_", "x264-0.1": "x264-", "v6-beta": "none", "20240105": "none",
	} {
		if prefix, _, found := tagname.SplitTag(tag); found && prefix != want || !found && want != "none" {
			t.Errorf("SplitTag(%q) = %q, %v; want %q", tag, prefix, found, want)
		}
	}
}

func FuzzPropose(f *testing.F) {
	f.Add("*/", "a/b/v1.2")
	f.Add("v", "v1")
	f.Add("1", "1.2")
	f.Fuzz(func(t *testing.T, prefix, argument string) {
		tagname.SplitTag(argument)
		p, naming, problems, err := tagname.Naming{Prefix: prefix}.Propose(argument)
		if err == nil && problems == nil {
			// A proposal whose tag is not read as a release would be missed by the next check.
			if v, ok := naming.Read(p.Tag); !ok || v.String() != p.Version.String() {
				t.Errorf("%q under %q is %s, but its tag %q reads as %s", argument, prefix, p.Version, p.Tag, v)
			}
		}
	})
}

func TestASuffixCanCarryTheBuild(t *testing.T) {
	naming := tagname.Naming{Suffixes: []string{"-{build}", "-vc{build}-ose", "-ose"}}
	for tag, want := range map[string]string{
		"v3.1.4-2": "3.1.4+2", "v3.1.4-vc77-ose": "3.1.4+77", "v3.1.4-ose": "3.1.4", "v3.1.4-rc.1": "3.1.4-rc.1", "v3.1.4": "3.1.4",
	} {
		if got, _ := naming.Read(tag); got.String() != want {
			t.Errorf("%s is %s; want %s", tag, got, want)
		}
	}
	if p, _, _, _ := naming.Propose("3.1.4+5"); p.Tag != "3.1.4-5" {
		t.Errorf("the tag of 3.1.4+5 is %s", p.Tag)
	}
}
