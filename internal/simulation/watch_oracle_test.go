package simulation

import "slices"

// This oracle restates the manual for two apps of one listing. It must import nothing of verpack.
// It knows whose each code is, which verpack must work out from the tracks.

// listing is what has happened to a phone app and a watch app.
type listing struct {
	released, production numbers
	tagged, uploaded     [2][]int // by counter
}

// ofCodes judges a new, higher version.
func (l *listing) ofCodes(n numbers) (v verdict) {
	for _, c := range n.counters() {
		v.breaks("unique", slices.Contains(l.tagged[c], n[c]))
		v.breaks("floor", n[c] < l.released[c])
		v.breaks("store", slices.Contains(slices.Concat(l.uploaded[:]...), n[c]) || n[c] < l.production[c])
	}
	v.breaks("store", n[phone] == n[watch])
	return v
}

// next is above all that an app has had.
func (l *listing) next() (n numbers) {
	for _, c := range l.released.counters() {
		n[c] = slices.Max(append([]int{l.released[c]}, l.uploaded[c]...)) + 1
	}
	return n
}
