package adopt

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/versionfile"
)

// Settings returns inferred settings as a commented file for the folder dir.
func Settings(inferred Inference, dir string) string {
	var out strings.Builder
	out.WriteString("# Settings for verpack. \"verpack init\" inferred them, and each comment says from what.\n")
	setting := func(reason, yaml string) {
		if reason != "" {
			fmt.Fprintf(&out, "\n# %s\n%s\n", text.Safe(reason), yaml)
		}
	}
	setting(inferred.Prefix.Reason, "tag-prefix: "+yamlText(inferred.Prefix.Value))
	globs := ""
	for _, glob := range inferred.Ignore.Value {
		globs += "\n  - " + yamlText(glob)
	}
	setting(inferred.Ignore.Reason, "tag-ignore:"+globs)
	setting(inferred.Layout.Reason, "layout:"+yamlLayout(inferred.Layout.Value))
	setting(inferred.Floor.Reason, "floor: "+inferred.Floor.Value.String())
	setting(inferred.Order.Reason, "order: "+string(inferred.Order.Value))
	setting(inferred.Files.Reason, "files:"+yamlFiles(inferred.Files.Value, dir))
	return out.String()
}

func yamlLayout(spec layout.Spec) string {
	out := "\n  formula: " + spec.Formula
	if spec.TextPrerelease {
		out += "\n  prerelease: text"
	}
	var stages []string
	for _, stage := range spec.Stages {
		stages = append(stages, yamlText(stage.Label)+": "+stage.Base.String())
	}
	if stages != nil {
		out += "\n  stages: {" + strings.Join(stages, ", ") + "}"
	}
	if spec.Max != nil {
		out += "\n  max: " + spec.Max.String() + " # Google Play's limit"
	}
	if spec.Lossy != nil {
		out += "\n  lossy: [" + strings.Join(spec.Lossy, ", ") + "] # a prerelease has its release's number"
	}
	return out
}

func yamlFiles(files []versionfile.File, dir string) (out string) {
	for _, f := range files {
		relative, _ := filepath.Rel(dir, f.Path) // Both are relative to the root.
		name, options := yamlText(filepath.ToSlash(relative)), ""
		if f.VersionPattern != nil {
			options += "\n    version: " + yamlText(strings.TrimPrefix(f.VersionPattern.String(), "(?m)"))
		}
		if f.NumberPattern != nil {
			options += "\n    number: " + yamlText(strings.TrimPrefix(f.NumberPattern.String(), "(?m)"))
		} else if f.SkipNumber {
			options += "\n    number: false"
		}
		if options != "" {
			name = "path: " + name
		}
		out += "\n  - " + name + options
	}
	return out
}

// yamlText quotes whatever YAML could take for anything but this text.
func yamlText(s string) string {
	const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	switch {
	case s != "" && strings.Contains(letters, s[:1]) && strings.Trim(s, letters+"0123456789._/-") == "" && !strings.EqualFold(s, "null"):
		return s
	case text.Safe(s) == s:
		return "'" + strings.ReplaceAll(s, "'", "''") + "'"
	}
	return strings.ReplaceAll(strconv.Quote(s), "##[", `##\x5b`)
}

// Adoption tells what to do after verpack init.
func Adoption(inferred Inference, dir string) string {
	next := inferred.Next.String()
	try := "  verpack check " + next + "\n"
	if inferred.Files.Value != nil {
		try = "  verpack stamp " + next + "    # writes the version and its number into the files\n" + try
	}
	with := ""
	if dir != "." {
		with = "        with:\n          working-directory: " + yamlText(dir) + "\n"
	}
	return fmt.Sprintf(`Try the next release, and see how the past ones fare:

%s  verpack audit

To stop a bad version at commit and at push:

  verpack hook install

To gate tags on GitHub, save this as .github/workflows/version.yml, with the account that publishes verpack for OWNER:

name: version
on:
  push:
    tags: [%s, %s]
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: OWNER/verpack@main
%s`, try, yamlText(inferred.Prefix.Value+"v[0-9]*"), yamlText(inferred.Prefix.Value+"[0-9]*"), with)
}
