package version

import (
	"cmp"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
)

// patchLetter reads OpenSSL's letter: a is 1, y is 25, and za follows it.
func (p *parser) patchLetter() bool {
	start := p.at
	word := strings.ToLower(p.run(text.IsLetter))
	next := p.peek()
	if word == "" || strings.Trim(word[:len(word)-1], "z") != "" || p.at < p.end && next != '-' && next != '+' {
		p.at = start
		return false
	}
	for p.version.Len() < 3 {
		p.version.appendPart(num.Nat{})
	}
	p.version.appendPart(num.Of(uint64(25*(len(word)-1)) + uint64(word[len(word)-1]-'a'+1)))
	return true
}

// wordSuffix reads a label and serial with no hyphen before them, as in 3.13.0rc1.
func (p *parser) wordSuffix() bool {
	if c := p.peek(); (c == '.' || c == '_' || c == ' ') && text.IsLetter(p.peekAt(1)) {
		p.at++
	}
	word := strings.ToLower(p.run(text.IsLetter))
	if word == "" {
		return false
	}
	serials := p.serials()
	phase, label := readWord(word)
	if phase == final && serials == "" {
		return true
	}
	if phase == final {
		phase = prerelease
	}
	p.version.phase, p.version.suffix = phase, label+serials
	if phase == prerelease {
		p.furtherWord("post")
	}
	p.version.draft = phase != development && p.furtherWord("dev")
	return true
}

// furtherWord reads one of Python's labels after another, as in 2.0rc1.dev1.
func (p *parser) furtherWord(word string) bool {
	start := p.at
	if strings.IndexByte("._-", p.peek()) >= 0 {
		p.at++
	}
	if !strings.EqualFold(p.run(text.IsLetter), word) {
		p.at = start
		return false
	}
	p.version.suffix += "." + word + cmp.Or(p.serials(), ".0")
	return true
}

// serials reads the numbers after a label, as ".1" or, for Rails' beta1.1, ".1.1".
func (p *parser) serials() string {
	var serials strings.Builder
	for separators := ". _-"; ; separators = "." {
		if strings.IndexByte(separators, p.peek()) >= 0 && text.IsDigit(p.peekAt(1)) {
			p.at++
		}
		digits := p.run(text.IsDigit)
		if digits == "" {
			return serials.String()
		}
		serials.WriteString("." + num.FromDigits(digits).String())
	}
}

// readWord knows Maven's and Python's words; any other is a prerelease's label.
func readWord(word string) (phase, string) {
	switch word {
	case "final", "release", "ga":
		return final, word
	case "dev":
		return development, word
	case "post":
		return post, word
	case "a":
		return prerelease, "alpha"
	case "b":
		return prerelease, "beta"
	case "c":
		return prerelease, "rc"
	}
	return prerelease, word
}
