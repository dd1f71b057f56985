package versionfile

import (
	_ "embed"
	"path"
	"slices"
	"strings"
)

// kind is a kind of version file.
type kind struct {
	name   string // a name, or a glob in lower case; both match in any case
	wanted string // where the version is looked for
	locate func(source string) ([]span, error)
	owner  ownerName // who reads its version
	// numbered is true when a file of this kind can have a number.
	numbered bool
	// tentative is true when the next kind with this name is tried if this one finds no version.
	tentative bool
	// unversioned is true when the file has no version, and only sets a rule for one, as go.mod does.
	unversioned bool
	// yields is true when the kind is ignored for an entry with a pattern for the number. Only the number is then read.
	yields bool
}

func (k kind) withNumber() kind { k.numbered = true; return k }

func (k kind) ownedBy(o ownerName) kind { k.owner = o; return k }

func kindOf(name, wanted string, locate func(string) ([]span, error)) kind {
	return kind{name: name, wanted: wanted, locate: locate}
}

const (
	topLevel     = "a top-level version"
	gradleWanted = "versionName or version"
	keysWanted   = "VERSION_NAME, versionName or version"
	plistWanted  = "CFBundleShortVersionString"
	dotnetWanted = "<Version>, <VersionPrefix> or <ApplicationDisplayVersion>"
)

// knownKinds are found without being listed. The first to hold a version supplies it.
func knownKinds() []kind {
	return []kind{
		kindOf("VERSION", "a line with the version", locatePlain),
		kindOf("version.txt", "a line with the version", locatePlain),
		kindOf("package.json", topLevel, locatePackageJSON),
		kindOf("package-lock.json", topLevel, locatePackageLock),
		kindOf("composer.json", topLevel, jsonAt(place{asSpelled, at("version")})),
		kindOf("Cargo.toml", "package.version or workspace.package.version", locateCargo),
		kindOf("pyproject.toml", "project.version or tool.poetry.version; a dynamic version is no literal", locatePyproject).
			ownedBy(python),
		kindOf("pubspec.yaml", topLevel, locatePubspec).withNumber(),
		kindOf("Chart.yaml", topLevel, yamlVersion(asSemVer)),
		kindOf("pom.xml", "the project's own <version>", locatePom),
		kindOf("build.gradle", gradleWanted, locateGroovy).withNumber(),
		kindOf("build.gradle.kts", gradleWanted, locateKotlin).withNumber(),
		kindOf("gradle.properties", keysWanted, locateProperties).withNumber(),
		kindOf("AndroidManifest.xml", "android:versionName", locateManifest).withNumber(),
		kindOf("app.json", "expo.version", locateExpo).withNumber().ownedBy(becomesApple),
		kindOf("*.csproj", dotnetWanted, locateMSBuild).withNumber(),
		kindOf("Directory.Build.props", dotnetWanted, locateMSBuild).withNumber(),
		kindOf("AssemblyInfo.cs", "AssemblyVersion, AssemblyFileVersion or AssemblyInformationalVersion",
			locateAssemblyInfo),
		kindOf("manifest.json", topLevel, locateExtension),
		kindOf("CMakeLists.txt", "project(… VERSION …)", locateCMake),
		kindOf("Info.plist", plistWanted, locatePlist).withNumber().ownedBy(apple),
		kindOf(xcodeProjectName, "MARKETING_VERSION", locateXcode).withNumber().ownedBy(apple),
	}
}

// listedKinds are read only when they are listed.
func listedKinds() []kind {
	const locked = "a package whose manifest is listed too"
	return []kind{
		kindOf("npm-shrinkwrap.json", topLevel, locatePackageLock),
		kindOf("Cargo.lock", locked, locateCargoLock),
		kindOf("uv.lock", locked, locateUVLock),
		kindOf("meson.build", "project(… version: …)", locateMeson),
		{name: "go.mod", wanted: "a module path", locate: locateGoModule, unversioned: true},
		{name: "control", wanted: "the field Version", locate: locateControl, yields: true},
		{name: "*.spec", wanted: "the tag Version", locate: locateSpec, yields: true},
		kindOf("*.wxs", "the Version of its Product or Package", locateWix),
		kindOf("*.appxmanifest", "the Version of its Identity", locateAppx).ownedBy(msix),
		kindOf("*.json", topLevel, jsonAt(place{asSpelled, at("version")})),
		kindOf("*.jsonc", topLevel, jsonAt(place{asSpelled, at("version")})),
		kindOf("*.yaml", topLevel, yamlVersion(asSpelled)),
		kindOf("*.yml", topLevel, yamlVersion(asSpelled)),
		kindOf("CITATION.cff", topLevel, yamlVersion(asSpelled)),
		kindOf("*.toml", topLevel, locateTopLevelTOML),
		kindOf("*.plist", plistWanted, locatePlist).withNumber().ownedBy(apple),
		kindOf("*.gradle", gradleWanted, locateGroovy).withNumber(),
		kindOf("*.gradle.kts", gradleWanted, locateKotlin).withNumber(),
		kindOf("*.properties", keysWanted, locateProperties).withNumber(),
		kindOf("*.[fv][sb]proj", dotnetWanted, locateMSBuild).withNumber(),
		kindOf("*.props", dotnetWanted, locateMSBuild).withNumber(),
	}
}

