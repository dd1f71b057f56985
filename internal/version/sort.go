package version

import (
	"cmp"
	"slices"
)

// List collects versions to sort. It grows in blocks, so a long one is never copied.
type List struct {
	blocks [][]Version
	count  int
}

const blockSize = 4096

// Add appends v.
func (l *List) Add(v Version) {
	if l.count%blockSize == 0 {
		l.blocks = append(l.blocks, make([]Version, blockSize))
	}
	*l.At(l.count) = v
	l.count++
}

// At returns the version that was added at index.
func (l *List) At(index int) *Version { return &l.blocks[index/blockSize][index%blockSize] }

// Sorted returns the indexes in the order of their versions. Equal versions keep their order.
func (l *List) Sorted(descending bool) []int {
	type entry struct {
		rank  uint64
		index int
	}
	entries := make([]entry, l.count)
	for i := range entries {
		entries[i] = entry{l.At(i).rank(), i}
	}
	direction := 1
	if descending {
		direction = -1
	}
	slices.SortFunc(entries, func(a, b entry) int {
		order := cmp.Compare(a.rank, b.rank)
		if order == 0 {
			order = Compare(l.At(a.index), l.At(b.index))
		}
		if order == 0 {
			return a.index - b.index
		}
		return order * direction
	})
	indexes := make([]int, l.count)
	for i, e := range entries {
		indexes[i] = e.index
	}
	return indexes
}

// rank is a word that never falls as versions rise, and so settles most comparisons.
func (v *Version) rank() uint64 {
	const bits = 21
	const largest = 1<<bits - 1
	var rank uint64
	saturated := false
	for index := range 3 {
		part, small := v.Part(index).Word()
		if saturated = saturated || !small || part >= largest; saturated {
			part = largest
		}
		rank = rank<<bits | part
	}
	return rank
}
