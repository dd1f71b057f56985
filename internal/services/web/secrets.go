package web

import (
	"cmp"
	"encoding/base64"
	"net/url"
	"regexp"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
)

const mask = "***"

// Redact takes the token, and any secret of address, out of a message, and keeps it short.
func (a Access) Redact(message, address string) string {
	secrets := []string{a.Token, base64.StdEncoding.EncodeToString([]byte("x-access-token:" + a.Token))}
	return text.Clip(Mask(message, append(secrets, secretsOf(address)...)...), 600)
}

// secretsOf returns the credentials and the query of an HTTP address, whole and in the parts that a server may quote.
func secretsOf(address string) (secrets []string) {
	const shortestToken = 8 // To mask the 1 of "v=1" would garble a message.
	parsed, err := url.Parse(address)
	if err != nil || !strings.HasPrefix(parsed.Scheme, "http") {
		return nil
	}
	password, _ := parsed.User.Password()
	secrets = []string{parsed.User.String(), cmp.Or(password, parsed.User.Username())}
	if parsed.User != nil { // A server may quote the header that carried them.
		secrets = append(secrets, base64.StdEncoding.EncodeToString([]byte(parsed.User.Username()+":"+password)))
	}
	for pair := range strings.SplitSeq(parsed.RawQuery, "&") {
		if value := pair[strings.IndexByte(pair, '=')+1:]; len(value) >= shortestToken {
			decoded, _ := url.QueryUnescape(value)
			secrets = append(secrets, value, decoded)
		}
	}
	return secrets
}

// Mask hides the secrets in a message, and the credentials and the query of every address in it.
// An error of net/http or of git quotes the address, which after a redirect can be one that we never saw.
func Mask(message string, secrets ...string) string {
	for _, secret := range secrets {
		if secret != "" {
			message = strings.ReplaceAll(message, secret, mask)
		}
	}
	if !strings.Contains(message, "://") {
		return message
	}
	message = regexp.MustCompile(`://[^\s/"]*@`).ReplaceAllString(message, "://"+mask+"@")
	return regexp.MustCompile(`(://[^\s?"']*\?)[^\s"]*[^\s"':\\]`).ReplaceAllString(message, "${1}"+mask)
}

// Masked returns err with its words masked. errors.Is and errors.As still see through it.
func Masked(err error) error { return masked{err} }

type masked struct{ cause error }

func (m masked) Error() string { return Mask(m.cause.Error()) }
func (m masked) Unwrap() error { return m.cause }

// WithoutCredentials returns an address that is safe to show: it has no user, password or query.
func WithoutCredentials(address string) string {
	scheme, rest, hasScheme := strings.Cut(address, "://")
	if !hasScheme {
		return address
	}
	rest, query, _ := strings.Cut(rest, "?")
	if parsed, err := url.Parse(address); strings.Contains(query, "@") && (err != nil || parsed.Path == "") {
		return scheme + "://" + mask // The "?" may be part of a password, or the "@" part of a token.
	}
	return scheme + "://" + rest[strings.LastIndexByte(rest, '@')+1:]
}
