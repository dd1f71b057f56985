package testbed

import (
	"fmt"
	"strings"
	"testing"
)

// Origin returns a repository with two tags, and enough alike content for packs to hold deltas.
func Origin(t *testing.T, initArgs ...string) Repo {
	r := NewRepo(t, initArgs...)
	var snapshots []Snapshot
	for i := range 6 {
		snapshots = append(snapshots, Snapshot{Files: []File{
			{Path: "VERSION", Content: Content(i)}, {Path: "in/deep/a", Content: Content(i + 10)}, {Path: "out/deep/a", Content: "a"}, {Path: "out.txt", Content: "b"},
		}})
	}
	snapshots[1].Tag = "v1.0.0"
	r.Import(snapshots)
	r.Git("tag", "lib/v2.0.0", "HEAD~1")
	r.Git("config", "uploadpack.allowFilter", "true")
	return r
}

// Content returns one of many texts that differ little.
func Content(i int) string { return fmt.Sprint(i, strings.Repeat("\na line that stays", 50)) }

// Must returns the value, and panics on an error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Pack returns a pack of a revision, with deltas by id.
func (r Repo) Pack(revision string) []byte {
	return []byte(r.output(revision+"\n", "pack-objects", "--quiet", "--revs", "--stdout"))
}
