package github

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/services/web"
)

// refusal is an answer that does not say success.
type refusal struct {
	response *http.Response
	Message  string   `json:"message"`
	Details  []detail `json:"errors"`
}

// detail is one cause of a refusal. The API gives it as an object, or as its message alone.
type detail struct{ Field, Code, Message string }

func (d *detail) UnmarshalJSON(content []byte) error {
	if json.Unmarshal(content, &d.Message) == nil {
		return nil
	}
	type object detail
	return json.Unmarshal(content, (*object)(d))
}

func readRefusal(response *http.Response) *refusal {
	const longest = 1 << 20
	refused := &refusal{response: response}
	_ = json.NewDecoder(io.LimitReader(response.Body, longest)).Decode(refused) // A proxy's page has only its status to give.
	return refused
}

func (r *refusal) Error() string {
	words := []string{cmp.Or(r.Message, http.StatusText(r.response.StatusCode))}
	for _, d := range r.Details {
		words = append(words, cmp.Or(d.Message, strings.TrimSpace(d.Field+" "+d.Code)))
	}
	asked := r.response.Request
	return text.Safe(fmt.Sprintf("%s %s: %d %s",
		asked.Method, web.WithoutCredentials(asked.URL.String()), r.response.StatusCode, strings.Join(words, ": ")))
}

// isDuplicate is true where another run got there first. The next try finds what it made.
func (r *refusal) isDuplicate() bool {
	return r.response.StatusCode == http.StatusConflict || // as Gitea says it
		slices.ContainsFunc(r.Details, func(d detail) bool { return d.Code == "already_exists" })
}

// statusOf is 0 for an error that is no refusal.
func statusOf(err error) int {
	if refused, ok := errors.AsType[*refusal](err); ok {
		return refused.response.StatusCode
	}
	return 0
}

func isNotFound(err error) bool { return statusOf(err) == http.StatusNotFound }

func (c *client) failure(what string, err error) error {
	return fmt.Errorf("%s: %s%s", what, c.access.Redact(err.Error(), ""), wayOut(err))
}

func wayOut(err error) string {
	switch status := statusOf(err); {
	case web.IsRetryable(err):
		return ""
	case status == http.StatusUnprocessableEntity && strings.Contains(strings.ToLower(err.Error()), "immutable"):
		return "; an immutable release takes no asset once it is published, so make it a draft, upload, " +
			"and then publish"
	case status == http.StatusUnauthorized || status == http.StatusForbidden || status == http.StatusNotFound:
		return "; the token, from " + web.TokenSources + ", must be valid and allowed to write releases, " +
			"so grant the job contents: write"
	}
	return ""
}
