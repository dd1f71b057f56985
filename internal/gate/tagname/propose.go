package tagname

import (
	"errors"
	"fmt"
	"strings"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// ErrOpenPrefix is the error for a bare version under a prefix with "*".
var ErrOpenPrefix = errors.New(`tag-prefix has a "*", which only a whole tag name can fill; ` +
	`give the tag, or set tag-prefix to one package's prefix`)

// Propose reads a version or a whole tag name. It returns a proposal, or the problems that prevent one,
// and the naming with any "*" in its prefix filled.
func (n Naming) Propose(argument string) (gate.Proposal, Naming, []gate.Problem, error) {
	argument = strings.TrimPrefix(strings.TrimSpace(argument), "refs/tags/")
	_, err := version.Parse(n.withoutSuffix(argument))
	isVersion := err == nil
	resolved, prefixed := n.Resolve(argument)
	rest, _ := resolved.cut(argument)
	switch {
	case isVersion && n.IsOpen() && (!prefixed || strings.Trim(resolved.Prefix, "vV") != ""):
		return gate.Proposal{}, n, nil, ErrOpenPrefix // Under "*-", 1.0.0-2 is not the version 2 of a package "1.0.0".
	case isVersion && prefixed && startsAsVersion(rest), !isVersion && (prefixed || !startsAsVersion(argument)):
		p, resolved, problems := n.ProposeTag(argument)
		p.Tag = n.withBuildSuffix(p.Tag)
		return p, resolved, problems, nil
	case isVersion && n.endsInV() && isV(argument[0]):
		argument = strings.TrimPrefix(argument[1:], ".")
	}
	p, problems := n.read(argument)
	return p, n, problems, nil
}

// ProposeTag is Propose for what is known to be a whole tag name.
func (n Naming) ProposeTag(tag string) (gate.Proposal, Naming, []gate.Problem) {
	resolved, prefixed := n.Resolve(tag)
	if !prefixed {
		return gate.Proposal{}, n, []gate.Problem{gate.RuleSyntax.Errorf("%s is not the prefix %s and a version; "+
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

func (n Naming) read(rest string) (gate.Proposal, []gate.Problem) {
	spelled := n.withoutSuffix(rest)
	v, err := version.Parse(spelled)
	if err != nil {
		return gate.Proposal{}, []gate.Problem{gate.RuleSyntax.Errorf("%v", err)}
	}
	if !startsAsVersion(spelled) { // A space follows the prefix.
		_, err = version.ParsePattern(spelled, version.Dotted)
		return gate.Proposal{}, []gate.Problem{gate.RuleSyntax.Errorf("%v", err)}
	}
	return gate.Proposal{Version: v, Tag: n.Prefix + n.withBuildSuffix(rest), Spelled: strings.TrimLeft(spelled, "vV.")}, nil
}

// ProposeHeld proposes the version that a file holds.
func (n Naming) ProposeHeld(held gate.Supplied) gate.Proposal {
	p, _ := Naming{Prefix: n.Prefix}.read(held.Version.String())
	p.Tag = n.Prefix + n.withBuildSuffix(held.Version.String())
	p.From, p.Number = held, held.Number
	return p
}
