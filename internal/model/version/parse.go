package version

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
)

// MaxLength is the length of the longest version.
const MaxLength = 256

const decimalDigits = "0123456789"

// Syntax is a way in which a version may be spelled.
type Syntax string

// The syntaxes, from the widest to the narrowest.
const (
	Loose  Syntax = "loose"
	Dotted Syntax = "dotted"
	SemVer Syntax = "semver"
)

// SyntaxError says why a text is no version, and where.
type SyntaxError struct {
	Text   string
	Syntax Syntax
	Column int // from 1
	Reason string
}

func (e *SyntaxError) Error() string {
	kind := "a version"
	if e.Syntax != Loose {
		kind = fmt.Sprintf("a %s version", e.Syntax)
	}
	return fmt.Sprintf("%s is not %s: at character %d, %s", text.Quote(e.Text), kind, e.Column, e.Reason)
}

// Parse reads a version in any spelling. Wildcards are refused.
func Parse(s string) (Version, error) {
	p := parser{text: s, syntax: Loose}
	err := p.parse()
	return p.version, err
}

// ParsePattern reads a version that is spelled as syntax demands, and may hold wildcards.
func ParsePattern(s string, syntax Syntax) (Pattern, error) {
	p := parser{text: s, syntax: syntax, allowWildcards: syntax != SemVer}
	err := p.parse()
	return Pattern{Version: p.version, wildcards: p.wildcards}, err
}

// parser consumes text[at:end], one piece a method.
type parser struct {
	text           string
	at, end        int
	syntax         Syntax
	allowWildcards bool
	version        Version
	wildcards      []int
}

func (p *parser) parse() error {
	p.end = len(p.text)
	if p.syntax == Loose && p.end > 0 && (!isIdentifierByte(p.text[0]) || !isIdentifierByte(p.text[p.end-1])) {
		p.end = len(strings.TrimRightFunc(p.text, unicode.IsSpace))
		p.at = p.end - len(strings.TrimLeftFunc(p.text[:p.end], unicode.IsSpace))
	}
	if p.end-p.at > MaxLength {
		p.at += MaxLength
		return p.fail("it passes the limit of %d characters", MaxLength)
	}
	if c := p.peek(); c == 'v' || c == 'V' && p.syntax != Dotted {
		if p.syntax == SemVer {
			return p.fail("SemVer has no leading v; leave it out")
		}
		p.at++
		if p.syntax == Loose && p.peek() == '.' && text.IsDigit(p.peekAt(1)) {
			p.at++
		}
	}
	p.version.spelled = p.text[p.at:p.end]
	if p.plainParts() {
		return nil
	}
	if err := p.parts(); err != nil {
		return err
	}
	if err := p.suffix(); err != nil {
		return err
	}
	if p.skip('+') {
		if _, err := p.identifiers("metadata"); err != nil {
			return err
		}
	}
	if p.at < p.end {
		return p.fail("%s is unexpected; a version looks like 1.2.3 or 1.2.3-rc.1", text.Quote(p.text[p.at:p.end]))
	}
	return nil
}

// plainParts is the fast path for a loose version that is only a few small numbers, as most tags are.
func (p *parser) plainParts() bool {
	const largest = 1 << 28
	var head [headParts]uint32
	index, digits := 0, false
	for _, c := range []byte(p.version.spelled) {
		switch {
		case text.IsDigit(c) && head[index] < largest:
			head[index] = head[index]*10 + uint32(c-'0')
			digits = true
		case c == '.' && digits && index+1 < headParts:
			index++
			digits = false
		default:
			return false
		}
	}
	if !digits || p.syntax != Loose {
		return false
	}
	p.version.head = head
	p.version.length = uint8(index + 1)
	p.version.written = uint8(index + 1)
	return true
}

func (p *parser) parts() error {
	for {
		if err := p.part(); err != nil {
			return err
		}
		p.version.written++
		separator, next := p.peek(), p.peekAt(1)
		if p.syntax != Loose {
			if separator != '.' {
				return p.checkPartCount()
			}
		} else if separator != '.' && (separator != '_' || !text.IsDigit(next) && !p.wildcardAt(1)) ||
			text.IsLetter(next) && !p.wildcardAt(1) {
			return nil
		}
		p.at++
	}
}

func (p *parser) part() error {
	index := p.version.Len()
	if p.syntax == SemVer && index == 3 || p.syntax == Dotted && index == 4 {
		return p.fail("there are more than %d parts", index)
	}
	if index > 0 && p.wildcardAt(0) {
		if !p.allowWildcards {
			return p.fail("%s is a wildcard; give a number", PartName(index))
		}
		p.at++
		p.wildcards = append(p.wildcards, index)
		p.version.appendPart(num.Nat{})
		return nil
	}
	digits := p.run(text.IsDigit)
	if digits == "" {
		return p.fail("%s must be a number, as in 1.2.3", PartName(index))
	}
	if p.syntax == SemVer && len(digits) > 1 && digits[0] == '0' {
		p.at -= len(digits)
		return p.fail("%s has a leading zero; write %s", PartName(index), num.FromDigits(digits))
	}
	p.version.appendPart(num.FromDigits(digits))
	return nil
}

func (p *parser) checkPartCount() error {
	switch count := p.version.Len(); {
	case count >= 3:
	case p.syntax == SemVer:
		return p.fail("%s is missing; SemVer has three parts", PartName(count))
	case p.peek() == '-' || p.peek() == '+':
		return p.fail("a prerelease or metadata needs three parts before it")
	}
	return nil
}

func (p *parser) suffix() (err error) {
	if p.syntax == Loose && p.wildcards == nil && p.peek() != '-' && !p.patchLetter() && p.wordSuffix() {
		return nil
	}
	if p.skip('-') {
		p.version.phase = prerelease
		p.version.suffix, err = p.identifiers("prerelease")
	}
	return err
}

func (p *parser) identifiers(kind string) (string, error) {
	start := p.at
	for {
		identifier := p.run(isIdentifierByte)
		if identifier == "" {
			return "", p.fail("the %s needs an identifier of letters, digits and hyphens", kind)
		}
		if p.syntax == SemVer && kind == "prerelease" && len(identifier) > 1 && identifier[0] == '0' &&
			num.IsDigits(identifier) {
			p.at -= len(identifier)
			return "", p.fail("the prerelease has a leading zero; write %s", num.FromDigits(identifier))
		}
		if !p.skip('.') {
			return p.text[start:p.at], nil
		}
	}
}

func (p *parser) wildcardAt(ahead int) bool {
	c, next := p.peekAt(ahead), p.peekAt(ahead+1)
	return (c == 'x' || c == 'X' || c == '*') && !text.IsLetter(next) && !text.IsDigit(next)
}

func (p *parser) peek() byte { return p.peekAt(0) }

func (p *parser) peekAt(ahead int) byte {
	if p.at+ahead >= p.end {
		return 0
	}
	return p.text[p.at+ahead]
}

func (p *parser) skip(c byte) bool {
	found := p.peek() == c
	if found {
		p.at++
	}
	return found
}

func (p *parser) run(belongs func(byte) bool) string {
	start := p.at
	for p.at < p.end && belongs(p.text[p.at]) {
		p.at++
	}
	return p.text[start:p.at]
}

func (p *parser) fail(format string, args ...any) error {
	return &SyntaxError{Text: p.text, Syntax: p.syntax, Column: p.at + 1, Reason: fmt.Sprintf(format, args...)}
}

func isIdentifierByte(c byte) bool { return text.IsDigit(c) || text.IsLetter(c) || c == '-' }
