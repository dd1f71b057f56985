package adopt

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/versionfile"
)

// warnOfPackages names the folders below this one that are released under tags of their own.
func (s *survey) warnOfPackages(learned *plan) {
	const mostShown = 20
	if s.project.IsGiven("tag-prefix") || namesFolder(learned.prefix.value, s.project.Dir) {
		return
	}
	var folders []string
	hasOthers := false
	for _, g := range groupByPrefix(datedTags(s.ledger), s.project.Dir) {
		if g.recent == 0 || g.prefix == "" {
			continue
		}
		if folder, found := s.folderOf(g.prefix); found {
			folders = append(folders, folder)
			hasOthers = hasOthers || g.prefix != learned.prefix.value
		}
	}
	if !hasOthers {
		return
	}
	slices.Sort(folders)
	folders = slices.Compact(folders)
	shown := strings.Join(firstOf(folders, mostShown), ", ")
	if len(folders) > mostShown {
		shown += " and more"
	}
	learned.warn("this looks like a monorepo's root, and these settings guard only one series of tags; "+
		"run verpack init in each package that has tags of its own: %s", shown)
}

// folderOf returns the folder of the package that a prefix names, by the folder's name or else by its manifest's.
func (s *survey) folderOf(prefix string) (folder string, found bool) {
	manifests := slices.DeleteFunc(slices.Clone(s.tracked), func(name string) bool {
		isManifest := versionfile.HasKind(name) && !versionfile.IsLock(name) || path.Base(name) == "go.mod"
		return !isManifest || path.Dir(name) == s.project.Dir || role.IsAside(name)
	})
	i := slices.IndexFunc(manifests, func(name string) bool { return namesFolder(prefix, path.Dir(name)) })
	if i < 0 {
		name := regexp.QuoteMeta(strings.ToValidUTF8(strings.TrimRight(prefix, "/@-_"), ""))
		declares := regexp.MustCompile(`(?m)(^|")name"?\s*[:=]\s*["']?` + name + `(["']|\s*$)`)
		i = slices.IndexFunc(manifests, func(name string) bool { return declares.MatchString(s.textToday(name)) })
	}
	if i < 0 {
		return "", false
	}
	return path.Dir(manifests[i]), true
}
