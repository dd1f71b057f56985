package versionfile

// ownerName names a tool or store that reads a value, and so has the last word on it.
type ownerName string

// The owners that other code names. Most of them are marked by a kind's parser.
const (
	nobody          ownerName = ""
	android         ownerName = "Android"
	apple           ownerName = "Apple"
	becomesApple    ownerName = "Apple, by way of Expo or MAUI"
	expoPlatform    ownerName = "Expo, for one platform"
	chrome          ownerName = "Chrome"
	firefox         ownerName = "Firefox"
	vsCode          ownerName = "VS Code's Marketplace"
	derivedAssembly ownerName = "AssemblyVersion, made of Version"
	mauiOnWindows   ownerName = "MAUI's number on Windows"
	mauiNameWindows ownerName = "MAUI's version on Windows"
	msix            ownerName = "MSIX"
	msi             ownerName = "Windows Installer"
	goModule        ownerName = "Go"
	python          ownerName = "Python"
	pythonBuild     ownerName = "Python's build backend"
	pythonRegistry  ownerName = "PyPI"
	semVerRegistry  ownerName = "npm and crates.io"
	nuGetRegistry   ownerName = "NuGet"
)

// owner is a row of the table of owners.
type owner struct {
	name ownerName

	// files and reads pick the owner's values, whether they are listed by kind, template or pattern.
	// Without reads, the owner gets only the values that a kind's parser marks with its name.
	files func(name string) bool // nil for all files
	reads func(site) bool
	// respell adjusts how the owner's values are spelled, as by forbidding leading zeros.
	respell func(*site)

	rules []rule
	// eachValue is true when the rules judge every distinct value. Otherwise they judge only the file's first.
	eachValue bool

	// neighbours returns the files that may show that this owner reads a file. all is the project's paths.
	// namedBy returns the path of the neighbour that does show it, or "".
	neighbours func(file string, all []string) []string
	namedBy    func([]Neighbour) string

	// The rest is what init must heed.
	listedAlone    string // a file that is worth listing for the rules, even if it holds no version
	numbersGoOn    bool   // it compares the number alone, across all versions
	ignoresNumbers bool   // the file's numbers do not ship
}

// rule returns an owner's objection to a release. An empty Reason means that there is none.
type rule func(ownedValue, Candidate) Refusal

const largestWord = 65535

// owners is the table that check, stamp and init read. Each row has a sample in testdata/owners.txtar.
func owners() []owner {
	const nineDigits = 999_999_999
	return []owner{
		{name: android, reads: isVersionCode, rules: []rule{versionCodeRange, versionCodeLeap}},
		{name: "Gradle", files: endsIn(".gradle", ".kts", ".kt"), reads: isGradleInteger, respell: withoutZeros},
		{name: "C", files: hasOctalLiterals, reads: isBareInteger, rules: []rule{badOctal}, eachValue: true},

		{name: apple, rules: []rule{appleParts}},
		{name: becomesApple, reads: versionNamed("applicationdisplayversion"), rules: []rule{first(appleLabel, appleParts)}},
		{name: "Flutter", files: named("pubspec.yaml"), reads: site.isOwnVersion, rules: []rule{flutterLabel}},
		{name: "Sparkle", files: isXcodeSetting, neighbours: propertyLists, namedBy: feedOfSparkle, numbersGoOn: true},
		{name: expoPlatform, rules: []rule{platformVersion}, eachValue: true},
		{
			name: "Expo's server", files: named("app.json", "app.config.json", "app.config.js", "app.config.ts"),
			reads: site.isNumber, rules: []rule{remoteNumbers},
			neighbours: easSettings, namedBy: keepsVersionsRemote, ignoresNumbers: true,
		},

		{
			name: chrome, files: endsIn(".json", ".jsonc"), reads: extensionVersion(false), respell: asPlainParts,
			rules: []rule{partsUpTo("Chrome", largestWord), digitsAndDots, sharedVersion},
		},
		{
			name: firefox, files: endsIn(".json", ".jsonc"), reads: extensionVersion(true), respell: asPlainParts,
			rules: []rule{first(partsUpTo("Firefox", nineDigits), warning(partsUpTo("Chrome", largestWord))), digitsAndDots, sharedVersion},
		},
		{name: vsCode, rules: []rule{marketplaceLabel}},

		{name: "AssemblyVersion", reads: versionNamed("assemblyversion"), rules: []rule{partsUpTo("AssemblyVersion", largestWord-1)}},
		{name: derivedAssembly, rules: []rule{underFollow(partsUpTo("AssemblyVersion, which the build makes of it,", largestWord-1))}},
		{name: mauiOnWindows, rules: []rule{underFollow(windowsNumber)}},
		{name: mauiNameWindows, rules: []rule{underFollow(windowsLabel)}},
		{name: msix, rules: []rule{first(partsUpTo("a Windows package", largestWord), microsoftStore), underFollow(windowsZeros)}},
		{name: msi, rules: []rule{partsUpTo("Windows Installer", 255, 255, largestWord), installerOrder}},

		{name: goModule, rules: []rule{modulePath, moduleTag}, listedAlone: "go.mod"},
		{name: python, rules: []rule{pythonLabel}, listedAlone: "pyproject.toml"},
		{name: pythonBuild, rules: []rule{unlistedSource}},
		{name: pythonRegistry, rules: []rule{pythonOrder, localVersion}},
		{name: semVerRegistry, rules: []rule{semVerOrder(false)}},
		{name: nuGetRegistry, rules: []rule{semVerOrder(true)}},

		{
			name: "dpkg", files: isDebianFile, reads: isDebianVersion, respell: asDebian,
			rules: []rule{tildeFor("dpkg"), packageOrder("dpkg", compareDpkg)}, eachValue: true,
		},
		{
			name: "RPM", files: endsIn(".spec"), reads: isRPMVersion, respell: asRPM,
			rules: []rule{tildeFor("RPM"), packageOrder("RPM", compareRPM)}, eachValue: true,
		},
	}
}
