// Package plan turns the syntax tree into operators, and runs them.
//
// Build does all that needs no graph, so a plan is made once and run many times, on any graph and
// from any thread. An operator binds names to columns each time it runs, which takes microseconds,
// and only then reads rows.
package plan

import (
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// Settings are the options of one execution that operators read.
type Settings struct {
	Params     map[string]value.Value
	Strictness expr.Strictness
	// Output names the binding that an outermost let returns.
	Output string
	// NoRewrites turns off the planner's optional rewrites, which changes no answer.
	NoRewrites bool
	// Budget, unless 0, is the most bytes of a graph that is spread over shards that one of them may be lent.
	Budget int64
}

// State is what one operator hands to the next.
type State struct {
	Graph *graph.Graph
	// Rows is the table of a row pipeline or RETURN, or nil.
	Rows *frame.Table
	// Matches can list the matches of the pattern that gave Graph. It is nil after any other operator.
	Matches *Matches
}

// Operator is one step of a plan. It stops through diag.Abort.
type Operator interface {
	// Run returns the state that follows in. In a dry execution it binds, checks and describes as
	// usual but reads no rows: it returns the columns that it would, in tables without rows.
	Run(x Execution, in State) State
}

// Execution is what an operator runs with.
type Execution struct {
	Run *kernel.Run
	*Settings
	Dry bool
	// Trace is where an operator describes itself. It is nil unless the plan is being explained.
	Trace *Trace

	bindings *bindings
}

// Plan is a query, ready to run.
type Plan struct {
	root Operator
	// staged is set if a fault might otherwise come to light only after other operators have worked.
	staged bool
}

// Build checks a query as far as that needs no graph, and plans it.
func Build(run *kernel.Run, query syntax.Step) (plan *Plan, err error) {
	defer diag.Catch(&err)
	b := &builder{run: run, embedded: syntax.Gauge{Run: run}}
	root := b.step(query)
	if outermost, ok := root.(*let); ok {
		outermost.outermost = true
	}
	return &Plan{root: root, staged: b.operators > 1}, nil
}

// Run answers the query. Whatever is wrong with names or types is reported before any row is read.
// A trace, unless nil, receives each operator's rows and time.
func (p *Plan) Run(run *kernel.Run, g *graph.Graph, settings *Settings, trace *Trace) State {
	if p.staged {
		p.Validate(run, g, settings)
	}
	return p.execute(Execution{Run: run, Settings: settings, Trace: trace}, g)
}

// Validate checks the query against a graph's columns alone.
func (p *Plan) Validate(run *kernel.Run, g *graph.Graph, settings *Settings) {
	p.execute(Execution{Run: run, Settings: settings, Dry: true}, g.Blank(run))
}

// Explain describes in a trace how the query would run.
func (p *Plan) Explain(run *kernel.Run, g *graph.Graph, settings *Settings, trace *Trace) {
	p.execute(Execution{Run: run, Settings: settings, Dry: true, Trace: trace}, g)
}

func (p *Plan) execute(x Execution, g *graph.Graph) State {
	if _, isLet := p.root.(*let); x.Output != "" && !isLet {
		x.Run.Warn("output-unused", "output is "+value.Quote(x.Output)+", but the query is not a let, and has only one result")
	}
	return p.root.Run(x, State{Graph: g})
}

const (
	unchargedWidth = 64
	viewBytes      = 256
)

// sequence runs operators one after another.
type sequence []Operator

func (s sequence) Run(x Execution, state State) State {
	for _, operator := range s {
		x.Run.Poll()
		hadRows := state.Rows != nil
		state = operator.Run(x, state)
		if hadRows && state.Rows == nil {
			x.Run.Warn("rows-unused", "row operations leave the graph as it was, so the step that follows them does not see their rows")
		}
		// Each operator may make a view of every column, and the next may keep them all.
		if width := state.Graph.Width(); width > unchargedWidth {
			x.Run.Charge(int64(width)*viewBytes, "the columns of each step")
		}
	}
	return state
}
