package store

import (
	"cmp"
	"context"
	"crypto/ecdsa"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/services/web"
)

// apple is a client for one platform of one app in App Store Connect.
type apple struct {
	options            Options
	bundleID, platform string
	base               string
	key                appleKey
}

// resource is an app, a build, an upload or a version, with those of its attributes that verpack needs.
type resource[A comparable] struct {
	ID            string
	Attributes    A
	Relationships struct {
		PreReleaseVersion struct{ Data struct{ ID string } }
	}
}

// The attributes of each kind of resource.
type (
	appleApp        struct{ BundleID string }
	appleBuild      struct{ Version, ProcessingState string } // Version is the build's number.
	applePreRelease struct{ Version, Platform string }
	appleVersion    struct{ VersionString, Platform, AppVersionState, AppStoreState string }
	appleUpload     struct {
		CFBundleShortVersionString, CFBundleVersion, Platform string
		State                                                 struct{ State string }
	}
)

// page is one answer of a list, or all of them put together.
type page[A comparable] struct {
	Data     []resource[A]
	Included []resource[applePreRelease]
	Links    struct{ Next string }
	Meta     struct{ Paging struct{ Total int } }
}

// rows counts the distinct rows. If the order shifts between pages, one row comes twice and another is lost.
func (p page[A]) rows() int {
	seen := map[resource[A]]bool{}
	for _, row := range p.Data {
		seen[row] = true
	}
	return len(seen)
}

// isList is false for an answer of another form, which would else decode as an empty list.
func (p page[A]) isList() bool { return p.Data != nil && !slices.Contains(p.Data, resource[A]{}) }

// AskApple lists an app's builds and uploads on a platform, such as IOS, and its highest approved version.
func AskApple(ctx context.Context, options Options, bundleID, platform string) (Listing, error) {
	listing, err := (&apple{options: options, bundleID: bundleID, platform: platform}).ask(ctx)
	if err != nil {
		return Listing{}, fmt.Errorf("the numbers of %s in App Store Connect are not known: %w", bundleID, err)
	}
	return listing, nil
}

func (a *apple) ask(ctx context.Context) (_ Listing, err error) {
	if a.base, err = a.options.address("VERPACK_APP_STORE_URL", "https://api.appstoreconnect.apple.com"); err != nil {
		return Listing{}, err
	}
	if a.key, err = readAppleKey(a.options); err != nil {
		return Listing{}, err
	}
	var apps page[appleApp]
	if err := listApple(ctx, a, "/v1/apps", url.Values{"filter[bundleId]": {a.bundleID}}, &apps); err != nil {
		return Listing{}, err
	}
	// The filter also finds apps with similar ids.
	i := slices.IndexFunc(apps.Data, func(app resource[appleApp]) bool { return app.Attributes.BundleID == a.bundleID })
	if i < 0 {
		return Listing{}, errors.New("it shows this key no such app; correct app-store, or give the key access to the app")
	}
	id := apps.Data[i].ID
	app := "/v1/apps/" + url.PathEscape(id)
	withVersions := url.Values{"filter[app]": {id}, "include": {"preReleaseVersion"}}
	var builds page[appleBuild]
	var uploads page[appleUpload]
	var versions page[appleVersion]
	if err := together(
		func() error { return listApple(ctx, a, "/v1/builds", withVersions, &builds) },
		func() error { return listApple(ctx, a, app+"/buildUploads", url.Values{}, &uploads) },
		func() error { return listApple(ctx, a, app+"/appStoreVersions", url.Values{}, &versions) },
	); err != nil {
		return Listing{}, err
	}
	var listing Listing
	a.addBuilds(&listing, builds)
	a.addUploads(&listing, uploads)
	a.addApproved(&listing, versions)
	return listing, nil
}

