package adopt

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/verpack/verpack/internal/files/settingsfile"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/sources/places"
)

// spelled returns a path from the root as the settings write it.
func (u *update) spelled(name string) string {
	relative, _ := filepath.Rel(u.dir, name) // Both start at the root.
	return filepath.ToSlash(relative)
}

// moveFile renames a lost entry, if it has one successor and can read that file with no other change.
func (u *update) moveFile(list *settingsfile.List, loss places.Loss) bool {
	item, moved := u.itemOf(list, loss.Entry), loss.Entry
	if item == nil || moved.Glob != "" || len(loss.Successors) != 1 || loss.Successors[0].Path == moved.Path {
		return false
	}
	successor := loss.Successors[0]
	moved.Path = successor.Path
	c := u.survey.readToday(moved)[0]
	if c.VersionFault != nil || c.NumberFault != nil || !slices.Equal(c.Spots, u.survey.readToday(successor)[0].Spots) {
		return false
	}
	list.Rename(item, u.spelled(moved.Path))
	return true
}

// moveGlob points a lost glob and its exclusions at the folders that its files went to. Other files that the new glob
// matches get a "!".
func (u *update) moveGlob(list *settingsfile.List, loss places.Loss, followed []versionfile.Contents) bool {
	item := u.itemOf(list, loss.Entry)
	if item == nil || loss.Globs == nil {
		return false
	}
	from, _ := doublestar.SplitPattern(loss.Entry.Path)
	if left, _ := tree.Walk(u.old.Files.Tracked(), from, func(string) bool { return true }); len(left) == 0 {
		for _, other := range list.Items() {
			if strings.HasPrefix(u.entryOf(other).Except, from+"/") {
				list.Remove(other)
			}
		}
	}
	for _, glob := range loss.Globs {
		entry := loss.Entry
		entry.Path, entry.Glob = glob, ""
		moved := list.Repeat(item)
		list.Rename(moved, u.spelled(glob))
		to, _ := doublestar.SplitPattern(glob)
		matched, _ := u.old.Reader.Read(u.old.Files, []versionfile.File{entry}) // Reading the edited list tells of a fault.
		for _, c := range matched {
			isFollowed := func(other versionfile.Contents) bool { return other.File.Path == c.File.Path }
			if len(c.Versions) > 0 && !slices.ContainsFunc(followed, isFollowed) && !loss.LeavesOut(c.File.Path) {
				list.InsertAfter(moved, "!"+u.spelled(c.File.Path))
			}
		}
		for _, below := range slices.Backward(loss.Exclusions) {
			list.InsertAfter(moved, "!"+u.spelled(path.Join(to, below)))
		}
	}
	list.Remove(item)
	return true
}

// withInherited gives a new entry the options of the lost one whose successor it reads.
func (u *update) withInherited(file versionfile.File, losses []places.Loss) versionfile.File {
	for _, loss := range losses {
		for _, successor := range loss.Successors {
			if successor.Path != file.Path || !u.shareSpots(file, successor) {
				continue
			}
			file.Advisory = loss.Entry.Advisory
			file.SkipVersion = file.SkipVersion || loss.Entry.SkipVersion && file.Holds == nil
			file.SkipNumber = file.SkipNumber || loss.Entry.SkipNumber && (file.Holds == nil || file.Holds[0].HasNumber())
			if successor.Targets != nil && file.IsByKind() {
				file.Targets = successor.Targets
			}
		}
	}
	return file
}

func (u *update) shareSpots(a, b versionfile.File) bool {
	theirs := u.survey.readToday(b)[0].Spots
	return slices.ContainsFunc(u.survey.readToday(a)[0].Spots, func(spot versionfile.Spot) bool { return spot.Overlaps(theirs) })
}
