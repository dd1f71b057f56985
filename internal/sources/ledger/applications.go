package ledger

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/version"
)

// AndroidCounter is the name that gives a counter to Google Play, whatever its files say.
const AndroidCounter = "android"

// App is a counter, with the application ids and the numbers in its files.
type App struct {
	Counter string
	IDs     []versionfile.ApplicationID
	Held    []version.Count
	Files   []AppFile
}

// AppFile is a listed file that holds an app's number.
type AppFile struct {
	Path string
	IDs  []versionfile.ApplicationID
}

// module returns the folder of the file's module, which a script shares with the manifests under its src.
func (f AppFile) module() string {
	folder := "/" + path.Dir(f.Path) + "/"
	if i := strings.LastIndex(folder, "/src/"); i >= 0 && path.Base(f.Path) == "AndroidManifest.xml" {
		folder = folder[:i+1]
	}
	return path.Clean(folder)
}

// Apps has each counter once.
type Apps []App

// Applications returns the layout's counter, and each one that the listed files hold.
func Applications(in tree.Files, files []versionfile.Contents) (Apps, error) {
	apps := Apps{{Counter: gate.Main}}
	for _, c := range versionfile.Binding(files) {
		if len(c.Numbers) == 0 {
			continue
		}
		ids, err := applicationIDs(in, c.File.Path)
		if err != nil {
			return nil, fmt.Errorf("the application id in %s cannot be read: %w", c.File.Path, err)
		}
		if apps.index(c.File.CounterName()) < 0 {
			apps = append(apps, App{Counter: c.File.CounterName()})
		}
		app := &apps[apps.index(c.File.CounterName())]
		app.IDs = append(app.IDs, ids...)
		app.Files = append(app.Files, AppFile{c.File.Path, ids})
		for _, n := range c.Numbers {
			app.Held = append(app.Held, n.Value)
		}
	}
	return apps, nil
}

func applicationIDs(in tree.Files, name string) ([]versionfile.ApplicationID, error) {
	file, err := in.Stat(name)
	if err != nil {
		return nil, err
	}
	saved, err := file.Read(versionfile.MaxSize)
	return versionfile.ApplicationIDs(name, saved), err
}

func (apps Apps) index(counter string) int {
	return slices.IndexFunc(apps, func(app App) bool { return app.Counter == counter })
}

// of returns a counter's app, which is empty if no listed file holds that counter.
func (apps Apps) of(counter string) App {
	if i := apps.index(counter); i >= 0 {
		return apps[i]
	}
	return App{Counter: counter}
}

// spellings is the ways in which files name one application id.
type spellings []versionfile.ApplicationID

// spellingsOf returns the ways in which files may name an id: the id itself and, unless the usual app's files have it
// literally, the expressions in those files.
func spellingsOf(id string, usual App) spellings {
	literal := spellings{versionfile.ApplicationID(id)}
	if literal.areIn(usual.IDs) {
		return literal
	}
	expressions := slices.DeleteFunc(slices.Clone(usual.IDs), versionfile.ApplicationID.IsLiteral)
	return append(literal, expressions...)
}

func (s spellings) areIn(ids []versionfile.ApplicationID) bool {
	return slices.ContainsFunc(ids, func(id versionfile.ApplicationID) bool { return slices.Contains(s, id) })
}

// OnPlay returns the apps that Google Play judges for an id. The report tells of the first. usual is the default
// counter for Android. It is left out only if its files name other ids, and another counter's files name this id.
func (apps Apps) OnPlay(id, usual string, rules gate.CounterRules) Apps {
	usualApp := apps.of(usual)
	names := spellingsOf(id, usualApp)
	naming := apps.where(func(app App) bool { return names.areIn(app.IDs) })
	namesOnlyOthers := usualApp.IDs != nil && !names.areIn(usualApp.IDs)
	givesWay := namesOnlyOthers && usual != AndroidCounter && len(naming) > 0
	judged := naming
	if !givesWay {
		judged = Apps{usualApp}.with(naming)
	}
	pooled := apps.where(func(app App) bool {
		return slices.ContainsFunc(judged, func(other App) bool { return rules.Pool(other.Counter) == rules.Pool(app.Counter) })
	})
	return judged.with(pooled)
}

// SharedCodes warns of each module that gets the code of another module with the same id. usual is as for OnPlay.
func (apps Apps) SharedCodes(id, usual string) (warnings []gate.Problem) {
	names := spellingsOf(id, apps.of(usual))
	for _, app := range apps {
		modules := app.modulesNaming(names)
		for i := 1; i < len(modules); i++ {
			warning := gate.RuleStore.Warnf("%s and %s have one application id and one counter, so they get the same code, "+
				"which Google Play takes only once; if you upload both, list one with a counter of its own, such as counter: wear",
				modules[0].Path, modules[i].Path)
			warnings = append(warnings, warning.At(modules[i].Path, 0))
		}
	}
	return warnings
}

// modulesNaming returns one file of each module that names an id.
func (app App) modulesNaming(names spellings) (files []AppFile) {
	for _, file := range app.Files {
		isKnown := slices.ContainsFunc(files, func(other AppFile) bool { return other.module() == file.module() })
		if !isKnown && names.areIn(file.IDs) {
			files = append(files, file)
		}
	}
	return files
}

func (apps Apps) where(keeps func(App) bool) Apps {
	return slices.DeleteFunc(slices.Clone(apps), func(app App) bool { return !keeps(app) })
}

// with adds the apps that are not among these yet.
func (apps Apps) with(more Apps) Apps {
	return slices.Concat(apps, more.where(func(app App) bool { return apps.index(app.Counter) < 0 }))
}
