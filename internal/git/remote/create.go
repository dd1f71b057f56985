package remote

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/gitwire"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/services/web"
)

// Create asks the remote, once, for a new ref at a commit that has no parent and the empty tree.
// After an error, only a listing tells whether the ref was made.
func (l *Link) Create(ctx context.Context, ref string, commit []byte) error {
	l.resolveAddress()
	once, fault := web.Policy{Tries: 1, Timeout: l.access.Retry.Timeout}, errNotHTTP
	if _, needsGit := l.route.(*gitRoute); l.remote.IsHTTP() && !needsGit {
		client := newHTTPRoute(l.remote.URL, l.access).client
		fault = once.Do(ctx, func(ctx context.Context) error { return gitwire.Create(ctx, client, l.remote.URL, ref, commit) })
		if fault == nil {
			return nil
		}
		if web.IsRetryable(fault) || errors.Is(fault, gitwire.ErrRefused) {
			return l.redact(fault)
		}
	}
	if l.remote.clone == nil {
		return l.redact(fault)
	}
	// git may have credentials that can write, where anyone can read.
	git, err := newGitRoute(l.remote, l.unattended)
	if err == nil {
		err = once.Do(ctx, func(ctx context.Context) error { return git.create(ctx, ref, commit) })
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(fault, errNotHTTP) || errors.Is(err, gitwire.ErrRefused):
		return l.redact(err)
	}
	return l.redact(fault)
}

// create pushes from a repository of its own, so that the clone's refs, objects and hooks have no part.
func (r *gitRoute) create(ctx context.Context, ref string, commit []byte) error {
	return r.withScratch(ctx, gitdata.Header(commit, "tree"), func(git repo.Git, dir string) error {
		var id []byte
		for _, o := range []gitdata.Object{{Kind: "tree"}, {Kind: "commit", Data: commit}} {
			file := filepath.Join(dir, o.Kind)
			err := os.WriteFile(file, o.Data, 0o600)
			if err != nil {
				return err
			}
			if id, _, err = git.Run(ctx, "hash-object", "-w", "-t", o.Kind, "--", file); err != nil {
				return err
			}
		}
		// With an empty lease, git demands that the ref is absent.
		report, said, err := git.Run(ctx, "push", "--porcelain", "--no-verify", "--force-with-lease="+ref+":", "--",
			r.remote.name, strings.TrimSpace(string(id))+":"+ref)
		if _, status, isRefused := strings.Cut(string(report), "\t[remote rejected] ("); err != nil && isRefused {
			status, _, _ = strings.Cut(status, "\n")
			return gitwire.Refused(strings.TrimSuffix(status, ")"), remoteWords(said))
		}
		return err
	})
}

// remoteWords picks the server's words out of what a failed push has said.
func remoteWords(said string) string {
	_, words, _ := strings.Cut(said, "remote: ")
	words, _, _ = strings.Cut(words, "error: failed to push some refs")
	return strings.ReplaceAll(words, "remote: ", "")
}
