package release

import (
	"fmt"

	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/services/github"
	"github.com/verpack/verpack/internal/sources/project"
)

// in fits a workflow's job to its checkout, which may lie in a folder, or be of another repository.
func (j Job) in(p *project.Project) (_ Job, warnings []gate.Problem, err error) {
	if folder, found := p.CheckoutBelow(); found {
		return Job{}, nil, fmt.Errorf("there is no repository here, but %s is a checkout with settings; "+
			"set working-directory to that folder", text.Quote(folder))
	}
	other, isOther := p.OtherRepository()
	if !isOther {
		return j, nil, nil
	}
	if j.Upload != nil {
		return Job{}, nil, fmt.Errorf("the checkout is of %s, and upload would attach its number to a release of this "+
			"workflow's repository; set artifact in place of upload, and attach that file yourself", other)
	}
	if j.isEventTag() {
		warnings = []gate.Problem{gate.RuleOrder.Warnf("the checkout is of %s, "+
			"so the event's tag %s is not the proposal; set version to name one", other, text.Quote(j.Event.Tag))}
	}
	j.Event = github.Event{}
	return j, warnings, nil
}
