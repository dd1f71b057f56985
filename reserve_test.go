package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/verpack/verpack/internal/testbed"
)

// gitServer serves git over HTTP, many requests at once. With onPush, it tells that of each push, and spoils every few.
func gitServer(t testing.TB, origin testbed.Repo, onPush func(r *http.Request)) string {
	hub := testbed.NewHub(origin.Dir+"/.git", testbed.Env())
	t.Cleanup(hub.Close)
	var pushes atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if onPush == nil || !strings.HasSuffix(r.URL.Path, "/git-receive-pack") {
			hub.Git.ServeHTTP(w, r)
			return
		}
		onPush(r)
		switch pushes.Add(1) % 7 {
		case 1: // The ref is made, and the answer is lost.
			hub.Git.ServeHTTP(httptest.NewRecorder(), r)
			w.WriteHeader(http.StatusBadGateway)
		case 3: // The server fails while it reads the request.
			_, _ = io.CopyN(io.Discard, r.Body, r.ContentLength/2)
			panic(http.ErrAbortHandler)
		default:
			hub.Git.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	return server.URL + "/" + testbed.HubRepository
}

func TestNoTwoJobsGetOneNumber(t *testing.T) {
	const jobs = 50
	origin := testbed.NewRepo(t)
	origin.Commit("one")
	clone := origin.Clone()
	// Every tenth job is killed while its push is under way. The user's name in the address says which job it is.
	var killers [jobs]context.CancelFunc
	var contexts [jobs]context.Context
	for i := range jobs {
		contexts[i], killers[i] = context.WithCancel(t.Context())
	}
	address := gitServer(t, origin, func(r *http.Request) {
		user, _, _ := r.BasicAuth()
		if job := testbed.Must(strconv.Atoi(user)); job%10 == 0 {
			killers[job]()
		}
	})
	numbers := make([]string, jobs)
	program := testbed.Must(exec.LookPath("verpack"))
	var group sync.WaitGroup
	start := make(chan struct{})
	for i := range jobs {
		dir := testbed.NewFolder(t)
		testbed.Must(0, os.CopyFS(dir.Dir, os.DirFS(clone.Dir)))
		dir.Git("remote", "set-url", "origin", strings.Replace(address, "//", fmt.Sprintf("//%d:x@", i), 1))
		group.Go(func() {
			job := exec.CommandContext(contexts[i], program, "check", "1.0.0", "--layout", "counter", "--counter", "next", "--reserve", fmt.Sprint("job", i))
			var said strings.Builder
			job.Dir, job.Env, job.Stderr = dir.Dir, append(testbed.CoverEnv(), "PATH="), &said // It has no git.
			<-start
			out, err := job.Output()
			if err == nil {
				numbers[i] = strings.TrimSpace(string(out))
			} else if i%10 != 0 {
				t.Errorf("job %d: %v: %s", i, err, &said)
			}
		})
	}
	close(start)
	group.Wait()
	refs := origin.Git("for-each-ref", "--format=%(refname:strip=-1) %(trailers:key=key,valueonly,separator=%x2C)", "refs/verpack") + "\n"
	for i, number := range numbers {
		key := fmt.Sprintf(" job%d\n", i)
		if number != "" && (slices.Index(numbers, number) != i || !strings.Contains("\n"+refs, "\n"+number+key) || strings.Count(refs, key) != 1) {
			t.Errorf("job %d has %s, and the refs are\n%s", i, number, refs)
		}
	}
	origin.Git("fsck", "--strict")
}
