package gate

import (
	"errors"
	"fmt"
	"strings"

	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/text"
	"github.com/verpack/verpack/internal/version"
	"github.com/verpack/verpack/internal/versionfile"
)

// Proposal is a version that asks to be released from a commit.
type Proposal struct {
	Version version.Version
	Tag     string
	Commit  string // empty for one that is not made yet
	Moved   string // a tag that was on another commit before, if any
	spelled string // without the prefix and v
	file    string // where it was read, if in a version file
	line    int
}

// ErrOpenPrefix is the error for a bare version under a prefix with "*".
var ErrOpenPrefix = errors.New(`tag-prefix has a "*", which only a whole tag name can fill; give the tag, or set tag-prefix to one package's prefix`)

// Propose reads a version or a whole tag name. It returns the naming with its prefix filled,
// and either a proposal or the problem that there is none.
func (n Naming) Propose(argument string) (Proposal, Naming, []Problem, error) {
	argument = strings.TrimPrefix(strings.TrimSpace(argument), "refs/tags/")
	_, err := version.Parse(argument)
	isVersion := err == nil
	resolved, prefixed := n.Resolve(argument)
	switch {
	case isVersion && n.IsOpen() && (!prefixed || strings.Trim(resolved.Prefix, "vV") != ""):
		return Proposal{}, n, nil, ErrOpenPrefix // Under "*-", 1.0.0-2 is not the version 2 of a package "1.0.0".
	case isVersion && prefixed && startsAsVersion(argument[len(resolved.Prefix):]), !isVersion && (prefixed || !startsAsVersion(argument)):
		p, resolved, problems := n.ProposeTag(argument)
		return p, resolved, problems, nil
	case isVersion && n.endsInV() && isV(argument[0]):
		argument = argument[1:]
	}
	p, problems := n.read(argument)
	return p, n, problems, nil
}

// ProposeTag is Propose for what is known to be a whole tag name.
func (n Naming) ProposeTag(tag string) (Proposal, Naming, []Problem) {
	resolved, prefixed := n.Resolve(tag)
	if !prefixed {
		return Proposal{}, n, []Problem{RuleSyntax.Errorf("%s is not the prefix %s and a version; name it so, or change tag-prefix", text.Quote(tag), text.Quote(n.Prefix))}
	}
	p, problems := resolved.read(tag[len(resolved.Prefix):])
	if prefix, _, found := SplitTag(tag); problems != nil && found && !startsAsVersion(tag[len(resolved.Prefix):]) {
		problems[0].Message += fmt.Sprintf("; if %s is the prefix of your tags, set tag-prefix to it", text.Quote(prefix))
	}
	return p, resolved, problems
}

func (n Naming) read(rest string) (Proposal, []Problem) {
	v, err := version.Parse(rest)
	if err == nil && !startsAsVersion(rest) {
		_, err = version.ParsePattern(rest, version.Dotted) // A space follows the prefix.
	}
	if err != nil {
		return Proposal{}, []Problem{RuleSyntax.Errorf("%v", err)}
	}
	return Proposal{Version: v, Tag: n.Prefix + rest, spelled: strings.TrimLeft(rest, "vV")}, nil
}

// ProposeHeld proposes the version that a file holds.
func (n Naming) ProposeHeld(file string, held versionfile.Held) Proposal {
	p, _ := n.read(held.Version.String())
	p.file, p.line = file, held.Line
	return p
}

// Supplier returns the value among files that says the most about their version. Where
// its format keeps out the prerelease or the build, a number beside it can tell them.
func Supplier(files []versionfile.Contents, l *layout.Layout) (file string, held versionfile.Held, found bool) {
	var numbers []versionfile.Number
	for _, c := range files {
		for _, h := range c.Versions {
			if c.VersionFault == nil && (!found || held.PartsOnly() && !h.PartsOnly()) {
				file, held, found = c.Path, h, true
			}
		}
		numbers = append(numbers, c.Numbers...)
	}
	if found && len(numbers) > 0 && !numbers[0].Absent && held.Version.Metadata() == "" {
		if full, err := l.Unpack(numbers[0].Value); err == nil && held.Is(&full) && Compare(l, &full, &held.Version) != 0 {
			held.Version = full
		}
	}
	return file, held, found
}
