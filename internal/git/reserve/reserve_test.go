package reserve_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/reserve"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/testbed"
)

// These are on users' remotes. A change here would hand their numbers out again.
func TestTheStoredFormIsFixed(t *testing.T) {
	v := testbed.Version(t, "2.1-rc.1+9")
	commit := strings.Repeat("ab", 20)
	object := reserve.For("main", v, commit, "4711").Object(commit)
	got := []string{
		reserve.Slot{Counter: "main", Number: num.Of(12)}.Ref(),
		reserve.Slot{Series: "@Acme/ui@", Counter: "ios/Info.plist", Version: v, Number: num.Of(3)}.Ref(),
		string(object.Data), gitdata.Hash(object, commit),
		gitdata.Hash(reserve.For("main", v, commit, reserve.ReleaseKey).Object(""), ""),
	}
	want := []string{
		"refs/verpack/v1/tags-/main/12",
		"refs/verpack/v1/tags-%40%41cme%2Fui%40/ios%2F%49nfo%2Eplist/2.1.0/3",
		`tree 4b825dc642cb6eb9a060e54bf8d69288fbee4904
author verpack <verpack@invalid> 946684800 +0000
committer verpack <verpack@invalid> 946684800 +0000

Reserve a build number

schema: 1
counter: main
version: 2.1-rc.1
commit: abababababababababababababababababababab
key: 4711
`, "2abddcc2d3f2e2ffe99550203e2bb3acf09ee3aa", "fac9fac2ee2badb44183f495b8c680eaf8805ee3",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func FuzzStoredForm(f *testing.F) {
	f.Add("app/", "wear", "run 7")
	v := testbed.Version(f, "1.2.3")
	f.Fuzz(func(t *testing.T, series, counter, key string) {
		reserve.ParseRef(reserve.SeriesPrefix("")+counter, "")
		reserve.ParsePurpose([]byte(key))
		ref := reserve.Slot{Series: series, Counter: counter, Version: v, Number: num.Of(7)}.Ref()
		if slot, isSound := reserve.ParseRef(ref, series); !isSound || slot.Counter != counter || slot.Ref() != ref {
			t.Errorf("%s reads as %v", ref, slot)
		}
		purpose := reserve.For(counter, v, "c0ffee", key)
		if back, isSound := reserve.ParsePurpose(purpose.Object("").Data); reserve.CheckKey(key) == nil && (!isSound || back != purpose) {
			t.Errorf("%v reads as %v", purpose, back)
		}
	})
}
