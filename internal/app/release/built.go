package release

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/verpack/verpack/internal/files/built"
	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/project"
)

// builtApp is a bundle, and its file as the user named it.
type builtApp struct {
	built.Bundle
	name, fromRoot string
}

// readBuilt reads the apps of a list of paths and globs.
func readBuilt(p *project.Project, list string) (apps []builtApp, err error) {
	for _, pattern := range splitList(list) {
		names, err := matchOnDisk(p, pattern)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			bundles, err := built.Read(p.OnDisk(name))
			if err != nil {
				return nil, fmt.Errorf("%s is no built app that can be read: %w; name the file that the build made", name, err)
			}
			for _, bundle := range bundles {
				apps = append(apps, builtApp{bundle, name, config.RootPath(p.Root, ".", p.OnDisk(name))})
			}
		}
	}
	if apps == nil && list != "" {
		return nil, errors.New("built names no file; give a path or a glob")
	}
	return apps, nil
}

// splitList cuts at line ends, and at commas outside a glob's braces.
func splitList(list string) (items []string) {
	depth := 0
	for _, item := range strings.FieldsFunc(list, func(r rune) bool {
		depth += strings.Count(string(r), "{") - strings.Count(string(r), "}")
		return r == '\n' || r == ',' && depth <= 0
	}) {
		item = strings.TrimSpace(item)
		if item != "" {
			items = append(items, item)
		}
	}
	return items
}

func matchOnDisk(p *project.Project, pattern string) (names []string, err error) {
	if _, err := os.Stat(p.OnDisk(pattern)); err == nil {
		return []string{pattern}, nil
	}
	base, rest := doublestar.SplitPattern(filepath.ToSlash(pattern))
	matches, err := doublestar.Glob(os.DirFS(p.OnDisk(base)), rest, doublestar.WithFilesOnly(), doublestar.WithNoFollow())
	if err != nil || len(matches) == 0 {
		return nil, fmt.Errorf("%s matches no file; build the app first, or correct built", text.Quote(pattern))
	}
	for _, match := range matches {
		names = append(names, path.Join(base, match))
	}
	return names, nil
}

// builtSource adds the apps to the evidence.
func builtSource(apps []builtApp) source {
	return func(_ context.Context, q *inquiry) error {
		for _, app := range apps {
			name, platform := app.name, role.Android
			if app.Inner != "" {
				name = app.Inner + " in " + name
			}
			if app.IsApple {
				platform = role.Apple
			}
			q.evidence.Built = append(q.evidence.Built, gate.Built{
				Name: name, File: app.fromRoot, Counter: counterFor(platform, q.evidence.Files),
				Version: app.Version, Number: app.Number, IsReference: app.IsReference, PartsOnly: app.IsApple,
			})
		}
		return nil
	}
}
