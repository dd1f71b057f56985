package adopt

import (
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/versionfile"
)

// foundPlaces is the places that follow the version.
type foundPlaces struct {
	listed  []*place
	offered []*place // they follow it too, but a slip there should stop no release
	behind  []*place // they followed it until the latest release
	paths   []string // of the files that were searched
}

// finder tells the places that follow the version from those that only mention it.
type finder struct{ survey *survey }

func (f finder) findPlaces() (found foundPlaces) {
	s := f.survey
	if len(s.moments) < 2 {
		found.listed = f.guessByKind()
		found.listed = append(found.listed, f.tiedFiles(found.listed)...)
		return found
	}
	var candidates []*place
	found.paths = s.changedPaths()
	for i, name := range found.paths {
		s.progress("reading file", i, len(found.paths))
		candidates = append(candidates, f.candidatesIn(name)...)
	}
	slipped := make([]bool, len(s.moments))
	for i := range slipped {
		slipped[i] = !slices.ContainsFunc(candidates, func(p *place) bool {
			return p.record.values > 1 && p.record.outcomes[i] == hit && !isProse(p.file.Path)
		})
	}
	f.sortOut(&found, candidates, slipped)
	tied := f.tiedFiles(found.listed)
	found.listed = append(f.withoutTied(found.listed, tied), tied...)
	found.listed = append(found.listed, restingParts(s, found.listed)...)
	if found.listed == nil {
		found.listed = f.newSinceLatest()
	}
	return found
}

// sortOut keeps the candidates that followed the releases. It is strict, unless that leaves none.
func (f finder) sortOut(found *foundPlaces, candidates []*place, slipped []bool) {
	for _, strict := range []bool{true, false} {
		found.offered, found.behind = nil, nil
		for _, p := range candidates {
			switch {
			case !f.follows(p, slipped, strict):
			case p.record.outcomes[0] != hit && !slipped[0]:
				found.behind = append(found.behind, p)
			case f.isOptional(p):
				found.offered = append(found.offered, p)
			default:
				found.listed = append(found.listed, p)
			}
		}
		if slices.ContainsFunc(found.listed, func(p *place) bool { return p.record.values > 1 }) || !strict {
			break
		}
		found.listed = nil
	}
	found.listed = withoutRivals(found.listed, f.survey.moments)
	found.behind = slices.DeleteFunc(found.behind, f.isOptional)
}

func (f finder) follows(p *place, slipped []bool, strict bool) bool {
	const longStreak = 3 // No chance does that, so what it missed before were slips.
	since, before := p.record.misses(slipped)
	switch hits := p.record.hits; {
	case p.record.values < 2:
		return hits > 0 && p.record.isClean() && f.isNewAndSure(p)
	case p.isRequirement():
		return p.record.isClean()
	case p.isKind() && f.followsLately(p):
		return true
	case p.record.streak >= longStreak:
		return true
	case !strict:
		return hits > since+before
	case before > 0 && hits < 3:
		return false
	default:
		return since+p.record.gaps <= hits/5
	}
}

// followsLately is enough for a file that is made to hold a version:
// it changed with the latest release, from the one before.
func (f finder) followsLately(p *place) bool {
	outcomes := p.record.outcomes
	changed := outcomes[0] == hit && outcomes[1] == hit && !p.readings[1].Agrees(&f.survey.moments[0].release.Version)
	return changed && versionfile.IsUsual(p.file.Path) && !isAside(p.file.Path)
}

// isNewAndSure holds for a place that is too new to have changed, where its value cannot be chance.
func (f finder) isNewAndSure(p *place) bool {
	v := &f.survey.moments[0].release.Version
	usual := slices.Contains([]string{"0.0.1", "0.1.0", "1.0.0", "0.1", "1.0"}, v.String())
	if p.record.outcomes[0] != hit || usual || p.readings[0].Versions[0].IsPiece() && !p.isKind() ||
		isAside(p.file.Path) {
		return false
	}
	if p.isKind() {
		return true
	}
	// Only a constant that is named for it, in a file that is.
	source := p.file.Holds[0].String()
	name, _, _ := strings.Cut(source, "{")
	words := text.Words(name)
	return text.HasWord(text.Words(path.Base(p.file.Path)), "version") && text.HasWord(words, "version") &&
		!text.HasWord(words, otherVersionWords()...) && !strings.ContainsAny(source[:1], "/*")
}

