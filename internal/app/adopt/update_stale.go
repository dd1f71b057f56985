package adopt

import (
	"maps"
	"path/filepath"
	"slices"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/files/settingsfile"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/model/yamltree"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// endWarnings drops what only warns and was given up, and then adds the new lists and settles the stale lock files.
func (u *update) endWarnings() error {
	list := u.document.List("files")
	for _, item := range u.warningItems(list) {
		u.dropIfGivenUp(list, item)
	}
	for _, entry := range slices.Concat(u.newLists(list), u.lockEntries(list)) {
		added, err := settingsfile.Parse([]byte("files:" + yamlFiles([]versionfile.File{entry}, u.dir)))
		if err != nil {
			return err
		}
		list.Add(added.List("files").Items()[0], "")
	}
	list.Save()
	return nil
}

func (u *update) warningItems(list *settingsfile.List) []*yamltree.Node {
	return slices.DeleteFunc(slices.Clone(list.Items()), func(item *yamltree.Node) bool { return !u.entryOf(item).Advisory })
}

// scene is the project at a release or today, and the values that its files should have.
type scene struct {
	project *project.Project
	listed  []versionfile.Contents
	version *version.Version
	numbers gate.Numbers
}

// scenes returns today's scene and then those of the last releases that count, or nil if no release counts. Today is
// included, so that a file which is kept up again is not dropped.
func (u *update) scenes(list *settingsfile.List, counts func(*version.Version) bool) (all []scene) {
	for _, past := range u.survey.newest {
		if len(all) == habit || !counts(&past.Release.Version) {
			continue
		}
		at, err := u.survey.ledger.FilesAt(past.Release)
		if err != nil {
			break // What cannot be read is no evidence.
		}
		all = append(all, u.sceneOf(list, at, &past.Release.Version))
	}
	if all == nil {
		return nil
	}
	today := u.sceneOf(list, u.old.Files, all[0].version)
	if held, _, found := versionfile.Supply(versionfile.Binding(today.listed)); found && !held.Is(today.version) {
		today = u.sceneOf(list, u.old.Files, &held.Version)
	}
	return slices.Insert(all, 0, today)
}

// sceneOf reads a tree by the list as it is edited so far.
func (u *update) sceneOf(list *settingsfile.List, at tree.Files, v *version.Version) scene {
	p, settings := *u.old, *u.old.Settings
	p.Files, p.Settings, settings.Files = at, &settings, nil
	for _, item := range list.Items() {
		if entry := u.entryOf(item); !entry.IsCompanion() {
			settings.Files = append(settings.Files, entry)
		}
	}
	listed, _ := p.Reader.Read(at, settings.Files) // What cannot be read is no evidence.
	numbers := gate.Numbers{}
	maps.Copy(numbers, gate.HoldingOf(listed, settings.Policy).Counters)
	if n, fits := settings.Policy.Numbering().Computed(v); fits {
		numbers[gate.Main] = version.Whole(n)
	}
	return scene{&p, listed, v, numbers}
}

func anyRelease(*version.Version) bool { return true }

// isGivenUp reports whether the last releases all left a file or template stale, and today's files do too.
func isGivenUp(scenes []scene, leavesBehind func(scene) bool) bool {
	return len(scenes) > habit && !slices.ContainsFunc(scenes, func(s scene) bool { return !leavesBehind(s) })
}

func (u *update) dropIfGivenUp(list *settingsfile.List, item *yamltree.Node) {
	entry := u.entryOf(item)
	scenes := u.scenes(list, func(v *version.Version) bool { return !entry.IsCompanion() || gate.IsOwed(entry, v) })
	files := []versionfile.File{entry}
	if !entry.IsNamedForRelease() {
		files, _ = places.Expand(u.old.Files, files) // A glob that cannot be listed stays.
	}
	var givenUp []string
	for _, file := range files {
		isGone := file.Lists != nil && !tree.Exists(u.old.Files, file.Path)
		if isGone || isGivenUp(scenes, func(s scene) bool { return s.leavesBehind(file) }) {
			givenUp = append(givenUp, file.Path)
		}
	}
	switch {
	case givenUp == nil:
	case len(givenUp) < len(files):
		u.takeOutOfGlob(list, item, givenUp)
	case len(files) == 1 && u.dropTemplates(list, item, files[0], scenes):
	default:
		list.Remove(item)
	}
}

// takeOutOfGlob adds a "!" for each file. It skips a file that a binding entry lists, since the "!" would end that
// check too.
func (u *update) takeOutOfGlob(list *settingsfile.List, item *yamltree.Node, names []string) {
	listed := u.sceneOf(list, u.old.Files, &version.Version{}).listed
	for _, name := range names {
		isGuarded := slices.ContainsFunc(versionfile.Binding(listed), func(c versionfile.Contents) bool { return c.File.Path == name })
		if !isGuarded && !u.isLeftOut(versionfile.File{Path: name}) {
			relative, _ := filepath.Rel(u.dir, name) // Both start at the root.
			list.InsertAfter(item, "!"+filepath.ToSlash(relative))
		}
	}
}

// dropTemplates drops those of an entry's templates that were given up, and reports whether any is left.
func (u *update) dropTemplates(list *settingsfile.List, item *yamltree.Node, entry versionfile.File, scenes []scene) bool {
	key, templates := "holds", &entry.Holds
	if entry.Lists != nil {
		key, templates = "lists", &entry.Lists
	}
	all := *templates
	var givenUp []string
	for _, template := range all {
		*templates = []*versionfile.Template{template}
		if isGivenUp(scenes, func(s scene) bool { return s.leavesBehind(entry) }) {
			givenUp = append(givenUp, template.String())
		}
	}
	if len(givenUp) == len(all) || !tree.Exists(u.old.Files, entry.Path) {
		return false
	}
	list.DropValues(item, key, func(source string) bool { return slices.Contains(givenUp, source) })
	return true
}

// leavesBehind reports whether a file is known to lack the scene's values.
func (s scene) leavesBehind(file versionfile.File) bool {
	if !file.IsCompanion() {
		read, err := s.project.Reader.Read(s.project.Files, append([]versionfile.File{file}, s.project.Settings.Files...))
		return err == nil && len(read) > 0 && read[0].File.Path == file.Path && s.disagreesWith(&read[0])
	}
	return slices.ContainsFunc(run.ReadCompanion(s.project, file, s.version, s.numbers), func(c gate.Companion) bool {
		return c.Unread == nil && c.Judge(s.project.Settings.Policy.Layout, s.version, s.numbers).Problems != nil
	})
}

func (s scene) disagreesWith(c *versionfile.Contents) bool {
	number, isKnown := s.numbers[c.File.CounterName()]
	isOtherNumber := func(n versionfile.Number) bool { return isKnown && n.Field == "" && !n.Value.Equal(number) }
	refuses := func(pin versionfile.Pin) bool { return !pin.Admits(s.version) }
	return !c.Agrees(s.version) || slices.ContainsFunc(c.Numbers, isOtherNumber) || slices.ContainsFunc(c.Pins, refuses)
}

// newLists returns the learned lists whose files no entry has as a list, and no "!" takes out.
func (u *update) newLists(list *settingsfile.List) []versionfile.File {
	return slices.DeleteFunc(slices.Clone(u.learned.lists), func(learned versionfile.File) bool {
		return u.isLeftOut(learned) || slices.ContainsFunc(list.Items(), func(item *yamltree.Node) bool {
			entry := u.entryOf(item)
			return entry.Lists != nil && places.IsExcepted(learned.Path, entry.Path)
		})
	})
}

// lockEntries returns an entry for each unlisted lock file that is stale today. One that was given up is taken out.
// Any other is listed, so that stamp writes it; it only warns if the latest release left it behind.
func (u *update) lockEntries(list *settingsfile.List) (entries []versionfile.File) {
	scenes := u.scenes(list, anyRelease)
	if scenes == nil {
		today := u.sceneOf(list, u.old.Files, &version.Version{})
		held, _, found := versionfile.Supply(today.listed)
		if !found {
			return nil
		}
		scenes = []scene{u.sceneOf(list, u.old.Files, &held.Version)}
	}
	for _, name := range scenes[0].staleLocks() {
		isStale := func(s scene) bool { return slices.Contains(s.staleLocks(), name) }
		entry := versionfile.File{Path: name, Advisory: len(scenes) > 1 && isStale(scenes[1])}
		if isGivenUp(scenes, isStale) {
			entry = versionfile.File{Path: name, Except: name}
		}
		entries = append(entries, entry)
	}
	return entries
}

func (s scene) staleLocks() (names []string) {
	for _, lock := range s.project.UnlistedLocks(s.listed) {
		if s.disagreesWith(&lock) {
			names = append(names, lock.File.Path)
		}
	}
	return names
}
