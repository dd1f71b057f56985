package config

import (
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/yamltree"
)

// Package is a folder with a tracked settings file.
type Package struct {
	Dir      string
	Settings string // that file's path
}

// MayHoldPackage is false of a folder that is other people's code or test data, whatever settings lie in it.
func MayHoldPackage(folder string) bool {
	return !role.IsForeign(path.Base(folder)+"/") || isAlsoOwnName(path.Base(folder))
}

// isAlsoOwnName is true of the folders that hold other people's code in some projects, and their own in others.
func isAlsoOwnName(name string) bool {
	return slices.Contains([]string{"external", "deps", "pods"}, strings.ToLower(name))
}

// PackagesAmong returns the packages among some tracked paths, without the root. It alone defines a package: a folder
// with a settings file. In a folder such as deps, which may be other people's, the settings must also have a
// tag-prefix other than "v".
func PackagesAmong(files tree.Files, paths []string) (packages []Package) {
	seen := map[string]bool{".": true}
	for _, name := range paths {
		if !strings.HasSuffix(name, "/"+FileName) && !strings.HasSuffix(name, "/"+OtherFileName) {
			continue
		}
		dir := path.Dir(name)
		isBarred := slices.ContainsFunc(strings.Split(dir, "/"), func(folder string) bool { return !MayHoldPackage(folder) })
		if !seen[dir] && !isBarred && (!role.IsForeign(name) || setsTagPrefix(files, name)) {
			seen[dir] = true
			packages = append(packages, Package{dir, name})
		}
	}
	return packages
}

func setsTagPrefix(files tree.Files, name string) bool {
	file, err := Read(files, name)
	if err != nil {
		return false
	}
	entries, _ := file.entries() // Other people's broken settings make no package.
	return slices.ContainsFunc(entries, func(entry yamltree.Entry) bool {
		return entry.Name == "tag-prefix" && tagname.Naming{Prefix: strings.TrimSpace(entry.Value.Value)}.Series() != ""
	})
}
