package adopt

import (
	"cmp"
	"context"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/files/settingsfile"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/yamltree"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/places"
)

// editFiles takes lost places out of the list, leaves newcomers out, and adds the places that are not covered.
func (u *update) editFiles(ctx context.Context) error {
	p := *u.old
	settings := *p.Settings
	settings.Follow, p.Settings = true, &settings
	listing, err := run.NewFollower(&p, u.survey.ledger, settings.Naming).Files(ctx, p.Files, nil)
	if err != nil {
		return err
	}
	list := u.document.List("files")
	for _, loss := range listing.Losses {
		if !u.moveGlob(list, loss, listing.Files) && !u.moveFile(list, loss) {
			u.dropLost(list, loss)
		}
	}
	for _, newcomer := range listing.Newcomers {
		u.leaveOut(list, newcomer)
	}
	kept, err := u.readList(list)
	if err != nil {
		return err
	}
	for _, file := range u.additions(kept, listing.Losses) {
		added, err := settingsfile.Parse([]byte("files:" + yamlFiles([]versionfile.File{file}, u.dir)))
		if err != nil {
			return err
		}
		list.Add(added.List("files").Items()[0], u.predecessor(file, listing.Losses))
	}
	final, err := u.readList(list)
	u.counters = []string{gate.Main}
	for _, c := range final {
		u.counters = append(u.counters, c.File.CounterName())
	}
	u.survey.warnOfBehind(u.learned, final)
	list.Save()
	return err
}

// entryOf reads an item of the list. One that cannot be read has no path.
func (u *update) entryOf(item *yamltree.Node) versionfile.File {
	file, _ := config.ReadEntry(item, u.old.Root, u.dir)
	file.Follows = true
	return file
}

func (u *update) readList(list *settingsfile.List) ([]versionfile.Contents, error) {
	var files []versionfile.File
	for _, item := range list.Items() {
		if file := u.entryOf(item); !file.IsCompanion() {
			files = append(files, file)
		}
	}
	return u.old.Reader.Read(u.old.Files, files)
}

// itemOf returns the item that an entry came from, or nil.
func (u *update) itemOf(list *settingsfile.List, entry versionfile.File) *yamltree.Node {
	entry.Path, entry.Follows = cmp.Or(entry.Glob, entry.Path), true
	for _, item := range list.Items() {
		if file := u.entryOf(item); file.Except == "" && file.Key() == entry.Key() {
			return item
		}
	}
	return nil
}

// dropLost edits a lost entry so that it names only what is still there.
func (u *update) dropLost(list *settingsfile.List, loss places.Loss) {
	entry := loss.Entry
	item := u.itemOf(list, entry)
	if item == nil || loss.Fault == nil {
		return
	}
	if entry.Glob != "" && entry.Glob != entry.Path {
		u.leaveOut(list, places.Newcomer{Entry: entry})
		return
	}
	entry.Partial = true
	left := u.survey.readToday(entry)[0]
	targets := versionfile.Targets([]byte(u.survey.textToday(entry.Path)))
	isGone := func(target string) bool { return !strings.HasPrefix(target, "!") && !slices.Contains(targets, target) }
	switch {
	case len(left.Spots) == 0:
		list.Remove(item)
	case entry.Holds != nil:
		list.DropValues(item, "holds", func(source string) bool {
			return slices.ContainsFunc(loss.Fault.Unmatched, func(t *versionfile.Template) bool { return t.String() == source })
		})
	case slices.ContainsFunc(entry.Targets, isGone):
		list.DropValues(item, "targets", isGone)
	case loss.IsOfNumberAlone():
		list.Set(item, "number", "false")
		list.Unset(item, "counter")
	default:
		list.Set(item, "version", "false")
	}
}

