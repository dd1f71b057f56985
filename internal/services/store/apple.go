package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"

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

// resource is what verpack needs of an app, a build, an upload or a version.
type resource struct {
	Type, ID   string
	Attributes struct {
		BundleID, Version, VersionString, Platform      string
		CFBundleShortVersionString, CFBundleVersion     string
		ProcessingState, AppVersionState, AppStoreState string
		State                                           struct{ State string }
	}
	Relationships struct {
		PreReleaseVersion struct{ Data struct{ ID string } }
	}
}

// page is one answer of a list, or all of them put together.
type page struct {
	Data, Included []resource
	Links          struct{ Next string }
}

// isList is false for an answer of another form, which would else decode as an empty list.
func (p page) isList() bool {
	return p.Data != nil && !slices.Contains(p.Data, resource{})
}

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
	apps, err := a.list(ctx, "/v1/apps", url.Values{"filter[bundleId]": {a.bundleID}})
	if err != nil {
		return Listing{}, err
	}
	// The filter also finds apps with similar ids.
	i := slices.IndexFunc(apps.Data, func(app resource) bool { return app.Attributes.BundleID == a.bundleID })
	if i < 0 {
		return Listing{}, errors.New("it shows this key no such app; correct app-store, or give the key access to the app")
	}
	id := apps.Data[i].ID
	var builds, uploads, versions page
	get := func(into *page, path string, query url.Values) func() error {
		return func() (err error) {
			*into, err = a.list(ctx, path, query)
			return err
		}
	}
	if err := together(
		get(&builds, "/v1/builds", url.Values{"filter[app]": {id}, "include": {"preReleaseVersion"}}),
		get(&uploads, "/v1/apps/"+url.PathEscape(id)+"/buildUploads", url.Values{}),
		get(&versions, "/v1/apps/"+url.PathEscape(id)+"/appStoreVersions", url.Values{}),
	); err != nil {
		return Listing{}, err
	}
	return Listing{Builds: append(a.builds(builds), a.uploads(uploads)...), Approved: a.approved(versions)}, nil
}

// list follows the pages to the end, since no order that the server offers puts the highest number first.
func (a *apple) list(ctx context.Context, path string, query url.Values) (all page, err error) {
	const mostPages = 1000
	query.Set("limit", "200")
	address := a.base + path + "?" + query.Encode()
	for range mostPages {
		answer, err := web.Try(ctx, a.options.Retry, func(ctx context.Context) (page, error) {
			token, err := a.key.token()
			if err != nil {
				return page{}, fmt.Errorf("the key cannot sign: %w", err)
			}
			return send[page](ctx, request{method: http.MethodGet, address: address, token: token, explain: explainApple})
		})
		if err != nil || !answer.isList() {
			return page{}, cmp.Or(err, errMalformed)
		}
		all.Data = append(all.Data, answer.Data...)
		all.Included = append(all.Included, answer.Included...)
		address = answer.Links.Next
		if address == "" {
			return all, nil
		}
		if !web.IsSameOrigin(address, a.base) {
			return page{}, errors.New("it names a next page at another address, where the key is not sent; " +
				"is a proxy in the way?")
		}
	}
	return page{}, fmt.Errorf("its list does not end after %d pages", mostPages)
}

// builds keeps one whose version is not told, since it may be of this platform.
func (a *apple) builds(all page) (builds []Build) {
	versions := map[string]resource{}
	for _, r := range all.Included {
		versions[r.ID] = r
	}
	for _, r := range all.Data {
		of := versions[r.Relationships.PreReleaseVersion.Data.ID].Attributes
		if cmp.Or(of.Platform, a.platform) == a.platform && r.Attributes.ProcessingState != "FAILED" {
			builds = withBuild(builds, r.Attributes.Version, of.Version, "in a build")
		}
	}
	return builds
}

func (a *apple) uploads(all page) (builds []Build) {
	for _, r := range all.Data {
		if upload := r.Attributes; cmp.Or(upload.Platform, a.platform) == a.platform && upload.State.State != "FAILED" {
			builds = withBuild(builds, upload.CFBundleVersion, upload.CFBundleShortVersionString, "in an upload")
		}
	}
	return builds
}

// withBuild passes over a number that is none, since nothing can be compared with it.
func withBuild(builds []Build, number, spelled, source string) []Build {
	n, err := version.ParseCount(number)
	if err != nil {
		return builds
	}
	build := Build{Number: n, Source: source}
	if v, err := version.Parse(spelled); err == nil {
		build.Version = &v
	}
	return append(builds, build)
}

func (a *apple) approved(all page) (highest *version.Version) {
	states := []string{
		"READY_FOR_DISTRIBUTION", "PROCESSING_FOR_DISTRIBUTION", "PENDING_DEVELOPER_RELEASE", "PENDING_APPLE_RELEASE",
		"REPLACED_WITH_NEW_VERSION",
		"READY_FOR_SALE", "PROCESSING_FOR_APP_STORE", // The older appStoreState has these for the first two.
	}
	for _, r := range all.Data {
		v, err := version.Parse(r.Attributes.VersionString)
		isApproved := slices.Contains(states, cmp.Or(r.Attributes.AppVersionState, r.Attributes.AppStoreState))
		counts := err == nil && isApproved && r.Attributes.Platform == a.platform
		if counts && (highest == nil || version.Compare(&v, highest) > 0) {
			highest = &v
		}
	}
	return highest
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
