package run

import (
	"fmt"
	"slices"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/sources/project"
)

// Skipped returns the findings of a run that has nothing to judge: all that was asked for is skipped, for this reason.
func Skipped(p *project.Project, request Request, reason string) gate.Findings {
	return gate.Findings{}.Account(Asks(p, request, reason))
}

// Asks lists all that the request and the settings ask for, each with this reason to skip it.
func Asks(p *project.Project, request Request, reason string) []gate.Ask {
	c := Case{Request: request, Project: p, Policy: p.Settings.Policy}
	asks := c.settingAsks()
	for _, entry := range slices.Concat(p.Settings.Files, p.Settings.Companions) {
		if entry.Except == "" {
			asks = append(asks, fileAsk(entry, ""))
		}
	}
	return excused(asks, reason)
}

func excused(asks []gate.Ask, reason string) []gate.Ask {
	for i := range asks {
		asks[i].Excuse = reason
	}
	return asks
}

// asks lists all that was asked of a case. Each ask needs a check that answers it, or is reported.
func (c *Case) asks(f facts) []gate.Ask {
	if f.standing.Alias {
		return Asks(c.Project, c.Request, "an alias is no release of its own")
	}
	asks := c.settingAsks()
	for _, file := range f.Files {
		asks = append(asks, fileAsk(file.File, ""))
	}
	for _, entry := range c.Project.Settings.Companions {
		asks = append(asks, fileAsk(entry, companionExcuse(entry, &f.standing.Proposal)))
	}
	return append(asks, c.counterAsks(f.Files)...)
}

// settingAsks is the table of what a flag, an input or a setting can ask for, beside files and counters.
func (c *Case) settingAsks() (asks []gate.Ask) {
	settings, mode := c.Project.Settings, c.Policy.Mode
	ask := func(subject gate.Subject, isAsked bool, rule gate.Rule, treatment gate.Treatment) {
		if isAsked {
			asks = append(asks, gate.Ask{
				Subject: subject, Rule: rule, What: string(subject), Excuse: c.excuse(treatment),
				WayOut: "nothing in this run could be compared with it, so correct it or leave it out",
			})
		}
	}
	ask("steps", c.Policy.Steps, gate.RuleStep, mode.Order)
	ask("range", c.Policy.Range != nil, gate.RuleRange, mode.Order)
	ask("conventional", c.Policy.Conventional, gate.RuleCommits, mode.Order)
	ask("floor", c.Policy.Floor != nil, gate.RuleFloor, c.numberTreatment())
	ask("google-play", settings.GooglePlay != "", gate.RuleStore, mode.Stores)
	ask("app-store", settings.AppStore.ID != "", gate.RuleStore, mode.Stores)
	ask("built", c.Built != "", gate.RuleBuilt, gate.Refuse)
	ask(gate.BumpSubject, settings.RequireBump, gate.RuleBase, gate.Skip) // Only a run with a base answers it.
	ask("stamp", c.stamps(), gate.RuleFiles, gate.Refuse)
	ask("artifact", c.Artifact != "", gate.RuleFiles, gate.Refuse)
	ask("upload", c.Upload != nil, gate.RuleUnique, gate.Refuse)
	ask(tagSubject, c.tagsOnRemote(), gate.RuleUnique, gate.Refuse)
	ask("reserve", c.Reserve != "", gate.RuleUnique, gate.Refuse)
	return asks
}

// numberTreatment is that of the layout's own number.
func (c *Case) numberTreatment() gate.Treatment {
	if c.Policy.Numbering().Counts(gate.Main) {
		return c.Policy.Mode.Counters
	}
	return c.Policy.Mode.Unique
}

func (c *Case) excuse(treatment gate.Treatment) string {
	if treatment != gate.Skip {
		return ""
	}
	return fmt.Sprintf("a run for a %s leaves that out", c.Policy.Mode.Occasion)
}

func companionExcuse(entry versionfile.File, proposal *gate.Proposal) string {
	switch {
	case proposal.IsDevelopment():
		return "a development version is no release"
	case !gate.IsOwed(entry, &proposal.Version):
		return "a prerelease needs none"
	case entry.Lists != nil:
		return "another rule is broken, or a \"!\" takes out all its files"
	}
	return "this run cannot know the values in its name"
}

func fileAsk(file versionfile.File, excuse string) gate.Ask {
	what := file.Path
	if file.Lists != nil {
		what = "the list in " + file.Path
	}
	return gate.Ask{
		Subject: gate.FileSubject(file), Rule: gate.RuleFiles, What: what, Excuse: excuse,
		WayOut: "correct its entry in files",
	}
}

// counterAsks has an ask for each named counter. It skips a counter whose file is unreadable or lost, which is
// reported already.
func (c *Case) counterAsks(files []versionfile.Contents) (asks []gate.Ask) {
	for _, file := range versionfile.Binding(files) {
		name := file.File.CounterName()
		if name == gate.Main || file.File.Partial || file.VersionFault != nil || file.NumberFault != nil {
			continue
		}
		asks = append(asks, gate.Ask{
			Subject: gate.CounterSubject(name), Rule: gate.RuleFiles, What: "the counter " + name,
			Excuse: c.excuse(c.Policy.Mode.Counters),
			WayOut: fmt.Sprintf("%s shows no number, so write one there, or take counter out of its entry", file.File.Path),
		})
	}
	return asks
}
