package github

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/services/web"
)

// client makes the calls for one repository.
type client struct {
	releases string // the address of its releases
	access   web.Access
	http     *http.Client
}

// request is one call of the API.
type request struct {
	method, address string
	accept          string // empty for JSON
	body            []byte // JSON
}

func get(address string) request { return request{method: http.MethodGet, address: address} }

// send returns an answer that says success. The caller closes its body.
func (c *client) send(ctx context.Context, r request) (*http.Response, error) {
	sent, err := http.NewRequestWithContext(ctx, r.method, r.address, bytes.NewReader(r.body))
	if err != nil {
		return nil, err
	}
	sent.Header.Set("Accept", cmp.Or(r.accept, "application/vnd.github.v3+json"))
	sent.Header.Set("User-Agent", "verpack")
	sent.Header.Set("X-GitHub-Api-Version", "2022-11-28")
	if r.body != nil {
		if !c.access.Trusts(sent.URL) {
			return nil, fmt.Errorf("the server asks for it at %s, which is not the server's own address; "+
				"check GITHUB_SERVER_URL and GITHUB_API_URL", text.Quote(web.WithoutCredentials(r.address)))
		}
		sent.Header.Set("Content-Type", "application/json")
	}
	response, err := c.http.Do(sent)
	if err != nil {
		return nil, err
	}
	if response.StatusCode >= http.StatusMultipleChoices {
		defer response.Body.Close()
		return nil, readRefusal(response)
	}
	return response, nil
}

func (c *client) remove(ctx context.Context, address string) error {
	response, err := c.send(ctx, request{method: http.MethodDelete, address: address})
	if err != nil {
		return err
	}
	return response.Body.Close()
}

func (c *client) try(ctx context.Context, call func(context.Context) error) error {
	return c.access.Retry.Do(ctx, func(ctx context.Context) error {
		err := call(ctx)
		refused, isRefusal := errors.AsType[*refusal](err)
		switch {
		case !isRefusal:
			return web.ByConnection(err)
		case refused.isDuplicate():
			return web.Retryable(err, 0)
		}
		return web.ByStatus(refused.response, err)
	})
}

var errMalformed = errors.New("the answer is not what GitHub's API gives, and may be a sign-in page; " +
	"check GITHUB_API_URL and any proxy, or run again later")

// record is a release or an asset.
type record interface{ isSound() bool }

// decode makes a call whose answer is JSON.
func decode[T any](ctx context.Context, c *client, r request) (answer T, header http.Header, err error) {
	response, err := c.send(ctx, r)
	if err != nil {
		return answer, nil, err
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	if err != nil {
		return answer, nil, err
	}
	if json.Unmarshal(content, &answer) != nil {
		return answer, nil, errMalformed
	}
	return answer, response.Header, nil
}

// readRecord makes a call whose answer is one record.
func readRecord[R record](ctx context.Context, c *client, r request) (none R, err error) {
	answer, _, err := decode[R](ctx, c, r)
	if err != nil {
		return none, err
	}
	if !answer.isSound() {
		return none, errMalformed
	}
	return answer, nil
}

// readPage returns a page of a list, and the next one's number. An empty list is "[]", and never "null".
func readPage[R record](ctx context.Context, c *client, address string, page int) (records []R, next int, err error) {
	const size = 100
	records, header, err := decode[[]R](ctx, c, get(fmt.Sprintf("%s?page=%d&per_page=%d", address, page, size)))
	if err != nil {
		return nil, 0, err
	}
	if records == nil || slices.ContainsFunc(records, func(r R) bool { return !r.isSound() }) {
		return nil, 0, errMalformed
	}
	return records, nextPage(page, strings.Join(header.Values("Link"), ",")), nil
}

// nextPage reads a Link header. It gives 0 at the end, and where a server's links go round in a circle.
func nextPage(page int, links string) int {
	for link := range strings.SplitSeq(links, ",") {
		target, parameters, _ := strings.Cut(link, ";")
		address, err := url.Parse(strings.Trim(target, " <>"))
		if err != nil || !strings.Contains(parameters, `rel="next"`) {
			continue
		}
		if next, err := strconv.Atoi(address.Query().Get("page")); err == nil && next > page {
			return next
		}
	}
	return 0
}
