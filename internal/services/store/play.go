package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
	"github.com/verpack/verpack/internal/services/web"
)

// play is a client for one app on Google Play.
type play struct {
	options Options
	app     string
	base    string // the address of the app's resources
	token   string
}

// errVoided is the error for an edit that another one of the same account has replaced.
var errVoided = errors.New("other jobs kept voiding its edit; give verpack a service account of its own")

// AskPlay lists the codes of an app's bundles, APKs and tracks. Play shows them only within an edit, so it opens one
// and deletes it again.
func AskPlay(ctx context.Context, options Options, app string) (Listing, error) {
	options.Retry.Until = time.Now().Add(options.Retry.LongestWait) // for all calls together
	listing, err := (&play{options: options, app: app}).ask(ctx)
	if err != nil {
		return Listing{}, fmt.Errorf("the numbers of %s on Google Play are not known: %w", app, err)
	}
	return listing, nil
}

func (p *play) ask(ctx context.Context) (Listing, error) {
	address, err := p.options.address("VERPACK_GOOGLE_PLAY_URL", "https://androidpublisher.googleapis.com")
	if err != nil {
		return Listing{}, err
	}
	p.base = address + "/androidpublisher/v3/applications/" + p.app
	if p.token, err = playToken(ctx, p.options); err != nil {
		return Listing{}, err
	}
	// The jobs of a matrix void each other's edits, so each waits for a random time.
	const mostEdits = 8
	for edits := 1; ; edits++ {
		listing, err := p.inEdit(ctx)
		if !errors.Is(err, errVoided) || edits == mostEdits {
			return listing, err
		}
		pause := rand.N(time.Duration(2*edits)*p.options.Retry.Pause + 1)
		if err := web.Wait(ctx, pause); err != nil {
			return Listing{}, err
		}
	}
}

func callPlay[T any](ctx context.Context, p *play, method, path string) (T, error) {
	return web.Try(ctx, p.options.Retry, func(ctx context.Context) (T, error) {
		return send[T](ctx, request{method: method, address: p.base + path, token: p.token, explain: p.explain})
	})
}

// playLists is what an edit shows.
type playLists struct {
	bundles, apks []playBinary
	tracks        []playTrack
}

type playBinary struct{ VersionCode json.Number }

type playTrack struct {
	Track    string
	Releases []struct {
		Status       string
		VersionCodes []json.Number
	}
}

// listPlay gets one of an edit's lists. Play leaves an empty list out, so such an answer must have the list's kind,
// or nothing at all.
func listPlay[T any](ctx context.Context, p *play, edit, name string, into *[]T) error {
	fields, err := callPlay[map[string]json.RawMessage](ctx, p, http.MethodGet, edit+"/"+name)
	if err != nil {
		return err
	}
	list, hasList := fields[name]
	isEmpty := len(fields) == 0 || string(fields["kind"]) == `"androidpublisher#`+name+`ListResponse"`
	if !hasList && isEmpty || json.Unmarshal(list, into) == nil {
		return nil
	}
	return errMalformed
}

func (p *play) inEdit(ctx context.Context) (Listing, error) {
	edit, err := callPlay[struct{ ID string }](ctx, p, http.MethodPost, "/edits")
	if err != nil || edit.ID == "" {
		return Listing{}, cmp.Or(err, errMalformed)
	}
	path := "/edits/" + url.PathEscape(edit.ID)
	var lists playLists
	err = together(
		func() error { return listPlay(ctx, p, path, "bundles", &lists.bundles) },
		func() error { return listPlay(ctx, p, path, "apks", &lists.apks) },
		func() error { return listPlay(ctx, p, path, "tracks", &lists.tracks) },
	)
	if !errors.Is(err, errVoided) {
		p.discard(ctx, path)
	}
	if err != nil {
		return Listing{}, err
	}
	return lists.listing()
}

// discard deletes an edit. One that stays open changes nothing and expires, so it is not worth a long wait.
func (p *play) discard(ctx context.Context, edit string) {
	hasty := *p
	hasty.options.Retry.Until = time.Now().Add(4 * p.options.Retry.Pause)
	_, _ = callPlay[struct{}](ctx, &hasty, http.MethodDelete, edit)
}

func (lists playLists) listing() (listing Listing, err error) {
	add := func(code json.Number, source string, track Track) {
		if !num.IsDigits(code.String()) {
			err = errMalformed
			return
		}
		n := version.Whole(num.FromDigits(code.String()))
		listing.Builds = append(listing.Builds, Build{Number: n, Source: source, Track: track})
	}
	for _, track := range lists.tracks {
		if track.Track == "" {
			return Listing{}, errMalformed
		}
		for _, release := range track.Releases {
			for _, code := range release.VersionCodes {
				add(code, "on the track "+text.Quote(track.Track), Track{track.Track, release.Status == "completed"})
			}
		}
	}
	for _, bundle := range lists.bundles {
		add(bundle.VersionCode, "in a bundle", Track{})
	}
	for _, apk := range lists.apks {
		add(apk.VersionCode, "in an APK", Track{})
	}
	return listing, err
}

