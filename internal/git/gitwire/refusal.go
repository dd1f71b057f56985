package gitwire

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/services/web"
)

// ErrRefused is the error where the server took the request, and did not make the ref.
var ErrRefused = errors.New("the server refuses")

// denied marks an error that other credentials may mend.
type denied struct{ error }

func (d denied) Unwrap() error { return d.error }

// IsDenied reports whether err is one of authentication.
func IsDenied(err error) bool {
	_, is := errors.AsType[denied](err)
	return is
}

// explained marks an error that holds the server's own reason.
type explained struct{ error }

func (e explained) Unwrap() error { return e.error }

// IsExplained reports whether the server has given a reason for err, other than the credentials.
func IsExplained(err error) bool {
	_, is := errors.AsType[explained](err)
	return is
}

// longestWords limits a server's text. It is well above what a message shows, so that secrets are masked before any
// clipping.
const longestWords = 4 << 10

// oneLine returns a server's words as safe text.
func oneLine(words string) string {
	fields := strings.Fields(words[:min(len(words), longestWords)])
	if len(words) > longestWords && len(fields) > 0 {
		fields[len(fields)-1] = "…" // A token that is cut in two could not be masked.
	}
	return text.Safe(strings.Join(fields, " "))
}

// Refused returns the error for a refused ref. status is the server's status for the ref, and said is any further text
// from the server or its hooks.
func Refused(status, said string) error {
	status, said = oneLine(status), oneLine(said)
	err := fmt.Errorf("%w: %s", ErrRefused, status)
	namesNoCause := []string{"pre-receive hook declined", "hook declined", "failed to update ref", "failed"}
	switch {
	case said != "":
		return explained{fmt.Errorf(`%w, and says "%s"`, err, said)}
	case slices.Contains(namesNoCause, status):
		return err
	}
	return explained{err}
}

func explainStatus(response *http.Response) error {
	said := plainWords(response)
	saying := func(what string) error {
		if said == "" {
			return errors.New(what)
		}
		return fmt.Errorf(`%s, and the server says "%s"`, what, said)
	}
	switch response.StatusCode {
	case http.StatusUnauthorized:
		return denied{saying("authentication required")}
	case http.StatusNotFound:
		return denied{saying("repository not found")}
	case http.StatusForbidden:
		fault := web.ByStatus(response, saying("authorization failed"))
		if said != "" && !speaksOfRights(said) {
			return explained{fault} // The repository may be archived, or over its quota.
		}
		return denied{fault}
	}
	fault := web.ByStatus(response, saying(fmt.Sprintf("the server answers %d %s",
		response.StatusCode, http.StatusText(response.StatusCode))))
	if said != "" {
		return explained{fault}
	}
	return fault
}

// plainWords returns an error's body if it is plain text, which git would show too. It returns "" for a web page.
func plainWords(response *http.Response) string {
	if !strings.HasPrefix(response.Header.Get("Content-Type"), "text/plain") {
		return ""
	}
	body, _ := io.ReadAll(io.LimitReader(response.Body, longestWords)) // The status stands without it.
	return oneLine(string(body))
}

func speaksOfRights(words string) bool {
	const rights = `(?i)permi|access|denied|forbidden|not allowed|authenticat|authoriz|credential|token|scope`
	return regexp.MustCompile(rights).MatchString(words)
}
