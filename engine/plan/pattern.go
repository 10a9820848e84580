package plan

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match"
	"github.com/graphistry/libgfql/engine/syntax"
)

// pattern is the operator for a run of node and edge steps. Its result is the subgraph on some match.
type pattern struct {
	at diag.Pos
	// positions holds the node steps at each position: none where one is left out, and several where
	// they stand in a row. links holds the edge steps between them.
	positions [][]*syntax.Node
	links     []*syntax.Edge
	// last is the slot of the last step written.
	last      match.Slot
	variables []variable
	where     []syntax.Expr

	// For the hop call: the ids to start from, and whether to keep only the nodes of the last position.
	seeds     syntax.Expr
	waveFront bool
}

// variable is a name for what fills a slot.
type variable struct {
	name string
	slot match.Slot
}

func newPattern(steps []syntax.Step, names *chainNames) *pattern {
	p := &pattern{at: steps[0].Pos(), positions: make([][]*syntax.Node, 1, len(steps)+1)}
	names.track(p, match.NodeSlot(0), p.at)
	for _, step := range steps {
		switch step := step.(type) {
		case *syntax.Node:
			p.last = match.NodeSlot(len(p.links))
			p.positions[len(p.links)] = append(p.positions[len(p.links)], step)
			names.declare(p, p.last, step.Name, step.Var, step.Pos())
			names.claimColumn(nodeTable, step.Name, step.Pos())
		case *syntax.Edge:
			p.last = match.EdgeSlot(len(p.links))
			p.links, p.positions = append(p.links, step), append(p.positions, nil)
			names.track(p, p.last, step.Pos())
			names.track(p, p.last+1, step.Pos())
			names.declare(p, p.last, step.Name, step.Var, step.Pos())
			names.claimColumn(edgeTable, step.Name, step.Pos())
			names.claimColumn(edgeTable, step.LabelEdgeHops, step.Pos())
			names.claimColumn(nodeTable, step.LabelNodeHops, step.Pos())
		}
	}
	return p
}

func (p *pattern) Run(x Execution, in State) State {
	trace := x.Trace.Add("Match")
	bound := p.bind(x, in.Graph)
	scope := x.Run.Scope()
	reduced := bound.reduce(scope)
	bound.describe(trace, reduced)
	out := State{Graph: bound.subgraph(reduced), Matches: &Matches{pattern: p, graph: bound.graph, settings: x.Settings}}
	scope.Close()
	return trace.finish(x, out)
}

// variable returns the slot that a name is bound to.
func (p *pattern) variable(name string) (match.Slot, bool) {
	i := slices.IndexFunc(p.variables, func(v variable) bool { return v.name == name })
	if i < 0 {
		return 0, false
	}
	return p.variables[i].slot, true
}

func (p *pattern) variableNames() []string {
	names := make([]string, len(p.variables))
	for i, v := range p.variables {
		names[i] = v.name
	}
	return names
}

// table says which of a graph's two tables something belongs to.
type table bool

const (
	nodeTable table = false
	edgeTable table = true
)

func tableOf(slot match.Slot) table { return table(slot.IsEdge()) }

func (t table) String() string {
	if t == edgeTable {
		return "edge table"
	}
	return "node table"
}

func tableIn(run *kernel.Run, g *graph.Graph, which table) *graph.Table {
	if which == edgeTable {
		return g.Edges()
	}
	return g.Nodes(run)
}

func withTable(g *graph.Graph, which table, rows *graph.Table) *graph.Graph {
	if which == edgeTable {
		return g.WithEdges(rows)
	}
	return g.WithNodes(rows)
}
