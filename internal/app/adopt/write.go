package adopt

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/config"
)

// render returns the settings as a file for the folder dir. What a flag gave stands in place of what was learned.
func (p *plan) render(dir string, given []config.Given) string {
	var blocks []string
	setting := func(name, reason, value string) {
		if i := slices.IndexFunc(given, func(g config.Given) bool { return g.Name == name }); i >= 0 {
			reason, value = "", " "+yamlGiven(given[i])
		}
		switch {
		case value != "" && reason != "":
			blocks = append(blocks, fmt.Sprintf("# %s\n%s:%s\n", text.Safe(reason), name, value))
		case value != "":
			blocks = append(blocks, name+":"+value+"\n")
		}
	}
	setting("tag-prefix", p.prefix.reason, yamlOptional(p.prefix.value))
	setting("tag-suffix", p.suffixes.reason, yamlList(p.suffixes.value))
	setting("tag-ignore", p.ignore.reason, yamlList(p.ignore.value))
	setting("layout", p.layout.reason, yamlLayout(p.layout.value, p.isUnused))
	setting("counters", "", yamlCounters(p.counters))
	setting("baseline", p.baseline.reason, yamlOptional(p.baseline.value))
	setting("order", p.order.reason, yamlOptional(string(p.order.value)))
	setting("follow", "When a file below moves or changes its shape, verpack finds it again, and says so.", " true")
	for _, name := range []string{"vars", "counter", "floor", "syntax", "steps", "range", "conventional",
		"allow-released", "require-bump", "tag-source", "google-play", "app-store"} {
		setting(name, "", "")
	}
	ownFolder := ""
	if dir != "." && p.prefix.value != "" {
		ownFolder = " [.]"
	}
	setting("commit-paths", "Only this package's commits call for its releases.", ownFolder)
	setting("files", "", yamlFiles(slices.Concat(p.files, p.lists), dir))
	if p.offered != nil {
		const mostOffered = 12
		offered := yamlFiles(p.offered[:min(len(p.offered), mostOffered)], dir)
		blocks = append(blocks, "# These follow the version too. List one if a slip there should stop a release:"+
			strings.ReplaceAll(offered, "\n", "\n#")+"\n")
	}
	return strings.Join(blocks, "\n")
}

func yamlGiven(given config.Given) string {
	if value := strings.TrimSpace(given.Value); config.IsInlineYAML(given.Name, value) {
		return "\n  " + strings.ReplaceAll(value, "\n", "\n  ")
	}
	return yamlText(given.Value)
}

func yamlOptional(value string) string {
	if value == "" {
		return ""
	}
	return " " + yamlText(value)
}

func yamlList(items []string) string {
	if items == nil {
		return ""
	}
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = yamlText(item)
	}
	return " [" + strings.Join(quoted, ", ") + "]"
}

func yamlLayout(spec layout.Spec, isUnused bool) string {
	var options, stages []string
	if spec.TextPrerelease {
		options = append(options, "prerelease: "+spec.Encoding())
	}
	for _, stage := range spec.Stages {
		stages = append(stages, yamlText(stage.Label)+": "+stage.Base.String())
	}
	isDefault := slices.EqualFunc(spec.Stages, layout.DefaultStages(), func(a, b layout.Stage) bool {
		return a.Label == b.Label && a.Base.Equal(b.Base)
	})
	if stages != nil && !isDefault {
		options = append(options, "stages: {"+strings.Join(stages, ", ")+"}")
	}
	switch isPlays := spec.Max != nil && spec.Max.Equal(num.Of(versionfile.StoreMax)); {
	case isPlays && spec.Formula != "counter": // The preset counter has it.
		options = append(options, "max: "+spec.Max.String()+" # Google Play's limit")
	case !isPlays && spec.Max != nil:
		options = append(options, "max: "+spec.Max.String())
	}
	if spec.Lossy != nil {
		remark := "a prerelease has its release's number"
		if isUnused {
			remark = "so that no label is refused; a store or an installer would need a shorter layout"
		}
		options = append(options, "lossy: ["+strings.Join(spec.Lossy, ", ")+"] # "+remark)
	}
	switch {
	case spec.Formula == "":
		return ""
	case options == nil && (spec.Formula != "counter" || spec.Max != nil):
		return " " + spec.Formula
	}
	return strings.Join(slices.Concat([]string{"", "formula: " + spec.Formula}, options), "\n  ")
}

func yamlFiles(files []versionfile.File, dir string) (out string) {
	for _, f := range files {
		relative, _ := filepath.Rel(dir, f.Path) // Both are relative to the root.
		name, options := filepath.ToSlash(relative), ""
		if f.Except != "" {
			name = "!" + name
		}
		if f.Targets != nil {
			options += "\n    targets:" + yamlList(f.Targets)
		}
		options += yamlTemplates("holds", f.Holds) + yamlTemplates("lists", f.Lists)
		if f.SkipVersion {
			options += "\n    version: false"
		}
		if f.SkipNumber {
			options += "\n    number: false"
		} else if f.Counter != "" {
			options += "\n    counter: " + yamlText(f.Counter)
		}
		if f.Advisory {
			options += "\n    severity: warning"
		}
		name = yamlText(name)
		if options != "" {
			name = "path: " + name
		}
		out += "\n  - " + name + options
	}
	return out
}

func yamlTemplates(key string, templates []*versionfile.Template) string {
	if templates == nil {
		return ""
	}
	out := "\n    " + key + ":"
	if len(templates) == 1 {
		return out + " " + yamlText(templates[0].String())
	}
	for _, template := range templates {
		out += "\n      - " + yamlText(template.String())
	}
	return out
}

// yamlText quotes whatever YAML could take for anything but this text.
func yamlText(s string) string {
	const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	switch {
	case s != "" && strings.Contains(letters, s[:1]) && strings.Trim(s, letters+"0123456789._/-") == "" &&
		!strings.EqualFold(s, "null"):
		return s
	case text.Safe(s) == s && strings.Contains(s, "'") && !strings.ContainsAny(s, `"\`):
		return `"` + s + `"`
	case text.Safe(s) == s:
		return "'" + strings.ReplaceAll(s, "'", "''") + "'"
	}
	return strings.ReplaceAll(strconv.Quote(s), "##[", `##\x5b`)
}

func yamlCounters(rules gate.CounterRules) (out string) {
	for _, name := range slices.Sorted(maps.Keys(rules)) {
		if pool := rules[name].Pool; pool != "" {
			out += fmt.Sprintf("\n  %s: {pool: %s} # one listing on Google Play takes no number twice",
				yamlText(name), yamlText(pool))
		} else {
			out += fmt.Sprintf("\n  %s: {restarts: true} # each version may begin at 1", yamlText(name))
		}
	}
	return out
}
