package remote

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/gitwire"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/services/web"
	"github.com/verpack/verpack/internal/testbed"
)

func serve(t *testing.T, r testbed.Repo) (*testbed.Hub, Remote, web.Access) {
	hub := testbed.NewHub(r.Dir+"/.git", testbed.Env())
	t.Cleanup(hub.Close)
	policy := web.Policy{Tries: 3, Timeout: time.Minute, Pause: time.Millisecond}
	return hub, Remote{URL: hub.URL + "/" + testbed.HubRepository}, web.Access{Token: testbed.HubToken, Trusted: []string{hub.URL}, Retry: policy}
}

func wantTags(t *testing.T, r testbed.Repo, got []repo.Tag, err error) {
	t.Helper()
	var want []repo.Tag
	for _, name := range []string{"lib/v2.0.0", "v1.0.0"} {
		want = append(want, repo.Tag{Name: name, Object: r.Git("rev-parse", name), Peeled: r.Git("rev-parse", name+"^{}")})
	}
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Errorf("%v\n%s", err, diff)
	}
}

func TestARetryableFaultIsTriedAgain(t *testing.T) {
	r := testbed.Origin(t)
	hub, remote, access := serve(t, r)
	hub.Intercept = func(w http.ResponseWriter, _ *http.Request) bool {
		if len(hub.Requests) < 3 {
			w.WriteHeader(http.StatusBadGateway)
		}
		return len(hub.Requests) < 3
	}
	tags, err := remote.Link(access).Tags(t.Context(), "")
	wantTags(t, r, tags.Tags, err)
}

func TestAFaultyRemoteIsNeverOneWithoutTags(t *testing.T) {
	const opening = "001e# service=git-upload-pack\n0000"
	body := func(s string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, s) }
	}
	for want, handler := range map[string]http.HandlerFunc{
		"time limit":                     func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() },
		"authorization failed":           func(w http.ResponseWriter, _ *http.Request) { http.Error(w, testbed.HubToken, http.StatusForbidden) },
		"503 Service Unavailable (tried": func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) },
		"was cut short":                  body(opening + "003c" + strings.Repeat("a", 40) + " HEAD\x00multi_ack\n"),
		"cut short":                      body(opening),
		"no list":                        body("<html>Sign in</html>"),
		"short":                          body(""),
	} {
		server := httptest.NewServer(handler)
		access := web.Access{Token: testbed.HubToken, Retry: web.Policy{Tries: 2, Timeout: time.Minute}}
		if want == "time limit" {
			access.Retry.Timeout = 20 * time.Millisecond
		}
		_, err := Remote{URL: strings.Replace(server.URL, "//", "//me:pass-word@", 1)}.Link(access).Tags(t.Context(), "")
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), testbed.HubToken) || strings.Contains(err.Error(), "pass-word") {
			t.Errorf("want %q and no secret; got %v", want, err)
		}
		server.Close()
	}
}

func TestTheTokenStaysBehindAtARedirect(t *testing.T) {
	hub, remote, access := serve(t, testbed.Origin(t))
	seen := make(chan string, 10)
	elsewhere := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		seen <- r.Header.Get("Authorization")
		w.WriteHeader(http.StatusUnauthorized)
	}))
	defer elsewhere.Close()
	hub.Intercept = func(w http.ResponseWriter, r *http.Request) bool {
		http.Redirect(w, r, elsewhere.URL+r.URL.RequestURI(), http.StatusFound)
		return true
	}
	if _, err := remote.Link(access).Tags(t.Context(), ""); err == nil || len(seen) != 1 || <-seen != "" {
		t.Errorf("the other port got a token, or no request: %v", err)
	}
}

func TestGitsOwnRouteServesWhereTheAddressDoesNot(t *testing.T) {
	r := testbed.Origin(t)
	hub, served, access := serve(t, r)
	hub.Close()
	clone := r.Clone()
	clone.Git("remote", "set-url", "origin", served.URL)
	clone.Write("user.config", "[url \"file://"+r.Dir+"\"]\ninsteadOf = "+served.URL)
	remote, _ := Of(open(t, clone.Dir, append(testbed.Env(), "GIT_CONFIG_GLOBAL="+clone.Dir+"/user.config")...))
	tags, err := remote.Link(access).Tags(t.Context(), "")
	wantTags(t, r, tags.Tags, err)
}

func TestGitsCredentialHelperServes(t *testing.T) {
	for _, format := range []string{"sha1", "sha256"} {
		r := testbed.Origin(t, "--object-format="+format)
		_, served, access := serve(t, r)
		clone := r.Clone()
		clone.Git("remote", "set-url", "origin", served.URL)
		clone.Git("config", "credential.helper", "!echo username=me; echo password="+testbed.HubToken+"; :")
		if format == "sha1" {
			access.Token = ""
		}
		remote, _ := Of(open(t, clone.Dir, testbed.Env()...))
		tags, err := remote.Link(access).Tags(t.Context(), "")
		wantTags(t, r, tags.Tags, err)
	}
}

