package allow

import (
	"cmp"
	"context"
	"fmt"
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
	ancestor *gate.Release // a higher release in HEAD's history, or nil
}

// look returns nil where there is no version to speak of.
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
	at.shipped, err = known.Shipped(ctx, query)
	return at, err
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
	isWhole := func(held versionfile.Held) bool { return !held.IsPiece() && held.Is(&at.version) }
	supplied, _, found := versionfile.Supply([]versionfile.Contents{c})
	return slices.ContainsFunc(c.Versions, isWhole) ||
		found && c.Agrees(&at.version) && version.CompareParts(&supplied.Version, &at.version) == 0
}

// heldNumber returns the layout's number in the files, or nil. Where they differ, one beside the version counts.
func (at *scene) heldNumber() *num.Nat {
	files := slices.DeleteFunc(slices.Clone(at.binding()), func(c versionfile.Contents) bool { return !c.Agrees(&at.version) })
	for _, c := range slices.Concat(files, at.binding()) {
		for _, held := range c.Numbers {
			if !c.File.CountsApart() && !held.Absent && held.Field == "" {
				return &held.Value.Whole
			}
		}
	}
	return nil
}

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

// higherAncestor looks only where the order is broken. It returns nil if no higher release is in the commit's history.
func (at *scene) higherAncestor(ctx context.Context, head repo.ID) (*gate.Release, error) {
	if len(at.errorsOf(gate.RuleOrder)) == 0 {
		return nil, nil
	}
	return repo.WithFetch(ctx, at.ledger.Objects, func() (*gate.Release, error) {
		return at.ledger.FirstIn(at.ledger.Objects.Ancestry(head), at.standing.Higher())
	})
}

// wrongRelease is the error that the release is at fault, and not the settings.
type wrongRelease string

func (w wrongRelease) Error() string { return string(w) }

func wrongf(format string, args ...any) error { return wrongRelease(fmt.Sprintf(format, args...)) }

// checkRelease declines where an edit could get a release through the gate that is wrong all the same.
func (at *scene) checkRelease() error {
	holdsAny := func(c versionfile.Contents) bool { return len(c.Versions) > 0 }
	if slices.ContainsFunc(at.binding(), holdsAny) && !slices.ContainsFunc(at.binding(), at.hasVersion) {
		return wrongf("no listed file has the version %s", at.version)
	}
	if own := at.standing.Own; own != nil && at.hasChangedSince(own) {
		return wrongf("the versions in the files have changed since %s was tagged; name the version that you mean", own.Tag)
	}
	if released := at.standing.Released; released != nil && !at.policy.AllowReleased {
		return wrongf("%s is released already", released.Tag)
	}
	if at.ancestor != nil {
		return wrongf("%s is below %s, which is in its history", at.version, at.ancestor.Tag)
	}
	for _, rule := range []gate.Rule{gate.RuleStep, gate.RuleRange, gate.RuleCommits, gate.RuleSyntax, gate.RuleStore, gate.RuleBuilt} {
		if len(at.errorsOf(rule)) > 0 {
			return wrongf("the rule %s is broken, and the settings or a store ask for that", rule)
		}
	}
	return cmp.Or(at.checkNumber(), at.checkOwners())
}

// hasChangedSince is true when a file had a tag's version there, and has another one now.
func (at *scene) hasChangedSince(tag *gate.Release) bool {
	files, err := at.ledger.FilesAt(tag)
	return err == nil && slices.ContainsFunc(at.binding(), func(now versionfile.Contents) bool {
		then, _ := at.project.Reader.ReadOne(files, now.File) // What cannot be read shows no change.
		return then.Holds(&at.version) && !now.Agrees(&at.version)
	})
}

func (at *scene) checkNumber() error {
	n := at.heldNumber()
	if n == nil || at.policy.Counters[gate.Main].Restarts {
		return nil
	}
	for _, shipped := range at.inFiles() {
		theirs, r := shipped.Number.Whole, shipped.Release
		switch {
		case version.CompareParts(&r.Version, &at.version) == 0 && n.Equal(theirs) && len(at.errorsOf(gate.RuleUnique)) == 0:
		case n.Equal(theirs):
			return wrongf("the number %s is that of %s", n, r.Tag)
		case r == at.standing.Previous && n.Less(theirs):
			return wrongf("the number %s is below the %s of %s", n, theirs, r.Tag)
		}
	}
	return nil
}

// checkOwners asks whoever reads each file, with the number that the file holds.
func (at *scene) checkOwners() error {
	for _, c := range at.binding() {
		release := versionfile.Candidate{Version: &at.version}
		if len(c.Numbers) > 0 && c.Numbers[0].Field == "" {
			release.Number = &c.Numbers[0].Value
		}
		if previous := at.standing.Previous; previous != nil {
			release.Previous = &previous.Version
		}
		for _, refusal := range c.Refusals(release) {
			if !refusal.Warning {
				return wrongf("%s: %s", c.File.Path, refusal.Reason)
			}
		}
	}
	return nil
}
