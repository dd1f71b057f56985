// Package gitwire is a small client for git's protocol over HTTP.
// It lists refs, fetches objects into memory, and creates a ref.
//
// It speaks version 2, which go-git v5 lacks, and version 0 with a server that knows no other.
package gitwire

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/services/web"
)

const (
	uploadPack  = "git-upload-pack"
	receivePack = "git-receive-pack"
)

// Server is a repository that has said what it can do.
type Server struct {
	client   *http.Client
	base     url.URL
	service  string
	offer    offer
	isListed bool
}

// Dial asks the repository at an address what it can do.
func Dial(ctx context.Context, client *http.Client, address string) (*Server, error) {
	return dialService(ctx, client, address, uploadPack)
}

func dialService(ctx context.Context, client *http.Client, address, service string) (*Server, error) {
	base, err := url.Parse(strings.TrimSuffix(address, "/"))
	if err != nil {
		return nil, errors.New("its address is malformed")
	}
	s := &Server{client: client, base: *base, service: service}
	if err := s.dial(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Server) dial(ctx context.Context) error {
	first := s.base.JoinPath("info", "refs")
	first.RawQuery = "service=" + s.service
	response, err := s.send(ctx, http.MethodGet, first, nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if s.offer, err = readOffer(response.Body); err != nil {
		return err
	}
	s.follow(response.Request.URL)
	return nil
}

// follow sends later requests to where the first one ended, as git does: a redirect would lose their bodies.
func (s *Server) follow(final *url.URL) {
	path, isRepository := strings.CutSuffix(final.Path, "/info/refs")
	if !isRepository {
		return
	}
	moved := url.URL{Scheme: final.Scheme, Host: final.Host, Path: path}
	if moved.Scheme == s.base.Scheme && moved.Host == s.base.Host {
		moved.User = s.base.User
	}
	s.base = moved
}

func (s *Server) send(ctx context.Context, method string, address *url.URL, body []byte) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, address.String(), bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("User-Agent", "git/2.0 (verpack)") // Some hosts serve git only to a client that says so.
	if s.service == uploadPack && (method == http.MethodGet || s.offer.version2) {
		request.Header.Set("Git-Protocol", "version=2")
	}
	if method == http.MethodPost {
		request.Header.Set("Content-Type", "application/x-"+s.service+"-request")
		request.Header.Set("Accept", "application/x-"+s.service+"-result")
	}
	response, err := s.client.Do(request)
	if err != nil {
		return nil, web.ByConnection(err)
	}
	if response.StatusCode != http.StatusOK {
		return nil, errors.Join(explainStatus(response), response.Body.Close())
	}
	return response, nil
}

func explainStatus(response *http.Response) error {
	const hint = " (is the token right, and may it use the repository?)"
	switch response.StatusCode {
	case http.StatusUnauthorized:
		return errors.New("authentication required" + hint)
	case http.StatusForbidden:
		return web.ByStatus(response, errors.New("authorization failed"+hint))
	case http.StatusNotFound:
		return errors.New("repository not found" + hint)
	}
	return web.ByStatus(response, fmt.Errorf("the server answers %d %s",
		response.StatusCode, http.StatusText(response.StatusCode)))
}

// post sends lines, and hands the answer to read.
func post[T any](ctx context.Context, s *Server, lines []string, read func(io.Reader) (T, error)) (answer T, err error) {
	body, err := encode(lines...)
	if err != nil {
		return answer, err
	}
	response, err := s.send(ctx, http.MethodPost, s.base.JoinPath(s.service), body)
	if err != nil {
		return answer, err
	}
	defer response.Body.Close()
	return read(response.Body)
}

// command words one of version 2.
func (s *Server) command(name string, arguments ...string) []string {
	head := []string{"command=" + name}
	if format := s.offer.objectFormat(); format != "" {
		head = append(head, "object-format="+format)
	}
	return slices.Concat(head, []string{delimiter}, arguments, []string{""})
}
