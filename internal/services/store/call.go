package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/services/web"
)

// longestAnswer is far above a page of 200 builds, or the list of every bundle that an app ever had.
const longestAnswer = 32 << 20

// request is one call to a store.
type request struct {
	method, address string
	token           string // empty for none
	form            url.Values
	// explain turns an answer that is no success into an error.
	explain func(response *http.Response, body []byte) error
}

// send makes one try. It follows no redirect, so that a secret goes only to the address that was meant.
func send[T any](ctx context.Context, r request) (answer T, err error) {
	outgoing, err := http.NewRequestWithContext(ctx, r.method, r.address, strings.NewReader(r.form.Encode()))
	if err != nil {
		return answer, web.Masked(err)
	}
	outgoing.Header.Set("User-Agent", "verpack")
	if r.form != nil {
		outgoing.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	client := web.Access{Token: r.token, Trusted: []string{r.address}}.Client(func(signed *http.Request, token string) {
		signed.Header.Set("Authorization", "Bearer "+token)
	})
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	response, err := client.Do(outgoing)
	if err != nil {
		return answer, web.ByConnection(fmt.Errorf("it cannot be reached (%w); run again later", web.Masked(err)))
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, longestAnswer+1))
	switch {
	case err != nil:
		return answer, web.Retryable(errors.New("its answer was cut short; run again later"), 0)
	case len(body) > longestAnswer:
		return answer, fmt.Errorf("its answer is larger than the limit of %d MiB", longestAnswer>>20)
	case response.StatusCode/100 != 2:
		return answer, r.explain(response, r.withoutSecrets(body))
	case r.method == http.MethodDelete: // Its answer is empty.
		return answer, nil
	}
	if err := r.faultIn(body); err != nil {
		return answer, err
	}
	if json.Unmarshal(body, &answer) != nil {
		return answer, errMalformed
	}
	return answer, nil
}

var errMalformed = errors.New("its answer is not what its documents describe; is a proxy in the way?")

// faultIn fails for a body that is no JSON object, or that is Google's or Apple's form of an error.
func (r request) faultIn(body []byte) error {
	var fields *struct{ Error, Errors json.RawMessage }
	if json.Unmarshal(body, &fields) != nil || fields == nil {
		return errMalformed
	}
	for _, said := range []json.RawMessage{fields.Error, fields.Errors} {
		if !slices.Contains([]string{"", "null", "[]"}, string(said)) {
			return fmt.Errorf("it answers with an error%s, though its status says success; "+
				"run again later, or check any proxy", quoted(string(r.withoutSecrets(said))))
		}
	}
	return nil
}

// withoutSecrets guards against a server that quotes the request.
func (r request) withoutSecrets(body []byte) []byte {
	return []byte(web.Mask(string(body), r.token, r.form.Get("assertion")))
}

// otherStatus is the error for a status that means the same at every store.
func otherStatus(response *http.Response, said string) error {
	err := fmt.Errorf("it answers %d %s%s", response.StatusCode, http.StatusText(response.StatusCode), quoted(said))
	if response.StatusCode >= 500 || response.StatusCode == http.StatusTooManyRequests {
		err = fmt.Errorf("%w; it is down or busy, so run again later", err)
	}
	return web.ByStatus(response, err)
}

func quoted(said string) string {
	if said == "" {
		return ""
	}
	return ` ("` + text.Safe(text.Clip(said, 200)) + `")`
}
