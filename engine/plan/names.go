package plan

import (
	"fmt"
	"maps"
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/match"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// chainNames keeps the variables of a chain, and the columns that its steps add, distinct.
type chainNames struct {
	owners    map[string]*pattern
	columns   map[addedColumn]bool
	trackVars bool
	tracked   [2]int // positions and links named so far
}

type addedColumn struct {
	table table
	name  string
}

func newChainNames(trackVars bool) *chainNames {
	return &chainNames{owners: map[string]*pattern{}, columns: map[addedColumn]bool{}, trackVars: trackVars}
}

// track gives a slot the next of n0, n1, ... or e0, e1, ..., if the chain asks for that.
func (n *chainNames) track(p *pattern, slot match.Slot, pos diag.Pos) {
	if kind := slot % 2; n.trackVars {
		n.declare(p, slot, "", fmt.Sprintf("%c%d", "ne"[kind], n.tracked[kind]), pos)
		n.tracked[kind]++
	}
}

func (n *chainNames) declare(p *pattern, slot match.Slot, name, variableName string, pos diag.Pos) {
	for _, declared := range slices.Compact([]string{name, variableName}) {
		if held, ok := n.owners[declared]; ok {
			if same, _ := p.variable(declared); n.trackVars && held == p && same == slot {
				continue
			}
			diag.Abort(diag.DuplicateName.At(pos, "the name %s is given to two steps", value.Quote(declared)).
				Suggest("Give each step a name of its own; to require the same node, compare their ids in where"))
		}
		if declared != "" {
			n.owners[declared], p.variables = p, append(p.variables, variable{declared, slot})
		}
	}
}

func (n *chainNames) claimColumn(table table, name string, pos diag.Pos) {
	if name == "" {
		return
	}
	if n.columns[addedColumn{table, name}] {
		diag.Abort(diag.DuplicateName.At(pos, "the chain adds the column %s to the %s twice", value.Quote(name), table).
			Suggest("Give each step and each hop label a name of its own"))
	}
	n.columns[addedColumn{table, name}] = true
}

// assign gives a same-path condition to the pattern that declares its variables.
func (n *chainNames) assign(condition syntax.Expr) {
	var owner *pattern
	syntax.Walk(condition, func(e syntax.Expr) bool {
		if column, ok := e.(*syntax.VarColumn); ok {
			declaring := n.owners[column.Var]
			if declaring == nil {
				diag.Abort(unknownVariable(column.Pos(), column.Var, slices.Sorted(maps.Keys(n.owners))))
			}
			if owner != nil && owner != declaring {
				diag.Abort(diag.UnknownVariable.At(column.Pos(), "%s is not on the same path as the other side of this condition", value.Quote(column.Var)).
					Suggest("Compare steps that have no call between them"))
			}
			owner = declaring
		}
		return true
	})
	if owner == nil {
		diag.Abort(diag.InvalidValue.At(condition.Pos(), "a same-path condition must read a column of a named step"))
	}
	owner.where = append(owner.where, condition)
}

func unknownVariable(pos diag.Pos, name string, known []string) error {
	return diag.UnknownVariable.At(pos, "no step of this pattern is named %s", value.Quote(name)).
		Suggest("Name a step with name= or var=").SuggestNearest(name, known)
}
