package project

import (
	"cmp"
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/tree"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// IsForeign reports whether a path lies among other people's code, or what a build has made.
func IsForeign(name string) bool {
	foreign := []string{
		"node_modules", "vendor", "third_party", "third-party", "thirdparty", "3rdparty", "deps", "external", "pods",
		"testdata", "fixtures", "__fixtures__",
	}
	return slices.ContainsFunc(strings.Split(strings.ToLower(path.Dir(name)), "/"), func(step string) bool {
		return slices.Contains(foreign, step)
	})
}

// SameJob reports whether a file could have become another by a move. Android's version has had several homes.
func SameJob(old, now string) bool {
	android := []string{"build.gradle", "build.gradle.kts", "AndroidManifest.xml"}
	old, now = path.Base(old), path.Base(now)
	return old == now || slices.Contains(android, old) && slices.Contains(android, now)
}

// ReadMoved is Read at the release v, where a file that is not there, or lacks its places, may stand elsewhere.
func (r *Reader) ReadMoved(at tree.Files, list []versionfile.File, v *version.Version) ([]versionfile.Contents, error) {
	all, err := r.Read(at, list)
	if err != nil {
		return nil, err
	}
	for i, c := range all {
		if c.VersionFault == nil || !c.VersionFault.Absent || c.File.Glob != "" || len(c.Versions)+len(c.Numbers) > 0 {
			continue
		}
		earlier, err := r.earlierHomes(at, c.File, all)
		if err != nil {
			return nil, err
		}
		if k := slices.IndexFunc(earlier, func(c versionfile.Contents) bool { return c.Holds(v) }); k >= 0 {
			all[i] = earlier[k]
		} else if len(earlier) == 1 && len(earlier[0].Versions) == 0 {
			all[i] = earlier[0]
		}
	}
	return all, nil
}

// earlierHomes reads the files that could have had a file's job, and have its places.
// The nearest to the top come first.
func (r *Reader) earlierHomes(at tree.Files, file versionfile.File, listed []versionfile.Contents) (
	found []versionfile.Contents, fault error,
) {
	const mostFolders, mostFiles = 300, 8
	moved, tried := file, 0
	moved.MovedTo = file.Path
	folders := []string{r.sources.Dir}
	for i := 0; i < len(folders) && i < mostFolders; i++ {
		names, deeper, err := at.List(folders[i])
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		folders = append(folders, slices.DeleteFunc(deeper,
			func(folder string) bool { return IsForeign(folder + "/") })...)
		for _, moved.Path = range names {
			isListed := func(c versionfile.Contents) bool { return c.File.Path == moved.Path }
			if !SameJob(moved.Path, file.Path) || tried == mostFiles || slices.ContainsFunc(listed, isListed) {
				continue
			}
			c, err := r.readOne(at, moved)
			if tried, fault = tried+1, cmp.Or(fault, err); err == nil && c.VersionFault == nil {
				found = append(found, c)
			}
		}
	}
	return found, fault
}