func (u *update) leaveOut(list *settingsfile.List, newcomer places.Newcomer) {
	item := u.itemOf(list, newcomer.Entry)
	switch {
	case item == nil:
	case newcomer.Target != "":
		list.AddValue(item, "targets", "!"+newcomer.Target)
	default:
		list.InsertAfter(item, "!"+u.spelled(newcomer.Entry.Path))
	}
}

// additions returns the entries to add: the learned places and the successors of lost places, where no entry covers
// them.
func (u *update) additions(kept []versionfile.Contents, losses []places.Loss) []versionfile.File {
	s, covered := u.survey, kept
	var added []*place
	consider := func(file versionfile.File, readings []versionfile.Contents) {
		file.Follows = true
		file = u.withInherited(file, losses)
		c := s.readToday(file)[0]
		isCovered := func(other versionfile.Contents) bool {
			isSameWay := other.File.IsByKind() && file.IsByKind() && (file.Targets == nil || len(c.Spots) == 0)
			overlaps := slices.ContainsFunc(c.Spots, func(spot versionfile.Spot) bool { return spot.Overlaps(other.Spots) })
			return other.File.Path == file.Path && (overlaps || isSameWay && len(c.Spots) == 0)
		}
		leavesOut := func(l places.Loss) bool { return l.LeavesOut(file.Path) }
		if slices.ContainsFunc(losses, leavesOut) || slices.ContainsFunc(covered, isCovered) {
			return
		}
		if !u.settleNumber(&file, &c, readings, covered, losses) {
			return
		}
		c.File, file.Follows = file, false
		covered = append(covered, c)
		added = append(added, &place{file: file, readings: readings})
	}
	for _, p := range u.learned.places {
		if !u.isLeftOut(p.file) {
			consider(p.file, p.readings)
		}
	}
	for _, loss := range losses {
		for _, file := range byTemplates(loss.Successors) {
			if file.Path != loss.Entry.Path && u.isLeftOut(file) {
				continue // In the entry's own file, a "!" above it only keeps new lines out.
			}
			file.Partial = false
			if file.Holds != nil { // A template holds only what it names.
				file.SkipVersion = false
				file.SkipNumber = file.SkipNumber && file.Holds[0].HasNumber()
			}
			if c := s.readToday(file)[0]; c.VersionFault == nil && c.NumberFault == nil {
				consider(file, nil)
			}
		}
	}
	files := s.entriesOf(added)
	for _, file := range u.learned.files {
		isListed := func(f versionfile.File) bool { return path.Base(f.Path) == path.Base(file.Path) }
		isNew := !slices.ContainsFunc(u.old.Settings.Companions, isListed)
		if file.IsCompanion() && file.Counter == "" && isNew && u.keepsNumber(file) {
			files = append(files, file)
		}
	}
	return files
}

// isLeftOut reports whether the settings take a file, or its targets, out by a "!".
func (u *update) isLeftOut(file versionfile.File) bool {
	entries := u.old.Settings.Files
	return places.IsLeftOut(file.Path, entries) || slices.ContainsFunc(entries, func(f versionfile.File) bool {
		isExcluded := func(t string) bool { return slices.Contains(f.Targets, "!"+t) }
		return f.Path == file.Path && slices.ContainsFunc(file.Targets, isExcluded)
	})
}

// predecessor returns the path, as the list spelled it, of the lost entry that a new one succeeds; or "".
func (u *update) predecessor(file versionfile.File, losses []places.Loss) string {
	for _, loss := range losses {
		if slices.ContainsFunc(loss.Successors, func(f versionfile.File) bool { return f.Path == file.Path }) {
			return u.spelled(loss.Entry.Path)
		}
	}
	return ""
}

// byTemplates splits the entries, so that none has more than one template.
func byTemplates(files []versionfile.File) (single []versionfile.File) {
	for _, file := range files {
		if file.Holds == nil {
			single = append(single, file)
		}
		for _, file.Holds = range slices.Collect(slices.Chunk(file.Holds, 1)) {
			single = append(single, file)
		}
	}
	return single
}
