package versionfile

import (
	"regexp"
	"slices"
	"strings"
)

// tagPlugin is the table of a tool that makes the version of the tag, and may write it into a file.
const tagPlugin = `(?m)^\s*\[tool\.(?:setuptools_scm|setuptools-git-versioning|versioneer|versioningit|\w+-dynamic-versioning)[.\]]`

// versionSource marks the name of the file, attribute or module from which the build reads a dynamic version.
func versionSource(source string, values []tomlValue) []span {
	valueAt := func(keys ...string) (found tomlValue) {
		if i := slices.IndexFunc(values, func(v tomlValue) bool { return v.isText && v.path.is(keys...) }); i >= 0 {
			found = values[i]
		}
		return found
	}
	names := []tomlValue{
		valueAt("tool", "setuptools", "dynamic", "version", "attr"),
		valueAt("tool", "setuptools", "dynamic", "version", "file"),
		valueAt("tool", "setuptools", "dynamic", "version", "file", "[]"),
	}
	for _, tool := range []string{"hatch", "pdm"} {
		if slices.Contains([]string{"", "regex", "code", "file"}, valueAt("tool", tool, "version", "source").text) {
			names = append(names, valueAt("tool", tool, "version", "path"))
		}
	}
	if strings.HasPrefix(valueAt("build-system", "build-backend").text, "flit_core.") {
		names = append(names, valueAt("tool", "flit", "module", "name"), valueAt("project", "name"))
	}
	i := slices.IndexFunc(names, func(name tomlValue) bool { return name.text != "" })
	if i < 0 || regexp.MustCompile(tagPlugin).MatchString(source) {
		return nil
	}
	return []span{ownerMark(names[i].span, pythonBuild)}
}

func unlistedSource(owned ownedValue, _ Candidate) Refusal {
	if !owned.isUnbacked {
		return Refusal{}
	}
	return Mismatch.warnf("its build reads the version from %q, and no listed file holds one, so it is not checked; "+
		"add the file that defines it to files", owned.value)
}
