package adopt

import (
	"cmp"
	"path"
	"slices"

	"github.com/verpack/verpack/internal/files/settingsfile"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/layout"
	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/yamltree"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/places"
	"github.com/verpack/verpack/internal/sources/project"
)

// Editor changes single settings in a file, and keeps its comments.
type Editor struct {
	update *update
	files  *settingsfile.List
	fault  error // the first
}

// NewEditor begins to edit the settings that a project uses.
func NewEditor(p *project.Project, file *config.File) (*Editor, error) {
	document, err := settingsfile.Parse(file.Saved)
	if err != nil {
		return nil, err
	}
	u := &update{old: p, survey: &survey{project: p}, document: document, dir: path.Dir(file.Path)}
	return &Editor{update: u, files: document.List("files")}, nil
}

// Bytes returns the file as it is now.
func (e *Editor) Bytes() ([]byte, error) {
	e.files.Save()
	e.dropUnusedCounters()
	saved, err := e.update.document.Bytes()
	return saved, cmp.Or(e.fault, err)
}

// dropUnusedCounters drops the rule of a counter that no entry has any more, or whose pool has no other member.
func (e *Editor) dropUnusedCounters() {
	rules, names := e.update.old.Settings.Policy.Counters, []string{gate.Main}
	for _, item := range e.files.Items() {
		entry := e.update.entryOf(item)
		names = append(names, entry.CounterName())
	}
	e.update.document.KeepKeys("counters", func(name string) bool {
		sharesPool := func(other string) bool { return other != name && rules.Pool(other) == rules.Pool(name) }
		return slices.Contains(names, name) && (rules[name].Pool == "" || slices.ContainsFunc(names, sharesPool))
	})
}

// Set gives a setting a plain value.
func (e *Editor) Set(name, value string) {
	if num.IsDigits(value) || value == "true" {
		e.set(name, " "+value)
	} else {
		e.set(name, " "+yamlText(value))
	}
}

// SetLayout replaces the layout.
func (e *Editor) SetLayout(spec layout.Spec) { e.set("layout", yamlLayout(spec, spec.AnyPrerelease)) }

func (e *Editor) set(name, written string) {
	from, err := settingsfile.Parse([]byte(name + ":" + written + "\n"))
	if e.fault = cmp.Or(e.fault, err); err == nil {
		e.update.document.Replace(from, name)
	}
}

// Add adds a value to a setting that is a list.
func (e *Editor) Add(name, value string) {
	list := e.update.document.List(name)
	list.Add(yamltree.Scalar(value), "")
	list.Save()
}

// Drop takes a lost place out of its entry, or the entry out of the list.
func (e *Editor) Drop(loss places.Loss) {
	if loss.Fault == nil { // Its number went without a trace.
		e.SetOption(loss.Entry, "number", "false")
		return
	}
	e.update.dropLost(e.files, loss)
}

// LeaveOut takes a file's entry out of the list, or the file out of its glob.
func (e *Editor) LeaveOut(file versionfile.File) {
	if item := e.ownItem(file); item != nil {
		e.files.Remove(item)
	}
	if file.Glob == "" { // Else follow would warn that the file is not listed.
		isSameFile := func(item *yamltree.Node) bool { return e.update.entryOf(item).Path == file.Path }
		if e.update.old.Settings.Follow && !slices.ContainsFunc(e.files.Items(), isSameFile) {
			e.files.Add(yamltree.Scalar("!"+e.update.spelled(file.Path)), "")
		}
	}
}

// SetOption gives a file's entry an option.
func (e *Editor) SetOption(file versionfile.File, key, value string) {
	if item := e.ownItem(file); item != nil {
		e.files.Set(item, key, value)
		if key == "number" {
			e.files.Unset(item, "counter")
		}
	}
}

// LeaveOutTarget takes a target out of an Xcode project's entry.
func (e *Editor) LeaveOutTarget(file versionfile.File, target string) {
	switch item := e.ownItem(file); {
	case item == nil:
	case slices.Contains(file.Targets, target):
		e.files.DropValues(item, "targets", func(name string) bool { return name == target })
	default:
		e.files.AddValue(item, "targets", "!"+target)
	}
}

// RewriteTemplates changes the text of a file's templates.
func (e *Editor) RewriteTemplates(file versionfile.File, rewrite func(string) string) {
	if item := e.ownItem(file); item != nil {
		e.files.RewriteValues(item, "holds", rewrite)
	}
}

// ownItem returns a file's item in the list, or nil. A file that a glob matches gets an item of its own, so that an
// edit leaves the glob's other files alone.
func (e *Editor) ownItem(file versionfile.File) *yamltree.Node {
	u := e.update
	file.Partial = false
	item := u.itemOf(e.files, file)
	if item == nil || file.Glob == "" {
		return item
	}
	own := e.files.Repeat(item)
	e.files.Rename(own, u.spelled(file.Path))
	e.files.InsertAfter(item, "!"+u.spelled(file.Path))
	return own
}

// IsStageWord is true of a word for a prerelease or a nightly build, such as "beta", and false of a flavour, such as
// "fdroid".
func IsStageWord(word string) bool {
	return slices.Contains(prereleaseWords(), word) || slices.Contains(nightlyWords(), word)
}
