package allow

import (
	"cmp"
	"context"
	"slices"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/places"
)

// scene is what the rows look at: the proposal, the files and the releases, under a state's settings.
type scene struct {
	*state
	policy   gate.Policy
	version  version.Version
	tag      string
	listing  places.Listing // with lost places followed, whatever the settings say
	standing *gate.Standing
	ledger   *ledger.Ledger
	shipped  ledger.Answer
	first    *scene        // the search's first, which may be this one
	ancestor *gate.Release // a higher release in HEAD's history, or nil
}

// look builds the scene for a state. It returns nil if no version is proposed.
func (s *search) look(ctx context.Context, now *state) (*scene, error) {
	p := now.project
	at := &scene{state: now, policy: p.Settings.Policy}
	known, err := ledger.Open(ctx, p.Source())
	if err != nil {
		return nil, err
	}
	following, settings := *p, *p.Settings
	settings.Follow, following.Settings = true, &settings
	proposal, naming, isKnown := s.proposalOf(now)
	if !isKnown {
		return nil, nil
	}
	if at.listing, err = run.NewFollower(&following, known, naming).Files(ctx, p.Files, &proposal.Version); err != nil {
		return nil, err
	}
	head, err := p.Head()
	if err != nil {
		return nil, err
	}
	history, err := known.History(naming, &proposal.Version)
	if err != nil {
		return nil, err
	}
	proposal.Commit = head
	policy := at.policy
	policy.Order = gate.Global // The rows need the releases under any order.
	at.standing = gate.Place(proposal, history, policy)
	at.version, at.tag, at.ledger = proposal.Version, at.standing.Proposal.Tag, known
	if at.ancestor, err = at.higherAncestor(ctx, head); err != nil {
		return nil, err
	}
	query := p.Query(at.listing.Files)
	query.Releases, _ = at.standing.Window()
	query.All = at.standing.Others
	if at.shipped, err = known.Shipped(ctx, query); err != nil {
		return nil, err
	}
	s.first = cmp.Or(s.first, at)
	at.first = s.first
	return at, nil
}

// proposalOf returns what the gate judged or, where it gave no verdict, what the request or the files name.
func (s *search) proposalOf(now *state) (_ gate.Proposal, _ tagname.Naming, isKnown bool) {
	naming, argument := now.project.Settings.Naming, cmp.Or(s.request.Argument, s.request.Event.Tag)
	if judged := now.result.Proposal; judged != nil {
		naming, _ = naming.Resolve(judged.Tag)
		return *judged, naming, true
	}
	if argument != "" {
		proposal, naming, problems, err := naming.Propose(argument)
		return proposal, naming, problems == nil && err == nil
	}
	files, _ := now.project.Listed() // What cannot be read holds no version.
	held, found := gate.Supplier(files, now.project.Settings.Policy.Layout)
	return naming.ProposeHeld(held), naming, found && !naming.IsOpen()
}

func (at *scene) binding() []versionfile.Contents { return versionfile.Binding(at.listing.Files) }

// hasVersion is true of a file with the whole version, or with all of its parts. Another place in it may disagree.
func (at *scene) hasVersion(c versionfile.Contents) bool {
	isAll := func(held versionfile.Held) bool { return !held.IsPiece() && held.Is(&at.version) }
	supplied, _, found := versionfile.Supply([]versionfile.Contents{c})
	return slices.ContainsFunc(c.Versions, isAll) ||
		found && c.Agrees(&at.version) && version.CompareParts(&supplied.Version, &at.version) == 0
}

// heldNumber returns the layout's number in the files, or nil. Where they differ, the highest counts.
func (at *scene) heldNumber() (highest *num.Nat) {
	for _, c := range at.binding() {
		for _, held := range c.Numbers {
			if !c.File.CountsApart() && isWhole(held) && (highest == nil || highest.Less(held.Value.Whole)) {
				highest = &held.Value.Whole
			}
		}
	}
	return highest
}

// isWhole is true of a place that has all of a number, and not one field of it.
func isWhole(held versionfile.Number) bool { return !held.Absent && held.Field == "" }

// inFiles returns the numbers that releases' files show, highest release first.
func (at *scene) inFiles() []gate.Shipped {
	return slices.DeleteFunc(slices.Clone(at.shipped.Shipped), func(s gate.Shipped) bool {
		return s.Counter != gate.Main || !s.IsOwn || !slices.Contains(at.shipped.InFiles, s.Release)
	})
}

// highestNumber returns the highest number of the releases that match, as shipped or by today's formula.
func (at *scene) highestNumber(matches func(*gate.Release) bool) (highest num.Nat) {
	for _, r := range at.standing.Others {
		if computed := gate.Computed(r, at.policy.Numbering()); computed != nil && matches(r) && at.policy.Compares(&r.Version) {
			highest = num.Max(highest, computed.Number.Whole)
		}
	}
	for _, shipped := range at.shipped.Shipped {
		if shipped.Counter == gate.Main && shipped.IsOwn && matches(shipped.Release) {
			highest = num.Max(highest, shipped.Number.Whole)
		}
	}
	return highest
}

func (at *scene) isLower(r *gate.Release) bool {
	return gate.Compare(at.policy.Layout, &r.Version, &at.version) < 0
}

// higherAncestor returns a higher release in the commit's history, or nil. It searches only if the order rule is
// broken.
func (at *scene) higherAncestor(ctx context.Context, head repo.ID) (*gate.Release, error) {
	if len(at.errorsOf(gate.RuleOrder)) == 0 {
		return nil, nil
	}
	return repo.WithFetch(ctx, at.ledger.Objects, func() (*gate.Release, error) {
		return at.ledger.FirstIn(at.ledger.Objects.Ancestry(head), at.standing.Higher())
	})
}
