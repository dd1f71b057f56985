package remote

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/gitwire"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/services/web"
)

// diskRoute reads a remote on this machine in place.
type diskRoute struct {
	from  *repo.Repo
	path  string
	other *repo.Repo // nil until it is opened
}

func (r *diskRoute) open() (err error) {
	if r.other != nil {
		return nil
	}
	path := gitdata.Absolute(cmp.Or(r.from.WorkTree, r.from.GitDir), r.path)
	if _, err := os.Lstat(path); err != nil {
		path += ".git"
	}
	// This clone's GIT_DIR and the like do not hold for that one.
	env := repo.Environment{"PATH=" + r.from.Env.Get("PATH"), "GIT_CEILING_DIRECTORIES=" + filepath.Dir(path)}
	at, err := repo.Locate(path, env)
	if err != nil {
		return err
	}
	r.other, err = repo.Open(at, env)
	return err
}

func (r *diskRoute) close() {
	if r.other != nil {
		r.other.Close()
	}
}

func (r *diskRoute) list(_ context.Context, _ web.Policy, prefixes []string) (refs []Ref, err error) {
	if err := r.open(); err != nil {
		return nil, err
	}
	if gap := r.other.Gap(); gap.Cause != "" {
		return nil, fmt.Errorf("it %s itself", gap.Cause)
	}
	for _, prefix := range prefixes {
		folder := strings.Join(strings.SplitAfter(prefix, "/")[:2], "")
		found, err := r.other.Under(folder)
		if err != nil {
			return nil, err
		}
		for _, tag := range found {
			ref := Ref{Name: folder + tag.Name, Object: tag.Object, Peeled: tag.Object}
			if folder == gitdata.TagsPrefix {
				ref.Peeled, _ = r.other.Objects.Peel(tag)
			}
			if ref.Peeled == "" {
				ref.Object = "" // Damaged.
			}
			refs = append(refs, ref)
		}
	}
	return refs, nil
}

func (r *diskRoute) fetch(context.Context, web.Policy, gitwire.Request) (gitdata.Store, error) {
	if err := r.open(); err != nil {
		return nil, err
	}
	return r.other.Store(), nil
}
