package remote

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/gitwire"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/services/web"
	"github.com/verpack/verpack/internal/testbed"
)

// shallowClone is a shallow clone that may fetch from its remote at this address.
func shallowClone(t *testing.T, from testbed.Repo, address string, access web.Access, env ...string) *repo.Objects {
	clone := from.Clone("--depth=1")
	clone.Git("remote", "set-url", "origin", address)
	r := open(t, clone.Dir, append(testbed.Env(), env...)...)
	remote, _ := Of(r)
	link := remote.Link(access)
	t.Cleanup(link.Close)
	return r.Objects.FetchingFrom(link)
}

func fetchFile(t *testing.T, s *repo.Objects, commit repo.ID, name string) (string, error) {
	return repo.WithFetch(t.Context(), s, func() (string, error) {
		files, err := tree.At(s, commit)
		if err != nil {
			return "", err
		}
		file, err := files.Stat(name)
		if err != nil {
			return "", err
		}
		content, err := file.Read(1 << 20)
		return string(content), err
	})
}

func TestEveryRouteBringsFilesAndHistory(t *testing.T) {
	for _, way := range []string{"http", "version 0", "version 0 with any id", "no filter", "sha256", "disk", "ssh", "ssh without filter", "ssh of version 0", "one filter banned"} {
		t.Run(way, func(t *testing.T) {
			t.Parallel()
			format := map[bool]string{true: "sha256", false: "sha1"}[way == "sha256"]
			r := testbed.Origin(t, "--object-format="+format)
			r.Git("config", "uploadpack.allowFilter", fmt.Sprint(!strings.HasSuffix(way, "filter")))
			r.Git("config", "uploadpack.allowAnySHA1InWant", fmt.Sprint(strings.HasSuffix(way, "any id")))
			r.Git("config", "uploadpackfilter.tree.allow", fmt.Sprint(way != "one filter banned"))
			hub, remote, access := serve(t, r)
			hub.Intercept = func(_ http.ResponseWriter, request *http.Request) bool {
				if strings.HasPrefix(way, "version 0") {
					request.Header.Del("Git-Protocol")
				}
				return false
			}
			if way == "disk" {
				remote.URL = r.Dir
			} else if strings.HasPrefix(way, "ssh") {
				remote.URL = "stand-in:" + r.Dir
			}
			// This ssh runs its last argument here.
			ssh := `for last; do :; done; eval "$last" #`
			if way == "ssh of version 0" {
				ssh = "unset GIT_PROTOCOL; " + ssh
			}
			s := shallowClone(t, r, remote.URL, access, "GIT_SSH_COMMAND="+ssh, "GIT_SSH_VARIANT=ssh")
			old := r.Git("rev-parse", "v1.0.0^{}")
			head := r.Git("rev-parse", "HEAD")
			if got, err := fetchFile(t, s, old, "in/deep/a"); got != testbed.Content(11) || err != nil {
				t.Errorf("the file is %.10q: %v (%v)", got, err, s.OutOfReach())
			}
			messages, err := repo.WithFetch(t.Context(), s, func() ([]repo.Logged, error) { return s.Since(old, head) })
			if len(messages) != 4 || err != nil {
				t.Errorf("%d messages: %v", len(messages), err)
			}
			_, err = s.Blob(r.Git("rev-parse", "v1.0.0:VERSION"), 1<<20)
			if filtered := slices.Contains([]string{"http", "version 0 with any id", "sha256", "ssh", "one filter banned"}, way); filtered != (err != nil) {
				t.Errorf("another file's content: %v", err)
			}
		})
	}
}

func TestALongHistoryComesInFewRequests(t *testing.T) {
	r := testbed.NewRepo(t)
	r.Import(make([]testbed.Snapshot, 1500))
	hub, remote, access := serve(t, r)
	s := shallowClone(t, r, remote.URL, access)
	head := r.Git("rev-parse", "HEAD")
	messages, err := repo.WithFetch(t.Context(), s, func() ([]repo.Logged, error) { return s.Since("", head) })
	if len(messages) != 1500 || err != nil || len(hub.Requests) != 3 {
		t.Errorf("%d messages in %d requests: %v", len(messages), len(hub.Requests), err)
	}
}

func TestABadPackIsAnError(t *testing.T) {
	r := testbed.Origin(t)
	sound := r.Pack("v1.0.0")
	old := r.Git("rev-parse", "v1.0.0^{}")
	garbled := bytes.Clone(sound)
	garbled[len(garbled)/2]++
	framed := func(pack []byte) string { return fmt.Sprintf("000dpackfile\n%04x\x01%s0000", len(pack)+5, pack) }
	for _, c := range []struct{ answer, want string }{
		{"", "cut short"},
		{framed(sound)[:100], "cut short"},
		{framed(sound[:len(sound)-1]), "checksum"},
		{framed(garbled), "checksum"},
		{framed(r.Pack("v1.0.0~1")), "no object in it has the id " + old},
		{"<html>", "no list"},
	} {
		hub, remote, access := serve(t, r)
		hub.Intercept = func(w http.ResponseWriter, request *http.Request) bool {
			if request.Method == http.MethodPost {
				_, _ = io.WriteString(w, c.answer)
			}
			return request.Method == http.MethodPost
		}
		_, err := fetchFile(t, shallowClone(t, r, remote.URL, access, "PATH="), old, "VERSION")
		if !errors.Is(err, gitwire.ErrBadAnswer) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q; got %v", c.want, err)
		}
	}
}

func TestARefusalLeavesObjectsOutOfReach(t *testing.T) {
	r := testbed.Origin(t)
	_, remote, access := serve(t, r)
	access.Token = "wrong-token"
	s := shallowClone(t, r, remote.URL, access)
	_, err := fetchFile(t, s, r.Git("rev-parse", "v1.0.0^{}"), "VERSION")
	if !errors.Is(err, gitdata.ErrMissing) || !strings.Contains(fmt.Sprint(s.OutOfReach()), "authentication required") {
		t.Errorf("%v, because %v", err, s.OutOfReach())
	}
}

func TestAPrivateAuthorityIsExplained(t *testing.T) {
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	_, err := Remote{URL: server.URL}.Link(web.Access{Retry: web.DefaultPolicy()}).Tags(t.Context(), "")
	if err == nil || !strings.Contains(err.Error(), "SSL_CERT_FILE") || strings.Contains(err.Error(), "tried") {
		t.Error(err)
	}
}
