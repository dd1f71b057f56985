package adopt

import (
	"context"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/aymanbagabas/go-udiff"

	"github.com/verpack/verpack/internal/app/audit"
	"github.com/verpack/verpack/internal/files/safewrite"
	"github.com/verpack/verpack/internal/files/scan"
	"github.com/verpack/verpack/internal/files/settingsfile"
	"github.com/verpack/verpack/internal/files/versionfile"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/gate/tagname"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/sources/config"
	"github.com/verpack/verpack/internal/sources/project"
)

// Update learns again, and returns the project's settings with lost places replaced and new ones added.
// Every value that is there stays. It writes nothing.
func Update(ctx context.Context, p *project.Project, file *config.File, progress audit.Progress) (Result, error) {
	old := *p
	if p.Options.Config == "" {
		old.Dir = path.Dir(file.Path)
	}
	if err := old.Use(file); err != nil {
		return Result{}, err
	}
	document, err := settingsfile.Parse(file.Saved)
	if err != nil {
		return Result{}, err
	}
	s, learned, err := learn(ctx, old.WithGiven(keptNaming(old.Settings.Naming)), progress)
	if err != nil {
		return Result{}, err
	}
	u := &update{old: &old, survey: s, learned: learned, document: document, dir: path.Dir(file.Path)}
	if err := u.editFiles(ctx); err != nil {
		return Result{}, err
	}
	if err := u.endWarnings(); err != nil {
		return Result{}, err
	}
	if err := u.addAbsent(); err != nil {
		return Result{}, err
	}
	if err := u.ignoreStrays(); err != nil {
		return Result{}, err
	}
	saved, err := document.Bytes()
	if err != nil {
		return Result{}, err
	}
	updated := old
	if err := updated.Use(&config.File{Path: file.Path, Saved: saved}); err != nil {
		return Result{}, fmt.Errorf("the settings are left as they are, since the update would break them (%w); "+
			"edit them by hand", err)
	}
	if len(s.moments) > 0 {
		trial{s, learned}.replay(ctx, &updated)
	}
	u.tellOfOtherChoices(ctx)
	return Result{
		Settings: string(saved), Path: file.Path, Warnings: learned.warnings, Notes: learned.notes,
		Diff: udiff.Unified(file.Path, file.Path, scan.Decode(file.Saved), scan.Decode(saved)),
	}, nil
}

// Replace writes updated settings over the old ones.
func Replace(p *project.Project, result Result) error {
	onDisk := filepath.Join(p.Root, result.Path)
	return safewrite.All([]safewrite.File{{Name: result.Path, Path: onDisk, Content: []byte(result.Settings)}})
}

// keptNaming returns the settings that say which tags are releases, as flags would give them.
func keptNaming(naming tagname.Naming) []config.Given {
	given := []config.Given{{Name: "tag-prefix", Value: naming.Prefix}}
	if naming.Suffixes != nil {
		given = append(given, config.Given{Name: "tag-suffix", Value: yamlList(naming.Suffixes)})
	}
	if naming.Ignore != nil {
		given = append(given, config.Given{Name: "tag-ignore", Value: yamlList(naming.Ignore)})
	}
	return given
}

// update is settings while they are brought up to date.
type update struct {
	old      *project.Project
	survey   *survey
	learned  *plan
	document *settingsfile.Document
	dir      string // the folder that paths in the settings are relative to

	counters []string // the names that the edited list of files uses
}

// addAbsent adds the learned settings that the file lacks, except those that decide the project's numbers.
func (u *update) addAbsent() error {
	fresh := *u.learned
	fresh.files, fresh.offered, fresh.counters = nil, nil, gate.CounterRules{}
	for name, rule := range u.learned.counters {
		isNew := !slices.ContainsFunc(u.old.Settings.Files, func(f versionfile.File) bool { return f.CounterName() == name })
		if isNew && slices.Contains(u.counters, name) && (rule.Pool == "" || slices.Contains(u.counters, rule.Pool)) {
			fresh.counters[name] = rule
		}
	}
	learned, err := settingsfile.Parse([]byte(fresh.render(u.dir, u.old.Options.Given)))
	if err != nil {
		return err
	}
	for _, name := range learned.Names() {
		switch {
		case slices.Contains([]string{"layout", "baseline", "tag-prefix", "files"}, name):
		case !u.document.Has(name):
			u.document.Copy(learned, name)
		case name == "counters":
			u.document.Merge(learned, name)
		}
	}
	u.document.KeepKeys("counters", func(name string) bool { return slices.Contains(u.counters, name) })
	return nil
}

// tellOfOtherChoices says where a first init would choose otherwise than the settings do.
func (u *update) tellOfOtherChoices(ctx context.Context) {
	learned, settings := u.learned, u.old.Settings
	say := func(name, value, reason string) {
		learned.notes = append(learned.notes, strings.TrimSpace(fmt.Sprintf(
			"%s is left as it is, since it decides your numbers, but init would now choose %s. %s", name, value, reason)))
	}
	spec := learned.layout.value
	if spec.Formula != "" && !learned.isUnused && spec.Formula != settings.Policy.Layout.Spec().Formula {
		say("layout", spec.Formula, learned.layout.reason)
	}
	if err := (trial{u.survey, learned}).findBaseline(ctx, u.old); err == nil && learned.baseline.value != "" {
		say("baseline", learned.baseline.value, learned.baseline.reason)
	}
	tags := upToHead(datedTags(u.survey.ledger), u.old, u.survey.ledger)
	likeliest := rankPrefixes(tags, u.old.Dir, heldAtTop(u.old, u.survey.tracked))[0]
	isSame := strings.TrimSuffix(settings.Naming.Prefix, "v") == likeliest.value
	if !isSame && len(u.survey.newest) > 0 && !u.old.IsGiven("tag-prefix") && u.old.Dir == "." {
		say("tag-prefix", text.Quote(likeliest.value), likeliest.reason)
	}
}