// withoutRivals settles a spot that both a file's kind and a template find:
// the kind has it, unless the template did better.
func withoutRivals(places []*place, moments []*moment) []*place {
	beaten := map[*place]bool{}
	for _, kind := range places {
		for _, template := range places {
			if kind.isKind() && !template.isKind() && kind.overlaps(template) &&
				template.record.beats(kind.record, moments) {
				beaten[kind] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(places), func(p *place) bool {
		covers := func(kind *place) bool { return kind.isKind() && !beaten[kind] && kind.overlaps(p) }
		return beaten[p] || !p.isKind() && slices.ContainsFunc(places, covers)
	})
}

func (f finder) candidatesIn(name string) []*place {
	if versionfile.IsLock(name) || !f.mentionsVersion(name) {
		return nil
	}
	kinds := f.byKind(name)
	var covered []versionfile.Spot
	for _, p := range kinds {
		if p.record.isClean() {
			covered = append(covered, p.spots()...)
		}
	}
	return append(kinds, byTemplate(f.survey, name, covered)...)
}

// mentionsVersion keeps most files from being read at more than one release.
func (f finder) mentionsVersion(name string) bool {
	s := f.survey
	source := s.text(s.moments[0], name)
	for _, m := range s.moments[:min(len(s.moments), 3)] {
		major, rest, _ := strings.Cut(m.release.Version.String(), ".")
		minor := rest[:len(rest)-len(strings.TrimLeft(rest, "0123456789"))]
		for _, joint := range []string{".", "_", ",", ", "} {
			if strings.Contains(source, major+joint+minor) ||
				strings.Contains(source, major+joint+m.release.Version.Part(1).String()) {
				return true
			}
		}
	}
	return mentionsAny(source, "version", "major") || text.HasWord(text.Words(name), "version", "versions")
}

// mentionsAny finds words in lower case, in upper case, and with a capital.
func mentionsAny(source string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool {
		return strings.Contains(source, word[1:]) || strings.Contains(source, strings.ToUpper(word))
	})
}

func (f finder) isOptional(p *place) bool {
	if p.isKind() {
		return false
	}
	// In a plain text, a line such as "Stable tag: 1.2" is read by a program.
	key, isHeader := strings.CutSuffix(p.file.Holds[0].String(), ": {version}")
	isHeader = isHeader && path.Ext(p.file.Path) == ".txt" && len(strings.Fields(key)) <= 2
	// A line's first parts change too seldom to tell it from a remark, unless it is named for them.
	source := p.file.Holds[0].String()
	isLoose := strings.Contains(source, "{major}.{minor}") && !strings.Contains(source, "{patch}") &&
		!mentionsAny(source, "version") && !text.HasWord(text.Words(source), "ver")
	isScript := strings.HasPrefix(f.survey.text(f.survey.moments[0], p.file.Path), "#!")
	return isLoose || isProse(p.file.Path) && !isHeader && !isScript || f.survey.isByproduct(p.file.Path)
}

// isByproduct holds for a test or an example, and for what a build makes anew, unless that is the version's own file.
func (s *survey) isByproduct(name string) bool {
	const headLines = 6
	if isAside(strings.TrimPrefix(name, s.project.Dir+"/")) {
		return true
	}
	// Windows' resource and installer scripts say that they were generated, and are then kept by hand.
	if text.HasWord(text.Words(path.Base(name)), "version") || text.HasWord([]string{path.Ext(name)}, ".rc", ".iss", ".nsi") {
		return false
	}
	lines := strings.SplitN(s.text(s.moments[0], name), "\n", headLines+1)
	head := strings.ToLower(strings.Join(lines[:min(len(lines), headLines)], " "))
	return strings.Contains(head, "generated") || strings.Contains(head, "do not edit") ||
		text.HasWord(strings.Split(path.Dir(name), "/"), "dist", "generated") ||
		text.HasWord(text.Words(path.Base(name)), "dump", "min")
}

func isProse(name string) bool {
	base, ending := strings.ToLower(path.Base(name)), strings.ToLower(path.Ext(strings.TrimSuffix(name, ".in")))
	endings := []string{".md", ".mdx", ".markdown", ".rst", ".adoc", ".asciidoc", ".html", ".htm", ".texi", ".tex",
		".org", ".pod", ".man"}
	isManual := len(ending) == 2 && '1' <= ending[1] && ending[1] <= '9'
	isText := ending == ".readme" || (ending == ".txt" || ending == "") && text.HasWord(text.Words(base),
		"readme", "news", "changes", "changelog", "history", "install", "notes", "todo", "license", "notice", "faq", "manual")
	return slices.Contains(endings, ending) || isManual || isText ||
		strings.Contains(strings.ToUpper(name), "ISSUE_TEMPLATE")
}

// isAside holds for what ships to nobody: tests, examples and documentation.
func isAside(name string) bool {
	return text.HasWord(strings.Split(strings.ToLower(path.Dir(name)), "/"), "test", "tests", "testing", "__tests__",
		"spec", "e2e",
		"example", "examples", "sample", "samples", "demo", "demos", "doc", "docs", "documentation", "website", "benchmarks") ||
		text.HasWord(text.Words(path.Base(name)), "test", "tests")
}
