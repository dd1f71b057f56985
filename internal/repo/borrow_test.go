package repo

import (
	"bytes"
	"crypto/sha1"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/verpack/verpack/internal/gitwire"
	"github.com/verpack/verpack/internal/testbed"
	"github.com/verpack/verpack/internal/web"
)

// lent is a shallow clone that may borrow from its remote at this address.
func lent(t *testing.T, from testbed.Repo, address string, access web.Access, env ...string) *Objects {
	clone := from.Clone("--depth=1")
	clone.Git("remote", "set-url", "origin", address)
	r := open(t, clone.Dir, append(testbed.Env(), env...)...)
	remote, _ := r.Remote()
	link := remote.Link(access)
	t.Cleanup(link.Close)
	r.Objects.BorrowFrom(link)
	return r.Objects
}

func borrowFile(t *testing.T, s *Objects, commit ID, name string) (string, error) {
	return Borrowing(t.Context(), s, func() (string, error) {
		files, err := s.FilesAt(commit)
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

func TestEveryRouteLendsFilesAndHistory(t *testing.T) {
	for _, way := range []string{"http", "version 0", "version 0 with any id", "no filter", "sha256", "disk", "ssh", "ssh without filter"} {
		t.Run(way, func(t *testing.T) {
			t.Parallel()
			format := map[bool]string{true: "sha256", false: "sha1"}[way == "sha256"]
			r := origin(t, "--object-format="+format)
			r.Git("config", "uploadpack.allowFilter", fmt.Sprint(!strings.HasSuffix(way, "filter")))
			r.Git("config", "uploadpack.allowAnySHA1InWant", fmt.Sprint(strings.HasSuffix(way, "any id")))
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
			s := lent(t, r, remote.URL, access, `GIT_SSH_COMMAND=for last; do :; done; eval "$last" #`, "GIT_SSH_VARIANT=ssh")
			old, head := r.Git("rev-parse", "v1.0.0^{}"), r.Git("rev-parse", "HEAD")
			if got, err := borrowFile(t, s, old, "in/deep/a"); got != content(11) || err != nil {
				t.Errorf("the file is %.10q: %v (%v)", got, err, s.OutOfReach())
			}
			messages, err := Borrowing(t.Context(), s, func() ([]Logged, error) { return s.Since(old, head) })
			if len(messages) != 4 || err != nil {
				t.Errorf("%d messages: %v", len(messages), err)
			}
			_, err = s.Blob(r.Git("rev-parse", "v1.0.0:VERSION"), 1<<20)
			if filtered := slices.Contains([]string{"http", "version 0 with any id", "sha256", "ssh"}, way); filtered != (err != nil) {
				t.Errorf("another file's content: %v", err)
			}
		})
	}
}

func TestALongHistoryComesInFewRequests(t *testing.T) {
	r := testbed.NewRepo(t)
	r.Import(make([]testbed.Snapshot, 1500))
	hub, remote, access := serve(t, r)
	s, head := lent(t, r, remote.URL, access), r.Git("rev-parse", "HEAD")
	messages, err := Borrowing(t.Context(), s, func() ([]Logged, error) { return s.Since("", head) })
	if len(messages) != 1500 || err != nil || len(hub.Requests) != 3 {
		t.Errorf("%d messages in %d requests: %v", len(messages), len(hub.Requests), err)
	}
}

// packOf returns a pack of a revision, with deltas by id.
func packOf(tb testing.TB, r testbed.Repo, revision string) []byte {
	command := exec.Command("git", "pack-objects", "--quiet", "--revs", "--stdout")
	command.Dir, command.Env, command.Stdin = r.Dir, testbed.Env(), strings.NewReader(revision+"\n")
	pack, err := command.Output()
	if err != nil {
		tb.Fatal(err)
	}
	return pack
}

func TestABadPackIsAnError(t *testing.T) {
	r := origin(t)
	sound, old := packOf(t, r, "v1.0.0"), r.Git("rev-parse", "v1.0.0^{}")
	garbled := bytes.Clone(sound)
	garbled[len(garbled)/2]++
	framed := func(pack []byte) string { return fmt.Sprintf("000dpackfile\n%04x\x01%s0000", len(pack)+5, pack) }
	for _, c := range []struct{ answer, want string }{
		{"", "cut short"},
		{framed(sound)[:100], "cut short"},
		{framed(sound[:len(sound)-1]), "checksum"},
		{framed(garbled), "checksum"},
		{framed(packOf(t, r, "v1.0.0~1")), "no object in it has the id " + old},
		{"<html>", "no list"},
	} {
		hub, remote, access := serve(t, r)
		hub.Intercept = func(w http.ResponseWriter, request *http.Request) bool {
			if request.Method == http.MethodPost {
				_, _ = io.WriteString(w, c.answer)
			}
			return request.Method == http.MethodPost
		}
		_, err := borrowFile(t, lent(t, r, remote.URL, access, "PATH="), old, "VERSION")
		if !errors.Is(err, gitwire.ErrBadAnswer) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q; got %v", c.want, err)
		}
	}
}

func TestARefusalLeavesObjectsOutOfReach(t *testing.T) {
	r := origin(t)
	_, remote, access := serve(t, r)
	access.Token = "wrong-token"
	s := lent(t, r, remote.URL, access)
	_, err := borrowFile(t, s, r.Git("rev-parse", "v1.0.0^{}"), "VERSION")
	if !errors.Is(err, ErrMissing) || !strings.Contains(fmt.Sprint(s.OutOfReach()), "authentication required") {
		t.Errorf("%v, because %v", err, s.OutOfReach())
	}
}

func TestAPrivateAuthorityIsExplained(t *testing.T) {
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	_, err := Remote{URL: server.URL}.Link(web.Access{Retry: web.DefaultPolicy()}).Tags(t.Context())
	if err == nil || !strings.Contains(err.Error(), "SSL_CERT_FILE") || strings.Contains(err.Error(), "tried") {
		t.Error(err)
	}
}

func TestAnotherBackendOfRefsTakesGit(t *testing.T) {
	dir := origin(t).Dir
	env := Environment{"GIT_REFERENCE_BACKEND=reftable://" + os.TempDir()}
	at, err := Locate(dir, env)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Open(at, env); !errors.Is(err, ErrNeedsGit) {
		t.Error(err)
	}
}

// FuzzPack signs what it is given, to get past the checksum.
func FuzzPack(f *testing.F) {
	r := testbed.NewRepo(f)
	r.Import([]testbed.Snapshot{{Files: []testbed.File{{Path: "a", Content: content(1)}, {Path: "b", Content: content(2)}}}})
	pack := packOf(f, r, "HEAD")
	f.Add(pack[:len(pack)-idSize])
	f.Fuzz(func(t *testing.T, body []byte) {
		sum := sha1.Sum(body)
		p, err := indexPack(t.Context(), slices.Concat(body, sum[:]), idSize)
		if err != nil {
			return
		}
		for id := range p.offsets {
			o, err := p.object(id, largestObject)
			if got := sha1.Sum(fmt.Appendf(nil, "%s %d\x00%s", o.kind, len(o.data), o.data)); err != nil || hex.EncodeToString(got[:]) != id {
				t.Errorf("the object %s is %x: %v", id, got, err)
			}
		}
	})
}
