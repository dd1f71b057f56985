// Package store asks Google Play and App Store Connect which numbers they have. It changes nothing there.
package store

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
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
}

// Listing is what a store has of an app.
type Listing struct {
	Builds []Build
	// Production is the codes of Google Play's completed production release.
	Production []version.Count
	// Approved is the highest version that Apple has approved, or nil.
	Approved *version.Version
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
func readKeyFile(variable, path string) (string, error) {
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
