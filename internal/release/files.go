package release

import (
	"errors"
	"fmt"
	"io/fs"
	"path"

	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/versionfile"
)

// versionFiles returns the listed files or, with none listed, the known ones.
func (p *Project) versionFiles(files repo.Files) ([]versionfile.File, error) {
	if len(p.Files) > 0 {
		return p.Files, nil
	}
	return knownFiles(files, p.Dir, path.Join(p.Dir, "app"), path.Join(p.Dir, "android/app"))
}

func knownFiles(files repo.Files, dirs ...string) (known []versionfile.File, err error) {
	for i, dir := range dirs {
		paths, _, err := files.List(dir)
		// Only the first folder must be there. Another can be a submodule.
		if err != nil && !errors.Is(err, fs.ErrNotExist) && (i == 0 || !errors.Is(err, repo.ErrMissing)) {
			return nil, fmt.Errorf("the folder %s cannot be listed: %w", dir, err)
		}
		known = append(known, versionfile.Known(paths)...)
	}
	return known, nil
}

// parsed keeps what was read from each blob, for a run that reads many commits.
type parsed map[parsedKey]versionfile.Contents

type parsedKey struct {
	file versionfile.File
	blob repo.ID
}

// readFiles reads version files. A fault in a file is part of its contents; one in the repository is an error.
func readFiles(from repo.Files, files []versionfile.File, cache parsed) ([]versionfile.Contents, error) {
	all := make([]versionfile.Contents, len(files))
	for i, file := range files {
		found, err := from.Stat(file.Path)
		key := parsedKey{file, found.Blob}
		if contents, cached := cache[key]; cached {
			all[i] = contents
			continue
		}
		var saved []byte
		if err == nil {
			saved, err = readOwn(found)
		}
		switch {
		case errors.Is(err, repo.ErrMissing) || errors.Is(err, repo.ErrDamaged):
			return nil, fmt.Errorf("%s cannot be read: %w", file.Path, err)
		case err != nil:
			all[i] = versionfile.Unreadable(file.Path, unreadable(err))
		default:
			all[i] = versionfile.Read(file, saved)
		}
		if cache != nil && found.Blob != "" {
			cache[key] = all[i]
		}
	}
	return all, nil
}

var errForeign = errors.New("it lies outside the repository's working tree; list a file within it")

// readOwn refuses a file that is not the project's: settings from a pull request must not get a secret quoted or overwritten.
func readOwn(file repo.File) ([]byte, error) {
	if file.Foreign {
		return nil, errForeign
	}
	return file.Read(versionfile.MaxSize)
}

func unreadable(err error) string {
	switch {
	case errors.Is(err, errForeign):
		return err.Error()
	case errors.Is(err, fs.ErrNotExist):
		return "it does not exist; add it, or take it out of files"
	case errors.Is(err, repo.ErrTooLarge):
		return fmt.Sprintf("it is larger than the limit of %d MiB; keep the version in a smaller file", versionfile.MaxSize>>20)
	}
	return fmt.Sprintf("it cannot be read: %v", err)
}
