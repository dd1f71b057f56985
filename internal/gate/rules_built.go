package gate

import (
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/layout"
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
	// IsReference holds where the version is a resource, which is not looked up.
	IsReference bool
	// PartsOnly holds where the platform takes no label.
	PartsOnly bool
}

// builtRule holds each built app to the proposal's version and number.
func (s *Standing) builtRule(apps []Built, l *layout.Layout, numbers Numbers) (problems []Problem) {
	for _, app := range apps {
		for _, problem := range slices.Concat(s.builtVersion(app), s.builtNumber(app, l, numbers)) {
			problems = append(problems, problem.At(app.File, 0))
		}
	}
	return problems
}

func (s *Standing) builtVersion(app Built) []Problem {
	v := &s.Proposal.Version
	if app.IsReference {
		return []Problem{RuleBuilt.Warnf("the versionName of %s refers to a resource, so it was not checked; "+
			"set it in the build script to have it checked", app.Name)}
	}
	spelled, _, _ := strings.Cut(app.Version, "+")
	held, err := version.Parse(spelled)
	if err == nil && (version.Alike(&held, v) || app.PartsOnly && held.IsStable() && version.CompareParts(&held, v) == 0) {
		return nil
	}
	if err != nil { // A suffix can be any text.
		bare := strings.TrimLeft(spelled, "vV")
		held, err = version.Parse(strings.TrimRight(bare[:len(bare)-len(strings.TrimLeft(bare, "0123456789."))], "."))
	}
	if err == nil && version.CompareParts(&held, v) == 0 && !app.PartsOnly {
		return []Problem{RuleBuilt.Warnf("%s has the version %s, whose label is not that of %s; "+
			"if no versionNameSuffix explains that, stamp and build again", app.Name, text.Quote(app.Version), v)}
	}
	return []Problem{RuleBuilt.Errorf("%s has the version %s, not %s; stamp, and then build again",
		app.Name, text.Quote(app.Version), v)}
}

// builtNumber takes the number of any counter in the pool, with any vars.
func (s *Standing) builtNumber(app Built, l *layout.Layout, numbers Numbers) []Problem {
	rules, wanted := s.Policy.Counters, numbers.of(app.Counter)
	for name, n := range numbers {
		held := app.Number
		if name == Main && held.Dotted == nil {
			held.Whole = l.WithOwnVars(held.Whole)
		}
		if rules.Pool(name) == rules.Pool(app.Counter) && held.Equal(n) {
			return nil
		}
	}
	if wanted == nil {
		return nil // Another rule has said why there is none.
	}
	return []Problem{RuleBuilt.Errorf("%s has the number %s, but that of %s is %s; stamp and build again, "+
		"or find what changes it in the build script", app.Name, app.Number, &s.Proposal.Version, wanted)}
}
