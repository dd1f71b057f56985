package store_test

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/verpack/verpack/internal/git/repo"
	"github.com/verpack/verpack/internal/services/store"
	"github.com/verpack/verpack/internal/services/web"
	"github.com/verpack/verpack/internal/testbed"
)

func options(s *testbed.Stores, more ...string) store.Options {
	return store.Options{
		Getenv: repo.Environment(append(s.Env(), more...)).Get,
		Retry:  web.Policy{Tries: 3, Timeout: time.Minute, Pause: time.Millisecond, LongestWait: time.Second},
	}
}

func shown(listing store.Listing, err error) string {
	if err != nil {
		return err.Error()
	}
	var numbers, production []string
	for _, b := range listing.Builds {
		numbers = append(numbers, b.Number.String())
		if b.Track.IsProduction() {
			production = append(production, b.Number.String())
		}
	}
	return fmt.Sprint(numbers, production, listing.Approved)
}

// failing answers so many requests whose path ends so.
func failing(ending string, times int32, status int, body string) func(http.ResponseWriter, *http.Request) bool {
	var count atomic.Int32
	return func(w http.ResponseWriter, r *http.Request) bool {
		if !strings.HasSuffix(r.URL.Path, ending) || count.Add(1) > times {
			return false
		}
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
		return true
	}
}

func closedAddress() string {
	server := httptest.NewServer(nil)
	server.Close()
	return server.URL
}

type storeCase struct {
	app, variable string
	intercept     func(http.ResponseWriter, *http.Request) bool
	want          string
	leavesEdit    bool // the stand-in does not know that it was voided
}

func TestPlay(t *testing.T) {
	s := testbed.NewStores()
	defer s.Close()
	s.Bundles, s.Production = []int{8, 9}, []int{7}
	const all = "[7 8 9] [7] <nil>"
	for _, c := range []storeCase{
		{want: all},
		{variable: "GOOGLE_PLAY_ACCESS_TOKEN=" + testbed.PlayToken, intercept: failing("/token", 9, 500, ""), want: all},
		{intercept: failing("/tracks", 2, 410, ""), want: all},
		{intercept: failing("/apks", 2, 403, `{"error": {"errors": [{"reason": "rateLimitExceeded"}]}}`), want: all},
		{intercept: failing("/bundles", 2, 503, ""), want: all},
		{intercept: failing("/tracks", 2, 400, `{"error": {"message": "This edit has expired, please create a new Edit."}}`), want: all},
		{intercept: failing("/apks", 2, 400, `{"error": {"message": "This Edit has been deleted."}}`), want: all},
		{intercept: failing("/apks", 99, 400, `{"error": {"message": "Please create a new edit."}}`), want: "account of its own", leavesEdit: true},
		{intercept: failing("/bundles", 5, 503, ""), want: all},
		{intercept: failing("/token", 5, 500, ""), want: all},
		{intercept: failing("/edits", 5, 429, ""), want: all},
		{intercept: failing("/apks", 5, 403, `{"error": {"errors": [{"reason": "quotaExceeded"}]}}`), want: all},
		{intercept: failing("/bundles", 999, 503, ""), want: "down or busy"},
		{intercept: failing("/edits", 999, 429, ""), want: "quota is used up"},
		{intercept: failing("/bundles", 9, 403, ""), want: "lacks permission"},
		{intercept: failing("/bundles", 9, 200, "<html>"), want: "is a proxy in the way"},
		{intercept: failing("/bundles", 9, 200, "null"), want: "is a proxy in the way"},
		{intercept: failing("/bundles", 9, 200, strings.Repeat(" ", 33<<20)), want: "limit of 32 MiB"},
		{intercept: failing("/bundles", 9, 200, `{"error": {"message": "Bad `+testbed.PlayToken+`"}}`), want: "Bad ***"},
		{intercept: failing("/tracks", 9, 200, `{"tracks": [], "error": {"code": 500}}`), want: "answers with an error"},
		{intercept: failing("/token", 9, 200, `{"error": "invalid_grant"}`), want: "invalid_grant"},
		{intercept: failing("/bundles", 9, 200, `{"message": "Sign in"}`), want: "is a proxy in the way"},
		{intercept: failing("/bundles", 9, 200, `{"kind": "androidpublisher#apksListResponse"}`), want: "is a proxy in the way"},
		{intercept: failing("/tracks", 9, 200, `{"tracks": [{}]}`), want: "is a proxy in the way"},
		{intercept: failing("/apks", 9, 200, "{}"), want: all},
		{intercept: failing("/token", 9, 307, ""), want: "307"},
		{intercept: failing("/token", 9, 400, ""), want: "key in SUPPLY_JSON_KEY_DATA is not accepted"},
		{variable: "VERPACK_GOOGLE_PLAY_URL=" + closedAddress() + "/?key=secret", want: "cannot be reached"},
		{app: "com.example.other", want: "does not know the app"},
		{variable: "GOOGLE_PLAY_ACCESS_TOKEN=other-secret", want: "does not accept the credentials"},
		{variable: "SUPPLY_JSON_KEY_DATA=", want: "there are no credentials"},
		{variable: `SUPPLY_JSON_KEY_DATA={"type": "external_account"}`, want: "workload identity"},
		{variable: `SUPPLY_JSON_KEY_DATA={"private_key": "secret`, want: "does not give a service account's JSON"},
	} {
		s.Intercept = c.intercept
		got := shown(store.AskPlay(t.Context(), options(s, c.variable), cmp.Or(c.app, testbed.StoreApp)))
		if !strings.Contains(got, c.want) || strings.Contains(got, "secret") || s.HasOpenEdit() != c.leavesEdit {
			t.Errorf("want %q, no secret and no open edit; got %s", c.want, got)
		}
	}
}

