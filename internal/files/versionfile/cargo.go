package versionfile

import (
	"cmp"
	"slices"
	"strings"
)

func locateCargo(source string) (spans []span, err error) {
	values, err := tomlValues(source)
	own := firstLiteral(values, asSemVer, at("package", "version"))
	shared := firstLiteral(values, asSemVer, at("workspace", "package", "version"))
	workspace := packageID{cargoWorkspace, "."}
	if len(own) > 0 && own[0].computed {
		spans = append(spans, span{form: asHeir, of: workspace})
	}
	// A package in the workspace's own manifest can have another version than the one that members inherit.
	isOwn := len(own) > 0 && !own[0].computed
	if len(shared) > 0 && (!isOwn || source[own[0].start:own[0].end] == source[shared[0].start:shared[0].end]) {
		spans = slices.Concat(spans, shared, []span{{form: asName, of: workspace}}, cargoMembers(values))
	}
	if isOwn || len(shared) == 0 {
		spans = append(spans, own...)
	}
	for _, v := range values {
		if v.path.is("package", "name") && len(own) > 0 {
			spans = append(spans, span{form: asName, of: packageID{cargo, v.text}})
		}
	}
	isPrivate := slices.ContainsFunc(values, func(v tomlValue) bool {
		return (v.path.is("package", "publish") || v.path.is("workspace", "package", "publish")) && v.text == "false"
	})
	return append(withRegistry(spans, semVerRegistry, isPrivate), cargoPins(values)...), err
}

// cargoMembers returns the workspace's folders. A dependency by path is a member too.
func cargoMembers(values []tomlValue) (members []span) {
	for _, v := range values {
		if _, key := cargoDependency(v.path); v.isText && (v.path.is("workspace", "members", "[]") || key == "path") {
			members = append(members, span{start: v.span.start, end: v.span.end, form: asMember})
		}
	}
	return members
}

// cargoDependency splits dependencies.widget.path into dependencies.widget and "path". Any other key gives nil and "".
func cargoDependency(path keyPath) (dependency keyPath, key string) {
	table := path
	if len(path) > 2 && path[0] == "target" {
		table = path[2:]
	} else if len(path) > 0 && path[0] == "workspace" {
		table = path[1:]
	}
	if len(table) != 3 || !strings.HasSuffix(table[0], "dependencies") {
		return nil, ""
	}
	return path[:len(path)-1], table[2]
}

// cargoPins returns the version requirements of the dependencies that have a path. The others come from a registry.
func cargoPins(values []tomlValue) (pins []span) {
	type dependency struct {
		byPath  bool
		renamed string
	}
	known := map[string]dependency{}
	for _, v := range values {
		path, key := cargoDependency(v.path)
		id := strings.Join(path, "\x00")
		d := known[id]
		d.byPath = d.byPath || key == "path"
		if key == "package" {
			d.renamed = v.text
		}
		known[id] = d
	}
	for _, v := range values {
		path, key := cargoDependency(v.path)
		if d := known[strings.Join(path, "\x00")]; key == "version" && v.isText && d.byPath {
			of := packageID{cargo, cmp.Or(d.renamed, path[len(path)-1])}
			pins = append(pins, span{start: v.span.start, end: v.span.end, form: asPin, of: of})
		}
	}
	return pins
}

func locateCargoLock(source string) ([]span, error) {
	named := func(name string) packageID { return packageID{cargo, name} }
	values, err := tomlValues(source)
	local := lockedPackages(values, asSemVer, named, func(keyPath) bool { return false })
	return append(local, cargoReferences(source, values, local)...), err
}

// cargoReferences returns the version in each dependency such as "widget 1.2.0" that means a local package.
// Cargo adds the version when two locked packages share a name. A version that matches neither is stale, and is returned too.
func cargoReferences(source string, values []tomlValue, local []span) (references []span) {
	byName, locked, name := map[string]span{}, map[string]bool{}, ""
	for _, s := range local {
		byName[s.of.name] = s
	}
	for _, v := range values {
		if v.path.is("package", "[]", "name") {
			name = v.text
		} else if v.path.is("package", "[]", "version") {
			locked[name+" "+v.text] = true
		}
	}
	for _, v := range values {
		if !v.isText || !v.path.is("package", "[]", "dependencies", "[]") {
			continue
		}
		reference := source[v.span.start:v.span.end]
		name, spelled, hasVersion := strings.Cut(reference, " ")
		s, isLocal := byName[name]
		namesSource := strings.Contains(spelled, " ")
		isTwin := slices.ContainsFunc(local, func(l span) bool { return l.of.name == name && l.twin == spelled })
		if isLocal && hasVersion && !namesSource && (isTwin || spelled == source[s.start:s.end] || !locked[reference]) {
			s.twin = ""
			if isTwin {
				s.twin = spelled
			}
			s.start, s.end = v.span.end-len(spelled), v.span.end
			references = append(references, s)
		}
	}
	return references
}

// lockedPackages returns the version of each [[package]] that has no source, or a local one.
func lockedPackages(values []tomlValue, f form, named func(string) packageID, isLocal func(keyPath) bool) []span {
	type entry struct {
		name    string
		version *tomlValue
		foreign bool
	}
	var entries []entry
	for i, v := range values {
		if len(v.path) < 3 || !v.path[:2].is("package", "[]") {
			continue
		}
		if i == 0 || v.row != values[i-1].row || entries == nil {
			entries = append(entries, entry{})
		}
		switch e, key := &entries[len(entries)-1], v.path[2:]; {
		case key.is("name"):
			e.name = v.text
		case key.is("version") && v.isText:
			e.version = &values[i]
		case key[0] == "source":
			e.foreign = e.foreign || !isLocal(key)
		}
	}
	var spans []span
	entries = slices.DeleteFunc(entries, func(e entry) bool { return e.version == nil || e.foreign })
	sharers := map[string]int{}
	for _, e := range entries {
		sharers[e.name]++
	}
	for _, e := range entries {
		s := span{start: e.version.span.start, end: e.version.span.end, form: f, of: named(e.name)}
		if sharers[e.name] > 1 {
			s.twin = e.version.text
		}
		spans = append(spans, s)
	}
	return spans
}
