package choose

import (
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/version"
)

// lacking returns a problem for each empty place of the number.
func (c *chooser) lacking() (problems []gate.Problem) {
	for _, file := range c.files {
		for _, held := range file.Numbers {
			if held.Absent {
				problem := gate.RuleFiles.Errorf(`%s lacks its number; run "verpack stamp %s"`, file.File.Path, c.version)
				problems = append(problems, problem.At(file.File.Path, held.Line))
			}
		}
	}
	return problems
}

func (c *chooser) agreeWithBuild(settled gate.Settled) gate.Settled {
	v := c.version
	if settled.Value == nil || !v.HasBuild() {
		return settled
	}
	settled.Unrecorded = false // The tag records it.
	if n := settled.Number; n != nil && !n.Whole.Equal(v.Build()) {
		settled.Problems = []gate.Problem{gate.RuleFiles.Errorf(
			"%s carries the number %s, but the counter setting gives %s; make the two agree", v, v.Build(), n)}
	}
	return settled
}

// giving returns the counter that gives this number. It has no value if there is none, and no number if that does not fit.
func (c *chooser) giving(n version.Count) gate.Settled {
	if value, found := c.tally.CounterIn(n); found {
		return c.with(value)
	}
	return c.without(nil)
}

func (c *chooser) inBuild() gate.Settled {
	v := c.version
	settled := c.giving(version.Whole(v.Build()))
	if settled.Value == nil {
		settled.Problems = append(settled.Problems, gate.RuleFits.Errorf(
			"%s does not fit the layout: its +N is the whole number, and its fields do not match the version", v))
	}
	if settled.Number == nil {
		settled.Problems = append(settled.Problems,
			gate.RuleFiles.Errorf("the layout cannot give %s the number %s; %s", v, v.Build(), c.tally.WayOut()))
	}
	return settled
}

func (c *chooser) inFile(held heldNumber) gate.Settled {
	settled := c.giving(held.number)
	if settled.Number != nil {
		return settled
	}
	settled.Problems = []gate.Problem{gate.RuleFiles.Errorf(
		`%s holds the number %s, which the layout cannot give %s; run "verpack stamp %[3]s"`,
		held.path, held.number, c.version).At(held.path, held.line)}
	// With a value, the rule fits says so itself.
	if limit := c.tally.Layout.Spec().Max; settled.Value == nil && limit != nil && limit.Less(held.number.Whole) {
		settled.Problems = append(settled.Problems,
			gate.RuleFits.Errorf("the number %s is above the max, %s; use a lower one", held.number, limit))
	}
	return settled
}

func (c *chooser) inBuilt(app gate.Built) gate.Settled {
	settled := c.giving(c.tally.WithOwnVars(app.Number))
	if settled.Value == nil {
		settled.Problems = []gate.Problem{gate.RuleBuilt.Errorf("%s has the number %s, which the layout cannot give %s; "+
			"correct the layout, or the build script", app.Name, app.Number, c.version).At(app.File, 0)}
	}
	return settled
}

// Shipped settles the counters of a past release from its own claims.
func Shipped(s *gate.Standing, own []gate.Claim) (settled []gate.Settled) {
	l := s.Policy.Layout
	for _, claim := range own {
		if claim.Force != gate.Exceed || claim.Counter == gate.Main && (!l.HasCounter() || !new(l.Pack(claim.Version)).Fits()) {
			continue
		}
		c := newChooser(s, &gate.Evidence{}, claim.Counter)
		counter := c.giving(c.tally.WithOwnVars(claim.Number))
		if counter.Value == nil {
			counter.Problems = []gate.Problem{gate.RuleFiles.Errorf("%s has the number %s, which the layout cannot give it; "+
				"if the numbering has changed since, set baseline", c.version, claim.Number)}
		}
		settled = append(settled, counter)
	}
	return settled
}
