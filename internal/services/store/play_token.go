package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/verpack/verpack/internal/services/web"
)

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

// readServiceAccount quotes nothing of what it reads.
func readServiceAccount(options Options) (account serviceAccount, variable string, err error) {
	variable, source := options.first("SUPPLY_JSON_KEY_DATA", "ANDROID_PUBLISHER_CREDENTIALS")
	if source == "" {
		var path string
		variable, path = options.first("SUPPLY_JSON_KEY", "GOOGLE_APPLICATION_CREDENTIALS")
		if path == "" {
			return account, "", errors.New("there are no credentials; put a service account's JSON in SUPPLY_JSON_KEY_DATA, " +
				"its path in GOOGLE_APPLICATION_CREDENTIALS, or a token in GOOGLE_PLAY_ACCESS_TOKEN")
		}
		if source, err = readKeyFile(variable, path); err != nil {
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
