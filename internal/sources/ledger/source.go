package ledger

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/remote"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/config"
)

// Network says when a run asks the remote, under tag-source: auto.
type Network int

// The choices.
const (
	WhenIncomplete Network = iota // the clone is known to lack tags, or has no release
	Briefly                       // in other cases too, but with one short try
	Never
	Always
)

// Source is where tags are found.
type Source struct {
	Clone   *repo.Repo
	NoClone error // why Clone is nil
	Objects *repo.Objects
	Remote  *remote.Link // nil where there is none
	Tags    config.TagSource
	Network Network
	// IsFinal is true when the run will make a tag. The remote is then asked even if the clone looks complete.
	IsFinal bool
	// Reservations is the prefix of the refs to list along with the remote's tags, or is empty.
	Reservations string
	// Naming, Proposal and Commit tell the proposal's own tag from earlier releases. Proposal may be nil.
	Naming   tagname.Naming
	Proposal *version.Version
	Commit   repo.ID
}

// Open returns a ledger with every tag, or says why it cannot. Where it makes do with less, it warns.
func Open(ctx context.Context, s Source) (*Ledger, error) {
	l, gap, err := s.local()
	switch {
	case err != nil:
		return nil, err
	case s.Tags == config.Local:
	case s.Network == Never && gap.Cause != "":
		l.warn("this clone %s, and hooks use no network, so releases may have gone unseen. %s",
			gap.Cause, s.waysToTags(gap))
	case s.Network == Never:
	case gap.Cause != "":
		if err := s.addRemote(ctx, l, false); err != nil {
			return nil, fmt.Errorf("the checkout %s, so it may lack releases, and %w. %s",
				gap.Cause, err, s.waysToTags(gap))
		}
	case s.Tags == config.Remote:
		if err := s.addRemote(ctx, l, false); err != nil {
			return nil, fmt.Errorf("tag-source is remote, but %w. Mend that, or set tag-source: local", err)
		}
	case s.IsFinal && s.Remote != nil:
		if err := s.addRemote(ctx, l, false); err != nil {
			return nil, fmt.Errorf("a release must know the remote's tags, but %w. Mend that, or set tag-source: local", err)
		}
	default:
		return l, s.confirm(ctx, l)
	}
	return l, nil
}

func (s Source) waysToTags(gap repo.Gap) string {
	const trust = "set tag-source: local to take the clone's word for the tags"
	switch {
	case gap.Cause == noData || gap.Cause == needsGit:
		return "Mend that, and run again"
	case gap.Remedy == "":
		return "Add the remote that it came from, or " + trust
	case s.Network == Always:
		return "Mend that; a larger fetch-depth is not needed"
	}
	return fmt.Sprintf(`Run "%s", or %s`, gap.Remedy, trust)
}

const (
	noData   = "has no git data"
	needsGit = "is in a format that only git reads"
)

// local returns the clone's tags, and why it may lack some.
func (s Source) local() (*Ledger, repo.Gap, error) {
	l := &Ledger{Objects: s.Objects}
	remoteServes := s.Remote != nil && s.Tags != config.Local
	if s.Clone == nil && remoteServes && errors.Is(s.NoClone, repo.ErrNoRepository) {
		return l, repo.Gap{Cause: noData}, nil
	}
	if s.Clone == nil {
		return nil, repo.Gap{}, s.NoClone
	}
	var err error
	l.Tags, err = s.Clone.Tags()
	if remoteServes && errors.Is(err, repo.ErrNeedsGit) {
		return l, repo.Gap{Cause: needsGit}, nil
	}
	return l, s.Clone.Gap(), err
}

func (s Source) addRemote(ctx context.Context, l *Ledger, briefly bool) error {
	if s.Remote == nil {
		return errors.New("there is no remote called origin to ask")
	}
	list := s.Remote.Tags
	if briefly {
		list = s.Remote.TagsBriefly
	}
	theirs, err := list(ctx, s.Reservations)
	if err != nil {
		return err
	}
	l.join(theirs.Tags)
	if s.Reservations != "" {
		l.Reservations = &theirs.Alongside
	}
	return nil
}

// confirm asks the remote about a clone that looks complete. Nothing else shows that a clone was fetched without tags.
func (s Source) confirm(ctx context.Context, l *Ledger) error {
	hasRelease := s.hasRelease(l)
	if hasRelease && s.Network == WhenIncomplete || s.Remote == nil && (hasRelease || !s.Clone.HasRemotes()) {
		return nil
	}
	switch err := s.addRemote(ctx, l, s.Network != Always); {
	case err == nil:
	case hasRelease:
		l.warn("the clone's own tags were used, since %v", err)
	case s.Network == Always:
		return fmt.Errorf("the checkout has no earlier release, so it may have been fetched without tags, and %w. "+
			"Mend that or, if this is the first release, set tag-source: local", err)
	default:
		l.warn("the clone has no earlier release, and that could not be confirmed, since %v; "+
			`if there are releases, run "git fetch --tags"`, err)
	}
	return nil
}

// hasRelease reports whether there is a release other than the proposal's own tag and its aliases.
func (s Source) hasRelease(l *Ledger) bool {
	for i, tag := range l.Tags {
		naming, _ := s.Naming.Resolve(tag.Name)
		v, isVersion := naming.Read(tag.Name)
		if !isVersion || v.Written() == 1 || s.Proposal != nil && version.Alike(&v, s.Proposal) {
			continue
		}
		if s.Proposal != nil && v.Len() > 2 {
			return true
		}
		if commit, err := l.Peel(i); err != nil || commit != s.Commit { // Damage shows later.
			return true
		}
	}
	return false
}

// For returns the tags that a policy needs. A policy that needs none gets the clone's own tags, to name the proposal.
func For(ctx context.Context, policy gate.Policy, s Source) (*Ledger, error) {
	if policy.NeedsTags() || s.IsFinal {
		return Open(ctx, s)
	}
	// A workflow's checkout holds a floating tag such as v1 without the release that it is an alias of.
	if v := s.Proposal; s.Network == Always && v != nil && v.Len() <= 2 {
		if l, err := Open(ctx, s); err == nil {
			return l, nil
		}
	}
	l, err := atHand(s, s.Proposal == nil)
	if errors.Is(err, repo.ErrNeedsGit) && s.Network == Always {
		return Open(ctx, s)
	}
	return l, err
}

// atHand returns the clone's tags, for a run whose rules need none. They only name the proposal. With mustBeSound, an
// error in reading them is returned.
func atHand(s Source, mustBeSound bool) (*Ledger, error) {
	l, err := &Ledger{Objects: s.Objects, partial: true}, s.NoClone
	if s.Clone != nil {
		l.Tags, err = s.Clone.Tags()
		l.partial = err != nil || s.Clone.Gap().Cause != "" && s.Tags != config.Local
	}
	if mustBeSound && !errors.Is(err, repo.ErrNoRepository) {
		return l, err
	}
	l.Tags = slices.DeleteFunc(l.Tags, func(tag repo.Tag) bool { return tag.Object == "" })
	return l, nil
}

// Unread returns the ledger of a run that looks at no tag.
func Unread() *Ledger { return &Ledger{Objects: repo.NoObjects(), partial: true} }
