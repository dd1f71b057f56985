package versionfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

func locatePyproject(source string) ([]span, error) {
	values, err := tomlValues(source)
	spans := firstLiteral(values, asSpelled, at("project", "version"), at("tool", "poetry", "version"))
	for i := range spans {
		spans[i] = withoutEpoch(source, spans[i])
	}
	dynamic, isDynamic := dynamicVersion(source, values, spans)
	for i := range spans {
		spans[i].placeholder = isDynamic
	}
	var own packageID
	isPrivate := false
	for _, v := range values {
		switch {
		case v.path.is("project", "name"):
			own = pythonPackage(v.text)
			spans = append(spans, span{form: asName, of: own})
		case v.path.is("project", "classifiers", "[]"):
			isPrivate = isPrivate || strings.HasPrefix(v.text, "Private ::")
		case v.isText && len(v.path) > 0 && isRequirementList(v.path[:len(v.path)-1]):
			spans = append(spans, pythonPin(source, v.span)...)
		}
	}
	// A package that depends on its own name means an earlier release of it.
	spans = slices.DeleteFunc(spans, func(s span) bool { return s.form == asPin && s.of == own })
	if isDynamic {
		spans = append(spans, versionSource(source, values)...)
		return append(spans, dynamic, registryAt(dynamic, pythonRegistry, isPrivate)), err
	}
	return withRegistry(spans, pythonRegistry, isPrivate), err
}

// dynamicVersion marks where a project says that its build finds the version. Poetry's plugin keeps a placeholder.
func dynamicVersion(source string, values []tomlValue, literals []span) (mark span, isDynamic bool) {
	markAt := func(start int) span {
		return span{start: start, end: start, form: asMark, owner: python, computed: true, dynamic: true}
	}
	isPlaceholder := len(literals) == 0 || strings.Trim(source[literals[0].start:literals[0].end], "0.") == ""
	for _, v := range values {
		isDeclared := v.path.is("project", "dynamic", "[]") && v.text == "version"
		hasPlugin := v.path.is("tool", "poetry-dynamic-versioning", "enable") && v.text == "true"
		if isDeclared && len(literals) == 0 || hasPlugin && isPlaceholder {
			return markAt(v.keyStart), true
		}
	}
	// This table may be empty, and the rest of the project may be in setup.cfg.
	for line := range contentLines(source, "#") {
		if len(literals) == 0 && strings.HasPrefix(source[line.start:line.end], "[tool.setuptools_scm]") {
			return markAt(line.start), true
		}
	}
	return span{}, false
}

// withoutEpoch leaves out the "1!" of 1!1.2.0, which is no part of the version, and stays.
func withoutEpoch(source string, s span) span {
	if epoch, _, found := strings.Cut(source[s.start:s.end], "!"); found && num.IsDigits(epoch) {
		s.start += len(epoch) + 1
	}
	return s
}

func isRequirementList(path keyPath) bool {
	return path.is("project", "dependencies") || path.is("project", "optional-dependencies", "*") ||
		path.is("dependency-groups", "*")
}

// pythonPin finds the version in a requirement such as name[extra]==1.2.0.
func pythonPin(source string, requirement span) []span {
	before, after, isPinned := strings.Cut(source[requirement.start:requirement.end], "==")
	name, _, _ := strings.Cut(before, "[")
	length := strings.IndexAny(after+";", ";,)")
	if !isPinned || strings.ContainsAny(name, ";<>!~@") || strings.ContainsAny(after[:length], "*=") {
		return nil
	}
	start := requirement.end - len(after)
	pin := withoutEpoch(source, trimmed(source, start, start+length, asPin))
	pin.of = pythonPackage(strings.Trim(name, " \t("))
	return []span{pin}
}

// comparePEP440 orders two versions that pep440 can spell.
func comparePEP440(a, b *version.Version) int {
	return cmp.Or(version.CompareParts(a, b), slices.CompareFunc(suffixRank(a), suffixRank(b), num.Nat.Cmp))
}

// suffixRank returns the stage and its serial, the post release and the dev release, as numbers that sort.
func suffixRank(v *version.Version) []num.Nat {
	spelled, _ := pep440(new(v.WithMetadata("")))
	match := regexp.MustCompile(`(?:(a|b|rc)(\d+))?(?:\.post(\d+))?(?:\.dev(\d+))?$`).
		FindStringSubmatch(strings.TrimPrefix(spelled, v.Core()))
	stage, serial, post, dev := match[1], match[2], match[3], match[4]
	if stage == "" && post == "" && dev != "" {
		stage = "dev"
	}
	flag := func(holds bool) num.Nat {
		if holds {
			return num.Of(1)
		}
		return num.Nat{}
	}
	return []num.Nat{
		num.Of(uint64(slices.Index([]string{"dev", "a", "b", "rc", ""}, stage))), num.FromDigits(serial),
		flag(post != ""), num.FromDigits(post), flag(dev == ""), num.FromDigits(dev),
	}
}

// pythonPackage normalises a name, as PEP 503 does.
func pythonPackage(name string) packageID {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return r == '-' || r == '_' || r == '.' })
	return packageID{pypi, strings.Join(words, "-")}
}

func locateUVLock(source string) ([]span, error) {
	values, err := tomlValues(source)
	for i := range values {
		values[i].span = withoutEpoch(source, values[i].span)
	}
	return lockedPackages(values, asPython, pythonPackage, func(source keyPath) bool {
		return source.is("source", "editable") || source.is("source", "virtual") || source.is("source", "directory")
	}), err
}

// pep440 returns v in Python's normal spelling, if it has one.
func pep440(v *version.Version) (spelled string, spellable bool) {
	suffix := v.Prerelease()
	if v.IsPost() {
		bare := v.WithMetadata("").String()
		suffix = bare[strings.Index(strings.ToLower(bare), "post"):]
	}
	if num.IsDigits(suffix) {
		suffix = "post" + suffix // In Python, 1.2.0-1 is short for 1.2.0.post1.
	}
	var match []string
	if suffix != "" {
		const serial = `[-_.]?(\d*)`
		grammar := `^(?:(alpha|a|beta|b|preview|pre|c|rc)` + serial + `)?(?:[-_.]?(post|rev|r)` + serial +
			`)?(?:[-_.]?(dev)` + serial + `)?$`
		match = regexp.MustCompile(grammar).FindStringSubmatch(strings.ToLower(suffix))
		if match == nil {
			return "", false
		}
	}
	spelled = v.Core()
	for i := 1; i < len(match); i += 2 {
		if label := match[i]; label != "" {
			spelled += normalLabel(label) + num.FromDigits(match[i+1]).String()
		}
	}
	if v.Metadata() != "" {
		spelled += "+" + strings.ToLower(strings.ReplaceAll(v.Metadata(), "-", "."))
	}
	return spelled, true
}

func normalLabel(label string) string {
	switch label {
	case "alpha", "a", "beta", "b":
		return label[:1]
	case "post", "rev", "r":
		return ".post"
	case "dev":
		return ".dev"
	}
	return "rc"
}
