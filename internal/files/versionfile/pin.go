package versionfile

import (
	"fmt"
	"strings"

	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// Pin is a requirement on one of the project's own packages.
type Pin struct {
	of          packageID
	Requirement string
	Line        int
	Spot        Spot
}

// Package returns the name of the package that is required.
func (p *Pin) Package() string { return p.of.name }

// Admits reports whether the build tool would take v. What is no range, such as a path, admits any.
func (p *Pin) Admits(v *version.Version) bool {
	if p.of.ecosystem == pypi {
		pinned, err := version.Parse(p.Requirement)
		return err != nil || (&Held{Version: pinned, form: asPython}).Is(v)
	}
	source := strings.TrimPrefix(p.Requirement, "workspace:")
	if p.of.ecosystem == cargo {
		terms := strings.Split(source, ",")
		for i, term := range terms {
			term = strings.TrimSpace(term)
			if term != "" && text.IsDigit(term[0]) && !strings.Contains(term, "*") {
				terms[i] = "^" + term
			}
		}
		source = strings.Join(terms, " ")
	} else if !strings.ContainsAny(source, "0123456789") {
		return true // npm takes a workspace for "*" even as a prerelease.
	}
	admitted, err := ranges.Parse(source, false)
	semver, spellable := v.SemVer()
	return err != nil || spellable && admitted.Contains(&semver)
}

// moved returns the requirement with its operator, on v.
func (p *Pin) moved(v *version.Version) (string, *Fault) {
	if p.Admits(v) {
		return p.Requirement, nil
	}
	if spelled, spellable := pep440(v); spellable && p.of.ecosystem == pypi {
		return spelled, nil
	}
	old := strings.TrimLeft(strings.TrimPrefix(p.Requirement, "workspace:"), "=^~> v")
	semver, spellable := v.SemVer()
	moved := Pin{of: p.of, Requirement: strings.TrimSuffix(p.Requirement, old) + semver.WithMetadata("").String()}
	if _, err := version.Parse(old); err != nil || !spellable || !moved.Admits(v) {
		return "", &Fault{Line: p.Line, Reason: fmt.Sprintf("its requirement %s on %s does not admit %s, "+
			"and is more than an operator and a version; change it by hand", text.Quote(p.Requirement), p.of, v)}
	}
	return moved.Requirement, nil
}
