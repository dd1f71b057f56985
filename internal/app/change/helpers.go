package change

import (
	"context"
	"encoding/json"
	"path"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/places"
)

// isHelper reports whether a file that nobody listed has a version of its own, which is not the project's.
func (c *change) isHelper(ctx context.Context) (bool, error) {
	releases, err := c.releases(ctx)
	if c.before[0].hasVersion {
		return c.before[0].isApart(releases), err
	}
	return len(releases) > 0 && isPrivatePackage(c.project.Files, c.list[0].Path), err
}

func isPrivatePackage(files tree.Files, name string) bool {
	if !slices.Contains([]string{"package.json", "package-lock.json"}, path.Base(name)) {
		return false
	}
	file, err := files.Stat(path.Join(path.Dir(name), "package.json"))
	if err != nil {
		return false
	}
	var manifest struct{ Private bool }
	content, err := places.ReadOwn(file)
	return err == nil && json.Unmarshal(content, &manifest) == nil && manifest.Private
}

// isApart reports whether the version is below the highest release, and no release has it.
// A helper package with a version of its own is like that.
func (h holdings) isApart(ascending []*gate.Release) bool {
	v := &h.held.Version
	isIt := func(r *gate.Release) bool { return version.Alike(&r.Version, v) }
	return h.hasVersion && len(ascending) > 0 && !slices.ContainsFunc(ascending, isIt) &&
		gate.Compare(h.layout, v, &ascending[len(ascending)-1].Version) < 0
}
