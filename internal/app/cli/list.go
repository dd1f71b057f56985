package cli

import (
	"github.com/verpack/verpack/internal/app/report"
	"github.com/verpack/verpack/internal/gate"
	"github.com/verpack/verpack/internal/model/num"
)

// list answers for one value after another: in text until the first failure, in JSON to the end.
type list struct {
	app    *app
	format format
	failed bool
}

func (l *list) each(args []string, visit func(input) error) error {
	if err := l.app.eachInput(args, visit); err != nil {
		return err
	}
	return answer(!l.failed)
}

func (l *list) report(in input, spelled string, number *num.Nat, problems []gate.Problem) error {
	l.failed = l.failed || gate.HasError(problems)
	if l.format == asJSON {
		l.app.write(report.ItemJSON(spelled, number, problems))
		return nil
	}
	for i := range problems {
		problems[i].Message = in.place(problems[i].Message)
	}
	l.app.say(l.app.style.Problems(problems))
	return answer(!gate.HasError(problems))
}
