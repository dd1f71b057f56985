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
	SameLanguage         // it has the lost file's extension
	Sibling              // it has the lost file's extension and folder
	Manifest             // builds take the version from such a file
	Named                // its name contains "version"
)

// KinshipOf rates a file as the successor of the lost file. Files with a higher rating are read first.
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
// The spot must be the project's own, and its Use at least the lost one's: an example never succeeds a manifest.
func (p Prior) MaySucceed(lost Prior) bool {
	return p.Use != Ignored && !p.IsAnothers && p.Use >= lost.Use
}

// PriorOfFile returns the prior that a file gives each of its lines. The source may be "".
func PriorOfFile(name, source string) Prior {
	return PriorOf(Spot{Path: name, Line: "{version}", Source: source})
}

// WasInStep is true when the candidate was right at the latest release that it existed in.
func (t Track) WasInStep() bool {
	i := slices.IndexFunc(t, func(s Step) bool { return s != Absent })
	return i >= 0 && t[i].IsRight()
}

// MissedLatest is true when the candidate had a wrong value at the latest release.
func (t Track) MissedLatest() bool { return len(t) > 0 && t[0] == Other }
