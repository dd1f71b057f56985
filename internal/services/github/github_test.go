package github_test

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/verpack/verpack/internal/services/github"
	"github.com/verpack/verpack/internal/services/web"
	"github.com/verpack/verpack/internal/testbed"
)

const tag = "app/v1.0.0-rc.1"

// once intercepts the first request whose method and path end so.
func once(h *testbed.Hub, method, suffix string, answer func(http.ResponseWriter)) {
	done := false
	h.Intercept = func(w http.ResponseWriter, r *http.Request) bool {
		if done || r.Method != method || !strings.HasSuffix(r.URL.Path, suffix) {
			return false
		}
		done = true
		answer(w)
		return true
	}
}

func status(code int, message string, header ...string) func(http.ResponseWriter) {
	return func(w http.ResponseWriter) {
		for i := 0; i < len(header); i += 2 {
			w.Header().Set(header[i], header[i+1])
		}
		testbed.Reply(w, code, testbed.Message{Message: message})
	}
}

func upload(t *testing.T, h *testbed.Hub, tagExists bool) error {
	site := github.Site{Server: h.URL, API: h.URL + "/api/v3", Repository: testbed.HubRepository}
	access := site.Access(testbed.HubToken)
	access.Retry = web.Policy{Tries: 3, Timeout: time.Minute, LongestWait: 2 * time.Second}
	branch, err := site.Releases(access).Upload(t.Context(), github.Asset{
		Name: "my build.json", Content: []byte("new"), Tag: tag, Commit: "abc1234", Prerelease: true, TagExists: tagExists,
	})
	if branch != "" {
		return fmt.Errorf("at the tip of %s", branch)
	}
	return err
}

func TestUpload(t *testing.T) {
	published := func(h *testbed.Hub) *testbed.Release { return h.Add(testbed.Release{Tag: tag}) }
	asset := func(state, content string) testbed.Asset {
		return testbed.Asset{Name: "my.build.json", State: state, Content: content}
	}
	for _, c := range []struct {
		name    string
		prepare func(h *testbed.Hub)
		want    string // the tag's releases afterwards
		fault   string
	}{
		{"no release", func(*testbed.Hub) {}, "draft of abc1234: new", ""},
		{"tagged, with a draft on a later page", func(h *testbed.Hub) {
			h.Add(testbed.Release{Tag: tag, Draft: true, Commit: "old", Prerelease: true})
			for range 150 {
				h.Add(testbed.Release{Tag: "other"})
			}
		}, "draft of old: new", ""},
		{"the same bytes on a later page, immutable", func(h *testbed.Hub) {
			r := h.Add(testbed.Release{Tag: tag, Immutable: true})
			for range 120 {
				h.Attach(r, testbed.Asset{Name: "other"})
			}
			h.Attach(r, asset("uploaded", "new"))
		}, ": new", ""},
		{"tagged, with no release", func(*testbed.Hub) {}, "draft of : new", ""},
		{"a draft for another commit", func(h *testbed.Hub) {
			h.Add(testbed.Release{Tag: tag, Draft: true, Commit: "fed4321", Prerelease: true})
		}, "draft of fed4321:", "another commit, fed4321"},
		{"a draft for a branch", func(h *testbed.Hub) {
			h.Add(testbed.Release{Tag: tag, Draft: true, Commit: "main", Prerelease: true})
		}, "draft of main: new", "the tip of main"},
		{"tagged, and another job drafts at the same time", func(h *testbed.Hub) {
			h.Intercept = func(_ http.ResponseWriter, r *http.Request) bool {
				if r.Method == http.MethodPost && strings.HasSuffix(r.URL.Path, "/releases") {
					h.Add(testbed.Release{Tag: tag, Draft: true, Commit: "theirs", Prerelease: true})
				}
				return false
			}
		}, "draft of theirs: new", ""},
		{"other bytes", func(h *testbed.Hub) { h.Attach(published(h), asset("uploaded", "newer")) }, ": newer", "other content"},
		{"half done", func(h *testbed.Hub) {
			r := published(h)
			once(h, "POST", "/assets", func(w http.ResponseWriter) { h.Attach(r, asset("starter", "")); status(502, "")(w) })
		}, ": new", ""},
		{"another run was first", func(h *testbed.Hub) {
			r := published(h)
			h.Intercept = func(_ http.ResponseWriter, req *http.Request) bool {
				if req.Method == http.MethodPost {
					h.Attach(r, asset("uploaded", "new"))
				}
				return false
			}
		}, ": new", ""},
		{"the draft is made, and its answer lost", func(h *testbed.Hub) {
			once(h, "POST", "/releases", func(w http.ResponseWriter) {
				h.Add(testbed.Release{Tag: tag, Draft: true, Commit: "abc1234", Prerelease: true})
				status(502, "")(w)
			})
		}, "draft of abc1234: new", ""},
		{"throttled", func(h *testbed.Hub) { published(h); once(h, "POST", "/assets", status(429, "", "Retry-After", "0")) }, ": new", ""},
		{"out of requests, briefly", func(h *testbed.Hub) {
			published(h)
			once(h, "GET", tag, status(403, "API rate limit exceeded", "X-RateLimit-Remaining", "0", "X-RateLimit-Reset", "1"))
		}, ": new", ""},
		{"throttled for long", func(h *testbed.Hub) { once(h, "GET", tag, status(403, "", "Retry-After", "3000")) }, "", "pause of 50m0s"},
		{"immutable", func(h *testbed.Hub) { h.Add(testbed.Release{Tag: tag, Immutable: true}) }, ":", "make it a draft"},
		{"tagged, and Gitea has the release by now", func(h *testbed.Hub) {
			once(h, "POST", "/releases", func(w http.ResponseWriter) { published(h); status(409, "")(w) })
		}, ": new", ""},
		{"a wrong token", func(h *testbed.Hub) { once(h, "GET", tag, status(401, "Bad credentials")) }, "", "GITHUB_TOKEN.*token input"},
		{"a token that only reads", func(h *testbed.Hub) {
			once(h, "POST", "/releases", status(403, "Resource not accessible by "+testbed.HubToken))
		}, "", `by \*\*\*.*contents: write`},
	} {
		t.Run(c.name, func(t *testing.T) {
			h := testbed.NewHub(t.TempDir(), nil)
			defer h.Close()
			c.prepare(h)
			err := upload(t, h, strings.HasPrefix(c.name, "tagged"))
			got := ""
			for _, r := range h.Releases {
				if r.Tag == tag && r.Draft && r.Prerelease {
					got += "draft of " + r.Commit
				}
				if r.Tag == tag {
					got += ":"
				}
				for _, a := range r.Assets {
					if a.Name == "my.build.json" {
						got += " " + a.Content
					}
				}
			}
			if got != c.want || (err == nil) != (c.fault == "") || !regexp.MustCompile(c.fault).MatchString(fmt.Sprint(err)) {
				t.Errorf("the release is %q, and the error %v; want %q and %q", got, err, c.want, c.fault)
			}
		})
	}
}

