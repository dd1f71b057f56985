package run

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/verpack/verpack/internal/files/built"
	"github.com/verpack/verpack/internal/files/role"
	"github.com/verpack/verpack/internal/files/versionfile"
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
	depth, start := 0, 0
	for i, c := range list + "\n" {
		switch {
		case c == '{':
			depth++
		case c == '}':
			depth = max(depth-1, 0)
		case c == '\n' || c == ',' && depth == 0:
			if item := strings.TrimSpace(list[start:i]); item != "" {
				items = append(items, item)
			}
			depth, start = 0, i+1
		}
	}
	return items
}

func matchOnDisk(p *project.Project, pattern string) (names []string, err error) {
	if _, err := os.Stat(p.OnDisk(pattern)); err == nil {
		return []string{pattern}, nil
	}
	base, rest := doublestar.SplitPattern(filepath.ToSlash(pattern))
	matches, err := doublestar.Glob(os.DirFS(p.OnDisk(base)), rest, globOptions(runtime.GOOS)...)
	if err != nil || len(matches) == 0 {
		return nil, fmt.Errorf("%s matches no file; build the app first, or correct built", text.Quote(pattern))
	}
	for _, match := range matches {
		names = append(names, path.Join(base, match))
	}
	return names, nil
}

// globOptions has a glob match as the system's own shell would.
func globOptions(system string) []doublestar.GlobOption {
	options := []doublestar.GlobOption{doublestar.WithFilesOnly(), doublestar.WithNoFollow()}
	if system == "windows" {
		return append(options, doublestar.WithCaseInsensitive())
	}
	return options
}

// builtEvidence returns the apps, each with the counter that its platform takes.
func builtEvidence(apps []builtApp, files []versionfile.Contents) (evidence []gate.Built) {
	for _, app := range apps {
		name, platform := app.name, role.Android
		if app.Inner != "" {
			name = app.Inner + " in " + name
		}
		if app.IsApple {
			platform = role.Apple
		}
		evidence = append(evidence, gate.Built{
			Name: name, File: app.fromRoot, Counter: counterFor(platform, files),
			Version: app.Version, Number: app.Number, IsReference: app.IsReference,
			IsApple: app.IsApple, IsSplit: app.IsSplit, MayDiffer: app.MayDiffer(),
		})
	}
	return evidence
}

// JudgeBuilt compares the built apps of a list with the version and number in a project's files, and judges no release.
func JudgeBuilt(ctx context.Context, p *project.Project, list string) (gate.Findings, error) {
	apps, err := readBuilt(p, list)
	if err != nil {
		return gate.Findings{}, err
	}
	files, err := supplyingFiles(ctx, p, nil)
	if err != nil {
		return gate.Findings{}, err
	}
	policy := p.Settings.Policy.For(gate.ForBranch.Mode())
	held, found := gate.Supplier(files, policy.Layout)
	if !found {
		return gate.Findings{}, errors.New("no version file holds a version to compare the built app with; " +
			"list one in files, or leave built out")
	}
	standing := gate.PlaceAmong(p.Settings.Naming.ProposeHeld(held), nil, policy)
	return gate.JudgeBuilt(standing, gate.Evidence{Files: files, Built: builtEvidence(apps, files)}), nil
}
