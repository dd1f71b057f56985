package versionfile

import (
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/lex"
	"github.com/verpack/verpack/internal/model/text"
)

// scope is what a Gradle block configures.
type scope int

const (
	topScope      scope = iota
	androidScope        // android and defaultConfig
	extScope            // extra properties
	projectsScope       // allprojects and subprojects
	otherScope
	foreignScope // flavors and dependencies, and all within them
)

// enter returns the scope within a block or a qualifier of this name.
func (s scope) enter(name string) scope {
	switch {
	case s == foreignScope || name == "productFlavors" || name == "buildTypes" || name == "dependencies" ||
		name == "plugins":
		return foreignScope
	case name == "android" || name == "defaultConfig":
		return androidScope
	case name == "ext":
		return extScope
	case name == "allprojects" || name == "subprojects":
		return projectsScope
	case slices.Contains([]string{"project", "apply", "run", "with"}, name):
		return s
	}
	return otherScope
}

// gradleBlock is the state within one pair of braces.
type gradleBlock struct {
	scope       scope
	statement   scope // of the words of the statement so far
	fresh       bool  // the statement has no token yet
	assignable  bool  // its tokens so far are a dotted name
	conditional bool  // it is an if or an else, whose block keeps the scope
	branch      bool  // the block is that of an if or an else
	parentheses int
}

func newGradleBlock(s scope) gradleBlock { return gradleBlock{scope: s, statement: s, fresh: true} }

func locateGroovy(source string) ([]span, error) { return locateGradle(source, lex.Groovy) }

func locateKotlin(source string) ([]span, error) { return locateGradle(source, lex.Kotlin) }

func locateGradle(source string, d lex.Dialect) ([]span, error) {
	var android, ext, project []span
	blocks := []gradleBlock{newGradleBlock(topScope)}
	s := lex.Scanner{Source: source, Dialect: d}
	for t := s.Next(); t.Kind != lex.EndOfFile; t = s.Next() {
		b := &blocks[len(blocks)-1]
		switch {
		case t.Text == "{" && len(blocks) > maxDepth:
			return nil, tooDeep(source, t.Start)
		case t.Text == "{":
			inner := b.statement
			if b.conditional {
				inner = b.scope
			}
			b.fresh = b.parentheses == 0
			branch := b.conditional
			blocks = append(blocks, newGradleBlock(inner))
			blocks[len(blocks)-1].branch = branch
		case t.Text == "}":
			blocks = blocks[:max(len(blocks)-1, 1)]
		case b.read(t):
			name := strings.TrimPrefix(t.Text, "set")
			f, isAndroid := gradleAndroidForm(name)
			switch where := b.statement; {
			case isAndroid && (where == topScope || where == androidScope):
				android = append(android, b.mark(gradleValue(s, f))...)
			case isAndroid && where == extScope:
				ext = append(ext, gradleValue(s, f)...)
			case strings.EqualFold(name, "version") && (where == topScope || where == projectsScope):
				project = append(project, gradleValue(s, asSpelled)...)
			}
			fallthrough
		case t.Kind == lex.Word:
			b.statement = b.statement.enter(t.Text)
			if t.Text == "project" && s.Has("(") {
				b.statement = foreignScope // As in project(':sample'), which is another project.
			}
		}
	}
	spans := firstOf(android, ext)
	if !slices.ContainsFunc(spans, span.isVersion) {
		spans = append(spans, project...)
	}
	return spans, nil
}

// mark flags a literal in an if or an else as the fallback for what the other branch computes.
func (b *gradleBlock) mark(spans []span) []span {
	if b.branch && len(spans) == 1 {
		spans[0].fallback, spans[0].inBranch = true, true
	}
	return spans
}

// read advances the statement by one token, and reports whether t is a name that the statement could be setting.
func (b *gradleBlock) read(t lex.Token) bool {
	if t.Kind == lex.Newline || t.Text == ";" {
		b.fresh = b.parentheses == 0
		return false
	}
	if b.fresh {
		b.statement = b.scope
		b.fresh = false
		b.assignable = true
		b.conditional = t.Text == "if" || t.Text == "else"
	}
	switch t.Text {
	case "(", "[":
		b.parentheses++
	case ")", "]":
		b.parentheses = max(b.parentheses-1, 0)
	}
	b.assignable = b.assignable && (t.Kind == lex.Word || t.Text == ".")
	return b.assignable && t.Kind == lex.Word
}

func gradleAndroidForm(name string) (form, bool) {
	if name == "versionCode" || name == "VersionCode" {
		return asNumber, true
	}
	return asSpelled, name == "versionName" || name == "VersionName"
}

// gradleValue reads what follows a property's name: "x", "= x" or "(x)". Anything else only uses the property.
func gradleValue(s lex.Scanner, f form) []span {
	value := s.Next()
	called := value.Text == "("
	if called || value.Text == "=" && !s.Has("=") {
		value = s.NextOnAnyLine()
	} else if value.Kind != lex.Word && value.Kind != lex.Quoted {
		return nil
	}
	literal := value.Kind == lex.Quoted || value.Kind == lex.Word && text.IsDigit(value.Text[0])
	if called {
		literal = literal && s.NextOnAnyLine().Text == ")"
	}
	after := s.Next()
	ended := after.Kind == lex.EndOfFile || after.Text == ";" || after.Text == "}"
	if after.Kind == lex.Newline {
		ended = !slices.Contains([]string{".", "+", "?"}, s.NextOnAnyLine().Text)
	}
	if !literal || !ended {
		return append(elvisDefault(s, value.Start, f), expressionAt(s.Source, value.Start, f))
	}
	return []span{gradleLiteral(s.Source, value, f)}
}

func gradleLiteral(source string, value lex.Token, f form) span {
	found := literal(value, source, f)
	found.bare = value.Kind == lex.Word
	return found
}

// elvisDefault finds the literal in a statement that ends as in "override() ?: 1007".
func elvisDefault(s lex.Scanner, start int, f form) []span {
	const longest = 100
	var tokens []lex.Token
	s.At = start
	for t := s.Next(); t.Kind != lex.EndOfFile && t.Kind != lex.Newline && t.Text != ";" && t.Text != "}"; t = s.Next() {
		tokens = append(tokens, t)
		if len(tokens) > longest {
			return nil
		}
	}
	n := len(tokens)
	if n < 4 || tokens[n-3].Text != "?" || tokens[n-2].Text != ":" ||
		tokens[n-1].Kind != lex.Quoted && !text.IsDigit(tokens[n-1].Text[0]) {
		return nil
	}
	found := gradleLiteral(s.Source, tokens[n-1], f)
	found.fallback = true
	return []span{found}
}

// settleFallbacks chooses between the two sides of "override() ?: 1007". In a listed file, the literal counts.
// In an unlisted file the literal is dropped, since it may well be a placeholder.
func settleFallbacks(spans []span, unlisted bool) []span {
	hasFallback := func(version bool) bool {
		return slices.ContainsFunc(spans, func(s span) bool {
			return s.fallback && !s.computed && s.isVersion() == version
		})
	}
	versions := hasFallback(true)
	numbers := hasFallback(false)
	return slices.DeleteFunc(spans, func(s span) bool {
		overridden := s.isVersion() && versions || s.isNumber() && numbers
		return unlisted && s.fallback && !s.inBranch || !unlisted && s.computed && overridden
	})
}
