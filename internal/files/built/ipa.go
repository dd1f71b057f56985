package built

import (
	"archive/zip"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"howett.net/plist"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// readIPA reads the app, and each extension, watch app and App Clip. Frameworks have versions of their own.
func readIPA(archive *zip.Reader) (bundles []Bundle, err error) {
	const mostBundles = 200
	infoPath := regexp.MustCompile(
		`^Payload/[^/]+\.app/((?:(?:PlugIns|Extensions)/[^/]+\.appex/|(?:Watch|AppClips)/[^/]+\.app/)*)Info\.plist$`)
	for _, entry := range archive.File {
		match := infoPath.FindStringSubmatch(entry.Name)
		if match == nil {
			continue
		}
		if len(bundles) == mostBundles {
			return nil, fmt.Errorf("it has more than the limit of %d bundles", mostBundles)
		}
		bundle, err := parseEntry(entry, parseInfo)
		if err != nil {
			return nil, err
		}
		bundle.Inner = strings.TrimSuffix(match[1], "/")
		bundles = append(bundles, bundle)
	}
	slices.SortFunc(bundles, func(a, b Bundle) int { return strings.Compare(a.Inner, b.Inner) })
	if len(bundles) == 0 || bundles[0].Inner != "" {
		return nil, errors.New("it has no Payload/*.app/Info.plist")
	}
	return bundles, nil
}

func parseInfo(data []byte) (bundle Bundle, err error) {
	defer func() {
		if recover() != nil { // The library passes on the panics that a damaged file causes.
			err = errDamaged
		}
	}()
	var info struct{ CFBundleShortVersionString, CFBundleVersion string }
	if _, err := plist.Unmarshal(data, &info); err != nil {
		return Bundle{}, errDamaged
	}
	number, err := version.ParseCount(info.CFBundleVersion)
	if err != nil {
		return Bundle{}, fmt.Errorf("has the CFBundleVersion %s, which is no number", text.Quote(info.CFBundleVersion))
	}
	return Bundle{IsApple: true, Version: info.CFBundleShortVersionString, Number: number}, nil
}
