package release

import (
	"context"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/places"
)

// findClaims asks the ledger what the releases near the proposal shipped with.
func (q *inquiry) findClaims(ctx context.Context) (err error) {
	p, s := q.project, q.standing
	query, isCut := p.Query(q.Listing.Files), false
	query.Releases, isCut = s.Window()
	if isCut {
		q.warnings = append(q.warnings, gate.RuleFloor.Warnf("only the numbers of the highest %d lines of releases "+
			"were compared; set baseline to a version below which no release is still made", gate.MostLines))
	}
	query.All = s.Others
	query.Searches = func(r *gate.Release) bool { return p.Settings.Follow || r == s.Previous }
	if q.Follower != nil {
		query.Finder = q.Follower.finder
	}
	if q.Uploads != nil {
		if query.Attached, q.records.Artifact, err = q.Uploads.numbers(ctx, query.Releases, &s.Proposal); err != nil {
			return err
		}
	}
	answer, err := q.Ledger.Claims(ctx, query)
	if err != nil {
		return err
	}
	answer.DropOwnNumber(&s.Proposal)
	floor, vouched := ledger.Floor(q.Policy.Floor)
	answer.Claims.Add(floor, vouched...)
	answer.Claims.IsLater = q.IsLater
	if q.records.Artifact != nil {
		s.MarkLaterThan(*q.records.Artifact, answer.Claims.List)
	}
	q.evidence.Claims = answer.Claims
	q.warnings = append(q.warnings, answer.Warnings...)
	q.tellOfUnreached()
	q.tellOfSettings(query.Releases)
	return q.doubtLosses(ctx, answer.InFiles)
}

func (q *inquiry) tellOfUnreached() {
	claims := &q.evidence.Claims
	if len(claims.Unreached) == 0 || q.Policy.Layout.HasCounter() { // The gate does not pass such a counter.
		return
	}
	message := fmt.Sprintf("the number that %s shipped with was not checked, since %s", claims.Unreached[0].Tag, claims.Cause)
	if q.project.ListsFiles() || q.project.SettingsFile != "" {
		q.warnings = append(q.warnings, gate.RuleFloor.Warnf("%s", message))
		return
	}
	// With no files and no settings today, a warning in every run would only teach people to skip warnings.
	q.notes = append(q.notes, message)
}

// tellOfSettings warns on a branch that was made before the settings were.
func (q *inquiry) tellOfSettings(window []*gate.Release) {
	if q.project.SettingsFile != "" || len(window) == 0 {
		return
	}
	at, err := q.Ledger.FilesAt(window[0])
	if err != nil {
		return // The claims have told of it.
	}
	if file, _ := q.project.Reader.SettingsIn(at); file != nil {
		q.warnings = append(q.warnings, gate.RuleSettings.Warnf("%s has settings and this commit has none, so the defaults "+
			`were used; bring them with "git checkout %s -- %s", and run "verpack init --update"`,
			window[0].Tag, text.ShellWord(window[0].Tag), text.ShellWord(file.Path)))
	}
}

// doubtLosses stands in the way of a pass where a lost place held the only version, or the only number.
// numbered is the releases whose files show the layout's number.
func (q *inquiry) doubtLosses(ctx context.Context, numbered []*gate.Release) (err error) {
	v, l := &q.standing.Proposal.Version, q.Policy.Layout
	if !q.project.Settings.Follow || q.Follower == nil {
		return nil
	}
	// A formula's number can go without a trace. Then only the previous release shows that there was one.
	hadNumber := slices.Contains(numbered, q.standing.Previous)
	if hadNumber && !l.HasCounter() && !places.HasPlaceFor(q.Listing.Files, gate.Main) {
		counters := append(q.Follower.neededCounters(v), gate.Main)
		if q.Listing, err = q.Follower.files(ctx, q.project.Files, v, counters); err != nil {
			return err
		}
	}
	needs := func(counter string, isSure bool) bool {
		isSet := l.HasCounter() && !q.Stamping && (q.Policy.Counter != nil || v.HasBuild())
		isGiven := counter == gate.Main && (q.HasBuilt || isSet)
		return !isGiven && (isSure || counter != gate.Main || hadNumber)
	}
	if err := q.Listing.Doubt(needs); err != nil {
		q.doubt(gate.RuleSettings, err)
	}
	return nil
}
