package adopt

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/text"
)

// companions finds the files that each of the latest releases added under its version or number, as for release notes.
func (n *numbering) companions() (files []versionfile.File) {
	const latestFew, most = 3, 2
	s := n.survey
	if len(s.moments) < latestFew {
		return nil
	}
	var added []string
	for _, change := range s.diff(s.moments[1].release.Commit, s.moments[0].release.Commit) {
		if change.Before == "" && s.isTracked(change.Path) && !role.IsMedia(change.Path) {
			added = append(added, change.Path)
		}
	}
	// Of notes in many languages, the English ones are written first.
	isEnglish := func(name string) int { return count(slices.Contains(text.Words(name), "en")) }
	slices.SortStableFunc(added, func(a, b string) int { return isEnglish(b) - isEnglish(a) })
	for _, name := range added {
		for _, value := range n.namingValues() {
			file := versionfile.File{Path: value.pattern(name), Counter: value.counter, Advisory: true}
			lacks := func(i int) bool {
				return s.moments[i].blob(strings.ReplaceAll(file.Path, value.name, value.at[i])) == ""
			}
			isRepeat := func(f versionfile.File) bool { return path.Base(f.Path) == path.Base(file.Path) }
			isHabit := file.Path != name && !lacks(1) && !lacks(latestFew-1)
			if isHabit && !slices.ContainsFunc(files, isRepeat) && len(files) < most {
				files = append(files, file)
			}
		}
	}
	return files
}

// namingValue is a value that files can be named for: the version or a counter's number, as spelled at each moment.
type namingValue struct {
	name, counter string
	at            []string
}

func (n *numbering) namingValues() []namingValue {
	versions := namingValue{name: "{version}"}
	for _, m := range n.survey.moments {
		versions.at = append(versions.at, m.release.Version.WithMetadata("").String())
	}
	values := []namingValue{versions}
	for _, p := range n.moving {
		if p.file.SkipNumber || !slices.Contains(n.places, p) {
			continue
		}
		numbers := namingValue{name: "{number}", counter: p.file.Counter}
		for _, held := range seriesOf(p) {
			numbers.at = append(numbers.at, fmt.Sprint(held))
		}
		values = append(values, numbers)
	}
	return values
}

// pattern turns "notes/1.4.0.txt" into "notes/{version}.txt" if 1.4.0 is the latest value. Other paths stay as they
// are.
func (v namingValue) pattern(name string) string {
	dir, base := path.Split(name)
	before, after, found := strings.Cut(base, v.at[0])
	isWhole := strings.TrimRight(before, "0123456789.") == before && (after == "" || after == path.Ext(base))
	if !found || !isWhole || strings.ContainsAny(name, "*?[{") {
		return name
	}
	return dir + before + v.name + after
}
