package project

import (
	"context"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/remote"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/reserve"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/ledger"
)

// Source says where the project's ledger is found.
func (p *Project) Source() ledger.Source {
	source := ledger.Source{
		Clone: p.Repo, NoClone: p.NeedRepo(), Objects: p.Objects(), Remote: p.link,
		Tags: p.Settings.TagSource, Network: p.Options.Network, Naming: p.Settings.Naming,
	}
	if p.Options.Parent != "" && source.Tags == config.Auto && source.Network != ledger.Never {
		source.Tags = config.Remote // A fork's own tags say nothing of its parent's.
	}
	if p.Settings.Policy.Counts() {
		source.Reservations = p.ReservationsPrefix()
	}
	return source
}

// Objects returns the clone's objects. repo.WithFetch brings what they lack, if the run may ask the remote.
func (p *Project) Objects() *repo.Objects {
	if p.link == nil || p.Options.Network == ledger.Never || p.Settings.TagSource == config.Local {
		return p.objects
	}
	return p.objects.FetchingFrom(p.link)
}

// Releases returns the ledger, and the releases in it, ascending.
func (p *Project) Releases(ctx context.Context) (*ledger.Ledger, []*gate.Release, error) {
	if p.Settings.Naming.IsOpen() {
		return nil, nil, tagname.ErrOpenPrefix
	}
	known, err := ledger.Open(ctx, p.Source())
	if err != nil {
		return nil, nil, err
	}
	releases, err := known.Releases(p.Settings.Naming, p.Settings.Policy.Layout)
	return known, releases, err
}

// ReservationsPrefix begins the names of the refs that may be the project's reservations.
func (p *Project) ReservationsPrefix() string {
	if p.Settings.Naming.IsOpen() {
		return reserve.Prefix
	}
	return reserve.SeriesPrefix(p.Settings.Naming.Series())
}

// Remote returns the link to the clone's remote, or nil.
func (p *Project) Remote() *remote.Link { return p.link }
