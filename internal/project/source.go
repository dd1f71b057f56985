package project

import (
	"context"
	"strings"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/ledger"
	"github.com/verpack/verpack/internal/repo"
)

// Source says where the project's ledger is found.
func (p *Project) Source() ledger.Source {
	return ledger.Source{
		Clone: p.Repo, NoClone: p.NeedRepo(), Remote: p.remote(),
		Tags: p.Settings.TagSource, Reach: p.Options.Reach, Access: p.Options.Access,
	}
}

// remote returns the clone's remote, or nil. A workflow's own repository is asked over HTTP, where its token serves.
func (p *Project) remote() *repo.Remote {
	home := p.Options.Home
	if p.Repo != nil {
		remote, found := p.Repo.Remote()
		if found && (home == "" || remote.IsHTTP() || nameOf(remote.URL) != nameOf(home)) {
			return &remote
		}
	}
	if home == "" {
		return nil
	}
	return &repo.Remote{URL: home}
}

// nameOf returns the owner/name that an address ends in, however it is spelled.
func nameOf(address string) string {
	address = strings.TrimSuffix(strings.TrimRight(strings.ToLower(address), "/"), ".git")
	steps := strings.Split(strings.ReplaceAll(address, ":", "/"), "/")
	return strings.Join(steps[max(len(steps)-2, 0):], "/")
}

// Releases returns the ledger, and the releases in it, ascending.
func (p *Project) Releases(ctx context.Context) (*ledger.Ledger, []*gate.Release, error) {
	if p.Settings.Naming.IsOpen() {
		return nil, nil, gate.ErrOpenPrefix
	}
	book, err := ledger.Open(ctx, p.Source())
	if err != nil {
		return nil, nil, err
	}
	releases, err := book.Releases(p.Settings.Naming, p.Settings.Policy.Layout)
	return book, releases, err
}
