package change

import (
	"context"
	"errors"

	"github.com/verpack/verpack/internal/app/release"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/sources/ledger"
)

// judgeExisting looks at what is wrong already: for a person who asks, and as a warning where the settings change.
func (c *change) judgeExisting(ctx context.Context) ([]gate.Problem, error) {
	p := c.project
	if !p.ListsFiles() {
		return nil, nil
	}
	newSettings, err := c.from.touches(p.Files, p.SettingsFile)
	if err != nil || c.from.inCommit && !newSettings {
		return nil, err
	}
	held, err := c.heldIn(ctx, p.Files)
	if errors.Is(err, gitdata.ErrMissing) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	problems, err := c.apply(ctx, held, gate.Form)
	if err != nil || problems == nil {
		return nil, err
	}
	switch idle, err := c.from.isIdle(); {
	case idle || err != nil:
		return problems, err
	case newSettings || !c.from.inCommit:
		return gate.AsWarnings(problems), nil
	}
	return nil, nil
}

// judgeValues refuses only what is newly wrong.
// A counter may rise freely, and is held against the releases if it falls.
func (c *change) judgeValues(ctx context.Context) ([]gate.Problem, error) {
	scope := gate.Form
	if c.now.fell(c.before) {
		scope = gate.Counters
	}
	problems, err := c.apply(ctx, c.now, scope)
	if err != nil {
		return nil, err
	}
	for _, then := range c.before {
		if !gate.HasError(problems) {
			break
		}
		old, err := c.apply(ctx, then, scope)
		if err != nil {
			return nil, err
		}
		problems = c.now.excuse(problems, then, old)
	}
	return problems, nil
}

// apply hands what some files hold to the gate.
func (c *change) apply(ctx context.Context, h holdings, scope gate.Scope) ([]gate.Problem, error) {
	p, naming := c.project, c.project.Settings.Naming
	switch {
	case h.hasVersion || len(h.Files) == 0:
	case !p.ListsFiles() && h.Files[0].VersionFault != nil && h.Files[0].VersionFault.Misspelled:
		return []gate.Problem{gate.Misspelled(h.Files[0])}, nil
	case p.ListsFiles() && gate.Unreadable(h.Files) != nil:
		return gate.Unreadable(h.Files), nil
	case scope == gate.Counters: // A number without a version goes on from the highest release.
		releases, err := c.releases(ctx)
		if err != nil || len(releases) == 0 {
			return nil, err
		}
		h.held.Version = releases[len(releases)-1].Version.WithMetadata("")
		h.hasVersion = true
	}
	if !h.hasVersion {
		return h.Warnings(), nil
	}
	judged := release.Case{
		Proposal: naming.ProposeHeld(h.held).AsUpcoming(), Naming: naming,
		Policy: p.Settings.Policy.FormOnly(), Ledger: ledger.Unread(), Heads: c.from.heads, Early: true,
	}
	if p.ListsFiles() {
		judged.Listing, judged.Follower = h.Listing, c.follower
	}
	if scope != gate.Form {
		if err := c.addReleases(ctx, &judged, scope); err != nil {
			return nil, err
		}
	}
	report, err := release.Judge(ctx, p, judged)
	if c.report == nil && err == nil {
		c.report = &report
	}
	return report.Problems, err
}

func (c *change) addReleases(ctx context.Context, judged *release.Case, scope gate.Scope) error {
	if judged.Naming.IsOpen() {
		judged.Ledger.Warnings = []gate.Problem{
			gate.RuleOrder.Warnf("the version was not compared with any tag: %v", tagname.ErrOpenPrefix),
		}
		return nil
	}
	if err := c.openLedger(ctx); err != nil {
		return err
	}
	judged.Ledger, judged.Policy = c.ledger, c.project.Settings.Policy
	if scope != gate.Everything {
		judged.Policy = judged.Policy.Within(scope)
	}
	return nil
}

func (c *change) openLedger(ctx context.Context) (err error) {
	if c.ledger == nil {
		c.ledger, err = release.LedgerFor(ctx, c.project.Settings.Policy, c.project.Source())
	}
	return err
}

// releases returns them ascending, or none where a file does not tell whose tags count.
func (c *change) releases(ctx context.Context) ([]*gate.Release, error) {
	settings := c.project.Settings
	if settings.Naming.IsOpen() {
		return nil, nil
	}
	if err := c.openLedger(ctx); err != nil {
		return nil, err
	}
	return c.ledger.Releases(settings.Naming, settings.Policy.Layout)
}
