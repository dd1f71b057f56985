package run

import (
	"context"
	"slices"
	"sync"

	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/services/store"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

// stores is the answers of the stores that the settings name. They are asked once, while the run goes on.
type stores struct {
	play, apple answer // nil for one that is not asked
}

// answer waits for a store's listing.
type answer func() (store.Listing, error)

func ask(question func() (store.Listing, error)) answer {
	once := sync.OnceValues(question)
	go once() //nolint:errcheck // Whoever needs the answer gets its error.
	return once
}

// StoreAnswers is what the stores have said, so that a release which is judged again does not ask them again.
type StoreAnswers map[storeApps]stores

// storeApps is the settings that name a project's apps.
type storeApps struct {
	play  string
	apple config.AppleApp
}

func (known StoreAnswers) of(ctx context.Context, p *project.Project) stores {
	apps := storeApps{p.Settings.GooglePlay, p.Settings.AppStore}
	if _, isKnown := known[apps]; !isKnown {
		known[apps] = askStores(ctx, p)
	}
	return known[apps]
}

func askStores(ctx context.Context, p *project.Project) (s stores) {
	options := store.Options{Getenv: p.Options.Env.Get, Retry: p.Options.Access.Retry}
	if app := p.Settings.GooglePlay; app != "" {
		s.play = ask(func() (store.Listing, error) { return store.AskPlay(ctx, options, app) })
	}
	if app := p.Settings.AppStore; app.ID != "" {
		s.apple = ask(func() (store.Listing, error) { return store.AskApple(ctx, options, app.ID, app.Platform) })
	}
	return s
}

// wait returns once all stores have answered. It drops their errors, which any verdict that needed them has reported.
func (known StoreAnswers) wait() {
	for _, s := range known {
		for _, a := range []answer{s.play, s.apple} {
			if a != nil {
				_, _ = a()
			}
		}
	}
}

// records returns what each store knows.
func (s stores) records(
	p *project.Project, standing *gate.Standing, files []versionfile.Contents, past gate.Past,
) (records []gate.Record, _ error) {
	if s.play != nil {
		listing, err := s.play()
		if err != nil {
			return nil, err
		}
		apps, err := ledger.Applications(p.Files, files)
		if err != nil {
			return nil, err
		}
		id, usual := p.Settings.GooglePlay, counterFor(role.Android, files)
		judged := apps.OnPlay(id, usual, standing.Policy.Counters)
		hasVars := len(standing.Policy.Layout.Vars()) > 0
		records = ledger.OfPlay(listing, ledger.PlayCounters(judged, listing, standing, past), hasVars)
		records[0].Warnings = apps.SharedCodes(id, usual) // Play always judges one counter at least.
	}
	if s.apple != nil {
		listing, err := s.apple()
		if err != nil {
			return nil, err
		}
		isMac := p.Settings.AppStore.Platform == "MAC_OS"
		records = append(records, ledger.OfApple(listing, counterFor(role.Apple, files), standing, isMac))
	}
	return records, nil
}

// counterFor returns the counter that a platform's apps take: the one named for it, else the counter of the platform's
// files, else the layout's own.
func counterFor(platform role.Platform, files []versionfile.Contents) string {
	name, isIts := ledger.AndroidCounter, (*versionfile.Contents).GoesToPlay
	if platform == role.Apple {
		name, isIts = "ios", (*versionfile.Contents).GoesToApple
	}
	var counters []string
	for _, c := range versionfile.Binding(files) {
		if c.File.CounterName() == name {
			return name
		}
		if len(c.Numbers) > 0 && isIts(&c) {
			counters = append(counters, c.File.CounterName())
		}
	}
	if counters == nil || slices.Contains(counters, gate.Main) {
		return gate.Main
	}
	return counters[0]
}
