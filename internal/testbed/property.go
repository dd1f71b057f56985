package testbed

import (
	"flag"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/verpack/verpack/internal/model/version"
)

// Check tries a property so many times, from a fixed seed unless -rapid.seed gives another.
func Check(t *testing.T, tries int, property func(*rapid.T)) {
	t.Helper()
	given := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { given[f.Name] = true })
	for name, value := range map[string]string{"rapid.seed": "20260101",
		"rapid.checks": strconv.Itoa(tries), "rapid.nofailfile": "true"} {
		// Setting the value itself does not mark the flag as given.
		if !given[name] {
			if err := flag.Lookup(name).Value.Set(value); err != nil {
				t.Fatal(err)
			}
		}
	}
	rapid.Check(t, property)
}

// Fataler is a test of any kind.
type Fataler interface {
	Fatalf(format string, args ...any)
}

// Version parses a version that must be sound.
func Version(t Fataler, spelled string) *version.Version {
	v, err := version.Parse(spelled)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return &v
}

// SemVers draws SemVer versions from a small space, so that two are often close or equal.
func SemVers() *rapid.Generator[string] {
	const identifier = `([0-2]|[1-9][0-9]{0,3}|alpha|beta|rc|[0-1]?[-AZaz][-0z]{0,2})`
	return rapid.StringMatching(`[0-2]\.[0-2]\.([0-2]|10)(-` + identifier + `(\.` + identifier + `){0,3})?`)
}
