package versionfile

import (
	"path"
	"slices"
	"strings"
)

// Neighbour is a file that may tell who owns the values of another.
type Neighbour struct{ Path, Source string }

// NeighboursOf returns the paths where a file's neighbours may be. all is the project's paths, to search for some of them.
func NeighboursOf(file string, all []string) (paths []string) {
	for _, o := range ownersOf(file) {
		if o.neighbours != nil {
			paths = append(paths, o.neighbours(file, all)...)
		}
	}
	return paths
}

// Neighbours returns the paths to read into Candidate.Neighbours before calling Refusals.
func (c *Contents) Neighbours() (paths []string) {
	for _, owned := range c.owned {
		if o := owned.owner; o.neighbours != nil {
			paths = append(paths, o.neighbours(c.File.Path, nil)...)
		}
	}
	return paths
}

// namedAmong returns the neighbour that gives the owner a say in a file, or "".
func (o *owner) namedAmong(file string, known []Neighbour) string {
	if o.namedBy == nil {
		return ""
	}
	var paths []string
	for _, n := range known {
		paths = append(paths, n.Path)
	}
	var own []Neighbour
	for _, name := range o.neighbours(file, paths) {
		if i := slices.Index(paths, name); i >= 0 {
			own = append(own, known[i])
		}
	}
	return o.namedBy(own)
}

// Terms is the conditions that owners put on a file's numbers. Each field is the path of the neighbour that shows it, or "".
type Terms struct {
	NumbersGoOn   string // a number must be above those of all earlier versions
	NumbersUnused string // they do not ship
}

// TermsOf returns the terms of a file with these neighbours.
func TermsOf(file string, neighbours []Neighbour) (terms Terms) {
	for _, o := range ownersOf(file) {
		by := o.namedAmong(file, neighbours)
		if by != "" && o.numbersGoOn {
			terms.NumbersGoOn = by
		}
		if by != "" && o.ignoresNumbers {
			terms.NumbersUnused = by
		}
	}
	return terms
}

// easSettings returns where eas.json may be, the nearest first.
func easSettings(file string, _ []string) (paths []string) {
	for dir := path.Dir(file); ; dir = path.Dir(dir) {
		paths = append(paths, path.Join(dir, "eas.json"))
		if dir == path.Dir(dir) {
			return paths
		}
	}
}

// keepsVersionsRemote returns the path of the nearest eas.json if its appVersionSource is "remote", or else "".
func keepsVersionsRemote(settings []Neighbour) string {
	if len(settings) == 0 {
		return ""
	}
	nearest := settings[0]
	spans, _ := jsonAt(place{asMark, at("cli", "appVersionSource")})(nearest.Source) // A damaged one tells nothing.
	if len(spans) > 0 && nearest.Source[spans[0].start:spans[0].end] == "remote" {
		return nearest.Path
	}
	return ""
}

func isXcodeSetting(name string) bool {
	return endsIn(".plist", ".pbxproj", ".xcconfig")(name) || named("project.yml", "project.yaml")(name)
}

// propertyLists returns the file itself and, since build settings may fill any of them, the project's property lists.
func propertyLists(file string, all []string) []string {
	isList := endsIn(".plist")
	paths := []string{file}
	for _, name := range all {
		if isList(name) && !isList(file) {
			paths = append(paths, name)
		}
	}
	return paths
}

func feedOfSparkle(files []Neighbour) string {
	for _, file := range files {
		if strings.Contains(file.Source, "SUFeedURL") {
			return file.Path
		}
	}
	return ""
}
