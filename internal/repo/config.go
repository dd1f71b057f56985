package repo

import (
	"maps"
	"slices"
	"strings"
)

// config is git's settings, by keys as "git config --list" spells them.
type config map[string][]string

// readConfig reads the repository's own settings, and the files that they include without a condition.
func readConfig(commonDir string) (config, error) {
	const mostFiles = 10
	c, file := config{}, "config"
	for read := 0; ; read++ {
		source, err := readOptional(absolute(commonDir, file))
		if err != nil {
			return c, err
		}
		if err := c.parse(source); err != nil || read == len(c["include.path"]) || read == mostFiles {
			return c, err
		}
		file = c["include.path"][read]
	}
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
	harmless := []string{"noop", "noop-v1", "worktreeconfig", "partialclone", "preciousobjects", "relativeworktrees",
		"submodulepathconfig"}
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

// remotes returns origin alone if there is one, else all.
func (c config) remotes() (names []string) {
	for key := range c {
		if name, isURL := strings.CutSuffix(key, ".url"); isURL && strings.HasPrefix(name, "remote.") {
			names = append(names, strings.TrimPrefix(name, "remote."))
		}
	}
	if slices.Contains(names, "origin") {
		return []string{"origin"}
	}
	return slices.Sorted(slices.Values(names))
}
