package ledger

import (
	"fmt"
	"slices"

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
		for _, n := range c.Numbers {
			app.Held = append(app.Held, n.Value)
		}
	}
	return apps, nil
}

func applicationIDs(in tree.Files, path string) ([]versionfile.ApplicationID, error) {
	file, err := in.Stat(path)
	if err != nil {
		return nil, err
	}
	saved, err := file.Read(versionfile.MaxSize)
	return versionfile.ApplicationIDs(path, saved), err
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

// spellingsOf returns the id itself and, unless the usual app spells it out, the expressions in that app's files.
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

// OnPlay returns the apps that Google Play judges for an id. The first is the one that the report tells of.
// usual is the counter of Android apps. It is left out only where its files name other ids, and another counter's name this one.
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

func (apps Apps) where(keeps func(App) bool) Apps {
	return slices.DeleteFunc(slices.Clone(apps), func(app App) bool { return !keeps(app) })
}

// with adds the apps that are not among these yet.
func (apps Apps) with(more Apps) Apps {
	return slices.Concat(apps, more.where(func(app App) bool { return apps.index(app.Counter) < 0 }))
}