// listApple reads a whole list. It starts again if rows are missing, as when the order shifts between pages.
func listApple[A comparable](ctx context.Context, a *apple, path string, query url.Values, all *page[A]) error {
	const mostReadings = 3
	query.Set("limit", "200")
	for readings := 1; ; readings++ {
		*all = page[A]{}
		if err := followPages(ctx, a, a.base+path+"?"+query.Encode(), all); err != nil {
			return err
		}
		rows, total := all.rows(), all.Meta.Paging.Total
		if rows >= total {
			return nil
		}
		if readings == mostReadings {
			return fmt.Errorf("its list %s gives only %d of its %d rows (read %d times); run again later", path, rows, total, readings)
		}
		if err := web.Wait(ctx, a.options.Retry.Pause); err != nil {
			return err
		}
	}
}

// followPages reads to the end, since no order that the server offers puts the highest number first.
func followPages[A comparable](ctx context.Context, a *apple, address string, all *page[A]) error {
	const mostPages = 1000
	for range mostPages {
		answer, err := web.Try(ctx, a.options.Retry, func(ctx context.Context) (page[A], error) {
			token, err := a.key.token()
			if err != nil {
				return page[A]{}, fmt.Errorf("the key cannot sign: %w", err)
			}
			return send[page[A]](ctx, request{method: http.MethodGet, address: address, token: token, explain: explainApple})
		})
		if err != nil || !answer.isList() {
			return cmp.Or(err, errMalformed)
		}
		all.Data = append(all.Data, answer.Data...)
		all.Included = append(all.Included, answer.Included...)
		all.Meta.Paging.Total = max(all.Meta.Paging.Total, answer.Meta.Paging.Total)
		address = answer.Links.Next
		if address == "" {
			return nil
		}
		if !web.IsSameOrigin(address, a.base) {
			return errors.New("it names a next page at another address, where the key is not sent; " +
				"is a proxy in the way?")
		}
	}
	return fmt.Errorf("its list does not end after %d pages", mostPages)
}

// addBuilds adds this platform's builds. A build that names no platform is kept, since it may be of this one.
func (a *apple) addBuilds(listing *Listing, all page[appleBuild]) {
	versions := map[string]applePreRelease{}
	for _, r := range all.Included {
		versions[r.ID] = r.Attributes
	}
	for _, r := range all.Data {
		of := versions[r.Relationships.PreReleaseVersion.Data.ID]
		if cmp.Or(of.Platform, a.platform) == a.platform && r.Attributes.ProcessingState != "FAILED" {
			listing.addBuild(r.Attributes.Version, of.Version, Build{Source: "in a build"})
		}
	}
}

func (a *apple) addUploads(listing *Listing, all page[appleUpload]) {
	for _, r := range all.Data {
		if upload := r.Attributes; cmp.Or(upload.Platform, a.platform) == a.platform && upload.State.State != "FAILED" {
			build := Build{Source: "in an upload", IsAwaited: upload.State.State == "AWAITING_UPLOAD"}
			listing.addBuild(upload.CFBundleVersion, upload.CFBundleShortVersionString, build)
		}
	}
}

// addBuild takes the number and the version as Apple spells them.
func (l *Listing) addBuild(number, spelled string, build Build) {
	if v, err := version.Parse(spelled); err == nil {
		build.Version = &v
	}
	n, err := version.ParseCount(number)
	if err != nil {
		l.Unread = append(l.Unread, Unread{"the number " + text.Quote(number) + " " + build.Source, build.Version})
		return
	}
	build.Number = n
	l.Builds = append(l.Builds, build)
}

