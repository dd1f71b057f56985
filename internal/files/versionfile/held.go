package versionfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/version"
)

// Held is a version in a file, or a piece of one. A piece is stored as a version too:
// the patch 3 as "3", and the prerelease rc.1 as "0-rc.1".
type Held struct {
	Version version.Version
	Line    int
	form    form
	part    int
	also    []version.Version // what else its spelling may stand for
}

// Equal reports whether two values are the same, wherever they stand.
func (h Held) Equal(other Held) bool {
	return h.form == other.form && h.part == other.part && h.Version.String() == other.Version.String()
}

// Contradicts reports whether two values of one sort differ.
func (h Held) Contradicts(other Held) bool {
	return h.form == other.form && h.part == other.part && !version.Alike(&h.Version, &other.Version)
}

// IsPart reports whether the value is the part at index, alone.
func (h *Held) IsPart(index int) bool { return h.form == asPart && h.part == index }

// PartsOnly reports whether the file's format keeps the prerelease out of this value.
func (h *Held) PartsOnly() bool {
	return (h.form == asParts || h.form == asPaddedParts) && h.Version.IsStable()
}

// IsPiece reports whether the value is one part, or the prerelease or the build alone.
func (h *Held) IsPiece() bool { return h.form == asPart || h.form == asPrerelease || h.form == asBuild }

// Is reports whether the value is v, as far as its format can spell v.
func (h *Held) Is(v *version.Version) bool {
	switch {
	case h.PartsOnly():
		return version.CompareParts(&h.Version, v) == 0
	case h.form == asPart:
		return h.Version.Part(0).Equal(v.Part(h.part))
	case h.form == asPrerelease:
		return version.Alike(&h.Version, new(version.New(nil, v.Prerelease())))
	case h.form == asBuild:
		return true // Only a layout says whether it counts.
	case slices.ContainsFunc(h.also, func(other version.Version) bool { return version.Alike(&other, v) }):
		return true
	case h.form == asPython:
		ours, _ := pep440(&h.Version)
		if theirs, spellable := pep440(v); spellable && ours == theirs {
			return true
		}
	}
	semver, spellable := v.SemVer()
	return version.Alike(&h.Version, v) || spellable && version.Alike(&h.Version, &semver)
}

// Describe says what the place holds, as in "the version 1.2.3".
func (h *Held) Describe() string {
	switch h.form {
	case asPart:
		return fmt.Sprintf("the %s %s", version.PartName(h.part), h.Version)
	case asPrerelease:
		return "the prerelease " + cmp.Or(h.Version.Prerelease(), `""`)
	case asBuild:
		return fmt.Sprintf("the build %s", h.Version.Build())
	default:
		return fmt.Sprintf("the version %s", h.Version)
	}
}

// Against describes how the value differs from v, as in "the patch 0, not 1 as in 1.4.1".
func (h *Held) Against(v *version.Version) string {
	switch {
	case h.form == asPart:
		return fmt.Sprintf("the %s %s, not %s as in %s", version.PartName(h.part), h.Version, v.Part(h.part), v)
	case h.form == asPrerelease && h.Version.IsStable():
		return fmt.Sprintf("no prerelease, unlike %s", v)
	case h.form == asPrerelease:
		return fmt.Sprintf("the prerelease %s, unlike %s", h.Version.Prerelease(), v)
	case h.form == asBuild:
		return fmt.Sprintf("the build %s, unlike %s", h.Version.Build(), v)
	}
	return fmt.Sprintf("the version %s, not %s", h.Version, v)
}

// Supply returns the fullest version in files, and the path of its file.
// If no place has a whole version, it joins the pieces, such as a major and a minor on separate lines.
func Supply(files []Contents) (best Held, path string, found bool) {
	var pieces []Held
	var piecesPath string
	for _, c := range files {
		for _, h := range c.Versions {
			switch {
			case c.VersionFault != nil:
			case h.IsPiece():
				pieces = append(pieces, h)
				if piecesPath == "" {
					piecesPath = c.File.Path
				}
			case !found || best.PartsOnly() && !h.PartsOnly():
				best, path, found = h, c.File.Path, true
			}
		}
	}
	if !found {
		best, found = joinParts(pieces)
		path = piecesPath
	}
	if found && best.PartsOnly() {
		best = withSuffix(best, pieces)
	}
	return best, path, found
}

func joinParts(pieces []Held) (joined Held, found bool) {
	var parts []num.Nat
	for {
		i := slices.IndexFunc(pieces, func(h Held) bool { return h.form == asPart && h.part == len(parts) })
		if i < 0 {
			break
		}
		parts = append(parts, pieces[i].Version.Part(0))
	}
	if len(parts) < 2 {
		return Held{}, false
	}
	return Held{Version: version.New(parts, ""), Line: pieces[0].Line, form: asParts}, true
}

// withSuffix adds to parts the prerelease and the build, if they are among the pieces.
func withSuffix(parts Held, pieces []Held) Held {
	if i := slices.IndexFunc(pieces, func(h Held) bool { return h.form == asPrerelease }); i >= 0 {
		parts.Version = version.New(parts.Version.Parts(), pieces[i].Version.Prerelease())
		parts.form = asSpelled
	}
	if i := slices.IndexFunc(pieces, func(h Held) bool { return h.form == asBuild }); i >= 0 {
		parts.Version = parts.Version.WithMetadata(strings.TrimLeft(pieces[i].Version.Metadata(), "0"))
	}
	return parts
}
