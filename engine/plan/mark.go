package plan

import (
	"fmt"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/calls"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/wire"
	"github.com/graphistry/libgfql/engine/value"
)

// reservedPrefix starts the names that the specification keeps from marks.
const reservedPrefix = "__gfql_"

// mark keeps every row, and adds a column that says which of them a pattern matches.
type mark struct {
	name    string
	namePos diag.Pos
	// before holds the steps of the marking chain that come before its final pattern.
	before  sequence
	pattern *pattern
	// all marks every element of the last step's kind on a match, and not only what fills that step.
	all bool
}

func (b *builder) mark(call *syntax.Call) *mark {
	diag.Must(calls.Bind(b.run, call))
	m := &mark{}
	for _, param := range call.Params {
		switch param.Name {
		case "name":
			m.name, _ = param.Value.(string)
			m.namePos = param.Pos()
		case "scope":
			m.all = param.Value == "all"
		case "gfql":
			operators := b.step(b.markingChain(param)).(sequence)
			m.before, m.pattern = operators[:len(operators)-1], operators[len(operators)-1].(*pattern)
		}
	}
	if m.name == "" {
		diag.Abort(diag.InvalidValue.At(m.namePos, "the name of a mark cannot be empty").Suggest("Name the new column, as in name='is_person'"))
	}
	if strings.HasPrefix(m.name, reservedPrefix) {
		diag.Abort(diag.ReservedName.At(m.namePos, "the column name %s is in the internal namespace", value.Quote(m.name)).
			Suggest("Choose a name that does not start with %s", reservedPrefix))
	}
	b.operators-- // the pattern was counted, and this is no more than it
	return m
}

// markingChain returns mark's gfql parameter as a chain that ends with a node or edge step.
func (b *builder) markingChain(param syntax.Param) *syntax.Chain {
	var chain *syntax.Chain
	switch param.Value.(type) {
	case value.List, value.Map:
		chain, _ = diag.Must(wire.StepOf(param.Value, param.Pos(), &b.embedded)).(*syntax.Chain)
	}
	if chain == nil || len(chain.Steps) == 0 {
		diag.Abort(diag.MarkPattern.At(param.Pos(), "mark's gfql must be a chain or a list of steps, and not empty").
			Suggest("Write a list, as in [n({'type': 'person'})]"))
	}
	if last := chain.Steps[len(chain.Steps)-1]; !isMatcher(last) {
		diag.Abort(diag.MarkEnding.At(last.Pos(), "mark's gfql must end with a node or edge step").
			Suggest("Remove the call from the end of the pattern"))
	}
	return chain
}

func (m *mark) Run(x Execution, in State) State {
	trace, g := x.Trace.Add("Mark %s", value.Quote(m.name)), in.Graph
	if x.Trace = trace; x.Dry {
		g = g.Blank(x.Run)
	}
	which := tableOf(m.pattern.last)
	if rows := tableIn(x.Run, g, which); rows != nil && rows.Has(m.name) {
		diag.Abort(diag.ColumnExists.At(m.namePos, "the %s already has a column %s", which, value.Quote(m.name)).
			Suggest("Choose another name, or drop that column first"))
	}
	scope := x.Run.Scope()
	var marked *kernel.Set
	if len(m.before) == 0 {
		g, marked = m.find(x, scope, g)
	} else {
		marked = m.findThroughCalls(x, scope, g)
	}
	g = withTable(g, which, tableIn(x.Run, g, which).WithMarks(x.Run, m.name, marked))
	scope.Close()
	return trace.finish(x, State{Graph: g})
}

// find returns what to mark, and the same graph in the form that its dense ids refer to.
func (m *mark) find(x Execution, scope *kernel.Run, g *graph.Graph) (*graph.Graph, *kernel.Set) {
	if g.Topology().Peers != nil && m.pattern.hasConditions() {
		return m.findOnOneShard(x, scope, g)
	}
	bound := m.pattern.bind(x, g)
	reduced := bound.reduce(scope)
	bound.describe(x.Trace, reduced)
	nodes, edges := bound.kept(reduced)
	switch last := m.pattern.last; {
	case m.all && last.IsEdge():
		return bound.graph, edges
	case m.all:
		return bound.graph, nodes
	case last.IsEdge():
		return bound.graph, reduced.Links[last.Index()].Edges
	default:
		return bound.graph, scope.Intersect(reduced.Nodes[last.Index()], nodes)
	}
}

// findThroughCalls is find for a chain with calls in it. They may renumber rows, so each row
// carries its dense id through them in a column.
func (m *mark) findThroughCalls(x Execution, scope *kernel.Run, g *graph.Graph) *kernel.Set {
	which := tableOf(m.pattern.last)
	rows := tableIn(scope, g, which)
	if rows == nil {
		diag.Abort(diag.MissingTable.At(m.namePos, "there is no edge table to mark"))
	}
	ids := kernel.Make[uint32](scope, rows.Len(), "the rows to mark")
	for place := range ids {
		ids[place] = rows.Row(place)
	}
	name := reservedPrefix + "row"
	for i := 0; rows.Has(name); i++ {
		name = fmt.Sprintf("%srow%d", reservedPrefix, i)
	}
	numbered := withTable(g, which, rows.With(frame.NewColumn(name, frame.NewFixed(arrow.PrimitiveTypes.Uint32, ids, nil))))

	searched, found := m.find(x, scope, m.before.Run(x, State{Graph: numbered}).Graph)
	carried := tableIn(scope, searched, which).Select(scope, found).Selected().Column(name)
	if carried == nil || carried.Field.Type.ID() != arrow.UINT32 {
		diag.Abort(diag.InvalidValue.At(m.namePos, "a call in mark's gfql replaces the %s, so no row of the input can be marked", which).
			Suggest("Run that call before mark"))
	}
	marked, array := scope.Set(rows.Bound()), carried.Array(scope)
	for i, id := range frame.Values[uint32](array) {
		if !array.IsNull(i) {
			marked.Add(id)
		}
	}
	if which == nodeTable {
		g.Topology().Peers.Share(scope, marked)
	}
	return marked
}