func TestADownloadElsewhereGetsNoToken(t *testing.T) {
	storage := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, "new"+r.Header.Get("Authorization"))
	}))
	defer storage.Close()
	h := testbed.NewHub(t.TempDir(), nil)
	defer h.Close()
	asset := h.Attach(h.Add(testbed.Release{Tag: tag}), testbed.Asset{Name: "my.build.json", State: "uploaded", Content: "new"})
	once(h, "GET", fmt.Sprint("/assets/", asset.ID), status(http.StatusFound, "", "Location", storage.URL))
	if err := upload(t, h, true); err != nil {
		t.Errorf("got %v; the token was sent: %v", err, errors.Is(err, github.ErrOtherBytes))
	}
}

func TestRunnerKeepsTextAsText(t *testing.T) {
	var log strings.Builder
	path := filepath.Join(t.TempDir(), "outputs")
	runner := github.Runner{Getenv: func(string) string { return path }, Log: &log}
	runner.Annotate(github.Annotation{Level: "error", Title: "t", Message: "100%0A\n::x", File: "a,b:c", Line: 2})
	if want := `::error file=a%2Cb%3Ac,line=2,title=t::100%250A\n::x` + "\n"; log.String() != want {
		t.Errorf("the log is %q; want %q", &log, want)
	}
	err := runner.SetOutputs([]github.Output{{Name: "tag", Value: "a\nok=true"}})
	written, _ := os.ReadFile(path)
	if lines := strings.Split(string(written), "\n"); err != nil || len(lines) != 5 || lines[0] != "tag<<"+lines[3] || len(lines[3]) < 20 {
		t.Errorf("the outputs are %q, %v", written, err)
	}
}

func TestTheTokensHosts(t *testing.T) {
	got := github.ReadSite(func(string) string { return "" }).Access("t").Trusted
	if want := "[https://github.com https://api.github.com https://uploads.github.com]"; fmt.Sprint(got) != want {
		t.Errorf("got %v; want %s", got, want)
	}
}

