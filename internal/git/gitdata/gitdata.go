// Package gitdata reads git's formats: refs, config files, objects, packs and the index. Refs.Under("refs/tags/"), for
// example, lists a clone's tags without the git program. go-git lists the refs, and decodes loose objects and deltas.
// The other formats are read here, since go-git's Repository refuses many ordinary clones and loads every pack's whole
// index.
package gitdata

import (
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// MaxTags is the most tags that a repository may have.
const MaxTags = 1_000_000

// LargestObject bounds commits, trees, tags and the bases of deltas.
const LargestObject = 128 << 20

// IDSize is the size of a SHA-1 id, in bytes. The git program reads repositories with another hash.
const IDSize = 20

// TagsPrefix begins the full name of every tag.
const TagsPrefix = "refs/tags/"

// ID names an object, in hexadecimal.
type ID = string

// Tag is a ref under refs/tags/.
type Tag struct {
	Name   string
	Object ID // empty if the ref is damaged
	Peeled ID // the commit behind an annotated tag, or else Object; empty if an object must be read to know it
}

// The errors that callers tell apart.
var (
	ErrMissing  = errors.New("not in this clone")
	ErrDamaged  = errors.New("damaged")
	ErrTooLarge = errors.New("too large")
	// ErrInSubmodule is an ErrMissing that is no damage, and that no fetch mends.
	ErrInSubmodule = fmt.Errorf("its submodule is %w", ErrMissing)
)

// SortTags orders tags by name. It fails if there are more than MaxTags.
func SortTags(tags []Tag) ([]Tag, error) {
	if len(tags) > MaxTags {
		return nil, fmt.Errorf("there are more tags than the limit of %d; delete those that are no releases", MaxTags)
	}
	slices.SortFunc(tags, func(a, b Tag) int { return strings.Compare(a.Name, b.Name) })
	return tags, nil
}

// Object is a commit, a tree, a blob or a tag.
type Object struct {
	Kind string
	Data []byte
}

// Store holds objects.
type Store interface {
	// Object fails with ErrMissing, or with ErrTooLarge past limit bytes.
	Object(id ID, limit int64) (Object, error)
}

// IsID reports whether s is a whole id of SHA-1 or SHA-256, in lower case.
func IsID[S string | []byte](s S) bool {
	// Bit c-'0' is set for each digit c. A branch for each digit would be slow among many tags.
	const digits = 1<<10 - 1 | (1<<6-1)<<('a'-'0')
	allAreDigits := uint64(1)
	for i := range len(s) {
		allAreDigits &= digits >> (s[i] - '0')
	}
	return allAreDigits == 1 && (len(s) == 40 || len(s) == 64)
}

func isSHA1[S string | []byte](s S) bool { return len(s) == 2*IDSize && IsID(s) }

// IsZero reports whether id is git's mark for no object.
func IsZero(id ID) bool { return strings.Trim(id, "0") == "" }

// ReadOptional returns "" for a file that does not exist.
func ReadOptional(path string) (string, error) {
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	return string(content), err
}

// Absolute resolves a path that git's files give relative to base, and follows its links.
func Absolute(base, path string) string {
	if !filepath.IsAbs(path) {
		path = filepath.Join(base, path)
	}
	if real, err := filepath.EvalSymlinks(path); err == nil {
		return real
	}
	return filepath.Clean(path)
}

// Hash returns the id of an object, by the hash whose ids are as long as like. If like is empty, it uses SHA-1.
func Hash(o Object, like ID) ID { return o.id(len(like) / 2) }

func (o Object) id(idSize int) ID {
	hasher := newHasher(idSize)
	fmt.Fprintf(hasher, "%s %d\x00", o.Kind, len(o.Data))
	hasher.Write(o.Data)
	return hex.EncodeToString(hasher.Sum(nil))
}

func newHasher(idSize int) hash.Hash {
	if idSize == sha256.Size {
		return sha256.New()
	}
	return sha1.New()
}
