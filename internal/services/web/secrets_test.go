package web_test

import (
	"testing"

	"github.com/verpack/verpack/internal/services/web"
)

func TestWithoutCredentials(t *testing.T) {
	for address, want := range map[string]string{
		"https://me:secret@example.com/app.git":      "https://example.com/app.git",
		"https://me:sec/ret@example.com/app.git":     "https://example.com/app.git",
		"https://example.com/app.git?token=secret":   "https://example.com/app.git",
		"https://example.com/app.git?token=se@cret":  "https://example.com/app.git",
		"https://me:secret@example.com/app?t=secret": "https://example.com/app",
		"https://me:sec?ret@example.com/app.git":     "https://***",
		"git@example.com:app.git":                    "git@example.com:app.git",
		"../what?/app.git":                           "../what?/app.git",
	} {
		if got := web.WithoutCredentials(address); got != want {
			t.Errorf("WithoutCredentials(%q) = %q; want %q", address, got, want)
		}
	}
}

func TestRedact(t *testing.T) {
	const address = "https://example.com/app?v=1&token=long%2Bsecret"
	for message, want := range map[string]string{
		`Get "https://me@example.org/file?sig=secret": EOF`:             `Get "https://***@example.org/file?***": EOF`,
		`unable to access 'https://example.com/app?t=secret/': refused`: `unable to access 'https://example.com/app?***': refused`,
		"1 token is wrong: long+secret, or long%2Bsecret":               "1 token is wrong: ***, or ***",
		"is https://example.com/app right? Ask me@example.com":          "is https://example.com/app right? Ask me@example.com",
		"the run's own-token was refused":                               "the run's *** was refused",
	} {
		if got := (web.Access{Token: "own-token"}).Redact(message, address); got != want {
			t.Errorf("Redact(%q) = %q; want %q", message, got, want)
		}
	}
}