func TestLaterPath(t *testing.T) {
	for _, c := range []struct{ workspace, file, want string }{
		{"/github/workspace", "/github/workspace/dist/n.json", "dist/n.json"},
		{"/github/workspace", "/github/runner_temp/n.json", "../../_temp/n.json"},
		{"/github/workspace", "/tmp/n.json", ""},
		{"/work/app/app", "/work/_temp/n.json", "../../_temp/n.json"},
	} {
		if got, reachable := github.LaterPath(c.workspace, c.file); got != c.want || reachable != (c.want != "") {
			t.Errorf("LaterPath(%q, %q) = %q, %v; want %q", c.workspace, c.file, got, reachable, c.want)
		}
	}
}

func TestAnAnswerOfAnotherFormIsAnError(t *testing.T) {
	for _, body := range []string{"", "null", "<html>Sign in</html>", `{"message": "Bad"}`, `[{"message": "Bad"}]`} {
		for _, call := range []struct {
			method, suffix string
			hasAsset       bool
		}{
			{"GET", "-rc.1", false}, {"GET", "/releases", false}, {"POST", "/releases", false},
			{"GET", "/assets", false}, {"POST", "/assets", false}, {"GET", "/assets/2", true},
		} {
			h := testbed.NewHub("", nil)
			if call.hasAsset {
				h.Attach(h.Add(testbed.Release{Tag: tag}), testbed.Asset{Name: "my.build.json", State: "uploaded", Content: "new"})
			}
			once(h, call.method, call.suffix, func(w http.ResponseWriter) { _, _ = io.WriteString(w, body) })
			if err := upload(t, h, true); err == nil || !strings.Contains(err.Error(), "may be a sign-in page") {
				t.Errorf("%q for %s %s gives %v", body, call.method, call.suffix, err)
			}
			h.Close()
		}
	}
}

func download(t *testing.T, h *testbed.Hub, tags ...string) (string, error) {
	site := github.Site{Server: h.URL, API: h.URL + "/api/v3", Repository: testbed.HubRepository}
	var wanted []github.Wanted
	for _, tag := range tags {
		wanted = append(wanted, github.Wanted{Tag: tag, Names: []string{"my build.json"}})
	}
	contents, err := site.Releases(site.Access(testbed.HubToken)).Download(t.Context(), wanted)
	return fmt.Sprintf("%s", contents), err
}

func TestGiteaServesAnAssetAtItsLink(t *testing.T) {
	h := testbed.NewHub("", nil)
	defer h.Close()
	h.IsGitea = true
	for range 3 {
		if err := upload(t, h, true); err != nil || len(h.Releases) != 1 || len(h.Releases[0].Assets) != 1 {
			t.Fatalf("%d releases: %v", len(h.Releases), err)
		}
	}
	if got, err := download(t, h, tag); got != "[new]" || err != nil {
		t.Errorf("got %s: %v", got, err)
	}
	h.Releases[0].Assets[0].Content = "old"
	if err := upload(t, h, true); !errors.Is(err, github.ErrOtherBytes) {
		t.Errorf("other bytes give %v", err)
	}
}

func TestAnAddressInAnAnswerGetsNoTokenAndNoUpload(t *testing.T) {
	seen := make(chan string, 10)
	elsewhere := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		seen <- r.Method + r.Header.Get("Authorization")
		_, _ = io.WriteString(w, "new")
	}))
	defer elsewhere.Close()
	h := testbed.NewHub("", nil)
	defer h.Close()
	h.IsGitea = true
	release := h.Add(testbed.Release{Tag: tag})
	release.UploadURL = elsewhere.URL
	if err := upload(t, h, true); err == nil || !strings.Contains(err.Error(), "GITHUB_SERVER_URL") || len(seen) != 0 {
		t.Errorf("the other port got %d requests: %v", len(seen), err)
	}
	h.Attach(release, testbed.Asset{Name: "my.build.json", Content: "new"}).Link = elsewhere.URL
	if err := upload(t, h, true); err != nil || len(seen) != 1 || <-seen != http.MethodGet {
		t.Errorf("the other port got a token, or no request: %v", err)
	}
}

func TestMoreReleasesThanAreListed(t *testing.T) {
	h := testbed.NewHub("", nil)
	defer h.Close()
	h.Attach(h.Add(testbed.Release{Tag: "oldest"}), testbed.Asset{Name: "my.build.json", Content: "old"})
	for range 1100 {
		h.Add(testbed.Release{Tag: "other"})
	}
	if err := upload(t, h, true); err != nil {
		t.Error(err)
	}
	if got, err := download(t, h, tag, "absent", "oldest"); got != "[new  old]" || err != nil {
		t.Errorf("got %s: %v", got, err)
	}
	once(h, "GET", "/releases", status(422, "Validation Failed"))
	if got, err := download(t, h, tag); err == nil {
		t.Errorf("a refused first page gives %s", got)
	}
}
