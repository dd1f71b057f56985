package adopt

import (
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/text"
)

// isOptional reports whether a place is prose, or a remark that names only major and minor.
func (f finder) isOptional(p *place) bool {
	if p.isKind() {
		return false
	}
	// In a plain text, a line such as "Stable tag: 1.2" is read by a program.
	key, isHeader := strings.CutSuffix(p.file.Holds[0].String(), ": {version}")
	isHeader = isHeader && path.Ext(p.file.Path) == ".txt" && len(strings.Fields(key)) <= 2
	// Major and minor change too seldom to tell a place from a remark, unless the line says "version".
	source := p.file.Holds[0].String()
	isLoose := strings.Contains(source, "{major}.{minor}") && !strings.Contains(source, "{patch}") &&
		!mentionsAny(source, "version") && !text.HasWord(text.Words(source), "ver")
	isScript := strings.HasPrefix(f.survey.text(f.survey.moments[0], p.file.Path), "#!")
	return isLoose || role.IsProse(p.file.Path) && !isHeader && !isScript
}

// isByproduct reports whether a file is a test, an example, or something that a build makes anew.
func (s *survey) isByproduct(name string) bool {
	return role.IsAside(strings.TrimPrefix(name, s.project.Dir+"/")) || role.IsGenerated(name, s.text(s.moments[0], name))
}

// isUnread reports whether no build reads a place: it is in a comment, a test, an example or a build's output.
func (f finder) isUnread(p *place) bool {
	if p.isKind() {
		return false
	}
	source := f.survey.text(f.survey.moments[0], p.file.Path)
	template := p.file.Holds[0].String()
	// WordPress and user script managers read a comment at the top of a file.
	isHeader := strings.Contains(template, "Version: {") || strings.HasPrefix(template, "// @version")
	isCode := func(spot versionfile.Spot) bool { return isHeader || !scan.IsComment(source, spot.Start) }
	return f.survey.isByproduct(p.file.Path) || !slices.ContainsFunc(p.spots(), isCode)
}

// settleAdvisory lets no place only warn where nothing else holds the version.
func settleAdvisory(found *foundPlaces) {
	if !slices.ContainsFunc(found.listed, (*place).isBinding) {
		for _, p := range found.listed {
			p.file.Advisory = false
		}
	}
}
