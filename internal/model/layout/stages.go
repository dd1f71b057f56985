package layout

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/verpack/verpack/internal/model/num"
	"github.com/verpack/verpack/internal/model/ranges"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

// ReleaseStage names the stage of a version that is no prerelease.
const ReleaseStage = "release"

// Stage maps a prerelease label to values of pre: with the label rc and the base 70, rc.2 is 72.
type Stage struct {
	Label string
	Base  num.Nat
}

func (s Stage) isRelease() bool { return strings.EqualFold(s.Label, ReleaseStage) }

// stageRoom is a stage, and the highest serial that it holds.
type stageRoom struct {
	Stage
	lastSerial num.Nat
}

// stageCodec packs a prerelease as its label's base plus its serial.
type stageCodec struct {
	stages  []stageRoom // by rising base, without the release
	release num.Nat
	lossy   bool
}

func newStageCodec(stages []Stage, pre *field) (*stageCodec, error) {
	at := slices.IndexFunc(stages, Stage.isRelease)
	if at < 0 {
		return nil, errors.New("stages lacks release; add it as the highest, as in {beta: 0, release: 99}")
	}
	c := &stageCodec{release: stages[at].Base, lossy: pre.lossy}
	if pre.max.Less(c.release) {
		return nil, fmt.Errorf("the stage release is %s, and pre holds at most %s; "+
			"set stages that fit, as in {rc: 0, release: %[2]s}", c.release, pre.max)
	}
	for _, stage := range slices.Delete(slices.Clone(stages), at, at+1) {
		if !stage.Base.Less(c.release) {
			return nil, fmt.Errorf("the stage %s is %s, not below release, %s; make release the highest",
				text.Quote(stage.Label), stage.Base, c.release)
		}
		c.stages = append(c.stages, stageRoom{Stage: stage})
	}
	slices.SortStableFunc(c.stages, func(a, b stageRoom) int { return a.Base.Cmp(b.Base) })
	next := c.release
	for i := len(c.stages) - 1; i >= 0; i-- {
		if i+1 < len(c.stages) && c.stages[i].Base.Less(c.stages[i+1].Base) {
			next = c.stages[i+1].Base
		}
		c.stages[i].lastSerial = next.Sub(c.stages[i].Base).Prev()
	}
	return c, nil
}

func (c *stageCodec) limits() (lowest, release num.Nat) {
	if len(c.stages) == 0 {
		return c.release, c.release
	}
	return c.stages[0].Base, c.release
}

func (c *stageCodec) find(v *version.Version) (stage *stageRoom, serial num.Nat, found bool) {
	label, serial, simple := v.Stage()
	for i := range c.stages {
		if simple && strings.EqualFold(c.stages[i].Label, label) {
			return &c.stages[i], serial, true
		}
	}
	return nil, num.Nat{}, false
}

func (c *stageCodec) encode(v *version.Version) (num.Nat, []Issue) {
	stage, serial, found := c.find(v)
	if !found {
		if _, _, simple := v.Stage(); simple {
			return num.Nat{}, []Issue{{kind: unknownLabel}}
		}
		return num.Nat{}, []Issue{{kind: furtherIdentifier}}
	}
	if stage.lastSerial.Less(serial) {
		issue := Issue{kind: serialOverflow, Effect: allowedIf(c.lossy), field: stage.Label, value: serial,
			limit: stage.lastSerial}
		return stage.Base.Add(stage.lastSerial), []Issue{issue}
	}
	return stage.Base.Add(serial), nil
}

func (c *stageCodec) decode(value num.Nat) (string, bool) {
	for _, stage := range slices.Backward(c.stages) {
		if !value.Less(stage.Base) {
			return stage.spell(value.Sub(stage.Base)), value.Less(c.release)
		}
	}
	return "", false
}

func (s Stage) spell(serial num.Nat) string {
	switch {
	case s.Label == "":
		return serial.String()
	case serial.IsZero():
		return s.Label
	}
	return s.Label + "." + serial.String()
}

// above searches each stage apart, since stages need not be in SemVer's order.
func (c *stageCodec) above(cut *ranges.Cut) (spans []span) {
	for i, stage := range c.stages {
		if i+1 < len(c.stages) && c.stages[i+1].Base.Equal(stage.Base) {
			continue
		}
		end := stage.lastSerial.Next()
		first := search(end, func(serial num.Nat) bool {
			v := version.New(cut.Version.Parts(), stage.spell(serial))
			return cut.Below(&v)
		})
		spans = append(spans, span{stage.Base.Add(first), stage.Base.Add(end)})
	}
	return spans
}

// StageValue returns the value of pre for a prerelease that fits the layout's stages without loss.
func (l *Layout) StageValue(v *version.Version) (num.Nat, bool) {
	if stages, staged := l.pre.(*stageCodec); staged {
		if stage, serial, found := stages.find(v); found && !stage.lastSerial.Less(serial) {
			return stage.Base.Add(serial), true
		}
	}
	return num.Nat{}, false
}
