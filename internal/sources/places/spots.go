package places

import (
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/candidate"
	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// plainWords can stand in the name of the project's own version or number.
func plainWords() []string {
	return strings.Fields(`version ver name code number num build app application project package product release
		lib library marketing current full display short bundle cf core base main android ios config`)
}

// keywords only declare a value.
func keywords() []string {
	return strings.Fields(`def val var let const static final public private internal readonly export pub define set
		ext extra by string str char int integer key value property`)
}

// trustIn says how surely some words name the value that was lost.
func (l *Loss) trustIn(words []string) trust {
	names := slices.DeleteFunc(slices.Clone(words), func(word string) bool {
		return slices.Contains(keywords(), word)
	})
	isKnown := func(word string) bool { return slices.Contains(l.words, word) }
	if len(names) > 0 && !slices.ContainsFunc(names, func(word string) bool { return !isKnown(word) }) {
		return byOrigin
	}
	own := slices.Concat(plainWords(), l.words, text.Words(l.Entry.Path),
		scan.PartWords(0), scan.PartWords(1), scan.PartWords(2))
	if slices.ContainsFunc(names, func(word string) bool { return !slices.Contains(own, word) }) {
		return byChance
	}
	return byName
}

// spot returns a reading with a template for the line of a seed, if there is one that finds only that value.
func (s *search) spot(l *Loss, name string, seed scan.Seed, trust trust) []reading {
	source := s.text(name)
	if scan.IsRemark(source, seed) {
		return nil
	}
	for _, frame := range scan.Frames(source, seed) {
		template, err := versionfile.ParseTemplate(frame.Template(source, seed, seed.Names[0]))
		if err != nil {
			continue
		}
		if found := template.ReadFor(&l.Entry, source); found.IsUniform() {
			line := candidate.Spot{Path: name, Line: template.String(), Source: source, At: seed.Start}
			line.InComment = scan.IsComment(source, seed.Start) && name != l.Entry.Path
			if !candidate.PriorOf(line).MaySucceed(l.priorBeside(line)) {
				return nil
			}
			file := l.byKind(name)
			file.Holds = []*versionfile.Template{template}
			return []reading{{versionfile.Contents{File: file}, trust}}
		}
	}
	return nil
}

// priorBeside returns the lost place's prior. If line is in the same file or a namesake, its text stands in for the
// lost file's.
func (l *Loss) priorBeside(line candidate.Spot) candidate.Prior {
	lost := candidate.Spot{Path: l.Entry.Path, Line: "{version}"}
	if role.Stem(line.Path) == role.Stem(lost.Path) {
		lost.Source = line.Source
	}
	if l.templates != nil {
		lost.Line = l.templates[0].String()
	}
	return candidate.PriorOf(lost)
}

func mostTrustedFirst(readings []reading) []reading {
	slices.SortStableFunc(readings, func(a, b reading) int { return int(b.trust - a.trust) })
	return readings
}

// versionSpots returns the lines that give a dotted number a name with "version" in it.
func (s *search) versionSpots(l *Loss, name string) (readings []reading) {
	const longestKey, most = 100, 40
	source := s.text(name)
	for _, seed := range scan.AnyVersions(source) {
		start := text.LineStart(source, seed.Start)
		if seed.Start-start > longestKey || len(readings) == most {
			continue
		}
		words := withFileName(text.Words(strings.TrimSuffix(source[start:seed.Start], "v")), name)
		trust := l.trustIn(words)
		if !text.HasWord(words, "version", "ver") && trust != byOrigin || text.HasWord(words, scan.OtherVersionWords()...) {
			continue
		}
		if l.isCovered(s.listed) {
			trust = min(trust, byName) // The version has another place, so only a matching value proves a successor.
		}
		seed.End -= l.fixedLabel(source[seed.Start:seed.End])
		seed.Names = []string{l.nameFor(source[seed.Start:seed.End])}
		readings = append(readings, s.spot(l, name, seed, trust)...)
	}
	return mostTrustedFirst(readings)
}

// nameFor returns the template's name for a successor's value: {version}, {parts} or {major}.{minor}. It asks for no
// more of the version than the lost place held.
func (l *Loss) nameFor(value string) string {
	hadParts := func(t *versionfile.Template) bool { return !strings.Contains(t.String(), "{version}") }
	switch {
	case strings.Trim(value, "0123456789.") != "":
	case !l.version && !slices.Contains(l.parts, 2) && strings.Count(value, ".") == 1:
		return "{major}.{minor}"
	case slices.ContainsFunc(l.templates, hadParts) || role.PlatformOf(l.Entry.Path) == role.Apple:
		return "{parts}"
	}
	return "{version}"
}

// partSpots returns one reading with a line for each lost part, if the file names them all.
func (s *search) partSpots(l *Loss, name string) []reading {
	integers := scan.Integers(s.text(name))
	all := reading{trust: byOrigin}
	all.File = l.byKind(name)
	for _, index := range l.lostParts() {
		found := s.partSpot(l, name, integers, index)
		if len(found) == 0 {
			return nil
		}
		all.File.Holds = append(all.File.Holds, found[0].File.Holds...)
		all.trust = min(all.trust, found[0].trust)
	}
	if name == l.Entry.Path && all.trust == byName {
		all.trust = byOrigin
	}
	return []reading{all}
}

// partSpot takes the line whose name says most surely that it is the part at index.
func (s *search) partSpot(l *Loss, name string, integers []scan.Integer, index int) []reading {
	source := s.text(name)
	var found []reading
	// Where both REVISION and PATCH are there, the one that the lost template had is meant.
	partWords := scan.PartWords(index)
	for _, t := range l.templates {
		parts, _ := t.Parts()
		had := slices.IndexFunc(partWords, func(word string) bool { return slices.Contains(wordsOf(t), word) })
		if slices.Contains(parts, index) && had > 0 {
			partWords = slices.Insert(partWords, 0, partWords[had])
		}
	}
	for _, partWord := range partWords {
		for _, n := range integers {
			if !strings.Contains(strings.ToLower(n.Key), partWord) {
				continue
			}
			words := withFileName(n.Words(source), name)
			if !slices.Contains(words, partWord) || text.HasWord(words, scan.OtherVersionWords()...) {
				continue
			}
			trust := l.trustIn(words)
			if trust > byChance || text.HasWord(words, "version", "ver") {
				found = append(found, s.spot(l, name, n.Seed("{"+version.PartName(index)+"}"), min(trust, byName))...)
			}
		}
	}
	return slices.DeleteFunc(mostTrustedFirst(found), func(c reading) bool {
		return s.isTaken(new(s.read(s.at, c.File)))
	})
}

// numberSpots returns the lines that give a number a name such as versionCode.
func (s *search) numberSpots(l *Loss, name string, isNear bool) (readings []reading) {
	source, valueName := s.text(name), "{number}"
	if slices.ContainsFunc(l.templates, func(t *versionfile.Template) bool {
		return slices.Contains(t.Fields(), versionfile.CounterField)
	}) {
		valueName = "{counter}"
	}
	var vague []reading
	for _, n := range scan.Numbers(source, l.Entry.CountsApart()) {
		words := withFileName(n.Words(source), name)
		sureness := scan.NameOfNumber(words)
		if sureness == scan.Unlikely || !n.EndsLine(source) {
			continue
		}
		switch trust := l.trustIn(words); {
		case trust != byOrigin && s.isRecentVersion(source[n.Start:n.End]): // A copy of the version.
		case !l.Entry.CountsApart() && s.isFormulas(n.Value):
			readings = append(readings, s.spot(l, name, n.Seed(valueName), trust)...)
		case trust == byChance && (sureness == scan.Likely || !isNear):
		case sureness == scan.Sure:
			readings = append(readings, s.spot(l, name, n.Seed(valueName), trust)...)
		case trust == byOrigin || isNear && text.HasWord(words, "code", "build"):
			vague = append(vague, s.spot(l, name, n.Seed(valueName), trust)...)
		}
	}
	return mostTrustedFirst(append(readings, vague...))
}

// withFileName adds "version" to a name such as NAME or CODE, in a file that is named for the version.
func withFileName(words []string, file string) []string {
	isVersionFile := text.HasWord(text.Words(path.Base(file)), "version")
	if isVersionFile && text.HasWord(words, "name", "code", "string", "major", "minor", "patch") {
		return append(words, "version")
	}
	return words
}

// fixedLabel returns the length of a value's ending, such as -stable, that a lost template had after its version.
func (l *Loss) fixedLabel(value string) int {
	label := strings.TrimLeft(value, "0123456789.")
	hadIt := func(t *versionfile.Template) bool { return strings.Contains(t.String(), "}"+label) }
	if label != "" && slices.ContainsFunc(l.templates, hadIt) {
		return len(label)
	}
	return 0
}
