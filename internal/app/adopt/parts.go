package adopt

import (
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// changedParts finds the lines whose one number changed as a part did.
func (in *search) changedParts() (places []*place) {
	moments := in.survey.moments
	source := in.survey.text(moments[0], in.path)
	v := &moments[0].release.Version
	if role.IsProse(in.path) || role.IsAside(strings.TrimPrefix(in.path, in.survey.project.Dir+"/")) ||
		!scan.Mentions(source, "version", "major") && !text.HasWord(text.Words(in.path), "version", "versions") {
		return nil
	}
	found := scan.Integers(source)
	for index := range min(max(v.Len(), 3), 4) {
		for _, n := range in.changedWith(found, index) {
			s := n.Seed("{" + version.PartName(index) + "}")
			isNamed := text.HasWord(n.Words(source), scan.PartWords(index)...)
			if !isNamed || overlaps(in.covered, n.Start, n.End) {
				continue
			}
			if p := in.best(source, s, []scan.Seed{s}, 0); p != nil && p.track.Changes() > 0 {
				places = append(places, in.take(p))
			}
		}
	}
	return places
}

// changedWith returns the integers that equal a part, on lines that had its other value at an earlier release.
func (in *search) changedWith(found []scan.Integer, index int) []scan.Integer {
	moments := in.survey.moments
	part := moments[0].release.Version.Part(index)
	found = slices.DeleteFunc(slices.Clone(found), func(n scan.Integer) bool { return !n.Value.Equal(part) })
	others := slices.DeleteFunc(slices.Clone(moments), func(m *moment) bool {
		return m.release.Version.Part(index).Equal(part)
	})
	keys := map[string]bool{}
	for _, m := range others[:min(len(others), 3, 3*len(found))] {
		for _, n := range scan.Integers(in.survey.text(m, in.path)) {
			keys[n.Key] = keys[n.Key] || n.Value.Equal(m.release.Version.Part(index))
		}
	}
	const most = 20
	found = slices.DeleteFunc(found, func(n scan.Integer) bool { return !keys[n.Key] })
	return found[:min(len(found), most)]
}

// unchangedParts finds the parts that have not changed lately, beside the places that have.
func unchangedParts(s *survey, listed []*place) (places []*place) {
	byFile := map[string][]*place{}
	var paths []string
	for _, p := range listed {
		byFile[p.file.Path] = append(byFile[p.file.Path], p)
		if len(byFile[p.file.Path]) == 1 {
			paths = append(paths, p.file.Path)
		}
	}
	for _, name := range paths {
		var covered []versionfile.Spot
		for _, p := range byFile[name] {
			covered = append(covered, p.spots()...)
		}
		in := s.search(name, covered)
		for _, anchor := range byFile[name] {
			if !anchor.isKind() && anchor.track.IsCurrent() {
				places = append(places, in.beside(anchor, slices.Concat(byFile[name], places))...)
			}
		}
	}
	return places
}

// beside finds the parts of the version that no known place near anchor holds. For each it takes the line whose name
// is most like the anchor's: VERSION_MAJOR for VERSION_MINOR.
func (in *search) beside(anchor *place, known []*place) (places []*place) {
	for index := range min(max(in.survey.moments[0].release.Version.Len(), 3), 4) {
		isKnown := func(p *place) bool {
			return p.file.Path == in.path && !p.isKind() && p.isPart() && p.readings[0].Versions[0].IsPart(index) &&
				distance(p.line(), anchor.line()) <= partReach
		}
		if slices.ContainsFunc(known, isKnown) {
			continue
		}
		if part := in.partBeside(anchor, index); part != nil {
			part.file.Advisory, part.isThin = anchor.file.Advisory, anchor.isThin
			places = append(places, in.take(part))
			if !anchor.isPart() {
				anchor = part // A part tells the others' names better than the whole version does.
			}
		}
	}
	return places
}

// partReach is how many lines may lie between two parts of one version.
const partReach = 30

func distance(a, b int) int { return max(a-b, b-a) }

func (in *search) partBeside(anchor *place, index int) (best *place) {
	const nextLine = 4 // with room for a comment
	source := in.survey.text(in.survey.moments[0], in.path)
	bestScore := 0
	anchorWords := text.Words(strings.Split(anchor.file.Holds[0].String(), "{")[0])
	for _, n := range scan.Integers(source) {
		words := n.Words(source)
		away := distance(n.Line, anchor.line())
		score := likeness(words, anchorWords, index, anchor.isPart())*partReach - away
		// Of two such names in a row, as in REVISION and PATCH, the second is a further part.
		isFurther := index == 2 && best != nil && best.line() > anchor.line() && n.Line <= best.line()+nextLine &&
			text.HasWord(words, scan.PartWords(3)...)
		if isFurther || score <= bestScore || away > partReach || overlaps(in.covered, n.Start, n.End) {
			continue
		}
		s := n.Seed("{" + version.PartName(index) + "}")
		if p := in.best(source, s, []scan.Seed{s}, 0); p != nil && p.track.IsClean() {
			best, bestScore = p, score
		}
	}
	return best
}

// likeness scores a name as that of the part at index. It is above 0 if the name says which part it is, and is
// otherwise much like the anchor's name.
func likeness(words, anchor []string, index int, anchorIsPart bool) int {
	names := scan.PartWords(index)
	if !anchorIsPart {
		names = names[:1]
	}
	rank := slices.IndexFunc(names, func(name string) bool { return slices.Contains(words, name) })
	foreign := slices.DeleteFunc(slices.Clone(words), func(word string) bool {
		return slices.Contains(anchor, word) || slices.Contains(names, word)
	})
	if rank < 0 || text.HasWord(foreign, scan.OtherVersionWords()...) || len(foreign) > 1+count(!anchorIsPart) {
		return 0
	}
	return 100 - 30*len(foreign) - rank
}
