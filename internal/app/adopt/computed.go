package adopt

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/app/adopt/formula"
	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// isBuildScript is true of a Gradle script that may compute Android's versionCode.
func isBuildScript(name string) bool { return role.Stem(name) == "build.gradle" && !role.IsAside(name) }

// unreadNumbers returns the listed files, and the build scripts, whose number is an expression.
func (n *numbering) unreadNumbers() []versionfile.Contents {
	const mostShown = 3
	unread := slices.DeleteFunc(slices.Clone(n.unread), func(c versionfile.Contents) bool {
		return !c.NumberFault.Computed
	})
	for _, name := range n.survey.tracked {
		if isBuildScript(name) && !slices.ContainsFunc(unread,
			func(c versionfile.Contents) bool { return c.File.Path == name }) {
			if c := n.survey.readToday(versionfile.File{Path: name})[0]; c.NumberFault != nil &&
				c.NumberFault.Computed {
				unread = append(unread, c)
			}
		}
	}
	return unread[:min(len(unread), mostShown)]
}

// partNames returns the names under which the listed files hold each part, and those files.
func partNames(places []*place) (names [][]string, paths []string) {
	names = make([][]string, 4)
	for _, p := range places {
		for index := range names {
			if p.isKind() || !p.isBinding() && !p.isThin || !strings.Contains(p.template(), "{"+version.PartName(index)+"}") ||
				len(p.spots()) != 1 {
				continue
			}
			before, _, _ := strings.Cut(p.template(), "{"+version.PartName(index)+"}")
			for _, name := range strings.FieldsFunc(before,
				func(r rune) bool { return r > 127 || !text.IsWordByte(byte(r)) }) {
				if text.HasWord(text.Words(name), append(scan.PartWords(index), "version", "ver")...) {
					names[index] = append(names[index], name)
				}
			}
			if !slices.Contains(paths, p.file.Path) {
				paths = append(paths, p.file.Path)
			}
		}
	}
	return names, paths
}

// formulaSources returns the files that hold the parts, the build scripts that compute a number, and the neighbouring
// headers that use the parts.
func (n *numbering) formulaSources(names [][]string, paths []string) (sources []formula.Source) {
	s := n.survey
	const mostHeaders = 200
	for _, c := range n.unreadNumbers() {
		paths = append(paths, c.File.Path)
	}
	for _, name := range slices.Compact(paths) {
		sources = append(sources, formula.Source{Path: name, Text: s.textToday(name)})
	}
	tried := 0
	for _, name := range s.tracked {
		isBeside := slices.ContainsFunc(paths, func(p string) bool {
			return path.Dir(p) == path.Dir(name) && path.Ext(p) == path.Ext(name)
		})
		if !isBeside || slices.Contains(paths, name) || tried == mostHeaders || len(names[1]) == 0 {
			continue
		}
		tried++
		if strings.Contains(s.textToday(name), names[1][0]) {
			sources = append(sources, formula.Source{Path: name, Text: s.textToday(name)})
		}
	}
	return sources
}

// computedLayout takes the layout from a macro or a build script, and reports whether it found one.
func (n *numbering) computedLayout(learned *plan, recent []version.Version) bool {
	s := n.survey
	names, paths := partNames(n.places)
	sources := n.formulaSources(names, paths)
	computed, found := formula.Read(sources, names)
	if !found {
		if n.primary == nil {
			warnOfUnreadMacro(learned, sources, names)
		}
		return false
	}
	spec, counter := n.withLiterals(computed)
	l, err := layout.Compile(spec, nil)
	if err != nil || !fitsLatest(l, s.moments) {
		learned.warn("%s:%d computes %s, which does not tell your versions apart, so it is not the layout",
			computed.Path, computed.Line, computed.Name)
		return false
	}
	for _, p := range n.places {
		if p.isThin && p.isPiece() && slices.Contains(paths, p.file.Path) {
			p.file.Advisory = false // The number is computed from these parts, so they are its only place.
		}
	}
	forStore := text.HasWord(text.Words(computed.Name), "code")
	ours := make(series, len(s.moments))
	for i, m := range s.moments {
		ours[i] = new(version.Whole(l.Plain(&m.release.Version)))
	}
	if counter != nil {
		n.places = append(slices.DeleteFunc(n.places, counter.overlaps), counter)
		n.moving = slices.DeleteFunc(n.moving, counter.overlaps)
	}
	n.setApart(ours)
	forStore = forStore || n.forStore
	reason := fmt.Sprintf("As %s computes %s.", computed.Path, computed.Name)
	if counter == nil {
		spec = formula.Admit(spec, recent, forStore)
	}
	if forStore {
		spec.Max = new(num.Of(versionfile.StoreMax))
	}
	learned.layout = because[layout.Spec]{spec, reason}
	return true
}

// fitsLatest reports whether the parts of the latest release fit, if there is one.
func fitsLatest(l *layout.Layout, moments []*moment) bool {
	if len(moments) == 0 {
		return true
	}
	parts := version.New(moments[0].release.Version.Parts(), "")
	packed := l.Pack(&parts)
	return packed.Fits()
}

// withLiterals adds a formula's named constants to it. A constant that changes with the releases becomes the counter.
func (n *numbering) withLiterals(computed formula.Computed) (spec layout.Spec, counter *place) {
	constant, counterWeight := computed.Constant, num.Nat{}
	for _, literal := range computed.Literals {
		if p := n.changing(literal); p != nil && counter == nil {
			counter, counterWeight = p, literal.Weight
		} else {
			constant = constant.AddProduct(literal.Value, literal.Weight)
		}
	}
	return formula.WithCounter(computed.Weights, counterWeight, constant), counter
}

func (n *numbering) changing(literal formula.Literal) *place {
	source := n.survey.textToday(literal.Path)
	in := n.survey.search(literal.Path, nil)
	for _, n := range scan.Integers(source) {
		if n.Start != literal.Offset && n.Start != literal.Offset+1 {
			continue
		}
		found := n.Seed("{counter}")
		for _, f := range scan.Frames(source, found) {
			p := in.try(f.Template(source, found, found.Names[0]))
			if p != nil && slices.ContainsFunc(seriesOf(p),
				func(held *version.Count) bool { return held != nil && !held.Whole.Equal(n.Value) }) {
				return p
			}
		}
	}
	return nil
}

// warnOfUnreadMacro points at a line that does arithmetic on the major, where no formula could be read.
func warnOfUnreadMacro(learned *plan, sources []formula.Source, names [][]string) {
	for _, source := range sources {
		for i, line := range strings.Split(source.Text, "\n") {
			for _, name := range names[0] {
				_, after, found := strings.Cut(line, name)
				after = strings.TrimLeft(after, " \t)}")
				if found && !isBuildScript(source.Path) && (strings.HasPrefix(after, "<<") ||
					strings.HasPrefix(after, "*") && !strings.HasPrefix(after, "*/")) {
					learned.warn("%s:%d computes a number in a way that verpack cannot read; "+
						"copy its formula into layout", source.Path, i+1)
					return
				}
			}
		}
	}
}
