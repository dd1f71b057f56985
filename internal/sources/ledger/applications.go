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

// OnPlay returns the apps that Google Play judges for an id. The first is the one that the report tells of.
// usual is the counter of Android apps. It is left out only where its files name other ids, and another counter's name this one.
func (apps Apps) OnPlay(id, usual string, rules gate.CounterRules) (judged Apps) {
	add := func(isJudged func(App) bool) {
		for _, app := range apps {
			if judged.index(app.Counter) < 0 && isJudged(app) {
				judged = append(judged, app)
			}
		}
	}
	first := App{Counter: usual}
	if i := apps.index(usual); i >= 0 {
		first = apps[i]
	}
	spellings := []versionfile.ApplicationID{versionfile.ApplicationID(id)}
	namesID := func(app App) bool {
		return slices.ContainsFunc(app.IDs, func(id versionfile.ApplicationID) bool { return slices.Contains(spellings, id) })
	}
	if !namesID(first) { // Then an expression in its file is taken to give the id.
		spellings = append(spellings, slices.DeleteFunc(slices.Clone(first.IDs), versionfile.ApplicationID.IsLiteral)...)
	}
	if namesID(first) || first.IDs == nil || usual == AndroidCounter || !slices.ContainsFunc(apps, namesID) {
		judged = Apps{first}
	}
	add(namesID)
	add(func(app App) bool {
		return slices.ContainsFunc(judged, func(other App) bool { return rules.Pool(other.Counter) == rules.Pool(app.Counter) })
	})
	return judged
}
