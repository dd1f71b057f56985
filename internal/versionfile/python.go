package versionfile

import (
	"regexp"
	"strings"

	"github.com/verpack/verpack/internal/num"
	"github.com/verpack/verpack/internal/version"
)

func locatePyproject(source string) ([]span, error) {
	values, err := tomlValues(source)
	spans := firstLiteral(values, asSpelled, at("project", "version"), at("tool", "poetry", "version"))
	for _, v := range values {
		if v.path.is("project", "name") {
			spans = append(spans, span{form: asName, of: pythonPackage(v.text)})
		}
	}
	return spans, err
}

// pythonPackage normalises a name, as PEP 503 does.
func pythonPackage(name string) packageID {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return r == '-' || r == '_' || r == '.' })
	return packageID{pypi, strings.Join(words, "-")}
}

func locateUVLock(source string) ([]span, error) {
	values, err := tomlValues(source)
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
	var match []string
	if suffix != "" {
		const serial = `[-_.]?(\d*)`
		grammar := `^(?:(alpha|a|beta|b|preview|pre|c|rc)` + serial + `)?(?:[-_.]?(post|rev|r)` + serial +
			`)?(?:[-_.]?(dev)` + serial + `)?$`
		if match = regexp.MustCompile(grammar).FindStringSubmatch(strings.ToLower(suffix)); match == nil {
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
