package github

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestNextPage(t *testing.T) {
	for links, want := range map[string]int{
		``: 0,
		`</r?page=1>; rel="prev", </r?per_page=100&page=3>; rel="next", </r?page=9>; rel="last"`: 3,
		`</r?page=9>; rel="last"`: 0,
		`</r?page=2>; rel="next"`: 0,
		`</r?page=x>; rel="next"`: 0,
	} {
		if got := nextPage(2, links); got != want {
			t.Errorf("%s gives %d; want %d", links, got, want)
		}
	}
}

func refusalOf(body string) *refusal {
	return readRefusal(&http.Response{
		StatusCode: http.StatusUnprocessableEntity, Body: io.NopCloser(strings.NewReader(body)),
		Request: httptest.NewRequest(http.MethodGet, "/r?secret", nil),
	})
}

func TestARefusalGivesItsCauses(t *testing.T) {
	for body, want := range map[string]string{
		`<html>`: "422 Unprocessable Entity",
		`{"message": "No", "errors": ["one\ntwo"]}`:                            `422 No: one\ntwo`,
		`{"message": "No", "errors": [{"field": "name", "code": "invalid"}]}`:  "422 No: name invalid",
		`{"message": "No", "errors": [{"code": "custom", "message": "Full"}]}`: "422 No: Full",
	} {
		if got := refusalOf(body).Error(); !strings.HasSuffix(got, want) {
			t.Errorf("%s gives %q; want %q", body, got, want)
		}
	}
}

func FuzzAnswers(f *testing.F) {
	f.Add(`</r?page=3>; rel="next"`)
	f.Add(`{"message": "No", "errors": ["a\n", {"code": "b"}]}`)
	f.Fuzz(func(t *testing.T, sent string) {
		if next := nextPage(2, sent); next != 0 && next <= 2 {
			t.Errorf("the page after 2 is %d", next)
		}
		if words := refusalOf(sent).Error(); strings.ContainsAny(words, "\r\n\x1b") {
			t.Errorf("%q is not one plain line", words)
		}
	})
}
