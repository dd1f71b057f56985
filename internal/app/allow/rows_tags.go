package allow

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/adopt"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
)

// suffixEdits is for a tag that ends in a word which is no stage, and which the files do not have.
func (at *scene) suffixEdits() []edit {
	label := at.version.Prerelease()
	words := text.Words(label)
	hasLabel := func(c versionfile.Contents) bool {
		return slices.ContainsFunc(c.Versions, func(held versionfile.Held) bool { return !held.Version.IsStable() })
	}
	start := strings.LastIndex(at.tag, label) - 1
	if len(words) == 0 || start < 1 || strings.ContainsAny(label, "0123456789") ||
		slices.ContainsFunc(words, adopt.IsStageWord) || slices.ContainsFunc(at.binding(), hasLabel) {
		return nil
	}
	suffix := at.tag[start:]
	return []edit{{
		"suffix", func(e *adopt.Editor) { e.Add("tag-suffix", suffix) },
		fmt.Sprintf("a tag that ends in %s now counts as the release itself", suffix),
	}}
}

// underOldPrefix is for a tag with another prefix. If its version would pass under the old one, the prefix changes.
// The old tags then no longer count, so floor keeps the numbers above theirs.
func (s *search) underOldPrefix(ctx context.Context, now *state) (*state, error) {
	tag := strings.TrimPrefix(cmp.Or(s.request.Argument, s.request.Event.Tag), "refs/tags/")
	prefix, v, found := tagname.SplitTag(tag)
	old := now.project.Settings.Naming
	if !found || now.result.Proposal != nil || now.doubt != nil || old.IsOpen() || prefix == old.Series() {
		return nil, nil
	}
	oldPrefix := &search{project: s.project, request: s.request, seen: s.seen}
	oldPrefix.request.Argument = old.Prefix + v.String()
	start, err := oldPrefix.try(ctx, now.file, now.warnings)
	if err != nil {
		return nil, err
	}
	passing, err := oldPrefix.from(ctx, start)
	if passing == nil || err != nil {
		return nil, err
	}
	at, err := oldPrefix.look(ctx, passing)
	if at == nil || err != nil {
		return nil, err
	}
	floor := at.highestNumber(func(*gate.Release) bool { return true })
	if given := at.policy.Floor; given != nil {
		floor = num.Max(floor, *given)
	}
	warning := fmt.Sprintf("tags without the prefix %s no longer count, so their lines can no longer be released; "+
		"floor keeps the layout's number above theirs", text.Quote(prefix))
	if at.policy.NamesCounters {
		warning += ", but nothing guards the named counters until the first new tag"
	}
	end := s.after(ctx, passing, edit{warning: warning, apply: func(e *adopt.Editor) {
		e.Set("tag-prefix", prefix)
		e.Set("floor", floor.String())
	}})
	if end == nil || !end.passes() {
		return nil, nil
	}
	return end, nil
}

// orderEdits is for a higher tag outside the commit's history.
func (at *scene) orderEdits() []edit {
	if len(at.errorsOf(gate.RuleOrder)) == 0 || len(at.standing.Higher()) == 0 {
		return nil
	}
	if at.policy.Order == gate.Global {
		return []edit{{"order", func(e *adopt.Editor) { e.Set("order", string(gate.Branch)) },
			"a version below the highest release now passes on a branch that does not have that release"}}
	}
	inTheWay := at.standing.HigherInLine()
	if len(inTheWay) == 0 || inTheWay[0].Version.IsStable() && !at.lacksItsVersion(inTheWay[0]) {
		return nil
	}
	tag := inTheWay[0].Tag
	glob := strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "[", `\[`).Replace(tag)
	warning := tag + " no longer counts as a release"
	for _, shipped := range at.shipped.Shipped {
		if shipped.Release == inTheWay[0] && shipped.IsOwn && at.policy.Numbering().Counts(shipped.Counter) {
			warning += fmt.Sprintf("; its number %s can be given again, so skip that if a store has it", shipped.Number)
		}
	}
	return []edit{{"tag " + tag, func(e *adopt.Editor) { e.Add("tag-ignore", glob) }, warning}}
}

// lacksItsVersion is true of a tag whose files hold another version, and none its own.
func (at *scene) lacksItsVersion(r *gate.Release) bool {
	files, err := at.ledger.FilesAt(r)
	if err != nil {
		return false
	}
	listed, err := at.project.Reader.Read(files, at.project.Settings.Files)
	holdsIt := func(c versionfile.Contents) bool { return c.Holds(&r.Version) }
	_, _, holdsAny := versionfile.Supply(listed)
	return err == nil && holdsAny && !slices.ContainsFunc(listed, holdsIt)
}
