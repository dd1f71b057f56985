package gitdata

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
)

// Config is git's settings, by keys as "git config --list" spells them.
type Config map[string][]string

// ReadConfig reads the repository's own settings, and the files that they include without a condition.
func ReadConfig(commonDir string) (Config, error) {
	const mostFiles = 10
	c, file := Config{}, "config"
	for read := 0; ; read++ {
		source, err := ReadOptional(Absolute(commonDir, file))
		if err != nil {
			return c, err
		}
		if err := c.parse(source); err != nil || read == len(c["include.path"]) || read == mostFiles {
			return c, err
		}
		file = c["include.path"][read]
	}
}

// Get returns the last value of a key, or "".
func (c Config) Get(key string) string {
	if values := c[key]; len(values) > 0 {
		return values[len(values)-1]
	}
	return ""
}

// Obstacle names what keeps go-git from reading the repository, if anything does.
func (c Config) Obstacle() string {
	version := c.Get("core.repositoryformatversion")
	if version != "" && version != "0" && version != "1" {
		return "the format version " + version
	}
	harmless := []string{"noop", "noop-v1", "worktreeconfig", "partialclone", "preciousobjects", "relativeworktrees",
		"submodulepathconfig"}
	for _, key := range slices.Sorted(maps.Keys(c)) {
		switch name, isExtension := strings.CutPrefix(key, "extensions."); {
		case !isExtension || slices.Contains(harmless, name):
		case name == "objectformat" && c.Get(key) == "sha1", name == "refstorage" && c.Get(key) == "files":
		case name == "objectformat":
			return "SHA-256 object names"
		case name == "refstorage":
			return "its refs in the format " + c.Get(key)
		case version == "1": // Under version 0, git too ignores what it does not know.
			return "the extension " + name
		}
	}
	return ""
}

// Remotes returns origin alone if there is one, else all.
func (c Config) Remotes() (names []string) {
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

// ParseConfigList reads the output of "git config --list -z".
func ParseConfigList(listing string) Config {
	c := Config{}
	for pair := range strings.SplitSeq(listing, "\x00") {
		key, value, hasValue := strings.Cut(pair, "\n")
		if !hasValue {
			value = "true"
		}
		if key != "" {
			c[key] = append(c[key], value)
		}
	}
	return c
}

// Rewrite applies the longest insteadOf that matches.
func (c Config) Rewrite(address string) string {
	rewritten, longest := address, 0
	for key, prefixes := range c {
		base, isRule := strings.CutSuffix(key, ".insteadof")
		for _, prefix := range prefixes {
			if isRule && strings.HasPrefix(address, prefix) && len(prefix) > longest {
				rewritten = strings.TrimPrefix(base, "url.") + address[len(prefix):]
				longest = len(prefix)
			}
		}
	}
	return rewritten
}

// IsPartial reports whether a remote has promised objects that the clone may lack.
func (c Config) IsPartial() bool {
	for key := range c {
		if key == "extensions.partialclone" || strings.HasSuffix(key, ".promisor") ||
			strings.HasSuffix(key, ".partialclonefilter") {
			return true
		}
	}
	return false
}

// parse adds a git config file's settings. It is ours because go-git's decoder
// refuses files that git takes: a name in Latin-1, [branch.main], a key beside its section.
func (c Config) parse(source string) error {
	source = strings.ReplaceAll(strings.TrimPrefix(source, "\ufeff"), "\r\n", "\n")
	section := ""
	for rest := source; ; {
		rest = strings.TrimLeft(rest, " \t\r\n")
		at, sound := rest, true
		switch name := configName(rest, "-"); {
		case rest == "":
			return nil
		case rest[0] == '#' || rest[0] == ';':
			_, rest, _ = strings.Cut(rest, "\n")
		case rest[0] == '[':
			section, rest, sound = configSection(rest[1:])
		default:
			value := "true"
			rest = strings.TrimLeft(rest[len(name):], " \t")
			if strings.HasPrefix(rest, "=") {
				value, rest, sound = configValue(rest[1:])
			}
			sound = sound && name != "" && (rest == "" || rest[0] == '\n')
			c[section+"."+name] = append(c[section+"."+name], value)
		}
		if !sound {
			return fmt.Errorf("line %d is malformed", text.LineAt(source, len(source)-len(at)))
		}
	}
}

// configName returns the letters, digits and marks at the start of s, in lower case.
func configName(s, marks string) string {
	rest := strings.TrimLeft(s, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"+marks)
	return strings.ToLower(s[:len(s)-len(rest)])
}

// configSection reads `name]` or `name "subsection"]`.
func configSection(s string) (section, rest string, sound bool) {
	name := configName(s, "-.")
	if rest, closed := strings.CutPrefix(s[len(name):], "]"); closed {
		return name, rest, name != ""
	}
	rest, quoted := strings.CutPrefix(strings.TrimLeft(s[len(name):], " \t"), `"`)
	full := []byte(name + ".")
	for i := 0; quoted && i+1 < len(rest) && rest[i] != '\n'; i++ {
		switch rest[i] {
		case '"':
			return string(full), rest[i+2:], rest[i+1] == ']'
		case '\\':
			i++
		}
		full = append(full, rest[i])
	}
	return "", "", false
}

// configValue reads up to the end of the line that is not continued, and leaves that end in rest.
func configValue(s string) (value, rest string, sound bool) {
	var out []byte
	quoted, comment, kept, i := false, false, 0, 0
	for ; i < len(s) && s[i] != '\n'; i++ {
		switch c := s[i]; {
		case comment || !quoted && (c == '#' || c == ';'):
			comment = true
			continue
		case !quoted && (c == ' ' || c == '\t' || c == '\r'):
			if len(out) > 0 {
				out = append(out, ' ')
			}
			continue
		case c == '"':
			quoted = !quoted
		case c != '\\':
			out = append(out, c)
		case i+1 < len(s):
			i++
			if escape := strings.IndexByte(`ntb"\`, s[i]); escape >= 0 {
				out = append(out, "\n\t\b\"\\"[escape])
			} else if s[i] != '\n' {
				return "", "", false
			}
		}
		kept = len(out)
	}
	return string(out[:kept]), s[i:], !quoted
}
