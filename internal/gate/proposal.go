package gate

import (
	"errors"
	"fmt"
	"strings"

	"github.com/verpack/verpack/internal/layout"
	"github.com/verpack/verpack/internal/num"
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
	number  *num.Nat // beside it there
	// development is the version in the files, where that only leads to Version.
	development *version.Version
}

// ErrOpenPrefix is the error for a bare version under a prefix with "*".
var ErrOpenPrefix = errors.New(`tag-prefix has a "*", which only a whole tag name can fill; ` +
	`give the tag, or set tag-prefix to one package's prefix`)

// Propose reads a version or a whole tag name. It returns the naming with its prefix filled,
// and either a proposal or the problem that there is none.
func (n Naming) Propose(argument string) (Proposal, Naming, []Problem, error) {
	argument = strings.TrimPrefix(strings.TrimSpace(argument), "refs/tags/")
	_, err := version.Parse(n.withoutSuffix(argument))
	isVersion := err == nil
	resolved, prefixed := n.Resolve(argument)
	rest, _ := resolved.cut(argument)
	switch {
	case isVersion && n.IsOpen() && (!prefixed || strings.Trim(resolved.Prefix, "vV") != ""):
		return Proposal{}, n, nil, ErrOpenPrefix // Under "*-", 1.0.0-2 is not the version 2 of a package "1.0.0".
	case isVersion && prefixed && startsAsVersion(rest), !isVersion && (prefixed || !startsAsVersion(argument)):
		p, resolved, problems := n.ProposeTag(argument)
		return p, resolved, problems, nil
	case isVersion && n.endsInV() && isV(argument[0]):
		argument = strings.TrimPrefix(argument[1:], ".")
	}
	p, problems := n.read(argument)
	return p, n, problems, nil
}

// ProposeTag is Propose for what is known to be a whole tag name.
func (n Naming) ProposeTag(tag string) (Proposal, Naming, []Problem) {
	resolved, prefixed := n.Resolve(tag)
	if !prefixed {
		return Proposal{}, n, []Problem{RuleSyntax.Errorf("%s is not the prefix %s and a version; "+
			"name it so, or change tag-prefix", text.Quote(tag), text.Quote(n.Prefix))}
	}
	rest, _ := resolved.cut(tag)
	p, problems := resolved.read(rest)
	if problems == nil {
		p.Tag = tag
	}
	if prefix, _, found := SplitTag(tag); problems != nil && found && !startsAsVersion(rest) {
		problems[0].Message += fmt.Sprintf("; if %s is the prefix of your tags, set tag-prefix to it",
			text.Quote(prefix))
	}
	return p, resolved, problems
}

func (n Naming) read(rest string) (Proposal, []Problem) {
	spelled := n.withoutSuffix(rest)
	v, err := version.Parse(spelled)
	if err != nil {
		return Proposal{}, []Problem{RuleSyntax.Errorf("%v", err)}
	}
	if !startsAsVersion(spelled) { // A space follows the prefix.
		_, err = version.ParsePattern(spelled, version.Dotted)
		return Proposal{}, []Problem{RuleSyntax.Errorf("%v", err)}
	}
	return Proposal{Version: v, Tag: n.Prefix + rest, spelled: strings.TrimLeft(spelled, "vV.")}, nil
}

// Supplied is the version that some files hold, where they hold it, and the project's number beside it.
type Supplied struct {
	Version version.Version
	File    string
	Line    int
	Number  *num.Nat
}

// ProposeHeld proposes the version that a file holds.
func (n Naming) ProposeHeld(held Supplied) Proposal {
	p, _ := Naming{Prefix: n.Prefix}.read(held.Version.String())
	p.file, p.line, p.number = held.File, held.Line, held.Number
	return p
}

// AsUpcoming lets a development version stand for the release that it leads to. Its number need not have risen yet.
func (p Proposal) AsUpcoming() Proposal {
	if release, isDevelopment := p.Version.LeadsTo(); isDevelopment {
		p.development, p.Version = new(p.Version), release
	}
	return p
}

// Supplier returns the version that files hold. Where their format keeps out
// the prerelease or the build, a number beside it can tell them.
func Supplier(files []versionfile.Contents, l *layout.Layout) (supplied Supplied, found bool) {
	best, path, found := versionfile.Supply(files)
	supplied = Supplied{Version: best.Version, File: path, Line: best.Line, Number: firstNumber(files, "")}
	telling := supplied.Number
	if pre := firstNumber(files, versionfile.PreField); telling == nil && pre != nil {
		telling = new(l.NumberWithPre(&best.Version, *pre))
	}
	if !found || telling == nil || best.Version.Metadata() != "" {
		return supplied, found
	}
	full, err := l.Unpack(*telling)
	if err != nil {
		return supplied, true
	}
	if best.Is(&full) && Compare(l, &full, &best.Version) != 0 {
		supplied.Version = full
	}
	return supplied, true
}

// firstNumber returns the project's whole number in the files, or a field of it, or nil.
func firstNumber(files []versionfile.Contents, field string) *num.Nat {
	for _, c := range files {
		for _, n := range c.Numbers {
			if !c.File.OwnNumber && !n.Absent && n.Field == field {
				return &n.Value
			}
		}
	}
	return nil
}
