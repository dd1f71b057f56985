// Package web makes HTTP calls safe: a token goes only to trusted hosts, a call ends in time, and messages hide
// secrets. A call that gets a 503 is tried again after a pause, and a redirect to another host does not get the token.
package web

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// LongestAnswer bounds what a server may send. It is enough for a million annotated tags.
const LongestAnswer = 256 << 20

// TokenSources names where a user gives the token for the repository.
const TokenSources = "GITHUB_TOKEN or the Action's token input"

// Access is what a run may use on the network.
type Access struct {
	Token string
	// Trusted is the addresses whose scheme, host and port get the token.
	Trusted []string
	Retry   Policy
}

// Client returns a client that signs each request to a trusted address, and no other, also after a redirect.
func (a Access) Client(sign func(request *http.Request, token string)) *http.Client {
	return &http.Client{Transport: signer{a, sign}}
}

// Bearer signs a request as most APIs want it.
func Bearer(request *http.Request, token string) {
	request.Header.Set("Authorization", "Bearer "+token)
}

type signer struct {
	access Access
	sign   func(*http.Request, string)
}

func (s signer) RoundTrip(request *http.Request) (*http.Response, error) {
	if s.access.Token != "" && request.Header.Get("Authorization") == "" && s.access.Trusts(request.URL) {
		request = request.Clone(request.Context())
		s.sign(request, s.access.Token)
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	response.Body = http.MaxBytesReader(nil, response.Body, LongestAnswer)
	return response, nil
}

// Trusts reports whether the token may go to an address.
func (a Access) Trusts(target *url.URL) bool {
	return slices.ContainsFunc(a.Trusted, func(address string) bool {
		trusted, err := url.Parse(address)
		return err == nil && origin(trusted) == origin(target)
	})
}

// TokenAdvice says what to do where a repository's address has denied a request.
func (a Access) TokenAdvice(address string) string {
	switch target, err := url.Parse(address); {
	case err != nil || !a.Trusts(target):
		return "a token in " + TokenSources + " goes only to the host of GITHUB_SERVER_URL, " +
			"so set that to this host, or check git's own credentials for it"
	case a.Token == "":
		return "give a token in " + TokenSources
	}
	return "check that the token in " + TokenSources + " is right, and may use the repository"
}

func origin(address *url.URL) string {
	port := "80"
	if address.Scheme == "https" {
		port = "443"
	}
	return strings.ToLower(address.Scheme + "://" + address.Hostname() + ":" + cmp.Or(address.Port(), port))
}

// IsSameOrigin reports whether two addresses have one scheme, host and port.
func IsSameOrigin(a, b string) bool {
	target, err := url.Parse(a)
	return err == nil && Access{Trusted: []string{b}}.Trusts(target)
}
