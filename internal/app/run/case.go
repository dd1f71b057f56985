package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/remote"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/services/github"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// Case is a request once it is known which project and which version it is about.
type Case struct {
	Request
	Project  *project.Project
	Policy   gate.Policy // as the mode applies it
	Proposal gate.Proposal
	Naming   tagname.Naming // with its prefix filled
	Heads    []repo.ID      // the commits whose history the proposal has
	Ledger   *ledger.Ledger
	History  *gate.History  // the releases that count; nil for all of the ledger's
	Listing  places.Listing // the listed files
	Follower *Follower      // the reader of Listing; may be nil

	isOneOfSeveral bool // the run is about other packages too

	// These are asked for once, however often a lost race has the case judged again.
	stores       stores
	built        []builtApp
	reservations *[]remote.Ref // nil unless they were listed apart from the tags
	remarks      gate.Findings
}

// fittedTo adapts a workflow's request to its checkout, which may be missing, in a subfolder, or of another
// repository.
func (r Request) fittedTo(p *project.Project) (_ Request, remarks gate.Findings, err error) {
	if folder, found := p.CheckoutBelow(); found {
		return r, remarks, fmt.Errorf("there is no repository here, but %s is a checkout with settings; "+
			"set working-directory to that folder", text.Quote(folder))
	}
	if p.HasNoRepo() && p.Options.Home != "" && p.SettingsFile == "" && !p.Settings.LayoutSet {
		remarks.Add(gate.RuleFits.Warnf("there is no checkout, " +
			"so no .verpack.yml was read and the layout is the default; " +
			"check the repository out first, or set the layout input"))
	}
	other, isOther := p.OtherRepository()
	if !isOther {
		return r, remarks, nil
	}
	if r.Upload != nil {
		return r, remarks, fmt.Errorf("the checkout is of %s, and upload would attach its number to a release of this "+
			"workflow's repository; set artifact in place of upload, and attach that file yourself", other)
	}
	if r.isForEventTag() {
		remarks.Add(gate.RuleOrder.Warnf("the checkout is of %s, "+
			"so the event's tag %s is not the proposal; set version to name one", other, text.Quote(r.Event.Tag)))
	}
	r.Event = github.Event{}
	return r, remarks, nil
}

func isIgnoredName(naming tagname.Naming, tag string) bool {
	_, _, problems := naming.ProposeTag(tag)
	return problems != nil && naming.Ignores(tag)
}

// newCase begins a case at the right commit, with the files and settings of that commit.
func newCase(ctx context.Context, p *project.Project, request Request) (*Case, error) {
	head, err := p.Head()
	if err != nil {
		return nil, err
	}
	if request.Tagging != nil {
		if p, err = request.asCommitted(ctx, p, head); err != nil {
			return nil, err
		}
	}
	commit := head
	if request.isForEventTag() && request.Event.Commit != "" || head == "" {
		commit = request.Event.Commit
	}
	if head != "" && commit != head && !request.stamps() {
		if p, err = atEvent(ctx, p, request.Event.Tag, commit); err != nil {
			return nil, err
		}
	}
	c := &Case{Request: request, Project: p, Policy: p.Settings.Policy.For(request.Occasion.Mode()), Heads: []repo.ID{commit}}
	if request.Reserve != "" {
		if err := checkReserving(p, request.Reserve); err != nil {
			return nil, err
		}
	}
	if c.built, err = readBuilt(p, request.Built); err != nil {
		return nil, err
	}
	if c.Policy.Mode.Stores != gate.Skip {
		c.stores = request.Stores.of(ctx, p)
	}
	return c, nil
}

// atEvent returns the project at an event's tag, where another commit is checked out.
// If the tag's commit is out of reach, the checkout's settings serve, but its version files cannot.
func atEvent(ctx context.Context, p *project.Project, tag string, id repo.ID) (*project.Project, error) {
	objects := p.Objects()
	then, err := repo.WithFetch(ctx, objects, func() (*project.Project, error) {
		commit, err := objects.Peel(repo.Tag{Name: tag, Object: id})
		if err != nil {
			return nil, err
		}
		files, err := tree.At(objects, commit)
		if err != nil {
			return nil, err
		}
		return p.At(files)
	})
	if errors.Is(err, gitdata.ErrMissing) && !p.ListsFiles() {
		return p, nil
	}
	if _, inSettings := errors.AsType[*config.Error](err); err != nil && !inSettings {
		return nil, fmt.Errorf("another commit is checked out, and the files of %s cannot be read (%w); "+
			"check out the tag", tag, cmp.Or(objects.OutOfReach(), err))
	}
	return then, err
}

