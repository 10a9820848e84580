package plan

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// builder turns steps into operators. It stops through diag.Abort.
type builder struct {
	run *kernel.Run
	// scope holds the names of the lets around the step in hand.
	scope *scope
	// operators counts those that bind names to columns.
	operators int
	depth     int
	// embedded measures what the calls hold: the steps of a mark, and expressions written as strings.
	embedded syntax.Gauge
}

func (b *builder) step(step syntax.Step) Operator {
	if b.depth++; b.depth > syntax.MaxDepth {
		diag.Abort(syntax.TooDeep(step.Pos()))
	}
	defer func() { b.depth-- }()
	switch step := step.(type) {
	case *syntax.Chain:
		return b.chain(step)
	case *syntax.Let:
		return b.let(step)
	case *syntax.Ref:
		return b.ref(step)
	case *syntax.Cypher:
		b.operators++
		return b.cypher(step)
	default:
		return b.chain(&syntax.Chain{At: syntax.At(step.Pos()), Steps: []syntax.Step{step}})
	}
}

// chain makes one operator of each run of node and edge steps, one of each run of row operations,
// and one of every other step.
func (b *builder) chain(chain *syntax.Chain) sequence {
	var operators sequence
	names := newChainNames(chain.TrackVars)
	for steps := chain.Steps; len(steps) > 0; {
		b.run.Poll()
		taken := 1
		switch call, isCall := steps[0].(*syntax.Call); {
		case isMatcher(steps[0]):
			taken = leading(steps, isMatcher)
			operators = append(operators, newPattern(steps[:taken], names))
		case isRowOperation(steps[0]):
			taken = leading(steps, isRowOperation)
			operators = append(operators, b.rowPipeline(steps[:taken]))
		case isCall:
			operators = append(operators, b.call(call))
		default:
			operators = append(operators, b.step(steps[0]))
			b.operators--
		}
		b.operators++
		steps = steps[taken:]
	}
	for _, condition := range chain.Where {
		names.assign(condition)
	}
	return operators
}

func isMatcher(step syntax.Step) bool {
	switch step.(type) {
	case *syntax.Node, *syntax.Edge:
		return true
	default:
		return false
	}
}

var rowOperations = []string{
	"rows", "where_rows", "select", "with_", "return_", "order_by", "skip", "limit", "distinct", "unwind", "group_by", "drop_cols",
}

func isRowOperation(step syntax.Step) bool {
	call, ok := step.(*syntax.Call)
	return ok && slices.Contains(rowOperations, call.Function)
}

// leading returns how many steps in a row, from the first, pass a test.
func leading(steps []syntax.Step, test func(syntax.Step) bool) int {
	if count := slices.IndexFunc(steps, func(step syntax.Step) bool { return !test(step) }); count >= 0 {
		return count
	}
	return len(steps)
}
