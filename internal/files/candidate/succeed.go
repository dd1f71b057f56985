package candidate

import "slices"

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
