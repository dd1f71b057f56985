package config

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/yamltree"
)

// AppleApp is an app in App Store Connect. Its ID is empty where that store is not asked.
type AppleApp struct {
	ID       string
	Platform string // as the store spells it
}

func readGooglePlay(d *draft, node *yamltree.Node) error {
	id, err := yamltree.Text(node)
	if err != nil {
		return err
	}
	d.settings.GooglePlay = strings.TrimSpace(id)
	return checkAppID(d.settings.GooglePlay)
}

func readAppStore(d *draft, node *yamltree.Node) error {
	written, err := yamltree.Text(node)
	if err != nil {
		return err
	}
	id, system, hasSystem := strings.Cut(strings.TrimSpace(written), ":")
	platform := map[string]string{
		"ios": "IOS", "macos": "MAC_OS", "tvos": "TV_OS", "visionos": "VISION_OS",
	}[strings.ToLower(cmp.Or(system, "ios"))]
	if platform == "" || hasSystem && id == "" {
		return fmt.Errorf("%s is no app; write ID, ID:macos, ID:tvos or ID:visionos", text.Quote(written))
	}
	d.settings.AppStore = AppleApp{id, platform}
	return checkAppID(id)
}

// checkAppID keeps an id from steering the request that it is part of.
func checkAppID(id string) error {
	isForeign := func(r rune) bool { return r > unicode.MaxASCII || !text.IsWordByte(byte(r)) && r != '.' && r != '-' }
	if strings.ContainsFunc(id, isForeign) || id != "" && strings.Trim(id, ".") == "" {
		return fmt.Errorf(`%s is no app's id; use letters, digits, ".", "_" and "-", as in com.example.app`, text.Quote(id))
	}
	return nil
}
