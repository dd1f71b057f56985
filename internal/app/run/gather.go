package run

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// facts is all that was gathered for a case.
type facts struct {
	gate.Evidence
	standing *gate.Standing
	reserved map[string]bool // the names of the remote's reservations
}

// gather does all the reading for a verdict. Each source returns values. The ledger only caches what it has read.
// A source can depend on what an earlier one found: the files say which counters to look for.
func (c *Case) gather(ctx context.Context) (f facts, err error) {
	if f.standing, err = c.place(); err != nil || f.standing.Alias {
		return f, err
	}
	s := f.standing
	kin, kinDoubts, err := c.kin(ctx, s)
	if err != nil {
		return f, err
	}
	past, err := c.past(ctx, s)
	if err != nil {
		return f, err
	}
	listing, lossDoubts, err := c.followed(ctx, s, past.InFiles)
	if err != nil {
		return f, err
	}
	commits, ofCommits, err := c.commits(ctx, s)
	if err != nil {
		return f, err
	}
	unlisted, ofUnlisted, err := unlistedFiles(c.Project, c.Policy.Mode)
	if err != nil {
		return f, err
	}
	records, err := c.stores.records(c.Project, s, listing.Files, past.Past)
	if err != nil {
		return f, err
	}
	f.Evidence = gate.Evidence{
		Files: listing.Files, Locks: c.Project.UnlistedLocks(listing.Files), Unlisted: unlisted,
		Neighbours: c.Project.Neighbours(slices.Concat(listing.Files, unlisted)), ToAppStore: c.Project.Settings.AppStore.ID != "",
		Built: builtEvidence(c.built, listing.Files), Commits: commits,
		Kin: kin, Past: past.Past, Records: records, Earlier: gate.Earlier{Artifact: past.artifact},
		ReserveKey: c.Reserve, WillTag: c.tagsOnRemote(), Kept: c.keptCounters(s, records, listing.Files),
		Doubts: slices.Concat(kinDoubts, lossDoubts),
		Remarks: gate.Join(c.remarks, gate.Found(c.Ledger.Warnings...), past.remarks, ofCommits,
			gate.Found(listing.Warnings()...), c.remarksOnTags(s), ofUnlisted),
	}
	if c.Survey != nil {
		f.Remarks = gate.Join(f.Remarks, c.Survey(ctx, c, s))
	}
	if f, err = c.withNumberFacts(ctx, f); err != nil {
		return f, err
	}
	return c.withRehearsal(f), nil
}

// withNumberFacts is a second round, for what is looked up by the proposal's numbers. The gate says which those may be.
func (c *Case) withNumberFacts(ctx context.Context, f facts) (facts, error) {
	s := f.standing
	if s.Own != nil && c.Policy.Counts() {
		for _, r := range c.Ledger.Newer(ctx, s.Own, gate.Ahead(s, f.Evidence)) {
			f.Kin[r] = gate.Newer
		}
	}
	found, err := c.findReservations(ctx, s, f.Evidence)
	if err != nil {
		return f, err
	}
	f.Records = slices.Concat(f.Records, ledger.OfReservations(found.all))
	f.Earlier.Reserved, f.reserved = found.own, found.refs()
	f.Companions = c.companions(s, f.Evidence)
	return f, nil
}

// place sets the proposal among the releases.
func (c *Case) place() (_ *gate.Standing, err error) {
	history := c.History
	if history == nil {
		if history, err = c.Ledger.History(c.Naming, &c.Proposal.Version); err != nil {
			return nil, err
		}
	}
	s := gate.Place(c.Proposal, history, c.Policy)
	s.Proposal.Tag = c.spelledTag(s, &s.Proposal, nil)
	if last := s.LastStable(); last != nil && last.Commit == "" && (s.Proposal.Exists || c.Tagging != nil) && c.History == nil {
		last.Commit, _ = c.Ledger.Peel(last.Index) // It can only give a warning.
	}
	return s, nil
}

func (c *Case) kin(ctx context.Context, s *gate.Standing) (gate.Kin, []gate.Doubt, error) {
	if c.Policy.Order != gate.Branch || c.Policy.Mode.Order == gate.Skip {
		return gate.Kin{}, nil, nil
	}
	kin, err := c.Ledger.Kin(ctx, s, c.Heads)
	if !repo.IsIncomplete(err) {
		return kin, nil, err
	}
	err = fmt.Errorf("%s is higher, and order: branch must know whether it is in this commit's history, but %w",
		s.Highest.Tag, err)
	return kin, []gate.Doubt{{Rule: gate.RuleOrder, Err: err}}, nil
}

