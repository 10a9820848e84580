package plan

import (
	"fmt"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// boundPattern is a pattern whose names have met the columns of one graph, for one run.
type boundPattern struct {
	*pattern
	x Execution
	// graph is what the dense ids of a reduction refer to.
	graph *graph.Graph
	space match.Space
	query match.Pattern

	// tests holds what each slot's element must pass by itself, and conditions the rest, as written.
	tests      [][]filter.Test
	conditions []syntax.Expr
}

func (p *pattern) bind(x Execution, g *graph.Graph) *boundPattern {
	if len(p.links) > 0 && g.Edges() == nil {
		diag.Abort(diag.MissingTable.At(p.links[0].Pos(), "an edge step needs an edge table, and the graph has none").
			Suggest("Give the graph edges, or match nodes alone"))
	}
	if x.Dry {
		g = g.Blank(x.Run)
	}
	b := &boundPattern{pattern: p, x: x, tests: make([][]filter.Test, 2*len(p.links)+1)}
	b.graph, b.space = match.SpaceFor(x.Run, g, len(p.links) > 0)
	b.query = match.Pattern{Positions: make([]match.Position, len(p.positions)), Links: make([]match.Link, len(p.links))}
	if p.seeds != nil {
		at := syntax.At(p.at)
		isSeed := &syntax.Binary{At: at, Op: syntax.In, Left: &syntax.Name{At: at, Name: g.Keys.Node}, Right: p.seeds}
		b.tests[0] = append(b.tests[0], filter.Test{Expr: isSeed})
	}
	for i, steps := range p.positions {
		for _, step := range steps {
			checkAdded(b.x.Run, b.graph, nodeTable, step.Name, step.Pos())
			b.addFilter(match.NodeSlot(i), step.Filter)
		}
	}
	for i, step := range p.links {
		b.bindLink(i, step)
	}
	for _, condition := range p.where {
		b.addCondition(filter.Test{Expr: condition}, 0)
	}
	for slot, tests := range b.tests {
		slot := match.Slot(slot)
		if bound := b.filter(tableOf(slot), tests); slot.IsEdge() {
			b.query.Links[slot.Index()].Filter = bound
		} else if bound != nil {
			b.query.Positions[slot.Index()].Filters = []match.Filter{bound}
		}
	}
	return b
}

func (b *boundPattern) bindLink(i int, step *syntax.Edge) {
	checkAdded(b.x.Run, b.graph, edgeTable, step.Name, step.Pos())
	checkAdded(b.x.Run, b.graph, edgeTable, step.LabelEdgeHops, step.Pos())
	checkAdded(b.x.Run, b.graph, nodeTable, step.LabelNodeHops, step.Pos())
	link := &b.query.Links[i]
	link.Direction, link.Hops = step.Direction, step.Hops
	link.Labelled = step.LabelEdgeHops != "" || step.LabelNodeHops != "" || isSliced(step)
	if step.Hops == syntax.OneHop {
		b.addFilter(match.EdgeSlot(i), step.Filter)
		b.addFilter(match.NodeSlot(i), step.Source)
		b.addFilter(match.NodeSlot(i+1), step.Destination)
		return
	}
	b.tests[match.EdgeSlot(i)] = testsOfEveryHop(step.Filter)
	link.Source, link.Destination = b.filter(nodeTable, testsOfEveryHop(step.Source)), b.filter(nodeTable, testsOfEveryHop(step.Destination))
}

func isSliced(step *syntax.Edge) bool {
	return step.Output != nil && (step.Output.Min > 0 || step.Output.Max != syntax.Unbounded)
}

func testsOf(written syntax.Filter) []filter.Test {
	tests := make([]filter.Test, 0, len(written.Match)+1)
	for _, test := range written.Match {
		tests = append(tests, filter.Test{Expr: test, Dialect: syntax.ChainDialect})
	}
	if written.Query != nil {
		tests = append(tests, filter.Test{Expr: written.Query, Dialect: syntax.PandasDialect})
	}
	return tests
}

func testsOfEveryHop(written syntax.Filter) []filter.Test {
	tests := testsOf(written)
	for _, test := range tests {
		if column := firstVarColumn(test.Expr); column != nil {
			diag.Abort(diag.MultiHopVariable.At(column.Pos(), "the filters of a step with several hops cannot read a variable").
				Suggest("Write the hops as separate steps"))
		}
	}
	return tests
}

// addFilter sorts a step's tests into those on its own element and those that read variables.
func (b *boundPattern) addFilter(slot match.Slot, written syntax.Filter) {
	for _, test := range testsOf(written) {
		if firstVarColumn(test.Expr) == nil {
			b.tests[slot] = append(b.tests[slot], test)
			continue
		}
		for _, conjunct := range syntax.Conjuncts(test.Expr) {
			b.addCondition(filter.Test{Expr: conjunct, Dialect: test.Dialect}, slot)
		}
	}
}

func (b *boundPattern) table(which table) *graph.Table { return tableIn(b.x.Run, b.graph, which) }

// filter binds tests to a table, and returns nil if there are none.
func (b *boundPattern) filter(which table, tests []filter.Test) match.Filter {
	if len(tests) == 0 {
		return nil
	}
	run, rows := b.x.Run, b.table(which)
	env := filter.Env{Params: b.x.Params, Strictness: b.x.Strictness, Edges: which == edgeTable, Within: rows.Set(run)}
	return diag.Must(filter.New(run, rows.Full(run), tests, env))
}

// checkAdded refuses a new column that would replace one that links the graph, and warns of any other.
func checkAdded(run *kernel.Run, g *graph.Graph, which table, name string, pos diag.Pos) {
	if name == "" || !tableIn(run, g, which).Has(name) {
		return
	}
	keys := g.Keys
	if which == nodeTable && name == keys.Node || which == edgeTable && graph.IsEdgeKey(keys, name) {
		diag.Abort(diag.ColumnExists.At(pos, "the name %s would replace an id column of the %s", value.Quote(name), which).
			Suggest("Choose another name, or use var= to add no column"))
	}
	run.Warn("column-replaced", fmt.Sprintf("the column %s of the %s is replaced by a step of that name", value.Quote(name), which))
}

func (b *boundPattern) reduce(scope *kernel.Run) *match.Reduction {
	return match.Reduce(scope, b.space, &b.query)
}
