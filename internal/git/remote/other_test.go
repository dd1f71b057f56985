package remote

import (
	"testing"

	"github.com/verpack/verpack/internal/testbed"
)

func TestOnlyTheSameServerGetsTheRemotesCredentials(t *testing.T) {
	r := testbed.NewRepo(t)
	r.Git("remote", "add", "origin", "https://job:secret@127.0.0.1:8/fork/app.git")
	clone := open(t, r.Dir, testbed.Env()...)
	for address, want := range map[string]string{
		"https://127.0.0.1:8/parent/app.git": "https://job:secret@127.0.0.1:8/parent/app.git",
		"https://127.0.0.1:9/parent/app.git": "https://127.0.0.1:9/parent/app.git",
		"http://127.0.0.1:8/parent/app.git":  "http://127.0.0.1:8/parent/app.git",
		"https://127.0.0.2:8/parent/app.git": "https://127.0.0.2:8/parent/app.git",
	} {
		if got := Other(clone, address).URL; got != want {
			t.Errorf("%s is asked at %s", address, got)
		}
	}
}
