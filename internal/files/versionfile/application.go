package versionfile

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/lex"
	"github.com/verpack/verpack/internal/model/text"
)

// ApplicationID is the id of an Android app. A part that its file does not spell out stands as ${expression}.
type ApplicationID string

// IsLiteral is true when the whole id is known.
func (id ApplicationID) IsLiteral() bool { return !strings.Contains(string(id), "$") }

const (
	manifestPackage = `<manifest\b[^>]*?\spackage\s*=\s*["']([^"']+)`
	interpolation   = `\$\{[^}]*\}|\$\w+`
)

// ApplicationIDs returns the ids that a Gradle script or an Android manifest can give its app: the default, and those of its variants.
func ApplicationIDs(file string, saved []byte) []ApplicationID {
	source, _, err := text.Decode(saved)
	switch name := path.Base(file); {
	case err != nil:
	case strings.HasSuffix(name, ".gradle"):
		return readGradleIDs(source, lex.Groovy).ids()
	case strings.HasSuffix(name, ".gradle.kts"):
		return readGradleIDs(source, lex.Kotlin).ids()
	case name == "AndroidManifest.xml":
		if match := regexp.MustCompile(manifestPackage).FindStringSubmatch(source); match != nil {
			return []ApplicationID{ApplicationID(match[1])}
		}
	}
	return nil
}

// gradleIDs is what a script says of its app's id.
type gradleIDs struct {
	variables map[string]string // also the default applicationId and applicationIdSuffix, and the namespace
	// A variant is a flavor or a build type.
	variantIDs, variantSuffixes []string
}

func readGradleIDs(source string, d lex.Dialect) gradleIDs {
	const mostVariants, longestValue = 50, 500
	g := gradleIDs{variables: map[string]string{}}
	blocks, statement := []scope{topScope}, topScope
	s := lex.Scanner{Source: source, Dialect: d}
	for t := s.Next(); t.Kind != lex.EndOfFile; t = s.Next() {
		switch {
		case t.Text == "{":
			blocks = append(blocks, statement)
		case t.Text == "}":
			blocks = blocks[:max(len(blocks)-1, 1)]
			fallthrough
		case t.Kind == lex.Newline:
			statement = blocks[len(blocks)-1]
		case t.Kind == lex.Word:
			statement = statement.enter(t.Text)
			switch value := g.valueAfter(t.Text, s); {
			case value == "" || len(value) > longestValue:
			case statement != foreignScope:
				g.variables[t.Text] = value
			case t.Text == "applicationId" && len(g.variantIDs) < mostVariants:
				g.variantIDs = append(g.variantIDs, value)
			case t.Text == "applicationIdSuffix" && len(g.variantSuffixes) < mostVariants:
				g.variantSuffixes = append(g.variantSuffixes, value)
			}
		}
	}
	return g
}

// valueAfter returns the text that a statement gives a name, or "" if it only uses the name.
func (g gradleIDs) valueAfter(name string, s lex.Scanner) string {
	const mostTokens = 40
	isProperty := slices.Contains([]string{"applicationId", "applicationIdSuffix", "namespace"}, name)
	t := s.Next()
	isCall := isProperty && t.Text == "("
	switch {
	case isCall || t.Text == "=" && !s.Has("="):
		t = s.NextOnAnyLine()
	case !isProperty || t.Kind != lex.Word && t.Kind != lex.Quoted:
		return ""
	}
	var tokens []string
	for ; len(tokens) < mostTokens && t.Kind != lex.EndOfFile && t.Kind != lex.Newline && t.Text != ";" && t.Text != "}"; t = s.Next() {
		tokens = append(tokens, t.Text)
	}
	expression := strings.Join(tokens, "")
	if isCall {
		expression = strings.TrimSuffix(expression, ")")
	}
	var value strings.Builder
	for term := range strings.SplitSeq(expression, "+") {
		value.WriteString(g.evaluate(term))
	}
	return value.String()
}

// evaluate returns a string's text or a variable's, with the script's own variables filled in.
func (g gradleIDs) evaluate(term string) string {
	lookUp := func(name string) string {
		if value, isKnown := g.variables[name]; isKnown || name == "" {
			return value
		}
		return "${" + name + "}"
	}
	if !strings.HasPrefix(term, `"`) && !strings.HasPrefix(term, "'") {
		return lookUp(term)
	}
	uses := regexp.MustCompile(interpolation)
	return uses.ReplaceAllStringFunc(strings.Trim(term, `"'`), func(use string) string { return lookUp(strings.Trim(use, "${}")) })
}

// ids returns each id with the default suffix, followed by none, one or two of the variants' suffixes.
// A namespace alone names no id, since a plugin often sets another.
func (g gradleIDs) ids() (ids []ApplicationID) {
	suffixes := append([]string{""}, g.variantSuffixes...)
	for _, id := range append([]string{g.variables["applicationId"]}, g.variantIDs...) {
		if id == "" {
			continue
		}
		id = withIDSuffix(id, g.variables["applicationIdSuffix"])
		for i, first := range suffixes {
			for j, second := range suffixes {
				if j == 0 || i != 0 && i != j {
					ids = append(ids, ApplicationID(withIDSuffix(withIDSuffix(id, first), second)))
				}
			}
		}
	}
	return ids
}

// withIDSuffix adds the dot where a suffix lacks it, as Gradle does.
func withIDSuffix(id, suffix string) string {
	if suffix == "" {
		return id
	}
	return id + "." + strings.TrimPrefix(suffix, ".")
}
