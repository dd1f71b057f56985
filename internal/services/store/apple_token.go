package store

import (
	"crypto/ecdsa"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

// appleKey is an API key of App Store Connect. An individual key has no issuer.
type appleKey struct {
	id, issuer string
	private    *ecdsa.PrivateKey
}

// readAppleKey quotes nothing of what it reads.
func readAppleKey(options Options) (key appleKey, err error) {
	const plain, fastlane = "APP_STORE_CONNECT_", "APP_STORE_CONNECT_API_KEY_"
	_, key.id = options.first(plain+"KEY_IDENTIFIER", fastlane+"KEY_ID")
	_, key.issuer = options.first(plain+"ISSUER_ID", fastlane+"ISSUER_ID")
	variable, source := options.first(plain+"PRIVATE_KEY", fastlane+"KEY", fastlane+"KEY_FILEPATH")
	if key.id == "" || source == "" {
		return key, errors.New("there are no credentials; set " + plain + "KEY_IDENTIFIER, " + plain + "PRIVATE_KEY and, " +
			"for a team's key, " + plain + "ISSUER_ID")
	}
	if variable == fastlane+"KEY_FILEPATH" {
		if source, err = readKeyFile(variable, source); err != nil {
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

// token returns a fresh one.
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
