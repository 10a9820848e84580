package plan

import (
	"github.com/graphistry/libgfql/engine/plan/lower"
	"github.com/graphistry/libgfql/engine/syntax"
)

// procedure is the operator for a CALL that stands alone and has no YIELD. Its answer is the graph if it
// ends in .write(), and else all its columns, whatever the parameters name them.
type procedure struct{ call *syntax.ProcedureCall }

// loneProcedure returns the operator for a query that is only such a CALL, or else nil.
func loneProcedure(query *syntax.SingleQuery) Operator {
	call, ok := query.Clauses[0].(*syntax.ProcedureCall)
	if !ok || call.Yield != nil || len(query.Clauses) > 1 {
		return nil
	}
	lower.CheckProcedure(call)
	return procedure{call}
}

func (p procedure) Run(x Execution, in State) State {
	bound := lower.BindProcedure(x.Run, p.call, x.Params)
	result := safelisted{bound.Bound}.Run(x, in)
	if p.call.Write {
		return result
	}
	return State{Graph: in.Graph, Rows: bound.Rows(x.Run, result.Graph)}
}
