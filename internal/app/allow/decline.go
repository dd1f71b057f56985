package allow

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/app/run"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/version"
)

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
	if rule, isBroken := brokenForGood(at.result); isBroken {
		return wrongf("the rule %s is broken, and the settings or a store ask for that", rule)
	}
	return cmp.Or(at.checkNumbers(), at.checkOwners())
}

// brokenForGood returns a broken rule that no edit may get round: the user or a store has asked for it.
func brokenForGood(verdict run.Result) (_ gate.Rule, isBroken bool) {
	final := []gate.Rule{gate.RuleStep, gate.RuleRange, gate.RuleCommits, gate.RuleStore, gate.RuleBuilt, gate.RuleBase}
	if verdict.Proposal != nil { // Without a proposal, the tag may just have another prefix, which an edit can mend.
		final = append(final, gate.RuleSyntax)
	}
	for _, problem := range verdict.Problems {
		if problem.IsError() && slices.Contains(final, problem.Rule) {
			return problem.Rule, true
		}
	}
	return "", false
}

// hasChangedSince is true when a file had the proposed version at the tag, and has another version now.
func (at *scene) hasChangedSince(tag *gate.Release) bool {
	files, err := at.ledger.FilesAt(tag)
	return err == nil && slices.ContainsFunc(at.binding(), func(now versionfile.Contents) bool {
		then, _ := at.project.Reader.ReadOne(files, now.File) // What cannot be read shows no change.
		return then.Holds(&at.version) && !now.Agrees(&at.version)
	})
}

// checkNumbers declines a number that was shipped before, or that goes down. It looks at the numbers that will ship:
// the layout's, and each one in a file that has the proposed version.
func (at *scene) checkNumbers() error {
	if n := at.heldNumber(); n != nil {
		if err := at.checkNumber(gate.Main, version.Whole(*n)); err != nil {
			return err
		}
	}
	for _, c := range at.binding() {
		for _, held := range c.Numbers {
			if !isWhole(held) || !c.Holds(&at.version) {
				continue
			}
			if err := at.checkNumber(c.File.CounterName(), held.Value); err != nil {
				return fmt.Errorf("%s: %w", c.File.Path, err)
			}
		}
	}
	return nil
}

func (at *scene) checkNumber(counter string, n version.Count) error {
	if at.policy.Counters[counter].Restarts {
		return nil
	}
	for _, shipped := range at.shipped.Shipped {
		r := shipped.Release
		// A formula may give a prerelease its release's number. The gate says whether the layout allows that.
		isAllowedTie := version.CompareParts(&r.Version, &at.version) == 0 && len(at.errorsOf(gate.RuleUnique)) == 0
		switch {
		case shipped.Counter != counter || !shipped.IsOwn || shipped.IsComputed:
		case n.Equal(shipped.Number) && !isAllowedTie:
			return wrongf("the number %s is that of %s", n, r.Tag)
		case r == at.standing.Previous && n.Less(shipped.Number):
			return wrongf("the number %s is below the %s of %s", n, shipped.Number, r.Tag)
		}
	}
	return nil
}

// checkOwners declines a version or number that a file's owner, such as npm or a store, would refuse.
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
