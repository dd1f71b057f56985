// Package gitwire is a small client for git's protocol over HTTP. It lists refs, fetches objects into memory, and
// creates refs. Dial and then Refs, for example, do the work of "git ls-remote". It speaks version 2, which go-git v5
// lacks, and version 0 with a server that knows no other.
package gitwire

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing/format/pktline"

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

// follow sends later requests to the address that the first was redirected to, as git does: a redirect would lose
// their bodies.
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

// command returns the lines of a command in version 2.
func (s *Server) command(name string, arguments ...string) []string {
	head := []string{"command=" + name}
	if format := s.offer.objectFormat(); format != "" {
		head = append(head, "object-format="+format)
	}
	return slices.Concat(head, []string{delimiter}, arguments, []string{""})
}

// The errors that callers tell apart.
var (
	ErrBadAnswer = errors.New("its answer")
	ErrNotGit    = fmt.Errorf("%w is no list of refs or objects, and may be a sign-in page; "+
		"check the address, the credentials and any proxy", ErrBadAnswer)
	ErrTooLarge = fmt.Errorf("its answer is larger than the limit of %d MiB", web.LongestAnswer>>20)
)

// Malformed is the error for an answer that is whole, and wrong.
func Malformed(what string) error { return fmt.Errorf("%w is malformed: %s", ErrBadAnswer, what) }

// CutShort is the error for an answer that ends too early, which is worth another try.
func CutShort() error { return web.Retryable(fmt.Errorf("%w was cut short", ErrBadAnswer), 0) }

// delimiter separates the sections of a message in version 2. go-git's pktline does not know it.
const delimiter = "0001"

// packets reads an answer's lines.
type packets struct {
	source  *bufio.Reader
	scanner *pktline.Scanner
}

func newPackets(answer io.Reader) *packets {
	source := bufio.NewReaderSize(answer, 64<<10)
	return &packets{source, pktline.NewScanner(source)}
}

// next returns a line without its end, or "" where a section ends. An answer that ends within a section is an error.
func (p *packets) next() (string, error) {
	head, err := p.source.Peek(len(delimiter))
	if err != nil {
		return "", explainReading(err)
	}
	if string(head) == delimiter {
		_, err := p.source.Discard(len(delimiter))
		return "", err
	}
	if !p.scanner.Scan() {
		return "", explainReading(p.scanner.Err())
	}
	line := strings.TrimSuffix(string(p.scanner.Bytes()), "\n")
	if line == "" && len(p.scanner.Bytes()) > 0 {
		return "", Malformed("it has an empty line")
	}
	return line, nil
}

// section hands each line to visit, up to the section's end.
func (p *packets) section(visit func(line string) error) error {
	for {
		line, err := p.next()
		if err != nil || line == "" {
			return err
		}
		if err := visit(line); err != nil {
			return err
		}
	}
}

// explainReading turns an error in reading an answer into one for the user. It leaves out the bytes read, which can be
// a whole page.
func explainReading(err error) error {
	if refusal, ok := errors.AsType[*pktline.ErrorLine](err); ok {
		return explained{fmt.Errorf(`the server refuses: "%s"`, oneLine(refusal.Text))}
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return ErrTooLarge
	}
	if errors.Is(err, pktline.ErrInvalidPktLen) {
		return ErrNotGit
	}
	return CutShort()
}

// encode makes a request. Among its lines, "" is a flush.
func encode(lines ...string) ([]byte, error) {
	var request bytes.Buffer
	encoder := pktline.NewEncoder(&request)
	for _, line := range lines {
		switch line {
		case delimiter:
			request.WriteString(delimiter)
		case "":
			request.Write(pktline.FlushPkt)
		default:
			if err := encoder.EncodeString(line + "\n"); err != nil {
				return nil, err
			}
		}
	}
	return request.Bytes(), nil
}
