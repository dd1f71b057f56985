package candidate

import (
	"path"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/files/role"
)

// Kinship is how likely a file is, by its path alone, to have taken over a lost file's values.
type Kinship int

// The degrees, from the lowest.
const (
	Unrelated    Kinship = iota
	SameLanguage         // as the lost file
	Sibling              // in its folder too
	Manifest             // builds take the version from such a file
	Named                // for the version
)

// KinshipOf says in which order files are worth reading.
func KinshipOf(name, lost string) Kinship {
	switch {
	case strings.Contains(strings.ToLower(path.Base(name)), "version") && !role.IsMedia(name):
		return Named
	case role.IsManifest(name):
		return Manifest
	case path.Ext(name) != path.Ext(lost):
		return Unrelated
	case path.Dir(name) == path.Dir(lost):
		return Sibling
	}
	return SameLanguage
}

// MaySucceed reports whether a spot of this prior can take the place of a lost one.
// It must be the project's own, and be good for as much: an example never succeeds a manifest.
func (p Prior) MaySucceed(lost Prior) bool {
	return p.Use != Ignored && !p.IsAnothers && p.Use >= lost.Use
}

// PriorOfFile returns the prior that a file gives each of its lines. The source may be "".
func PriorOfFile(name, source string) Prior {
	return PriorOf(Spot{Path: name, Line: "{version}", Source: source})
}

// WasInStep is true when it had the release's value at the latest release where it had any.
func (t Track) WasInStep() bool {
	i := slices.IndexFunc(t, func(s Step) bool { return s != Absent })
	return i >= 0 && t[i].IsRight()
}

// MissedLatest is true when it had another value than the latest release's.
func (t Track) MissedLatest() bool { return len(t) > 0 && t[0] == Other }
