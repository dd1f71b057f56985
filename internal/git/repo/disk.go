package repo

import (
	"cmp"
	"path/filepath"

	"github.com/verpack/verpack/internal/git/gitdata"
)

// diskStore reads a repository's files, with no git program.
type diskStore struct {
	*gitdata.ObjectDirs
	refs gitdata.Refs
}

func newDiskStore(at Location, env Environment) diskStore {
	roots := []string{gitdata.Absolute(at.CommonDir, cmp.Or(env.Get("GIT_OBJECT_DIRECTORY"), "objects"))}
	for _, dir := range filepath.SplitList(env.Get("GIT_ALTERNATE_OBJECT_DIRECTORIES")) {
		roots = append(roots, gitdata.Absolute(at.CommonDir, dir))
	}
	return diskStore{&gitdata.ObjectDirs{Roots: roots}, gitdata.Refs{GitDir: at.GitDir, CommonDir: at.CommonDir}}
}

func (s diskStore) under(folder string) ([]Tag, error) { return s.refs.Under(folder) }
func (s diskStore) resolve(name string) (ID, error)    { return s.refs.Resolve(name) }

func (s diskStore) staged(indexFile string) ([]gitdata.Entry, error) {
	return gitdata.ReadIndex(indexFile, s.refs.GitDir)
}
