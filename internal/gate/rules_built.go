package gate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// Built is what a built app, or a bundle within it, says of itself.
type Built struct {
	Name    string // the file, and the bundle if it is an inner one
	File    string
	Counter string // the one that its platform takes
	Version string // as it is spelled there
	Number  version.Count
	// IsReference is true when the version is a resource, which is not looked up.
	IsReference bool
	IsApple     bool // its version is one to three integers
	IsSplit     bool // it needs no version
	MayDiffer   bool // its store only warns if its values differ from the enclosing app's
}

// JudgeBuilt applies only the rule "built", for a run that judges no release.
func JudgeBuilt(s *Standing, evidence Evidence) Findings {
	settled := newTrial(s, Evidence{Files: evidence.Files}).settle() // Without the apps, so that none is compared with itself.
	t := newTrial(s, evidence)
	found := t.builtRule(t.report(settled).Layout, settled.numbers)
	for _, app := range t.Built {
		if settled.numbers.of(app.Counter) == nil {
			found.Add(RuleBuilt.Warnf("the number of %s was not compared, since the files do not give this release's; "+
				"check it in the release job, without base", app.Name).At(app.File, 0))
		}
	}
	for _, counter := range settled.counters {
		found.Add(counter.problems...) // They say why there is no number to compare.
	}
	return found
}

// builtRule compares each built app with the proposal's version and number.
func (t *trial) builtRule(l *layout.Layout, numbers Numbers) (found Findings) {
	for _, app := range t.Built {
		ofVersion, ofNumber := t.builtVersion(app), t.builtNumber(app, l, numbers)
		if app.MayDiffer {
			ofVersion, ofNumber = AsWarnings(ofVersion), AsWarnings(ofNumber)
		}
		if app.IsApple && !isShortVersion(app.Version) {
			ofVersion = []Problem{RuleBuilt.Errorf("%s has the version %s, and Apple takes only one to three integers there; "+
				"give it %s, and build again", app.Name, text.Quote(app.Version), shortVersionOf(&t.Proposal.Version))}
		}
		for _, problem := range slices.Concat(ofVersion, ofNumber) {
			found.Add(problem.At(app.File, 0))
		}
		check := RuleBuilt.Checkf("%s has the version %s and the number %s", app.Name, text.Quote(app.Version), app.Number)
		if app.IsSplit && app.Version == "" {
			check.Message = fmt.Sprintf("%s is a split with no version of its own, and has the number %s", app.Name, app.Number)
		}
		if numbers.of(app.Counter) == nil {
			check.Message += ", which was not compared, since this run cannot know the release's"
			check.Skipped = true
		}
		found.Show(check.In(app.File).For("built"))
	}
	return found
}

func isShortVersion(spelled string) bool {
	parts := strings.Split(spelled, ".")
	return len(parts) <= 3 && !slices.ContainsFunc(parts, func(part string) bool { return !num.IsDigits(part) })
}

func shortVersionOf(v *version.Version) version.Version {
	return version.New(v.Parts()[:min(v.Len(), 3)], "")
}

// matchBuilt pairs counters with built apps. First, each counter takes an app that has the number in its files.
// The other counters then take the remaining apps, lowest number first, as a stamp hands numbers out.
func (t *trial) matchBuilt(counters []*counter) map[string]*Built {
	apps := filter(t.Built, func(app Built) bool { return !app.MayDiffer })
	slices.SortStableFunc(apps, func(a, b Built) int { return a.Number.Cmp(b.Number) })
	matched := map[string]*Built{}
	take := func(c *counter, suits func(n version.Count) bool) {
		number := func(app Built) version.Count { return t.tallyOf(c).withOwnVars(app.Number) }
		i := slices.IndexFunc(apps, func(app Built) bool { return t.mustDiffer(app.Counter, c.name) && suits(number(app)) })
		if i < 0 || matched[c.name] != nil {
			return
		}
		taken := apps[i]
		matched[c.name] = &taken
		apps = slices.DeleteFunc(apps, func(app Built) bool {
			return t.mustDiffer(app.Counter, c.name) && number(app).Equal(number(taken))
		})
	}
	for _, c := range counters {
		take(c, func(n version.Count) bool { return len(c.held) > 0 && c.held[0].number.Equal(n) })
	}
	for _, c := range counters {
		take(c, func(version.Count) bool { return true })
	}
	return matched
}

func (t *trial) builtVersion(app Built) []Problem {
	v := &t.Proposal.Version
	if app.IsReference {
		return []Problem{RuleBuilt.Warnf("the versionName of %s refers to a resource, so it was not checked; "+
			"set it in the build script to have it checked", app.Name)}
	}
	spelled, _, _ := strings.Cut(app.Version, "+")
	held, err := version.Parse(spelled)
	if app.IsApple {
		v = new(shortVersionOf(v))
	}
	if app.IsSplit && app.Version == "" || err == nil && version.Alike(&held, v) {
		return nil
	}
	if err != nil { // A suffix can be any text.
		bare := strings.TrimLeft(spelled, "vV")
		held, err = version.Parse(strings.TrimRight(bare[:len(bare)-len(strings.TrimLeft(bare, "0123456789."))], "."))
	}
	if err == nil && version.CompareParts(&held, v) == 0 {
		return []Problem{RuleBuilt.Warnf("%s has the version %s, whose label is not that of %s; "+
			"if no versionNameSuffix explains that, %s", app.Name, text.Quote(app.Version), v,
			t.wayToRebuild("stamp and build again"))}
	}
	return []Problem{RuleBuilt.Errorf("%s has the version %s, not %s; %s",
		app.Name, text.Quote(app.Version), v, t.wayToRebuild("stamp, and then build again"))}
}

// builtNumber checks an app's number. It accepts that of any counter in the app's pool or source, with any vars.
func (t *trial) builtNumber(app Built, l *layout.Layout, numbers Numbers) []Problem {
	wanted := numbers.of(app.Counter)
	for name, n := range numbers {
		held := app.Number
		if name == Main && held.Dotted == nil {
			held.Whole = l.WithOwnVars(held.Whole)
		}
		if t.mustDiffer(name, app.Counter) && held.Equal(n) {
			return nil
		}
	}
	if wanted == nil {
		return nil // CI will give it, or the counter's own problem says why there is none.
	}
	return []Problem{RuleBuilt.Errorf("%s has the number %s, but that of %s is %s; %s, "+
		"or find what changes it in the build script", app.Name, app.Number, &t.Proposal.Version, wanted,
		t.wayToRebuild("stamp and build again"))}
}
