package repo

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"github.com/verpack/verpack/internal/gitwire"
	"github.com/verpack/verpack/internal/web"
)

// diskRoute reads a remote on this machine in place.
type diskRoute struct {
	from  *Repo
	path  string
	other *Repo // nil until it is opened
}

func (r *diskRoute) open() (err error) {
	if r.other != nil {
		return nil
	}
	path := absolute(cmp.Or(r.from.WorkTree, r.from.GitDir), r.path)
	if !exists(path) {
		path += ".git"
	}
	// This clone's GIT_DIR and the like do not hold for that one.
	env := Environment{"PATH=" + r.from.env.Get("PATH"), "GIT_CEILING_DIRECTORIES=" + filepath.Dir(path)}
	at, err := Locate(path, env)
	if err != nil {
		return err
	}
	r.other, err = Open(at, env)
	return err
}

func (r *diskRoute) close() {
	if r.other != nil {
		r.other.Close()
	}
}

func (r *diskRoute) tags(context.Context, web.Policy) ([]Tag, error) {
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

func (r *diskRoute) fetch(context.Context, web.Policy, gitwire.Request) (objectStore, error) {
	if err := r.open(); err != nil {
		return nil, err
	}
	return r.other.store, nil
}
