package remote

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/verpack/verpack/internal/gitdata"
	"github.com/verpack/verpack/internal/gitwire"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/web"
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

func (r *diskRoute) tags(context.Context, web.Policy) ([]repo.Tag, error) {
	if err := r.open(); err != nil {
		return nil, err
	}
	if gap := r.other.Gap(); gap.Cause != "" {
		return nil, fmt.Errorf("it %s itself", gap.Cause)
	}
	tags, err := r.other.Tags()
	for i, tag := range tags {
		if tags[i].Peeled, _ = r.other.Objects.Peel(tag); tags[i].Peeled == "" {
			tags[i].Object = "" // Damaged.
		}
	}
	return tags, err
}

func (r *diskRoute) fetch(context.Context, web.Policy, gitwire.Request) (gitdata.Store, error) {
	if err := r.open(); err != nil {
		return nil, err
	}
	return r.other.Store(), nil
}