func (a *apple) addApproved(listing *Listing, all page[appleVersion]) {
	states := []string{
		"READY_FOR_DISTRIBUTION", "PROCESSING_FOR_DISTRIBUTION", "PENDING_DEVELOPER_RELEASE", "PENDING_APPLE_RELEASE",
		"REPLACED_WITH_NEW_VERSION", "ACCEPTED",
		"READY_FOR_SALE", "PROCESSING_FOR_APP_STORE", // The older appStoreState has these for the first two.
	}
	for _, r := range all.Data {
		isApproved := slices.Contains(states, cmp.Or(r.Attributes.AppVersionState, r.Attributes.AppStoreState))
		if !isApproved || r.Attributes.Platform != a.platform {
			continue
		}
		switch v, err := version.Parse(r.Attributes.VersionString); {
		case err != nil:
			listing.Unread = append(listing.Unread, Unread{What: "the approved version " + text.Quote(r.Attributes.VersionString)})
		case listing.Approved == nil || version.Compare(&v, listing.Approved) > 0:
			listing.Approved = &v
		}
	}
}

// explainApple tries again after a 401 or a 404, since Apple sends both by mistake now and then.
func explainApple(response *http.Response, body []byte) error {
	var answer struct {
		Errors []struct{ Title, Detail string }
	}
	said := ""
	if json.Unmarshal(body, &answer) == nil && len(answer.Errors) > 0 {
		said = cmp.Or(answer.Errors[0].Detail, answer.Errors[0].Title)
	}
	switch response.StatusCode {
	case http.StatusUnauthorized:
		return web.Retryable(errors.New("it does not accept the key; check its id and its issuer, "+
			"that it is not revoked, and this machine's clock"), 0)
	case http.StatusForbidden:
		return fmt.Errorf("the key lacks permission%s; "+
			"give it the role Developer, and accept any pending agreement", quoted(said))
	case http.StatusNotFound:
		return web.Retryable(otherStatus(response, said), 0)
	}
	return otherStatus(response, said)
}

// appleKey is an API key of App Store Connect. An individual key has no issuer.
type appleKey struct {
	id, issuer string
	private    *ecdsa.PrivateKey
}

// readAppleKey reads the key from the variables. Its errors never quote the key.
func readAppleKey(options Options) (key appleKey, err error) {
	const plain, fastlane = "APP_STORE_CONNECT_", "APP_STORE_CONNECT_API_KEY_"
	_, key.id = options.first(plain+"KEY_IDENTIFIER", fastlane+"KEY_ID")
	_, key.issuer = options.first(plain+"ISSUER_ID", fastlane+"ISSUER_ID")
	variable, source := options.first(plain+"PRIVATE_KEY", fastlane+"KEY", fastlane+"KEY_FILEPATH")
	if key.id == "" || source == "" {
		return key, errors.New("there are no credentials; set " + plain + "KEY_IDENTIFIER, " + plain + "PRIVATE_KEY and, " +
			"for a team's key, " + plain + "ISSUER_ID")
	}
	if path, isPath := strings.CutPrefix(source, "@file:"); isPath || variable == fastlane+"KEY_FILEPATH" {
		if source, err = options.readKeyFile(variable, path); err != nil {
			return key, err
		}
	}
	source = strings.ReplaceAll(source, `\n`, "\n")
	if decoded, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(source), "")); err == nil {
		source = string(decoded)
	}
	if !strings.Contains(source, "-----BEGIN") { // The base64 was the body of the file alone.
		source = string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: []byte(source)}))
	}
	if key.private, err = jwt.ParseECPrivateKeyFromPEM([]byte(source)); err != nil {
		return key, fmt.Errorf("%s does not give a key; "+
			"use the whole .p8 file from App Store Connect, as it is or in base64", variable)
	}
	return key, nil
}

// token returns a newly signed token for the API.
func (k appleKey) token() (string, error) {
	issued := time.Now().Add(-time.Minute) // for a clock that is ahead
	claims := jwt.MapClaims{"aud": "appstoreconnect-v1", "iat": issued.Unix(), "exp": issued.Add(15 * time.Minute).Unix()}
	if k.issuer == "" {
		claims["sub"] = "user"
	} else {
		claims["iss"] = k.issuer
	}
	token := jwt.NewWithClaims(jwt.SigningMethodES256, claims)
	token.Header["kid"] = k.id
	return token.SignedString(k.private)
}