// past is what the releases near the proposal shipped with.
type past struct {
	ledger.Answer
	artifact *num.Nat // the number that an earlier run gave the proposal
	remarks  gate.Findings
}

func (c *Case) past(ctx context.Context, s *gate.Standing) (found past, err error) {
	p := c.Project
	query, isCut := p.Query(c.Listing.Files), false
	query.Releases, isCut = s.Window()
	query.All = s.Others
	query.Searches = func(r *gate.Release) bool { return p.Settings.Follow || r == s.Previous }
	if c.Follower != nil {
		query.Finder = c.Follower.finder
	}
	if c.Upload != nil {
		if query.Attached, found.artifact, err = c.uploadedNumbers(ctx, query.Releases, &s.Proposal); err != nil {
			return past{}, err
		}
	}
	if found.Answer, err = c.Ledger.Shipped(ctx, query); err != nil {
		return past{}, err
	}
	if isCut {
		found.remarks.Add(gate.RuleFloor.Warnf("only the numbers of the highest %d lines of releases "+
			"were compared; set baseline to a version below which no release is still made", gate.MostLines))
	}
	found.remarks = gate.Join(found.remarks, gate.Found(found.Warnings...),
		c.remarkOnUnreached(found.Past), c.remarkOnSettings(query.Releases))
	return found, nil
}

// remarkOnUnreached warns that a release's files could not be read. Under a counter, the gate raises a doubt instead.
func (c *Case) remarkOnUnreached(past gate.Past) (remark gate.Findings) {
	if len(past.Unreached) == 0 || c.Policy.Numbering().Counts(gate.Main) {
		return remark
	}
	message := fmt.Sprintf("the number that %s shipped with was not checked, since %s", past.Unreached[0].Tag, past.Cause)
	if c.Project.ListsFiles() || c.Project.SettingsFile != "" {
		return gate.Found(gate.RuleFloor.Warnf("%s", message))
	}
	// With no files and no settings today, a warning in every run would only teach people to skip warnings.
	remark.Note(message)
	return remark
}

// remarkOnSettings warns on a branch that was made before the settings were.
func (c *Case) remarkOnSettings(window []*gate.Release) (remark gate.Findings) {
	if c.Project.SettingsFile != "" || len(window) == 0 {
		return remark
	}
	at, err := c.Ledger.FilesAt(window[0])
	if err != nil {
		return remark // The search for its number has told of that.
	}
	if file, _ := c.Project.Reader.SettingsIn(at); file != nil {
		remark.Add(gate.RuleSettings.Warnf("%s has settings and this commit has none, so the defaults "+
			`were used; bring them with "git checkout %s -- %s", and run "verpack init --update"`,
			window[0].Tag, text.ShellWord(window[0].Tag), text.ShellWord(file.Path)))
	}
	return remark
}

// remarksOnTags tells of tags that a check passes over, though their maker may count on them.
func (c *Case) remarksOnTags(s *gate.Standing) (remarks gate.Findings) {
	if !c.Policy.NeedsTags() || c.Policy.Mode.Order == gate.Skip {
		return remarks
	}
	if tag := s.Proposal.Tag; c.Naming.Ignores(tag) {
		remarks.Add(gate.RuleUnique.Warnf(
			"tag-ignore matches %s, so later checks will not count this release; narrow the glob if it is one", tag))
	}
	if len(s.Others) == 0 {
		remarks.Note("no earlier release was found, so this is the first")
		remarks.Add(c.Naming.FirstRelease(c.Ledger.Names())...)
	}
	return remarks
}

