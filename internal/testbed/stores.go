package testbed

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/golang-jwt/jwt/v5"
)

// The app that Stores knows, and the token that its Google Play gives.
const (
	StoreApp  = "com.example.widget"
	PlayToken = "play-token-secret"
)

// Stores stands in for Google Play and App Store Connect on loopback.
type Stores struct {
	*httptest.Server
	Bundles, Production []int
	// Tracks has the completed release of each track but the phone's production, by name.
	Tracks map[string][]int

	Builds, Uploads    []AppleBuild
	Approved, Accepted []string // versions
	// ShortLists is how many more readings of the builds lose their last row, and repeat the first in its place.
	ShortLists int

	// Intercept, if set, may answer a request in the stores' place.
	Intercept func(w http.ResponseWriter, r *http.Request) (answered bool)

	lock     sync.Mutex
	openEdit string
	edits    int
	playKey  *rsa.PrivateKey
	appleKey *ecdsa.PrivateKey
}

// AppleBuild is a build or an upload for iOS.
type AppleBuild struct{ Version, Number, State string }

// NewStores starts one server for both stores. The caller closes it.
func NewStores() *Stores {
	s := &Stores{playKey: Must(rsa.GenerateKey(rand.Reader, 2048)), appleKey: Must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))}
	mux := http.NewServeMux()
	mux.HandleFunc("POST /token", s.grant)
	mux.HandleFunc("/androidpublisher/v3/applications/{app}/edits", s.play)
	mux.HandleFunc("/androidpublisher/v3/applications/{app}/edits/{edit}", s.play)
	mux.HandleFunc("GET /androidpublisher/v3/applications/{app}/edits/{edit}/{list}", s.play)
	mux.HandleFunc("GET /v1/", s.apple)
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if s.Intercept == nil || !s.Intercept(w, r) {
			s.lock.Lock()
			defer s.lock.Unlock()
			mux.ServeHTTP(w, r)
		}
	}))
	return s
}

// Env returns the variables that lead to the stand-ins, with credentials for both.
func (s *Stores) Env() []string {
	encode := func(key crypto.PrivateKey) string {
		return string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: Must(x509.MarshalPKCS8PrivateKey(key))}))
	}
	account := fmt.Sprintf(`{"type": "service_account", "client_email": "ci@example.com", "private_key": %q, "token_uri": %q}`,
		encode(s.playKey), s.URL+"/token")
	return []string{
		"VERPACK_GOOGLE_PLAY_URL=" + s.URL, "VERPACK_APP_STORE_URL=" + s.URL, "SUPPLY_JSON_KEY_DATA=" + account,
		"APP_STORE_CONNECT_KEY_IDENTIFIER=K1", "APP_STORE_CONNECT_ISSUER_ID=team", "APP_STORE_CONNECT_PRIVATE_KEY=" + encode(s.appleKey),
	}
}

// Change alters what the stores have, between two requests.
func (s *Stores) Change(change func()) {
	s.lock.Lock()
	defer s.lock.Unlock()
	change()
}

// HasOpenEdit reports whether a client has left an edit open.
func (s *Stores) HasOpenEdit() bool {
	s.lock.Lock()
	defer s.lock.Unlock()
	return s.openEdit != ""
}

// raw answers with JSON that is written out.
func raw(w http.ResponseWriter, status int, format string, args ...any) {
	Reply(w, status, json.RawMessage(fmt.Sprintf(format, args...)))
}

func isSigned(token string, key crypto.PublicKey, audience string) bool {
	_, err := jwt.Parse(token, func(*jwt.Token) (any, error) { return key, nil },
		jwt.WithAudience(audience), jwt.WithExpirationRequired(), jwt.WithIssuedAt())
	return err == nil
}

func (s *Stores) grant(w http.ResponseWriter, r *http.Request) {
	if !isSigned(r.FormValue("assertion"), s.playKey.Public(), s.URL+"/token") {
		raw(w, http.StatusBadRequest, `{"error": "invalid_grant", "error_description": "Invalid JWT Signature."}`)
		return
	}
	raw(w, http.StatusOK, `{"access_token": %q}`, PlayToken)
}

