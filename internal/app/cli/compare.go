package cli

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/verpack/verpack/internal/model/text"
	"github.com/verpack/verpack/internal/model/version"
)

const operators = "> >= = != < <=, gt gte eq neq lt lte, or === (which compares metadata too)"

func compareCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "compare A [OP] B",
		Short: "Compare two versions",
		Long: `Print -1, 0 or 1 as A is below, equal to or above B. A wildcard equals any part.

With an operator, print true or false and exit 0 or 1. The operators are
` + operators + ".",
		Example: `  verpack compare 1.10.0 1.9.0
  verpack compare 1.2.3 gte 1.2.x`,
		Args: takes(2, 3),
		RunE: func(_ *cobra.Command, args []string) error {
			left, err := version.ParsePattern(args[0], version.Loose)
			if err != nil {
				return err
			}
			right, err := version.ParsePattern(args[len(args)-1], version.Loose)
			if err != nil {
				return err
			}
			order := version.ComparePatterns(&left, &right)
			if len(args) == 2 {
				a.println(strconv.Itoa(order))
				return nil
			}
			holds, err := satisfiesOperator(args[1], order, left.Metadata() == right.Metadata())
			if err != nil {
				return err
			}
			return a.printTruth(holds)
		},
	}
}

func satisfiesOperator(operator string, order int, sameMetadata bool) (bool, error) {
	switch operator {
	case ">", "gt":
		return order > 0, nil
	case ">=", "gte":
		return order >= 0, nil
	case "=", "==", "eq":
		return order == 0, nil
	case "!=", "neq":
		return order != 0, nil
	case "<", "lt":
		return order < 0, nil
	case "<=", "lte":
		return order <= 0, nil
	case "===":
		return order == 0 && sameMetadata, nil
	}
	return false, fmt.Errorf("%s is no operator; use %s", text.Quote(operator), operators)
}

func (a *app) printTruth(holds bool) error {
	a.println(strconv.FormatBool(holds))
	return answer(holds)
}
