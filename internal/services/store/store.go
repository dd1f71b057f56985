// Package store asks Google Play and App Store Connect which numbers an app has, such as the versionCode 41 on the
// track "production". It changes nothing there.
package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/services/web"
)

// Build is a number that a store has.
type Build struct {
	Number  version.Count
	Version *version.Version // nil where the store does not say
	Source  string           // as in "in a bundle"
	// Track is the Google Play track that has the number. A code has one Build for each of its tracks, and one without a
	// track.
	Track Track
	// IsAwaited is true for an upload that was announced to Apple, and may never come.
	IsAwaited bool
}

// Track is a place in a track of Google Play. The zero value stands for none.
type Track struct {
	Name        string // as in "beta" or "wear:production"
	IsCompleted bool   // the release is rolled out in full
}

// FormFactor returns the prefix of the track's name, as in "wear". The phone's tracks have none.
func (t Track) FormFactor() string {
	if prefix, _, found := strings.Cut(t.Name, ":"); found {
		return prefix
	}
	return ""
}

// IsProduction is true in the completed production release of any form factor.
func (t Track) IsProduction() bool {
	return t.IsCompleted && strings.TrimPrefix(t.Name, t.FormFactor()+":") == "production"
}

// Listing is what a store has of an app.
type Listing struct {
	Builds []Build
	// Approved is the highest version that Apple has approved, or nil.
	Approved *version.Version
	Unread   []Unread
}

// Unread is a value in a store's list that nothing can be compared with.
type Unread struct {
	What    string           // as in `the number "7b" in a build`
	Version *version.Version // the version that the value belongs to, or nil
}

// Highest returns the highest number that the store has.
func (l *Listing) Highest() (version.Count, bool) {
	if len(l.Builds) == 0 {
		return version.Count{}, false
	}
	return slices.MaxFunc(l.Builds, func(a, b Build) int { return a.Number.Cmp(b.Number) }).Number, true
}

// Options is what a run gives a store's client.
type Options struct {
	Getenv func(name string) string
	Retry  web.Policy
}

// first returns the first of the variables that is not empty, and its name.
func (o Options) first(names ...string) (name, value string) {
	for _, name := range names {
		if value := strings.TrimSpace(o.Getenv(name)); value != "" {
			return name, value
		}
	}
	return "", ""
}

func (o Options) address(variable, usual string) (string, error) {
	address := strings.TrimRight(cmp.Or(o.Getenv(variable), usual), "/")
	if parsed, err := url.Parse(address); err != nil || parsed.Host == "" || !strings.HasPrefix(parsed.Scheme, "http") {
		return "", fmt.Errorf("%s is no http or https address; correct it, or unset it", variable)
	}
	return address, nil
}

// readKeyFile does not show the path, since people put the key itself there by mistake.
// No shell has expanded a "~" in a workflow's variable, so that is done here.
func (o Options) readKeyFile(variable, path string) (string, error) {
	if _, home := o.first("HOME", "USERPROFILE"); home != "" && strings.HasPrefix(filepath.ToSlash(path), "~/") {
		path = filepath.Join(home, path[1:])
	}
	saved, err := os.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("the file that %s names cannot be read (%w); "+
			"a Docker action sees only the workspace, so give it the key itself", variable, errors.Unwrap(err))
	}
	source, _, err := text.Decode(saved)
	return source, err
}

// together runs the calls at the same time, and returns the error of the first in the list that failed.
func together(calls ...func() error) error {
	faults := make([]error, len(calls))
	var group sync.WaitGroup
	for i, call := range calls {
		group.Go(func() { faults[i] = call() })
	}
	group.Wait()
	return cmp.Or(faults...)
}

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
	client := web.Access{Token: r.token, Trusted: []string{r.address}}.Client(web.Bearer)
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