func TestApple(t *testing.T) {
	s := testbed.NewStores()
	defer s.Close()
	s.Builds = []testbed.AppleBuild{{Version: "1.0", Number: "3"}, {Version: "1.0", Number: "40"}, {Version: "1.1", Number: "5.0.1"}}
	s.Uploads = []testbed.AppleBuild{{Version: "1.1", Number: "6", State: "PROCESSING"}, {Version: "1.1", Number: "99", State: "FAILED"}}
	s.Approved = []string{"0.9", "1.0"}
	const all, variable = "[3 40 5.0.1 6] [] 1.0", "APP_STORE_CONNECT_PRIVATE_KEY="
	key := options(s).Getenv("APP_STORE_CONNECT_PRIVATE_KEY")
	home := t.TempDir()
	if err := os.WriteFile(filepath.Join(home, "key.p8"), []byte(key), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []storeCase{
		{want: all},
		{variable: variable + "@file:" + filepath.Join(home, "key.p8"), want: all},
		{variable: variable + "@file:~/key.p8", want: all},
		{variable: variable + "@file:~/secret.p8", want: "cannot be read"},
		{variable: variable + base64.StdEncoding.EncodeToString([]byte(key)), want: all},
		{variable: variable + strings.ReplaceAll(key, "\n", `\n`), want: all},
		{variable: variable + strings.Split(key, "-----")[2], want: all},
		{intercept: failing("/builds", 2, 401, ""), want: all},
		{intercept: failing("/buildUploads", 2, 404, ""), want: all},
		{intercept: failing("/builds", 9, 401, ""), want: "does not accept the key"},
		{intercept: failing("/apps", 9, 403, ""), want: "lacks permission"},
		{intercept: failing("/builds", 9, 200, "{}"), want: "is a proxy in the way"},
		{intercept: failing("/builds", 9, 200, `{"data": [], "links": {"next": "http://127.0.0.1:1/v1"}}`), want: "another address"},
		{intercept: failing("/builds", 9, 200, `{"data": [{"message": "Sign in"}]}`), want: "is a proxy in the way"},
		{intercept: failing("/builds", 9, 200, `{"data": [], "errors": [{"detail": "Try later"}]}`), want: "Try later"},
		{app: "com.example", want: "no such app"},
		{variable: variable, want: "there are no credentials"},
		{variable: variable + "secret", want: "does not give a key"},
	} {
		s.Intercept = c.intercept
		got := shown(store.AskApple(t.Context(), options(s, c.variable, "HOME="+home), cmp.Or(c.app, testbed.StoreApp), "IOS"))
		if !strings.Contains(got, c.want) || strings.Contains(got, "secret") {
			t.Errorf("want %q and no secret; got %s", c.want, got)
		}
	}
	if got := shown(store.AskApple(t.Context(), options(s), testbed.StoreApp, "MAC_OS")); got != "[] [] <nil>" {
		t.Errorf("macOS has %s", got)
	}
}

func TestAppleReadsAShortListAgain(t *testing.T) {
	s := testbed.NewStores()
	defer s.Close()
	s.Builds = []testbed.AppleBuild{{Version: "1.0", Number: "3"}, {Version: "1.0", Number: "4"}, {Version: "1.0", Number: "50"}}
	s.Approved, s.Accepted = []string{"0.9"}, []string{"1.0"}
	for short, want := range map[int]string{2: "[3 4 50] [] 1.0", 3: "gives only 2 of its 3 rows"} {
		s.Change(func() { s.ShortLists = short })
		if got := shown(store.AskApple(t.Context(), options(s), testbed.StoreApp, "IOS")); !strings.Contains(got, want) {
			t.Errorf("after %d short lists, want %q; got %s", short, want, got)
		}
	}
}

func TestAppleKeepsWhatCannotBeRead(t *testing.T) {
	s := testbed.NewStores()
	defer s.Close()
	s.Builds, s.Approved = []testbed.AppleBuild{{Version: "1.0", Number: "3b"}}, []string{"first"}
	listing, err := store.AskApple(t.Context(), options(s), testbed.StoreApp, "IOS")
	const want = `[{the number "3b" in a build 1.0} {the approved version "first" <nil>}]`
	if got := fmt.Sprint(listing.Unread); err != nil || got != want {
		t.Errorf("want %s; got %s, %v", want, got, err)
	}
}

func TestAPauseEndsWithItsContext(t *testing.T) {
	s := testbed.NewStores()
	defer s.Close()
	s.Builds = []testbed.AppleBuild{{Version: "1.0", Number: "3"}, {Version: "1.0", Number: "4"}, {Version: "1.0", Number: "5"}}
	s.ShortLists, s.Intercept = 9, failing("/edits", 9, http.StatusGone, "")
	patient := options(s)
	patient.Retry.Pause = 1000 * time.Hour
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	faults := make(chan error, 1)
	go func() {
		_, err := store.AskPlay(ctx, patient, testbed.StoreApp)
		faults <- err
	}()
	_, ofApple := store.AskApple(ctx, patient, testbed.StoreApp, "IOS")
	for _, err := range []error{ofApple, <-faults} {
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("want the deadline's error; got %v", err)
		}
	}
}

func TestTrack(t *testing.T) {
	for _, c := range []struct {
		track        store.Track
		formFactor   string
		isProduction bool
	}{
		{store.Track{}, "", false},
		{store.Track{Name: "production", IsCompleted: true}, "", true},
		{store.Track{Name: "production"}, "", false},
		{store.Track{Name: "pre-production", IsCompleted: true}, "", false},
		{store.Track{Name: "wear:production", IsCompleted: true}, "wear", true},
		{store.Track{Name: "android_xr:production", IsCompleted: true}, "android_xr", true},
		{store.Track{Name: "automotive:Dealers", IsCompleted: true}, "automotive", false},
	} {
		if c.track.FormFactor() != c.formFactor || c.track.IsProduction() != c.isProduction {
			t.Errorf("%+v is of %q, and in production: %t", c.track, c.track.FormFactor(), c.track.IsProduction())
		}
	}
}
