package ledger

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/config"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/repo"
	"github.com/verpack/verpack/internal/web"
)

// Reach says when a run asks the remote, under tag-source: auto.
type Reach int

// The reaches.
const (
	WhenIncomplete Reach = iota // the command line
	Never                       // hooks
	Always                      // the Action
)

// Source is where tags are found.
type Source struct {
	Clone   *repo.Repo
	NoClone error        // why Clone is nil
	Remote  *repo.Remote // nil where there is none
	Tags    config.TagSource
	Reach   Reach
	Access  web.Access
}

const waysToTags = `Fetch all tags (fetch-depth: 0 in a workflow, else "git fetch --unshallow --tags"), ` +
	`or set tag-source: local to take the clone's word for them`

// Open returns a ledger with every tag, or says why it cannot. Only a hook makes do with less, and warns.
func Open(ctx context.Context, s Source) (*Ledger, error) {
	l, gap, err := s.local()
	if err != nil {
		return nil, err
	}
	mustAsk := gap != "" || s.Tags == config.Remote
	switch {
	case s.Tags == config.Local:
		return l, nil
	case s.Reach == Never && gap != "":
		l.Warnings = append(l.Warnings, gate.RuleOrder.Warnf(
			"this clone %s, and hooks use no network, so releases may have gone unseen. %s", gap, waysToTags))
		return l, nil
	case s.Reach == Never, !mustAsk && (s.Reach != Always || s.Remote == nil):
		return l, nil
	}
	theirs, err := s.remoteTags(ctx)
	switch {
	case err != nil && gap != "":
		return nil, fmt.Errorf("the checkout %s, so it may lack releases, and %w. %s", gap, err, waysToTags)
	case err != nil && mustAsk:
		return nil, fmt.Errorf("tag-source is remote, but %w. Mend that, or set tag-source: local", err)
	case err != nil:
		l.Warnings = append(l.Warnings, gate.RuleOrder.Warnf(
			"the clone's own tags were used, since %v", err))
		return l, nil
	}
	l.join(theirs)
	return l, nil
}

// local returns the clone's tags, and why it may lack some.
func (s Source) local() (l *Ledger, gap string, err error) {
	if s.Clone == nil {
		if s.Remote == nil || !errors.Is(s.NoClone, repo.ErrNoRepository) || s.Tags == config.Local {
			return nil, "", s.NoClone
		}
		return &Ledger{}, "has no git data", nil
	}
	tags, err := s.Clone.Tags()
	return &Ledger{Objects: s.Clone.Objects, Tags: tags}, s.Clone.Gap(), err
}

func (s Source) remoteTags(ctx context.Context) ([]repo.Tag, error) {
	if s.Remote == nil {
		return nil, errors.New("there is no remote to ask: add one called origin")
	}
	return s.Remote.Tags(ctx, s.Access)
}

// AtHand returns the clone's tags, for a run whose rules need none. They only name the proposal.
// If it may be among them, they must be sound.
func AtHand(s Source, mustBeSound bool) (*Ledger, error) {
	l, err := &Ledger{partial: true}, s.NoClone
	if s.Clone != nil {
		l.Objects = s.Clone.Objects
		l.Tags, err = s.Clone.Tags()
		l.partial = err != nil || s.Clone.Gap() != "" && s.Tags != config.Local
	}
	if mustBeSound && !errors.Is(err, repo.ErrNoRepository) {
		return l, err
	}
	l.Tags = slices.DeleteFunc(l.Tags, func(tag repo.Tag) bool { return tag.Object == "" })
	return l, nil
}

// Unread returns the ledger of a run that looks at no tag.
func Unread() *Ledger { return &Ledger{partial: true} }
