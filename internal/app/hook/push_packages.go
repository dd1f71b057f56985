package hook

import (
	"context"
	"errors"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/project"
)

// share is the tags of a push that one project judges.
type share struct {
	project *project.Project
	tags    []pushedTag
	unowned []pushedTag // for the root: the tags that belong to no package
	broken  error       // why a package's settings cannot be read
}

// shareOut gives each tag to the packages whose prefix it has, and to the root.
// A root with no settings leaves a package's tags to that package.
func shareOut(p *project.Project, pushed []pushedTag) (shares []share, err error) {
	packages, err := p.Packages()
	if err != nil {
		return nil, err
	}
	root := share{project: p.In("."), tags: pushed, unowned: slices.Clone(pushed)}
	for _, inner := range packages.All() {
		if err := inner.LoadSettings(); err != nil {
			shares = append(shares, share{project: inner, broken: err})
			continue
		}
		isIts := func(tag pushedTag) bool { return isTagOf(inner.Settings.Naming, tag.Name) }
		if own := slices.DeleteFunc(slices.Clone(pushed), func(tag pushedTag) bool { return !isIts(tag) }); len(own) > 0 {
			shares = append(shares, share{project: inner, tags: own})
			root.unowned = slices.DeleteFunc(root.unowned, isIts)
		}
	}
	if _, err := root.project.SettingsOnDisk(); errors.Is(err, config.ErrNoFile) {
		root.tags = root.unowned
	}
	return append(shares, root), nil
}

func (s share) judge(ctx context.Context) ([]gate.Problem, error) {
	if s.broken != nil {
		warning := gate.RuleFiles.Warnf("no tag of %s is judged until its settings are mended: %v", s.project.Dir, s.broken)
		return []gate.Problem{warning}, nil
	}
	problems, err := judgePush(ctx, s.project, s.tags)
	if err != nil {
		return nil, err
	}
	return append(problems, unknownPrefixes(s.project, s.unowned)...), nil
}

// isTagOf reports whether a tag is a release under a naming, is meant as one, or is ignored there.
func isTagOf(naming tagname.Naming, tag string) bool {
	naming, isPrefixed := naming.Resolve(tag)
	naming.Ignore = nil
	_, isRelease := naming.Read(tag)
	return isPrefixed && (isRelease || naming.IsNearMiss(tag))
}

// unknownPrefixes warns of a new tag that ends in a version, under a prefix that no package and no earlier tag has.
func unknownPrefixes(root *project.Project, unowned []pushedTag) (warnings []gate.Problem) {
	const mostTold = 5
	naming, isPushed := root.Settings.Naming, map[string]bool{}
	unowned = slices.DeleteFunc(slices.Clone(unowned), func(tag pushedTag) bool {
		isPushed[tag.Name] = true
		return isTagOf(naming, tag.Name) || naming.Ignores(tag.Name) || !gitdata.IsZero(tag.replaces)
	})
	if len(unowned) == 0 {
		return nil
	}
	tags, _ := root.Repo.Tags() // They have been read before.
	known := map[string]bool{}
	for _, tag := range tags {
		if prefix, _, found := tagname.SplitTag(tag.Name); found && !isPushed[tag.Name] {
			known[prefix] = true
		}
	}
	for _, tag := range unowned {
		if prefix, _, found := tagname.SplitTag(tag.Name); found && !known[prefix] && len(warnings) < mostTold {
			known[prefix] = true
			warnings = append(warnings, gate.RuleSyntax.Warnf("%s was not judged, since no package and no earlier tag has the "+
				"prefix %s; if it is a release, tag it as the others are, and else list it in tag-ignore",
				tag.Name, text.Quote(prefix)))
		}
	}
	return warnings
}