func (p *play) explain(response *http.Response, body []byte) error {
	var answer struct{ Error struct{ Message string } }
	_ = json.Unmarshal(body, &answer) // Without a message, the status must do.
	said, status := answer.Error.Message, response.StatusCode
	mentions := func(phrases ...string) bool {
		lower := strings.ToLower(string(body))
		return slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(lower, phrase) })
	}
	switch {
	case status == http.StatusGone, status/100 == 4 && mentions("edit has been deleted", "create a new edit"):
		return errVoided
	case status == http.StatusUnauthorized:
		return fmt.Errorf("it does not accept the credentials%s; an access token lasts an hour, and needs the scope %s",
			quoted(said), playScope)
	case status == http.StatusTooManyRequests, status == http.StatusForbidden && mentions("ratelimitexceeded", "quotaexceeded"):
		asked, _ := web.AskedPause(response)
		return web.Busy(fmt.Errorf("the quota is used up%s; run again later", quoted(said)), max(asked, 10*p.options.Retry.Pause))
	case status == http.StatusForbidden:
		return fmt.Errorf("the account lacks permission%s; enable the Google Play Android Developer API, "+
			"and invite the account to the app in the Play Console", quoted(said))
	case status == http.StatusNotFound:
		return fmt.Errorf("it does not know the app%s; "+
			"correct google-play, or make the app's first upload by hand", quoted(said))
	}
	return otherStatus(response, said)
}

const playScope = "https://www.googleapis.com/auth/androidpublisher"

// serviceAccount is a key file from Google Cloud.
type serviceAccount struct {
	Type         string
	ClientEmail  string `json:"client_email"`
	PrivateKey   string `json:"private_key"`
	PrivateKeyID string `json:"private_key_id"`
	TokenURI     string `json:"token_uri"`
}

// playToken returns the access token that is given, or gets one for a service account.
func playToken(ctx context.Context, options Options) (string, error) {
	if _, token := options.first("GOOGLE_PLAY_ACCESS_TOKEN"); token != "" {
		return token, nil
	}
	account, variable, err := readServiceAccount(options)
	if err != nil {
		return "", err
	}
	key, err := jwt.ParseRSAPrivateKeyFromPEM([]byte(account.PrivateKey))
	if err != nil {
		return "", fmt.Errorf("the private_key in %s cannot be read; download a new key for the service account", variable)
	}
	issued := time.Now().Add(-time.Minute) // for a clock that is ahead
	claims := jwt.NewWithClaims(jwt.SigningMethodRS256, jwt.MapClaims{
		"iss": account.ClientEmail, "aud": account.TokenURI, "scope": playScope,
		"iat": issued.Unix(), "exp": issued.Add(30 * time.Minute).Unix(),
	})
	claims.Header["kid"] = account.PrivateKeyID
	assertion, err := claims.SignedString(key)
	if err != nil {
		return "", fmt.Errorf("the key in %s cannot sign: %w", variable, err)
	}
	exchange := request{
		method: http.MethodPost, address: account.TokenURI,
		form:    url.Values{"grant_type": {"urn:ietf:params:oauth:grant-type:jwt-bearer"}, "assertion": {assertion}},
		explain: func(response *http.Response, body []byte) error { return explainGrant(response, body, variable) },
	}
	type grant struct {
		AccessToken string `json:"access_token"`
	}
	answer, err := web.Try(ctx, options.Retry, func(ctx context.Context) (grant, error) { return send[grant](ctx, exchange) })
	if err == nil && answer.AccessToken == "" {
		return "", errMalformed
	}
	return answer.AccessToken, err
}

func explainGrant(response *http.Response, body []byte, variable string) error {
	var answer struct {
		Description string `json:"error_description"`
	}
	_ = json.Unmarshal(body, &answer) // Without a description, the status must do.
	if response.StatusCode != http.StatusBadRequest && response.StatusCode != http.StatusUnauthorized {
		return otherStatus(response, answer.Description)
	}
	return fmt.Errorf("the key in %s is not accepted%s; if it was deleted, make a new one, and else check this machine's clock",
		variable, quoted(answer.Description))
}

// readServiceAccount reads the key file, and names the variable that gave it. Its errors never quote the key.
func readServiceAccount(options Options) (account serviceAccount, variable string, err error) {
	variable, source := options.first("SUPPLY_JSON_KEY_DATA", "ANDROID_PUBLISHER_CREDENTIALS")
	if source == "" {
		var path string
		variable, path = options.first("SUPPLY_JSON_KEY", "GOOGLE_APPLICATION_CREDENTIALS")
		if path == "" {
			return account, "", errors.New("there are no credentials; put a service account's JSON in SUPPLY_JSON_KEY_DATA, " +
				"its path in GOOGLE_APPLICATION_CREDENTIALS, or a token in GOOGLE_PLAY_ACCESS_TOKEN")
		}
		if source, err = options.readKeyFile(variable, path); err != nil {
			return account, variable, err
		}
	}
	switch err := json.Unmarshal([]byte(strings.TrimPrefix(source, "\ufeff")), &account); {
	case err == nil && account.Type == "external_account":
		return account, variable, fmt.Errorf("%s is for workload identity; set GOOGLE_PLAY_ACCESS_TOKEN to the access_token "+
			"output of google-github-actions/auth, with access_token_scopes: %s", variable, playScope)
	case err != nil || account.Type != "service_account" || account.ClientEmail == "" || account.TokenURI == "":
		return account, variable, fmt.Errorf("%s does not give a service account's JSON; "+
			"use the whole key file as Google Cloud made it", variable)
	}
	return account, variable, nil
}
