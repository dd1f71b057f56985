package versionfile

import (
	"path"
	"regexp"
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

// packageValue returns the span of a package's version. A macro, a variable or a placeholder is marked as computed.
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

// isDebianVersion is true in the field Version, in a relation such as "relay (= 1.2)", and in a changelog entry's head.
func isDebianVersion(s site) bool {
	before := s.before()
	name, inBrackets, _ := strings.Cut(before, " (")
	last := before[strings.LastIndexByte(before, '(')+1:]
	isEntry := name != before && name != "" && !strings.Contains(name, " ") && !strings.Contains(inBrackets, ")")
	isRelation := last != before && strings.IndexAny(last, "<=>") == 0 && !strings.Contains(last, ")")
	return s.isOwnVersion() && (s.packaged || tagOf(before) == "version" || isEntry || isRelation)
}

func tagOf(line string) string {
	tag, _, _ := strings.Cut(line, ":")
	return strings.ToLower(strings.TrimSpace(tag))
}

func asDebian(s *site) {
	if s.form == asSpelled {
		s.packaged, s.takesRevision = true, true
	}
}

// packagersMark begins what a packager adds to a version: for a repacked source, or an upload to one distribution.
var packagersMark = regexp.MustCompile(`[+~.](?:(?:dfsg|ds|repack)\d*|deb\d+u\d+|(?:bpo|nmu|ubuntu|ppa)\d+)(?:[+~.]|$)`)

// packageVersion is a version as dpkg and RPM spell it, as in 1:2.7.0~rc1+dfsg-3.
type packageVersion struct {
	epoch    string // with its colon
	upstream string
	mark     string // the packager's, with its sign
	revision string // with its hyphen
}

func splitPackageVersion(value string) (p packageVersion) {
	if epoch, rest, found := strings.Cut(value, ":"); found && num.IsDigits(epoch) {
		p.epoch, value = epoch+":", rest
	}
	if i := strings.LastIndexByte(value, '-'); i >= 0 && beginsWithDigit(value[i+1:]) {
		value, p.revision = value[:i], value[i:]
	}
	if found := packagersMark.FindStringIndex(value); found != nil {
		value, p.mark = value[:found[0]], value[found[0]:]
	}
	p.upstream = value
	return p
}

func beginsWithDigit(s string) bool { return s != "" && text.IsDigit(s[0]) }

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

// lacksTilde is true for a prerelease without a tilde, such as 2.7rc1, which would sort above its release.
func (p packageVersion) lacksTilde() bool {
	v, err := p.parse()
	return err == nil && !v.IsStable() && !strings.Contains(p.upstream, "~")
}

// spellPackaged writes v, and keeps the old epoch, mark and revision. A mark or revision of v's own replaces the old one.
func spellPackaged(s span, old string, v *version.Version) string {
	p := splitPackageVersion(old)
	if held, err := p.parse(); err == nil && !p.lacksTilde() && version.Alike(&held, v) && held.Metadata() == v.Metadata() {
		return old
	}
	parts, suffix := cutSuffix(v)
	switch {
	case v.IsStable():
		p.upstream = parts
	case s.takesRevision && beginsWithDigit(suffix):
		p.upstream, p.revision = parts, "-"+suffix
	default:
		p.upstream = parts + "~" + suffix
	}
	if packagersMark.MatchString(p.upstream) {
		p.mark = ""
	}
	return s.lead + p.epoch + p.upstream + p.mark + p.revision
}

// cutSuffix returns v's parts, and its label and metadata, with dots for the signs that a package cannot have.
func cutSuffix(v *version.Version) (parts, suffix string) {
	spelled, withDots := v.String(), strings.NewReplacer("-", ".", " ", ".")
	if v.IsStable() {
		return withDots.Replace(spelled), ""
	}
	end := strings.IndexByte(v.WithMetadata("").String(), '-')
	if end < 0 {
		end = len(spelled) - len(strings.TrimLeft(spelled, "0123456789."))
	}
	return withDots.Replace(strings.TrimSuffix(spelled[:end], ".")), withDots.Replace(strings.TrimLeft(spelled[end:], "- "))
}

func tildeFor(who string) rule {
	return func(owned ownedValue, release Candidate) Refusal {
		switch {
		case owned.span.sign == "-" && !release.Version.IsStable():
			return Mismatch.refusef("%s puts a prerelease below its release only after a tilde; write ~{prerelease} in the template", who)
		case owned.span.form == asSpelled && splitPackageVersion(owned.value).lacksTilde():
			refusal := Mismatch.refusef("%s puts a prerelease below its release only after a tilde, which %s lacks", who, owned.value)
			refusal.Warning = !strings.Contains(splitPackageVersion(owned.value).upstream, "-") // The package can still be built.
			return refusal.stampable()
		}
		return Refusal{}
	}
}
