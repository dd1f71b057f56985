package repo

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	gitconfig "github.com/go-git/go-git/v5/plumbing/format/config"
)

// config is git's settings, by keys as "git config --list" spells them.
type config map[string][]string

func readConfig(commonDir string) (config, error) {
	source, err := readOptional(filepath.Join(commonDir, "config"))
	if err != nil {
		return nil, err
	}
	decoded := gitconfig.New()
	if err := gitconfig.NewDecoder(strings.NewReader(strings.TrimPrefix(source, "\ufeff"))).Decode(decoded); err != nil {
		return nil, err
	}
	c := config{}
	add := func(section string, options gitconfig.Options) {
		for _, option := range options {
			key := section + "." + strings.ToLower(option.Key)
			c[key] = append(c[key], option.Value)
		}
	}
	for _, section := range decoded.Sections {
		name := strings.ToLower(section.Name)
		add(name, section.Options)
		for _, subsection := range section.Subsections {
			add(name+"."+subsection.Name, subsection.Options)
		}
	}
	return c, nil
}

func (c config) get(key string) string {
	if values := c[key]; len(values) > 0 {
		return values[len(values)-1]
	}
	return ""
}

// obstacle names what keeps go-git from reading the repository, if anything does.
func (c config) obstacle() string {
	version := c.get("core.repositoryformatversion")
	if version != "" && version != "0" && version != "1" {
		return "the format version " + version
	}
	harmless := []string{"noop", "noop-v1", "worktreeconfig", "partialclone", "preciousobjects", "relativeworktrees", "submodulepathconfig"}
	for _, key := range slices.Sorted(maps.Keys(c)) {
		switch name, isExtension := strings.CutPrefix(key, "extensions."); {
		case !isExtension || slices.Contains(harmless, name):
		case name == "objectformat" && c.get(key) == "sha1", name == "refstorage" && c.get(key) == "files":
		case name == "objectformat":
			return "SHA-256 object names"
		case name == "refstorage":
			return "its refs in the format " + c.get(key)
		case version == "1": // Under version 0, git too ignores what it does not know.
			return "the extension " + name
		}
	}
	return ""
}

// remote returns origin, else the only remote, else "".
func (c config) remote() string {
	var names []string
	for key := range c {
		if name, isURL := strings.CutSuffix(key, ".url"); isURL && strings.HasPrefix(name, "remote.") {
			names = append(names, strings.TrimPrefix(name, "remote."))
		}
	}
	if slices.Contains(names, "origin") {
		return "origin"
	} else if len(names) == 1 {
		return names[0]
	}
	return ""
}