func (s *Stores) play(w http.ResponseWriter, r *http.Request) {
	fail := func(status int, message string) { raw(w, status, `{"error": {"message": %q}}`, message) }
	switch list := r.PathValue("list"); {
	case r.Header.Get("Authorization") != "Bearer "+PlayToken:
		fail(http.StatusUnauthorized, "Invalid credentials: "+r.Header.Get("Authorization"))
	case r.PathValue("app") != StoreApp:
		fail(http.StatusNotFound, "Package not found.")
	case r.Method == http.MethodPost && r.PathValue("edit") == "":
		s.edits++
		s.openEdit = strconv.Itoa(s.edits)
		raw(w, http.StatusOK, `{"id": %q}`, s.openEdit)
	case r.PathValue("edit") != s.openEdit:
		fail(http.StatusBadRequest, "This Edit has been deleted.")
	case r.Method == http.MethodDelete:
		s.openEdit = ""
		w.WriteHeader(http.StatusNoContent)
	case list == "bundles":
		raw(w, http.StatusOK, `{"bundles": [%s]}`, joinEach(s.Bundles, func(code int) string { return fmt.Sprintf(`{"versionCode": %d}`, code) }))
	case list == "tracks":
		tracks := map[string][]int{"production": s.Production}
		maps.Copy(tracks, s.Tracks)
		raw(w, http.StatusOK, `{"tracks": [%s]}`, joinEach(slices.Sorted(maps.Keys(tracks)), func(name string) string {
			return fmt.Sprintf(`{"track": %q, "releases": [{"status": "completed", "versionCodes": [%s]}]}`,
				name, joinEach(tracks[name], func(code int) string { return fmt.Sprintf(`"%d"`, code) }))
		}))
	default:
		raw(w, http.StatusOK, `{"kind": "androidpublisher#apksListResponse"}`)
	}
}

func joinEach[T any](items []T, spell func(T) string) string {
	spelled := make([]string, len(items))
	for i, item := range items {
		spelled[i] = spell(item)
	}
	return strings.Join(spelled, ",")
}

func (s *Stores) apple(w http.ResponseWriter, r *http.Request) {
	if !isSigned(strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "), s.appleKey.Public(), "appstoreconnect-v1") {
		raw(w, http.StatusUnauthorized, `{"errors": [{"title": "Not authorized"}]}`)
		return
	}
	switch r.URL.Path {
	case "/v1/apps":
		raw(w, http.StatusOK, `{"data": [{"id": "8", "attributes": {"bundleId": "%s.beta"}}, {"id": "7", "attributes": {"bundleId": %[1]q}}]}`, StoreApp)
	case "/v1/builds":
		s.buildsPage(w, r)
	case "/v1/apps/7/buildUploads":
		raw(w, http.StatusOK, `{"data": [%s]}`, joinEach(s.Uploads, func(b AppleBuild) string {
			return fmt.Sprintf(`{"attributes": {"cfBundleShortVersionString": %q, "cfBundleVersion": %q, "platform": "IOS", "state": {"state": %q}}}`,
				b.Version, b.Number, b.State)
		}))
	case "/v1/apps/7/appStoreVersions":
		raw(w, http.StatusOK, `{"data": [%s]}`, joinEach(slices.Concat(s.Approved, s.Accepted), func(v string) string {
			state := "READY_FOR_DISTRIBUTION"
			if slices.Contains(s.Accepted, v) {
				state = "ACCEPTED"
			}
			return fmt.Sprintf(`{"attributes": {"versionString": %q, "platform": "IOS", "appVersionState": %q}}`, v, state)
		}))
	default:
		raw(w, http.StatusNotFound, `{"errors": [{"title": "Not found"}]}`)
	}
}

// buildsPage serves two builds a page, so that a few are enough for several pages.
func (s *Stores) buildsPage(w http.ResponseWriter, r *http.Request) {
	start, _ := strconv.Atoi(r.FormValue("cursor"))
	builds, next := s.Builds[start:min(start+2, len(s.Builds))], ""
	if start+2 < len(s.Builds) {
		next = fmt.Sprintf("%s/v1/builds?cursor=%d", s.URL, start+2)
	} else if s.ShortLists > 0 {
		s.ShortLists--
		builds = slices.Concat(builds[:len(builds)-1], s.Builds[:1])
	}
	raw(w, http.StatusOK, `{"data": [%s], "included": [%s], "links": {"next": %q}, "meta": {"paging": {"total": %d}}}`,
		joinEach(builds, func(b AppleBuild) string {
			return fmt.Sprintf(`{"attributes": {"version": %q}, "relationships": {"preReleaseVersion": {"data": {"id": %q}}}}`, b.Number, b.Version)
		}),
		joinEach(builds, func(b AppleBuild) string {
			return fmt.Sprintf(`{"id": %q, "attributes": {"version": %[1]q, "platform": "IOS"}}`, b.Version)
		}), next, len(s.Builds))
}
