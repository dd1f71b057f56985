package release

import (
	"cmp"
	"context"
	"slices"

	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/services/store"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/project"
)

// stores is the answers of the stores that the settings name. They are asked once, while the run goes on.
type stores struct {
	play, apple *asking // nil for one that is not asked
}

type asking struct {
	done    chan struct{}
	listing store.Listing
	err     error
}

func ask(question func() (store.Listing, error)) *asking {
	a := &asking{done: make(chan struct{})}
	go func() {
		defer close(a.done)
		a.listing, a.err = question()
	}()
	return a
}

// start asks each store that has not been asked yet.
func (s *stores) start(ctx context.Context, p *project.Project) {
	options := store.Options{Getenv: p.Options.Env.Get, Retry: p.Options.Access.Retry}
	if app := p.Settings.GooglePlay; app != "" && s.play == nil {
		s.play = ask(func() (store.Listing, error) { return store.AskPlay(ctx, options, app) })
	}
	if app := p.Settings.AppStore; app.ID != "" && s.apple == nil {
		s.apple = ask(func() (store.Listing, error) { return store.AskApple(ctx, options, app.ID, app.Platform) })
	}
}

// wait returns once both have answered. A run must not end before, or it would leave an edit open.
func (s *stores) wait() (err error) {
	for _, a := range []*asking{s.play, s.apple} {
		if a != nil {
			<-a.done
			err = cmp.Or(err, a.err)
		}
	}
	return err
}

// addClaims is the stores as a source.
func (s *stores) addClaims(_ context.Context, q *inquiry) error {
	if err := s.wait(); err != nil {
		return err
	}
	add := func(name string, listing store.Listing, counter string, claims []gate.Claim) {
		q.evidence.Claims.Add(claims, counter)
		q.recorded = append(q.recorded, counter)
		if highest, found := listing.Highest(); found {
			q.highest[name] = highest
		}
	}
	if s.play != nil {
		counter := counterFor(role.Android, q.evidence.Files)
		add("google-play", s.play.listing, counter, ledger.OfPlay(s.play.listing, counter, len(q.Policy.Layout.Vars()) > 0))
	}
	if s.apple != nil {
		counter := counterFor(role.Apple, q.evidence.Files)
		listing := s.apple.listing
		isMac := q.project.Settings.AppStore.Platform == "MAC_OS"
		add("app-store", listing, counter, ledger.OfApple(listing, counter, q.standing, isMac))
		if listing.Approved != nil {
			q.evidence.Claims.Closures = []gate.Closure{{Version: *listing.Approved, Holder: "App Store Connect"}}
		}
	}
	return nil
}

// counterFor returns the counter that a platform's apps take: the one named for it, else that of its files, else the layout's.
func counterFor(platform role.Platform, files []versionfile.Contents) string {
	name, isIts := "android", (*versionfile.Contents).GoesToPlay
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
