package remote

import (
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/git/gitwire"
	"github.com/verpack/verpack/internal/testbed"
)

const emptyCommit = "tree 4b825dc642cb6eb9a060e54bf8d69288fbee4904\n" +
	"author a <a@example.invalid> 0 +0000\ncommitter a <a@example.invalid> 0 +0000\n\none\n"

func TestAHooksWordsAreShownAsSafeText(t *testing.T) {
	r := testbed.Origin(t)
	_, served, access := serve(t, r)
	clone := r.Clone()
	clone.Git("remote", "set-url", "origin", served.URL)
	clone.Git("config", "credential.helper", "!echo username=me; echo password="+testbed.HubToken+"; :")
	throughGit, _ := Of(open(t, clone.Dir, testbed.Env()...))
	anonymous := access
	anonymous.Token = ""
	for words, want := range map[string]string{
		``:                     `the server refuses: pre-receive hook declined`,
		`sign\n\033it ##[x]\n`: `the server refuses: pre-receive hook declined, and says "sign \x1bit ##\[x]"`,
	} {
		r.Write(".git/hooks/pre-receive", "#!/bin/sh\nprintf '"+words+"'\nexit 1\n")
		if err := os.Chmod(r.Dir+"/.git/hooks/pre-receive", 0o755); err != nil {
			t.Fatal(err)
		}
		for route, link := range map[string]*Link{"HTTP": served.Link(access), "git": throughGit.Link(anonymous)} {
			err := link.Create(t.Context(), newRef())
			// Newer versions of git escape a control character themselves.
			if got := strings.ReplaceAll(fmt.Sprint(err), "^[", `\x1b`); got != want || gitwire.IsExplained(err) != (words != "") {
				t.Errorf("%s: got %s; want %s", route, got, want)
			}
		}
	}
}

func TestADenialNamesWhereTheTokenIsGiven(t *testing.T) {
	hub, remote, access := serve(t, testbed.Origin(t))
	for _, c := range []struct{ token, trusted, want string }{
		{"", hub.URL, "give a token in GITHUB_TOKEN or the Action's token input"},
		{"wrong", hub.URL, "check that the token in GITHUB_TOKEN or the Action's token input is right"},
		{testbed.HubToken, "", "token input goes only to the host of GITHUB_SERVER_URL"},
	} {
		access.Token, access.Trusted = c.token, []string{c.trusted}
		_, listErr := remote.Link(access).Tags(t.Context(), "")
		for _, err := range []error{listErr, remote.Link(access).Create(t.Context(), newRef())} {
			if !strings.Contains(fmt.Sprint(err), c.want) {
				t.Errorf("got %v; want %q", err, c.want)
			}
		}
	}
}

func TestAForbiddenPushIsNotAlwaysAboutTheToken(t *testing.T) {
	hub, remote, access := serve(t, testbed.Origin(t))
	for words, isAboutToken := range map[string]bool{"Write access not granted.": true, "This repository is archived.": false} {
		hub.Intercept = func(w http.ResponseWriter, _ *http.Request) bool {
			http.Error(w, words, http.StatusForbidden)
			return true
		}
		err := remote.Link(access).Create(t.Context(), newRef())
		got := fmt.Sprint(err)
		if !strings.Contains(got, words) || strings.Contains(got, "GITHUB_TOKEN") != isAboutToken || gitwire.IsExplained(err) == isAboutToken {
			t.Errorf("%q gives %v", words, err)
		}
	}
}

func newRef() NewRef {
	return NewRef{Name: "refs/new/1", Kind: "commit", Data: []byte(emptyCommit)}
}
