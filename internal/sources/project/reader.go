package project

import (
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/places"
)

// Reader reads settings and version files at any moment of a project, and parses equal content once.
type Reader struct {
	*places.Reader
	sources  config.Sources
	named    string // the settings file, from the root, if the user named one
	settings map[settingsKey]*config.Settings
}

func newReader(sources config.Sources, named string) *Reader {
	if named != "" {
		named = config.RootPath(sources.Root, sources.Dir, named)
	}
	return &Reader{places.NewReader(), sources, named, map[settingsKey]*config.Settings{}}
}