// propose completes the case with its tags, its proposal and its files.
// Where there is no proposal, it returns the findings that end the case, and else nil.
func (c *Case) propose(ctx context.Context) (*gate.Findings, error) {
	commit := c.Heads[0]
	proposed, err := c.named()
	if err != nil || proposed.problems != nil {
		return new(gate.Found(proposed.problems...)), err
	}
	if err := c.openLedger(ctx, proposed); err != nil {
		return nil, err
	}
	if proposed.version() == nil && c.Tagging != nil {
		proposed, err = c.findUntagged(ctx)
	} else if proposed.version() == nil {
		proposed, err = c.find(ctx, commit)
	}
	switch {
	case err != nil || proposed.problems != nil:
		return new(gate.Found(proposed.problems...)), err
	case proposed.idle != "":
		found := Skipped(c.Project, c.Request, proposed.idle)
		found.Note(fmt.Sprintf("there is nothing to release%s, since %s", inFolder(c.Project), proposed.idle))
		return &found, nil
	}
	if c.Tagging != nil {
		if proposed, err = c.asTagged(proposed); err != nil {
			return nil, err
		}
	}
	c.Proposal, c.Naming = proposed.Proposal, proposed.naming
	c.Proposal.Commit, c.Proposal.Exists = c.Ledger.CommitOf(commit), c.isForEventTag()
	if c.Event.Moved && !wasOn(ctx, c.Ledger.Objects, c.Event.Before, c.Ledger.CommitOf(c.Event.Commit)) {
		c.Proposal.Moved = c.Event.Tag
	}
	if err := c.ReadFiles(ctx); err != nil {
		return nil, err
	}
	held, found := gate.Supplier(c.Listing.Files, c.Policy.Layout)
	if found && c.Argument != "" && !c.stamps() && version.Alike(&held.Version, &c.Proposal.Version) {
		c.Proposal.Number = held.Number
	}
	return nil, nil
}

func inFolder(p *project.Project) string {
	if p.Home() == "." {
		return ""
	}
	return " in " + p.Home()
}

func (c *Case) openLedger(ctx context.Context, proposed proposal) (err error) {
	source := c.Project.Source()
	source.Proposal, source.Commit, source.IsFinal = proposed.version(), c.Heads[0], c.Tagging != nil
	if source.Proposal != nil {
		source.Naming = proposed.naming
	}
	if c.Reserve != "" && source.Tags == config.Auto {
		source.Tags = config.Remote
	}
	c.Ledger, err = ledger.For(ctx, c.Policy, source)
	if err == nil || c.Policy.Order == gate.Unordered || c.Policy.Mode.Counters != gate.Warn || c.handsOutNumber() {
		return err
	}
	// The releases could only have given a warning.
	c.remarks.Add(gate.RuleFloor.Warnf("the number was not compared with the releases, since %v", err))
	c.Policy.Order = gate.Unordered
	c.Ledger, err = ledger.For(ctx, c.Policy, source)
	return err
}

// handsOutNumber is true when a stamp chooses or reserves a number, and does not just write a given one.
func (c *Case) handsOutNumber() bool {
	return c.Reserve != "" || c.Policy.NamesCounters || c.Policy.Counter == nil || c.Policy.Counter.Next
}

// wasOn is true when before, the object that a tag used to name, is known to lead to this commit.
func wasOn(ctx context.Context, objects *repo.Objects, before, commit repo.ID) bool {
	old, err := repo.WithFetch(ctx, objects, func() (repo.ID, error) { return objects.Peel(repo.Tag{Object: before}) })
	return err == nil && old == commit
}

// ReadFiles reads the listed files of the project, and follows those that are lost.
func (c *Case) ReadFiles(ctx context.Context) (err error) {
	c.Follower = NewFollower(c.Project, c.Ledger, c.Naming)
	c.Listing, err = c.Follower.Files(ctx, c.Project.Files, &c.Proposal.Version)
	return err
}
