package versionfile

import (
	"encoding/json"
	"slices"
	"strings"
)

func locatePackageJSON(source string) ([]span, error) {
	spans := []span{{form: asName, of: packageID{npmFolder, "."}}}
	var own packageID
	isPrivate, isExtension := false, false
	err := walkJSON(source, func(m member) bool {
		if m.path.is("name") {
			own.ecosystem = npm
			_ = json.Unmarshal(m.value, &own.name) // What is no text names no package.
			spans = append(spans, span{form: asName, of: own})
		}
		isPrivate = isPrivate || m.path.is("private") && string(m.value) == "true"
		isExtension = isExtension || m.path.is("engines", "vscode")
		found, deeper := npmMember(m, m.path)
		spans = append(spans, found...)
		return deeper || m.path.is("engines")
	})
	if isExtension {
		spans = withRegistry(spans, vsCode, false)
	}
	spans = withRegistry(spans, semVerRegistry, isPrivate)
	// A package that depends on its own name means an earlier release of it.
	return slices.DeleteFunc(spans, func(s span) bool { return s.form == asPin && s.of == own }), err
}

// npmMember reads a version or a pin in package.json, or in a lock file's entry. key is relative to the package's object.
func npmMember(m member, key keyPath) (spans []span, deeper bool) {
	isDependencies := slices.Contains(
		[]string{"dependencies", "devDependencies", "peerDependencies", "optionalDependencies"}, key[0])
	switch {
	case key.is("version"):
		return []span{m.span(asSemVer)}, false
	case isDependencies && len(key) == 2 && m.value[0] == '"':
		pin := m.span(asPin)
		pin.of = packageID{npm, key[1]}
		return []span{pin}, false
	}
	return nil, isDependencies && len(key) == 1
}

func locatePackageLock(source string) (spans []span, err error) {
	var root packageID
	err = walkJSON(source, func(m member) bool {
		switch {
		case m.path.is("name"):
			root.ecosystem = npm
			_ = json.Unmarshal(m.value, &root.name) // What is no text names no package.
			return false
		case m.path.is("version"):
			spans = append(spans, m.span(asSemVer))
			return false
		case m.path[0] != "packages" || len(m.path) > 1 && strings.Contains(m.path[1], "node_modules/"):
			return false
		case len(m.path) < 3:
			return true
		}
		found, deeper := npmMember(m, m.path[2:])
		for _, s := range found {
			if s.isVersion() && m.path[1] != "" {
				s.of = packageID{npmFolder, m.path[1]}
			}
			if s.form != asPin || s.of != root || m.path[1] != "" {
				spans = append(spans, s)
			}
		}
		return deeper
	})
	return spans, err
}
