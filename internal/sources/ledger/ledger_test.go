package ledger

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
)

func TestJoinKeepsWhatEitherSideHas(t *testing.T) {
	on := func(name, commit string) repo.Tag { return repo.Tag{Name: name, Object: commit, Peeled: commit} }
	signedAnew := repo.Tag{Name: "v1.1.0", Object: "tag", Peeled: "b"}
	l := &Ledger{Objects: repo.NoObjects(), Tags: []repo.Tag{on("v1.0.0", "a"), signedAnew, on("v1.2.0", "c"), on("v1.4.0", "e")}}
	l.join([]repo.Tag{on("v1.0.0", "a"), on("v1.1.0", "b"), on("v1.2.0", "moved"), on("v1.3.0", "d"), on("v2.x", "f")})
	history, err := l.History(tagname.Naming{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	l.Objects.Whole = true
	var got []string
	for _, r := range history.Releases() {
		got = append(got, fmt.Sprintf("%s@%s unpushed=%v local=%v", r.Tag, r.Commit, r.Unpushed, l.Damage(r, gitdata.ErrMissing) != nil))
	}
	want := []string{
		"v1.0.0@a unpushed=false local=true", "v1.1.0@b unpushed=false local=true", "v1.2.0@moved unpushed=false local=false",
		"v1.3.0@d unpushed=false local=false", "v1.2.0@c unpushed=true local=true", "v1.4.0@e unpushed=true local=true",
	}
	if diff := cmp.Diff(want, got); diff != "" || len(history.Misses) != 1 {
		t.Errorf("misses: %v\n%s", history.Misses, diff)
	}
}