// names reports whether a file's base name, in lower case, is this kind's.
func (k kind) names(base string) bool {
	if !strings.Contains(k.name, "*") {
		return strings.EqualFold(k.name, base)
	}
	matched, _ := path.Match(k.name, base)
	return matched
}

func lowerBase(file string) string { return strings.ToLower(path.Base(file)) }

// kindsOf returns the kinds that a file can be of, in the order in which they are tried.
func kindsOf(file File) []kind {
	kinds := knownKinds()
	if !file.Unlisted {
		kinds = slices.Concat(rowKinds(file.CountsApart()), kinds, listedKinds())
	}
	base := lowerBase(file.Path)
	return slices.DeleteFunc(kinds, func(k kind) bool { return !k.names(base) || k.yields && file.NumberPattern != nil })
}

// HasKind reports whether a file of this name can be listed by its path alone.
func HasKind(name string) bool { return len(kindsOf(File{Path: name})) > 0 }

// IsUsual reports whether a file of this name is made to hold a project's version, unlike just any JSON or YAML file.
func IsUsual(name string) bool {
	isUsual := func(k kind) bool { return k.numbered || k.name[0] != '*' && !k.unversioned }
	return slices.ContainsFunc(kindsOf(File{Path: name}), isUsual) ||
		path.Base(name) == "tauri.conf.json" || path.Ext(name) == ".wxs"
}

// IsLock reports whether a file of this name is a lock file that repeats the versions of listed manifests.
func IsLock(name string) bool {
	return slices.Contains([]string{"Cargo.lock", "uv.lock", "package-lock.json", "npm-shrinkwrap.json"},
		path.Base(name))
}

// LockOf returns the lock file that would stand beside a manifest, or "".
func LockOf(manifest string) string {
	switch dir, name := path.Split(manifest); name {
	case "Cargo.toml":
		return dir + "Cargo.lock"
	case "pyproject.toml":
		return dir + "uv.lock"
	case "package.json":
		return dir + "package-lock.json"
	}
	return ""
}

// Known returns those of paths that are version files without being listed, the most telling kind first.
func Known(paths []string) (files []File) {
	for _, k := range knownKinds() {
		for _, p := range paths {
			if k.names(lowerBase(p)) {
				files = append(files, File{Path: p, Reading: Reading{Unlisted: true}})
			}
		}
	}
	return files
}

// keyPath leads from a document's top to a value.
type keyPath []string

func at(keys ...string) keyPath { return keys }

// is reports whether the path is keys, where "*" matches any key.
func (p keyPath) is(keys ...string) bool {
	return slices.EqualFunc(p, keys, func(key, wanted string) bool { return key == wanted || wanted == "*" })
}

//go:embed kinds.txt
var rowSource string

// rowKinds returns the kinds that are a row of templates. A row is parsed only for a file of its name.
// With dotted, a number may have parts.
func rowKinds(dotted bool) (kinds []kind) {
	for line := range strings.Lines(rowSource) {
		cells := strings.Split(strings.TrimSpace(line), " | ")
		if line[0] == '#' {
			continue
		}
		r := row{apple: cells[0] == "apple", dotted: dotted, comments: strings.Fields(cells[2]), templates: cells[3:]}
		k := kind{
			name: cells[1], wanted: strings.ReplaceAll(r.templates[0], `"`, ""), locate: r.locate, tentative: true,
		}
		k.numbered = strings.Contains(line, "{number}")
		if r.apple {
			k.owner = apple
		}
		kinds = append(kinds, k)
	}
	return kinds
}

type row struct {
	apple     bool
	dotted    bool
	comments  []string
	templates []string
}

func (r row) locate(source string) (spans []span, err error) {
	code := r.withoutComments(source)
	for _, written := range r.templates {
		t := looseTemplate(written)
		found, err := t.find(code, dialect{dotted: r.dotted})
		if err != nil {
			return nil, err
		}
		for _, s := range found {
			if r.apple && s.form == asSpelled {
				s.form = asParts
			}
			s.copied = false
			if !continuesName(code, t, s) {
				spans = append(spans, s)
			}
		}
	}
	return spans, nil
}

// continuesName is true when the matched key is the end of a longer name, as versionName is in kotlin-versionName.
func continuesName(code string, t *Template, s span) bool {
	key := strings.LastIndex(code[:s.start], t.pieces[0].text)
	return key > 0 && (code[key-1] == '-' || code[key-1] == '.')
}

// withoutComments replaces comments with spaces, so that offsets do not change.
func (r row) withoutComments(source string) string {
	code := []byte(source)
	for line := range contentLines(source, "") {
		for _, mark := range r.comments {
			if i := strings.Index(source[line.start:line.end], mark); i >= 0 && !splitsWord(source, line.start+i) {
				copy(code[line.start+i:line.end], strings.Repeat(" ", line.end-line.start-i))
			}
		}
	}
	return string(code)
}

func looseTemplate(source string) *Template {
	t := parseTemplate(source, slices.Concat(templateNames(), []string{"name", "build"}))
	var pieces []piece
	for _, p := range t.pieces {
		p.optional = true
		if p.kind != literalPiece {
			pieces = append(pieces, p)
			continue
		}
		for i, literal := range strings.Split(p.text, `"`) {
			if i > 0 {
				pieces = append(pieces, piece{kind: quotePiece})
			}
			if literal != "" {
				pieces = append(pieces, piece{text: literal})
			}
		}
	}
	t.pieces = pieces
	return t
}