func open(t *testing.T, dir string, env ...string) *repo.Repo {
	r := testbed.Must(repo.Open(testbed.Must(repo.Locate(dir, env)), env))
	t.Cleanup(r.Close)
	return r
}

func FuzzGitsListing(f *testing.F) {
	f.Add(strings.Repeat("a", 40) + "\trefs/tags/v1\n" + strings.Repeat("b", 40) + "\trefs/tags/v1^{}\n")
	f.Fuzz(func(t *testing.T, listing string) {
		for _, ref := range parseListing(listing) {
			if !gitdata.IsID(ref.Object) || !gitdata.IsID(ref.Peeled) || !strings.Contains(listing, ref.Name) {
				t.Errorf("it has the ref %q", ref)
			}
		}
	})
}

func TestTheUsersInsteadOfBeatsAnAddressThatAnswers(t *testing.T) {
	stale, moved := testbed.NewRepo(t), testbed.Origin(t)
	stale.Commit("one")
	_, served, access := serve(t, stale)
	clone := stale.Clone()
	clone.Git("remote", "set-url", "origin", served.URL)
	clone.Write("user.config", "[url \"file://"+moved.Dir+"\"]\ninsteadOf = "+served.URL)
	remote, _ := Of(open(t, clone.Dir, append(testbed.Env(), "GIT_CONFIG_GLOBAL="+clone.Dir+"/user.config")...))
	tags, err := remote.Link(access).Tags(t.Context(), "")
	wantTags(t, moved, tags.Tags, err)
}

func TestATokenInTheQueryIsNeverShown(t *testing.T) {
	closed := httptest.NewServer(nil)
	closed.Close()
	redirecting := httptest.NewServer(http.RedirectHandler(closed.URL+"/sign-in?ticket=secret", http.StatusFound))
	defer redirecting.Close()
	for _, server := range []string{closed.URL, redirecting.URL} {
		clone := testbed.NewRepo(t)
		clone.Git("remote", "add", "origin", server+"/app.git?private_token=secret")
		remote, _ := Of(open(t, clone.Dir, testbed.Env()...))
		link := remote.Link(web.Access{Retry: web.Policy{Tries: 1, Timeout: time.Minute}})
		_, listErr := link.Tags(t.Context(), "")
		_, fetchErr := link.Fetch(t.Context(), gitwire.Request{Wants: []string{strings.Repeat("a", 40)}})
		_, _, gitErr := testbed.Must(remote.clone.Git()).Run(t.Context(), "ls-remote", "origin")
		for _, err := range []error{listErr, fetchErr, gitErr, link.Create(t.Context(), newRef())} {
			if err == nil || strings.Contains(err.Error(), "secret") {
				t.Errorf("want an error and no secret; got %v", err)
			}
		}
	}
}

func TestGitsEmptyListCountsOnlyFromARepository(t *testing.T) {
	untagged := testbed.NewRepo(t)
	untagged.Commit("one")
	untagged.Git("update-server-info")
	smart := func(r testbed.Repo) http.Handler {
		hub, _, _ := serve(t, r)
		return hub.Git
	}
	page := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>Sign in</html>\n") })
	for _, c := range []struct {
		name       string
		handler    http.Handler
		needsLogin bool // so that only git, with its helper, gets an answer
		isSound    bool
	}{
		{"a page", page, false, false},
		{"a page after the login", page, true, false},
		{"no tags", smart(untagged), true, true},
		{"no commits", smart(testbed.NewRepo(t)), true, true},
		{"a file server", http.StripPrefix("/"+testbed.HubRepository, http.FileServer(http.Dir(untagged.Dir+"/.git"))), false, true},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if _, _, hasLogin := r.BasicAuth(); c.needsLogin && !hasLogin {
				w.Header().Set("WWW-Authenticate", `Basic realm="test"`)
				w.WriteHeader(http.StatusUnauthorized)
				return
			}
			c.handler.ServeHTTP(w, r)
		}))
		for _, protocol := range []string{"0", "2"} {
			clone := testbed.NewRepo(t)
			clone.Git("remote", "add", "origin", server.URL+"/"+testbed.HubRepository)
			clone.Git("config", "protocol.version", protocol)
			clone.Git("config", "credential.helper", "!echo username=me; echo password=word; :")
			remote, _ := Of(open(t, clone.Dir, testbed.Env()...))
			tags, err := remote.Link(web.Access{Retry: web.Policy{Tries: 1, Timeout: time.Minute}}).Tags(t.Context(), "")
			if len(tags.Tags) > 0 || (err == nil) != c.isSound {
				t.Errorf("%s, protocol %s: %v, %v", c.name, protocol, tags, err)
			}
		}
		server.Close()
	}
}
