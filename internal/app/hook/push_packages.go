package hook

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/gitdata"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/project"
)

// PrePushInAll judges each tag of a push in the packages whose prefix it has, and in the root.
// A root with no settings leaves a package's tags to that package.
func PrePushInAll(ctx context.Context, p *project.Project, lines io.Reader) (problems []gate.Problem, err error) {
	pushed, err := readPush(lines)
	if err != nil || len(pushed) == 0 {
		return nil, err
	}
	packages, err := p.Packages()
	if err != nil {
		return nil, err
	}
	root, unowned := p.In("."), slices.Clone(pushed)
	for _, found := range packages {
		inner := p.In(found.Dir)
		if err := inner.LoadSettings(); err != nil {
			warning := gate.RuleFiles.Warnf("no tag of %s is judged until its settings are mended: %v", found.Dir, err)
			problems = append(problems, warning)
			continue
		}
		isIts := func(tag pushedTag) bool { return isTagOf(inner.Settings.Naming, tag.Name) }
		own := slices.DeleteFunc(slices.Clone(pushed), func(tag pushedTag) bool { return !isIts(tag) })
		if len(own) == 0 {
			continue
		}
		more, err := judgePush(ctx, inner, own)
		if err != nil {
			return nil, err
		}
		problems = append(problems, more...)
		unowned = slices.DeleteFunc(unowned, isIts)
	}
	if _, err := root.SettingsOnDisk(); errors.Is(err, config.ErrNoFile) {
		pushed = unowned
	}
	more, err := judgePush(ctx, root, pushed)
	if err != nil {
		return nil, err
	}
	return slices.Concat(problems, more, unknownPrefixes(root, unowned)), nil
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
