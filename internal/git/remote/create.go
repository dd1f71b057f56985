package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/gitwire"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/services/web"
)

// NewRef is a ref to make.
type NewRef = gitwire.NewRef

// NewTag returns an annotated tag for a commit that the remote has.
func NewTag(name, message string, commit repo.ID, when time.Time) NewRef {
	data := fmt.Appendf(nil, "object %s\ntype commit\ntag %s\ntagger verpack <verpack@invalid> %d +0000\n\n%s\n",
		commit, name, when.Unix(), message)
	return NewRef{Name: gitdata.TagsPrefix + name, Kind: "tag", Data: data}
}

// Create asks the remote, once, for new refs, all or none. After an error, only a listing tells whether they were made.
func (l *Link) Create(ctx context.Context, refs ...NewRef) error {
	if refs[0].Kind == "tag" {
		l.tags = nil // Whatever comes of it, the list is out of date.
	}
	l.resolveAddress()
	once, fault := web.Policy{Tries: 1, Timeout: l.access.Retry.Timeout}, errNotHTTP
	if _, needsGit := l.route.(*gitRoute); l.remote.IsHTTP() && !needsGit {
		client := newHTTPRoute(l.remote.URL, l.access).client
		fault = once.Do(ctx, func(ctx context.Context) error { return gitwire.Create(ctx, client, l.remote.URL, refs) })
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
	// git may have credentials for writing, even if reading needed none.
	git, err := newGitRoute(l.remote, l.unattended)
	if err == nil {
		err = once.Do(ctx, func(ctx context.Context) error { return git.create(ctx, refs) })
	}
	switch {
	case err == nil:
		return nil
	case errors.Is(fault, errNotHTTP) || errors.Is(err, gitwire.ErrRefused):
		return l.redact(err)
	}
	return l.redact(fault)
}

// create pushes from a scratch repository, so that the clone's refs and hooks play no part.
func (r *gitRoute) create(ctx context.Context, refs []NewRef) error {
	first := refs[0].Data
	return r.withScratch(ctx, cmp.Or(gitdata.Header(first, "tree"), gitdata.Header(first, "object")), func(git repo.Git, dir string) error {
		if refs[0].Kind == "tag" {
			git = r.borrowingObjects(git)
		}
		if _, err := store(ctx, git, dir, gitdata.Object{Kind: "tree"}); err != nil {
			return err
		}
		options, refspecs := []string{"push", "--porcelain", "--no-verify"}, []string{"--", r.remote.name}
		if len(refs) > 1 {
			options = append(options, "--atomic")
		}
		for _, ref := range refs {
			id, err := store(ctx, git, dir, gitdata.Object{Kind: ref.Kind, Data: ref.Data})
			if err != nil {
				return err
			}
			// With an empty lease, git demands that the ref is absent.
			options, refspecs = append(options, "--force-with-lease="+ref.Name+":"), append(refspecs, id+":"+ref.Name)
		}
		report, said, err := git.Run(ctx, append(options, refspecs...)...)
		if _, status, isRefused := strings.Cut(string(report), "\t[remote rejected] ("); err != nil && isRefused {
			status, _, _ = strings.Cut(status, "\n")
			return gitwire.Refused(strings.TrimSuffix(status, ")"), remoteWords(said))
		}
		return err
	})
}

// borrowingObjects lets a scratch repository see the clone's commits, since git pushes no tag without its commit.
func (r *gitRoute) borrowingObjects(git repo.Git) repo.Git {
	dir := r.remote.clone.CommonDir
	return git.With("GIT_ALTERNATE_OBJECT_DIRECTORIES="+filepath.Join(dir, "objects"), "GIT_SHALLOW_FILE="+filepath.Join(dir, "shallow"))
}

func store(ctx context.Context, git repo.Git, dir string, o gitdata.Object) (repo.ID, error) {
	file := filepath.Join(dir, o.Kind)
	if err := os.WriteFile(file, o.Data, 0o600); err != nil {
		return "", err
	}
	id, _, err := git.Run(ctx, "hash-object", "-w", "-t", o.Kind, "--", file)
	return strings.TrimSpace(string(id)), err
}

// remoteWords picks the server's words out of what a failed push has said.
func remoteWords(said string) string {
	_, words, _ := strings.Cut(said, "remote: ")
	words, _, _ = strings.Cut(words, "error: failed to push some refs")
	return strings.ReplaceAll(words, "remote: ", "")
}
