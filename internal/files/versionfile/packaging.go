package versionfile

import (
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// locateControl takes the Version of each stanza. An indented line goes on with the field before it.
func locateControl(source string) (spans []span, err error) {
	for line := range contentLines(source, "#") {
		isIndented := line.start > 0 && strings.IndexByte(" \t", source[line.start-1]) >= 0
		if value, isVersion := versionField(source, line); isVersion && !isIndented {
			spans = append(spans, value)
		}
	}
	return preferLiterals(spans), nil
}

// locateSpec takes the Version of the main package. Where that is just a macro, it takes the macro's definitions.
func locateSpec(source string) (spans []span, err error) {
	sections := []string{"%package", "%description", "%prep", "%build", "%install", "%files", "%changelog"}
	macros := map[string][]span{}
	for line := range contentLines(source, "#") {
		content := source[line.start:line.end]
		words := strings.Fields(content)
		if slices.Contains(sections, words[0]) {
			break
		}
		if len(words) > 2 && (words[0] == "%global" || words[0] == "%define") {
			rest := strings.TrimPrefix(strings.TrimSpace(content[len(words[0]):]), words[1])
			macros[words[1]] = append(macros[words[1]], packageValue(source, line.end-len(rest), line.end))
		}
		value, isVersion := versionField(source, line)
		if !isVersion {
			continue
		}
		name := macroName(source[value.start:value.end])
		spans = append(spans, firstOf(macros[name], []span{value})...)
		delete(macros, name) // Each definition counts once.
	}
	return preferLiterals(spans), nil
}

// macroName returns the name in %name, %{name} or %{?name}, or "" for what is no macro.
func macroName(value string) string {
	name, isMacro := strings.CutPrefix(value, "%")
	if !isMacro {
		return ""
	}
	return strings.Trim(name, "{?}")
}

func versionField(source string, line span) (value span, isVersion bool) {
	key, rest, hasColon := strings.Cut(source[line.start:line.end], ":")
	if !hasColon || !strings.EqualFold(strings.TrimSpace(key), "version") {
		return span{}, false
	}
	value = packageValue(source, line.end-len(rest), line.end)
	if rest == "" {
		value.lead = " "
	}
	return value, true
}

// packageValue takes a macro, a variable or a placeholder for an expression.
func packageValue(source string, start, end int) span {
	value := trimmed(source, start, end, asSpelled)
	value.computed = strings.ContainsAny(source[value.start:value.end], "%$@{")
	value.packaged = true
	return value
}

func isDebianFile(file string) bool {
	isChangelog := builtName(file) == "changelog" && strings.Contains(strings.ToLower(path.Dir(file)), "deb")
	return isChangelog || named("control")(file) || endsIn(".control", ".dsc")(file)
}

// isDebianVersion holds in the field Version, in a relation such as "relay (= 1.2)", and in the head of a changelog's entry.
func isDebianVersion(s site) bool {
	before := s.before()
	name, inBrackets, _ := strings.Cut(before, " (")
	last := before[strings.LastIndexByte(before, '(')+1:]
	isEntry := name != before && name != "" && !strings.Contains(name, " ") && !strings.Contains(inBrackets, ")")
	isRelation := last != before && strings.IndexAny(last, "<=>") == 0 && !strings.Contains(last, ")")
	return s.isOwnVersion() && (s.packaged || tagOf(before) == "version" || isEntry || isRelation)
}

// isRPMVersion holds in the tag Version and its macro, in a relation, and in the head of a changelog's entry.
// Any other value, such as that in a source's address, is spelled as the project spells it.
func isRPMVersion(s site) bool {
	if s.packaged || !s.isOwnVersion() {
		return s.packaged
	}
	before := s.before()
	switch tagOf(before) {
	case "version", "requires", "provides", "obsoletes", "conflicts":
		return true
	}
	if strings.HasPrefix(before, "%global") || strings.HasPrefix(before, "%define") {
		own, _ := locateSpec(s.source) // It has no faults.
		return slices.ContainsFunc(own, func(value span) bool { return value.start <= s.start && s.start <= value.end })
	}
	return strings.HasPrefix(before, "* ")
}

func tagOf(line string) string {
	tag, _, _ := strings.Cut(line, ":")
	return strings.ToLower(strings.TrimSpace(tag))
}

// asPackaged leaves alone what a kind's parser has found, and so marked already.
func asPackaged(s *span) {
	if s.form == asSpelled && !s.packaged {
		s.packaged, s.takesRevision = true, true
	}
}

// packageVersion is a version as dpkg and RPM spell it, as in 1:2.7.0~rc1+dfsg-3.
type packageVersion struct {
	epoch    string // with its colon
	upstream string
	revision string // with its hyphen, and with the mark of a repacked source
}

func splitPackageVersion(value string) (p packageVersion) {
	if epoch, rest, found := strings.Cut(value, ":"); found && num.IsDigits(epoch) {
		p.epoch, value = epoch+":", rest
	}
	end := len(value)
	if i := strings.LastIndexByte(value, '-'); i >= 0 && i+1 < end && text.IsDigit(value[i+1]) {
		end = i
	}
	for _, repacked := range []string{"+dfsg", "+ds"} {
		if i := strings.Index(value[:end], repacked); i >= 0 {
			end = i
		}
	}
	p.upstream, p.revision = value[:end], value[end:]
	return p
}

func (p packageVersion) parse() (version.Version, error) {
	return version.Parse(strings.Replace(p.upstream, "~", "-", 1))
}

// otherReadings returns the prereleases that are spelled alike: 2.7~b2 is 2.7b2 too, and a revision may be a label.
func (p packageVersion) otherReadings(takesRevision bool) (readings []version.Version) {
	spellings := []string{strings.Replace(p.upstream, "~", "", 1)}
	if takesRevision {
		spellings = append(spellings, p.upstream+p.revision)
	}
	for _, spelled := range spellings {
		if v, err := version.Parse(spelled); err == nil && !v.IsStable() {
			readings = append(readings, v)
		}
	}
	return readings
}

// lacksTilde holds for a prerelease that would sort above its release.
func (p packageVersion) lacksTilde() bool {
	v, err := p.parse()
	return err == nil && !v.IsStable() && !strings.Contains(p.upstream, "~")
}

// spellPackaged writes v between the old epoch and revision. Where the project's own version has the revision, it is v's.
func spellPackaged(s span, old string, v *version.Version) string {
	p := splitPackageVersion(old)
	if s.takesRevision && p.revision != "" && num.IsDigits(v.Prerelease()) {
		return p.epoch + v.String()
	}
	spelled := v.String()
	if held, err := p.parse(); err == nil && !p.lacksTilde() && version.Alike(&held, v) && held.Metadata() == v.Metadata() {
		return old
	}
	if !v.IsStable() {
		end := strings.IndexByte(v.WithMetadata("").String(), '-')
		if end < 0 {
			end = len(spelled) - len(strings.TrimLeft(spelled, "0123456789."))
		}
		spelled = strings.TrimSuffix(spelled[:end], ".") + "~" + strings.TrimLeft(spelled[end:], "- ")
	}
	return s.lead + p.epoch + strings.NewReplacer("-", ".", " ", ".").Replace(spelled) + p.revision
}

func tildeFor(who string) rule {
	return func(owned ownedValue, release Candidate) Refusal {
		switch {
		case owned.span.sign == "-" && !release.Version.IsStable():
			return Mismatch.refusef("%s puts a prerelease below its release only after a tilde; write ~{prerelease} in the template", who)
		case owned.span.form == asSpelled && splitPackageVersion(owned.value).lacksTilde():
			return Mismatch.refusef("%s puts a prerelease below its release only after a tilde, which %s lacks", who, owned.value).stampable()
		}
		return Refusal{}
	}
}
