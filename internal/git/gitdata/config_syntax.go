package gitdata

import (
	"fmt"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
)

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
