// Package built reads the version and the number from a built app: an APK, an Android App Bundle or an IPA.
// For example, Read gives an APK's versionName and versionCode. Only the manifests are unpacked.
package built

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// LargestManifest is the limit on a manifest's unpacked size, in bytes.
const LargestManifest = 8 << 20

// Bundle is what an app, or an extension within it, says of itself.
type Bundle struct {
	Inner   string // the folder of an extension or a watch app; empty for the app itself
	IsApple bool
	// IsSplit is true for a split APK, which is installed beside a base and need not repeat its versionName.
	IsSplit bool
	Version string
	// IsReference is true when the version is a resource, which is not looked up.
	IsReference bool
	Number      version.Count
}

// MayDiffer is true for an app's extension: Apple only warns if its values differ from the app's.
// Apple refuses a difference in a watch app, a watch app's extension or an App Clip.
func (b Bundle) MayDiffer() bool {
	return strings.HasSuffix(b.Inner, ".appex") && !strings.HasPrefix(b.Inner, "Watch/")
}

// Read returns the bundles in an .apk, .aab or .ipa file. The app itself comes first.
func Read(file string) ([]Bundle, error) {
	var read func(*zip.Reader) ([]Bundle, error)
	switch strings.ToLower(filepath.Ext(file)) {
	case ".apk":
		read = android("AndroidManifest.xml", parseBinaryXML)
	case ".aab":
		read = android("base/manifest/AndroidManifest.xml", parseProtoXML)
	case ".ipa":
		read = readIPA
	default:
		return nil, errors.New("its name does not end in .apk, .aab or .ipa")
	}
	archive, err := zip.OpenReader(file)
	if pathErr, isPaths := errors.AsType[*fs.PathError](err); isPaths {
		return nil, pathErr.Err
	}
	if err != nil {
		return nil, errors.New("it is no zip file, or is cut short")
	}
	defer archive.Close()
	return read(&archive.Reader)
}

func android(name string, parse func([]byte) (Bundle, error)) func(*zip.Reader) ([]Bundle, error) {
	return func(archive *zip.Reader) ([]Bundle, error) {
		i := slices.IndexFunc(archive.File, func(f *zip.File) bool { return f.Name == name })
		if i < 0 {
			return nil, fmt.Errorf("it has no %s", name)
		}
		bundle, err := parseEntry(archive.File[i], parse)
		return []Bundle{bundle}, err
	}
}

func parseEntry(entry *zip.File, parse func([]byte) (Bundle, error)) (Bundle, error) {
	name := text.Safe(entry.Name)
	// The zip package fails where an entry unpacks to more than it says.
	if entry.UncompressedSize64 > LargestManifest {
		return Bundle{}, fmt.Errorf("its %s unpacks past the limit of %d MiB", name, LargestManifest>>20)
	}
	content, err := entry.Open()
	if err != nil {
		return Bundle{}, fmt.Errorf("its %s cannot be unpacked: %w", name, err)
	}
	defer content.Close()
	data, err := io.ReadAll(content)
	if err != nil {
		return Bundle{}, fmt.Errorf("its %s cannot be unpacked: %w", name, err)
	}
	bundle, err := parse(data)
	if err != nil {
		return Bundle{}, fmt.Errorf("its %s %w", name, err)
	}
	return bundle, nil
}

// Android knows attributes by these ids, since their names may be stripped.
const (
	versionCodeID = 0x0101021b
	versionNameID = 0x0101021c
)

var (
	errDamaged       = errors.New("is damaged, or is not compiled")
	errCodeReference = errors.New("takes its versionCode from a resource; set it in the build script")
)

func parseCode(spelled string) (version.Count, error) {
	n, err := num.Parse(spelled)
	if err != nil {
		return version.Count{}, fmt.Errorf("has the versionCode %s, which is no number", text.Quote(spelled))
	}
	return version.Whole(n), nil
}
