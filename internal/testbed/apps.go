package testbed

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"path"
	"slices"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"
	"howett.net/plist"
)

// Zip returns an archive of these files.
func Zip(files ...File) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, f := range files {
		Must(io.WriteString(Must(archive.Create(f.Path)), f.Content))
	}
	Must(0, archive.Close())
	return out.Bytes()
}

// App returns a small built app of the kind that its name ends in. An IPA has a widget with the same values. An APK
// whose name begins with "split" is a split APK.
func App(name, version string, number uint32) []byte {
	switch path.Ext(name) {
	case ".apk":
		if strings.HasPrefix(path.Base(name), "split") {
			return Zip(File{"AndroidManifest.xml", string(binaryManifest(version, number, false, "split"))})
		}
		return Zip(File{"AndroidManifest.xml", string(BinaryManifest(version, number, false))})
	case ".aab":
		return Zip(File{"base/manifest/AndroidManifest.xml", string(ProtoManifest(version, number))})
	}
	info := string(InfoPlist(version, fmt.Sprint(number)))
	return Zip(File{"Payload/A.app/PlugIns/W.appex/Info.plist", info}, File{"Payload/A.app/Info.plist", info})
}

// InfoPlist returns an Info.plist in Apple's binary format.
func InfoPlist(version, number string) []byte {
	return Must(plist.Marshal(struct{ CFBundleShortVersionString, CFBundleVersion string }{version, number}, plist.BinaryFormat))
}

func words(values ...uint32) (out []byte) {
	for _, value := range values {
		out = binary.LittleEndian.AppendUint32(out, value)
	}
	return out
}

func chunk(kind uint32, header, body []byte) []byte {
	size := uint32(8 + len(header))
	return slices.Concat(words(kind|size<<16, size+uint32(len(body))), header, body)
}

// BinaryManifest returns Android's binary XML, whose two values have no names. The version must be short, and ASCII.
func BinaryManifest(version string, code uint32, isUTF8 bool) []byte {
	return binaryManifest(version, code, isUTF8, "package")
}

// binaryManifest has one more attribute, which is known by its name.
func binaryManifest(version string, code uint32, isUTF8 bool, attribute string) []byte {
	const none, isString, isDecimal = math.MaxUint32, 0x03<<24 | 8, 0x10<<24 | 8
	var offsets, texts []byte
	var flags uint32
	for _, s := range []string{"", "", "manifest", version, attribute, StoreApp} {
		offsets = append(offsets, words(uint32(len(texts)))...)
		if isUTF8 {
			flags = 1 << 8
			texts = append(append(append(texts, byte(len(s)), byte(len(s))), s...), 0)
			continue
		}
		for _, unit := range append(append([]byte{byte(len(s))}, s...), 0) {
			texts = append(texts, unit, 0)
		}
	}
	texts = append(texts, make([]byte, -len(texts)&3)...)
	pool := chunk(0x0001, words(6, 0, flags, uint32(28+len(offsets)), 0), append(offsets, texts...))
	element := words(none, 2, 20|20<<16, 3, 0, none, 0, none, isDecimal, code, none, 1, 3, isString, 3, none, 4, 5, isString, 5)
	return chunk(0x0003, nil, slices.Concat(pool, chunk(0x0180, nil, words(0x0101021b, 0x0101021c)),
		chunk(0x0102, words(1, none), element), chunk(0x0103, words(1, none), words(none, 2))))
}

// ProtoManifest returns the manifest of an Android App Bundle.
func ProtoManifest(version string, code uint32) []byte {
	nested := func(field protowire.Number, parts ...[]byte) []byte {
		return protowire.AppendBytes(protowire.AppendTag(nil, field, protowire.BytesType), slices.Concat(parts...))
	}
	number := func(field protowire.Number, value uint32) []byte {
		return protowire.AppendVarint(protowire.AppendTag(nil, field, protowire.VarintType), uint64(value))
	}
	return nested(1,
		nested(4, number(5, 0x0101021b), nested(6, nested(7, number(6, code)))),
		nested(4, nested(3, []byte(version)), number(5, 0x0101021c)))
}
