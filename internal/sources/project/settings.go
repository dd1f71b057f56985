package project

import (
	"errors"
	"slices"

	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/git/tree"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/ledger"
	"github.com/verpack/verpack/internal/sources/places"
)

// LoadSettings reads the settings as they are on disk.
func (p *Project) LoadSettings() error {
	file, err := p.SettingsOnDisk()
	if err != nil && !errors.Is(err, config.ErrNoFile) {
		return err
	}
	return p.Use(file)
}

// SettingsOnDisk finds the settings file. It fails with config.ErrNoFile.
func (p *Project) SettingsOnDisk() (*config.File, error) {
	if p.Options.Config != "" {
		return config.Open(p.OnDisk(p.Options.Config), p.Reader.named)
	}
	return config.Find(p.Files, p.Dir)
}

// Use takes the settings from this file, or with nil from none. Flags and inputs beat it.
func (p *Project) Use(file *config.File) (err error) {
	p.SettingsFile = ""
	if file != nil {
		p.SettingsFile = file.Path
	}
	p.Settings, err = p.Reader.resolve(file, false)
	return err
}

// At returns the project as it is in a commit or the index. If the tree has no settings, those on disk apply.
func (p *Project) At(files tree.Files) (*Project, error) {
	then := *p
	file, err := p.Reader.SettingsIn(files)
	switch {
	case errors.Is(err, config.ErrNoFile) && p.Settings == nil:
		err = then.LoadSettings()
	case errors.Is(err, config.ErrNoFile):
		err = nil
	case err == nil:
		err = then.Use(file)
	}
	if err != nil {
		return nil, err
	}
	then.Files = files
	return &then, nil
}

func schemeOf(path string, s *config.Settings) ledger.Scheme {
	return ledger.Scheme{Path: path, Layout: s.Policy.Layout, Files: s.Files, Counters: s.Policy.Counters}
}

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

// SettingsIn finds the settings file as it is in a commit or the index. It fails with config.ErrNoFile.
func (r *Reader) SettingsIn(files tree.Files) (*config.File, error) {
	if r.named != "" {
		return config.Read(files, r.named)
	}
	return config.Find(files, r.sources.Dir)
}

// schemeAt returns how a commit's own settings number it, or nil if it has none.
func (r *Reader) schemeAt(at tree.Files) (*ledger.Scheme, error) {
	file, err := r.SettingsIn(at)
	if errors.Is(err, config.ErrNoFile) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	settings, err := r.resolve(file, true)
	if err != nil {
		return nil, err
	}
	return new(schemeOf(file.Path, settings)), nil
}

type settingsKey struct {
	path, content string
	past          bool
}

// resolve returns a file's settings. Equal files share one value, which callers must not change.
func (r *Reader) resolve(file *config.File, past bool) (*config.Settings, error) {
	key, resolve := settingsKey{past: past}, r.sources.Resolve
	if file != nil {
		key.path, key.content = file.Path, string(file.Saved)
	}
	if settings := r.settings[key]; settings != nil {
		return settings, nil
	}
	if past {
		resolve = r.sources.ResolvePast
	}
	settings, err := resolve(file)
	r.settings[key] = settings
	return settings, err
}

// Named returns the project with other names for its tags.
func (p *Project) Named(naming tagname.Naming) *Project {
	named, settings := *p, *p.Settings
	settings.Naming, named.Settings = naming, &settings
	return &named
}

// IsGiven reports whether a flag or an input sets this setting.
func (p *Project) IsGiven(name string) bool {
	return slices.ContainsFunc(p.Options.Given, func(g config.Given) bool { return g.Name == name })
}

// WithGiven returns the project with more settings, which its flags beat. Its own settings are not read yet.
func (p *Project) WithGiven(given []config.Given) *Project {
	with := *p
	with.Options.Given = slices.Concat(given, p.Options.Given)
	with.Reader = newReader(config.Sources{Root: p.Root, Dir: p.Dir, Given: with.Options.Given}, p.Options.Config)
	return &with
}