// followed returns the listed files, and a doubt if the only file with the version or a number is gone.
// numbered is the releases whose files show the layout's number.
func (c *Case) followed(
	ctx context.Context, s *gate.Standing, numbered []*gate.Release,
) (listing places.Listing, _ []gate.Doubt, err error) {
	listing, v := c.Listing, &s.Proposal.Version
	if !c.Project.Settings.Follow || c.Follower == nil {
		return listing, nil, nil
	}
	// A formula's number can go without a trace. Then only the previous release shows that there was one.
	isCounted, hadNumber := c.Policy.Numbering().Counts(gate.Main), slices.Contains(numbered, s.Previous)
	if hadNumber && !isCounted && !places.HasPlaceFor(listing.Files, gate.Main) {
		counters := append(c.Follower.neededCounters(v), gate.Main)
		if listing, err = c.Follower.files(ctx, c.Project.Files, v, counters); err != nil {
			return listing, nil, err
		}
	}
	isGiven := c.built != nil || !c.Policy.Mode.Stamps() && isCounted && c.Policy.GivesCounter(v)
	needsFile := func(counter string, wasHeld bool) bool {
		return counter != gate.Main || !isGiven && (wasHeld || hadNumber)
	}
	if err := listing.Doubt(needsFile); err != nil {
		return listing, []gate.Doubt{{Rule: gate.RuleSettings, Err: err}}, nil
	}
	return listing, nil, nil
}

var errNoBase = errors.New(
	"no earlier stable release is in this commit's history; merge its tag, or turn conventional off")

// commits returns the commits since the last stable release, or nil unless conventional is set.
func (c *Case) commits(ctx context.Context, s *gate.Standing) (_ *gate.Commits, remark gate.Findings, _ error) {
	if !c.Policy.Conventional || c.Policy.Mode.Order == gate.Skip {
		return nil, remark, nil
	}
	if err := c.Project.CheckCommitPaths(); err != nil {
		return nil, remark, err
	}
	commits, err := repo.WithFetch(ctx, c.Ledger.Objects, func() (*gate.Commits, error) { return c.commitsSinceStable(s) })
	outOfReach := errors.Is(err, repo.ErrShallow) || errors.Is(err, gitdata.ErrMissing) && !c.Ledger.Objects.Whole
	switch {
	case errors.Is(err, errNoBase) || outOfReach && c.Policy.Mode.Doubt == gate.Warn:
		remark.Add(gate.RuleCommits.Warnf("the commits were not checked: %v", err))
		remark.Show(gate.RuleCommits.Skipf("conventional, as the warning says").For("conventional"))
	case err != nil:
		return nil, remark, fmt.Errorf("conventional needs the commits since the last release, but %w", err)
	}
	return commits, remark, nil
}

func (c *Case) commitsSinceStable(s *gate.Standing) (*gate.Commits, error) {
	stable := s.StableBelow()
	if len(stable) == 0 {
		return &gate.Commits{}, nil
	}
	base, err := c.Ledger.FirstIn(c.Ledger.Objects.Ancestry(c.Heads...), stable)
	if err != nil {
		return nil, err
	}
	if base == nil {
		return nil, errNoBase
	}
	messages, err := c.Ledger.MessagesSince(base.Commit, c.Heads, c.Policy.CommitPaths)
	if err != nil {
		return nil, err
	}
	return &gate.Commits{Since: base, Messages: messages}, nil
}

// unlistedFiles returns the files that a stamp writes where none are listed: the known ones with a literal version.
func unlistedFiles(p *project.Project, mode gate.Mode) (files []versionfile.Contents, remarks gate.Findings, err error) {
	if !mode.Stamps() || p.ListsFiles() {
		return nil, remarks, nil
	}
	files, err = p.ReadVersionFiles()
	files = slices.DeleteFunc(files, func(file versionfile.Contents) bool { return file.VersionFault != nil })
	for i, file := range files {
		if file.NumberFault != nil {
			files[i].File.SkipNumber = true
			remarks.Note(fmt.Sprintf("the number in %s is no literal, and is left alone", file.File.Path))
		}
	}
	return files, remarks, err
}

// keptCounters marks the counters whose chosen number a store, an upload, a new tag or the user's own floor will
// record.
func (c *Case) keptCounters(s *gate.Standing, stores []gate.Record, files []versionfile.Contents) map[string]bool {
	rules := c.Policy.Counters
	isStored := func(counter string) bool {
		return slices.ContainsFunc(stores, func(r gate.Record) bool { return rules.Pool(r.Counter) == rules.Pool(counter) })
	}
	kept := map[string]bool{}
	for _, file := range files {
		kept[file.File.CounterName()] = isStored(file.File.CounterName())
	}
	isInNewTag := c.Tagging != nil && !s.Proposal.Exists && c.habit(s).CarriesNumber
	kept[gate.Main] = isStored(gate.Main) || isInNewTag || c.Upload != nil || c.Project.IsGiven("floor")
	return kept
}
