package versionfile

import (
	"slices"
	"strings"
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

func locateGroovy(source string) ([]span, error) { return locateGradle(source, groovy) }

func locateKotlin(source string) ([]span, error) { return locateGradle(source, kotlin) }

func locateGradle(source string, d dialect) ([]span, error) {
	var android, ext, project []span
	blocks := []gradleBlock{newGradleBlock(topScope)}
	s := scanner{source: source, dialect: d}
	for t := s.next(); t.kind != endOfFile; t = s.next() {
		b := &blocks[len(blocks)-1]
		switch {
		case t.text == "{" && len(blocks) > maxDepth:
			return nil, tooDeep(source, t.start)
		case t.text == "{":
			inner := b.statement
			if b.conditional {
				inner = b.scope
			}
			b.fresh = b.parentheses == 0
			branch := b.conditional
			blocks = append(blocks, newGradleBlock(inner))
			blocks[len(blocks)-1].branch = branch
		case t.text == "}":
			blocks = blocks[:max(len(blocks)-1, 1)]
		case b.read(t):
			name := strings.TrimPrefix(t.text, "set")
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
		case t.kind == word:
			if b.statement = b.statement.enter(t.text); t.text == "project" && s.has("(") {
				b.statement = foreignScope // As in project(':sample'), which is another one.
			}
		}
	}
	spans := firstOf(android, ext)
	if !slices.ContainsFunc(spans, span.isVersion) {
		spans = append(spans, project...)
	}
	return spans, nil
}

// mark makes a literal in a branch the fallback for what another branch computes.
func (b *gradleBlock) mark(spans []span) []span {
	if b.branch && len(spans) == 1 {
		spans[0].fallback, spans[0].inBranch = true, true
	}
	return spans
}

// read follows a statement, and reports whether t is a name that it could be setting.
func (b *gradleBlock) read(t token) bool {
	if t.kind == newline || t.text == ";" {
		b.fresh = b.parentheses == 0
		return false
	}
	if b.fresh {
		b.statement, b.fresh, b.assignable, b.conditional = b.scope, false, true, t.text == "if" || t.text == "else"
	}
	switch t.text {
	case "(", "[":
		b.parentheses++
	case ")", "]":
		b.parentheses = max(b.parentheses-1, 0)
	}
	b.assignable = b.assignable && (t.kind == word || t.text == ".")
	return b.assignable && t.kind == word
}

func gradleAndroidForm(name string) (form, bool) {
	if name == "versionCode" || name == "VersionCode" {
		return asNumber, true
	}
	return asSpelled, name == "versionName" || name == "VersionName"
}

// gradleValue reads what follows a property's name: "x", "= x" or "(x)". Anything else only uses the property.
func gradleValue(s scanner, f form) []span {
	value := s.next()
	called := value.text == "("
	if called || value.text == "=" && !s.has("=") {
		value = s.nextOnAnyLine()
	} else if value.kind != word && value.kind != quoted {
		return nil
	}
	literal := value.kind == quoted || value.kind == word && isDigit(value.text[0])
	if called {
		literal = literal && s.nextOnAnyLine().text == ")"
	}
	after := s.next()
	ended := after.kind == endOfFile || after.text == ";" || after.text == "}"
	if after.kind == newline {
		ended = !slices.Contains([]string{".", "+", "?"}, s.nextOnAnyLine().text)
	}
	if !literal || !ended {
		return append(elvisDefault(s, value.start, f), expressionAt(s.source, value.start, f))
	}
	return []span{gradleLiteral(s.source, value, f)}
}

func gradleLiteral(source string, value token, f form) span {
	found := value.literal(source, f)
	found.bare = value.kind == word
	return found
}

// elvisDefault finds the literal in a statement that ends as in "override() ?: 1007".
func elvisDefault(s scanner, start int, f form) []span {
	const longest = 100
	var tokens []token
	s.at = start
	for t := s.next(); t.kind != endOfFile && t.kind != newline && t.text != ";" && t.text != "}"; t = s.next() {
		if tokens = append(tokens, t); len(tokens) > longest {
			return nil
		}
	}
	n := len(tokens)
	if n < 4 || tokens[n-3].text != "?" || tokens[n-2].text != ":" ||
		tokens[n-1].kind != quoted && !isDigit(tokens[n-1].text[0]) {
		return nil
	}
	found := gradleLiteral(s.source, tokens[n-1], f)
	found.fallback = true
	return []span{found}
}

// settleFallbacks lets the literal count where a listed file has an override beside it.
// In a file that nobody listed, such a literal is as likely a placeholder.
func settleFallbacks(spans []span, unlisted bool) []span {
	hasFallback := func(version bool) bool {
		return slices.ContainsFunc(spans, func(s span) bool {
			return s.fallback && !s.computed && s.isVersion() == version
		})
	}
	versions, numbers := hasFallback(true), hasFallback(false)
	return slices.DeleteFunc(spans, func(s span) bool {
		overridden := s.isVersion() && versions || s.isNumber() && numbers
		return unlisted && s.fallback && !s.inBranch || !unlisted && s.computed && overridden
	})
}
