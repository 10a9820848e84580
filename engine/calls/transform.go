package calls

import (
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/wire"
	"github.com/graphistry/libgfql/engine/value"
)

func transformCalls() []*spec {
	filterDict := []param{{name: "filter_dict", kind: dictionary, required: true, doc: "Values or predicates by column, as in a chain."}}
	return []*spec{
		{
			name: "filter_nodes_by_dict", doc: "Keeps the node rows that pass, and every edge.", params: filterDict, filter: "filter_dict",
			run: func(c *invocation) *graph.Graph {
				return c.graph.WithNodes(c.nodes().Select(c.run, c.passingTests(false, c.tests)))
			},
		},
		{
			name: "filter_edges_by_dict", doc: "Keeps the edges that pass, and every node.", params: filterDict, filter: "filter_dict",
			run: func(c *invocation) *graph.Graph {
				return c.graph.WithEdges(c.edges().Select(c.run, c.passingTests(true, c.tests)))
			},
		},
		{
			name: "keep_nodes", doc: "Keeps some nodes, and the edges between them.", run: keepNodes,
			params: []param{{name: "nodes", kind: listOf(scalar).or(dictionaryOf(listOf(scalar))), required: true, doc: "Their ids, or by column the values that they may have."}},
		},
		{
			name: "drop_nodes", doc: "Removes some nodes, and the edges that touch them.", run: dropNodes,
			params: []param{{name: "nodes", kind: listOf(scalar).or(dictionaryOf(listOf(scalar))), required: true, doc: "Their ids, or by column the values that they have."}},
		},
		{name: "prune_self_edges", doc: "Removes the edges whose two ends are equal.", needsEdges: true, run: pruneSelfEdges},
		{
			name: "materialize_nodes", doc: "Gives the graph a node table: the distinct sources, then the other destinations.",
			params: []param{{name: "reuse", kind: boolean, fallback: true, doc: "Keep a node table that is already there."}, engineParam()},
			run: func(c *invocation) *graph.Graph {
				g := c.graph
				if !c.boolean("reuse") {
					g = relinked(g, nil, c.edges().Selected(), g.Keys)
				}
				return g.WithNodes(g.Nodes(c.run))
			},
		},
		collapseCall(),
		hypergraphCall(),
	}
}

// chosenNodes returns the node rows that the argument nodes describes.
func (c *invocation) chosenNodes() *kernel.Set {
	wanted := c.dictionary("nodes")
	if is[value.List](c.value("nodes")) {
		wanted = withEntry(wanted, c.graph.Keys.Node, c.value("nodes"))
	}
	return c.passing(false, wanted, c.posOf("nodes"))
}

func keepNodes(c *invocation) *graph.Graph {
	c.graph = c.graph.Compact(c.run)
	return induced(c.run, c.graph, c.chosenNodes())
}

func dropNodes(c *invocation) *graph.Graph {
	run, dropped := c.run, c.chosenNodes()
	g := c.graph.WithNodes(without(run, c.nodes(), dropped))
	if g.Edges() == nil {
		return g
	}
	// Edges are matched by value, since they may name an id that the node table lacks.
	ids := c.value("nodes")
	if !is[value.List](ids) {
		column := c.nodes().Full(run).Column(g.Keys.Node).Gather(run, run.List(speakersOf(run, c.graph, dropped)))
		ids = value.List(expr.OfArray(column).Values(run))
	}
	touching := c.passing(true, withEntry(value.Map{}, g.Keys.Source, ids), c.posOf("nodes"))
	touching.Or(c.passing(true, withEntry(value.Map{}, g.Keys.Destination, ids), c.posOf("nodes")))
	return g.WithEdges(without(run, g.Edges(), touching))
}

func without(run *kernel.Run, table *graph.Table, rows *kernel.Set) *graph.Table {
	kept := run.Copy(table.Set(run), table.Bound())
	kept.AndNot(rows)
	return table.Select(run, kept)
}

func pruneSelfEdges(c *invocation) *graph.Graph {
	run, edges, ends := c.run, c.edges(), c.graph.Topology().Ends(c.run)
	sources, destinations := edges.Full(run).Column(c.graph.Keys.Source), edges.Full(run).Column(c.graph.Keys.Destination)
	return c.graph.WithEdges(edges.Select(run, rowsWhere(run, edges, func(edge uint32) bool {
		if ends.Linked.Allows(edge) {
			return ends.Source[edge] != ends.Destination[edge]
		}
		return value.Equal(run, expr.Cell(run, sources.Array(run), int(edge)), expr.Cell(run, destinations.Array(run), int(edge))) != value.True
	})))
}

// passing returns the selected node or edge rows that pass a filter dictionary.
func (c *invocation) passing(ofEdges bool, dictionary value.Map, pos diag.Pos) *kernel.Set {
	return c.passingTests(ofEdges, diag.Must(wire.FilterOf(c.run, dictionary, pos)))
}

func (c *invocation) passingTests(ofEdges bool, written []syntax.Expr) *kernel.Set {
	table, env := c.edgesOrNodes(ofEdges), c.env
	env.Edges, env.Within = ofEdges, table.Set(c.run)
	var tests []filter.Test
	for _, test := range written {
		tests = append(tests, filter.Test{Expr: test, Dialect: syntax.ChainDialect})
	}
	apply := diag.Must(filter.New(c.run, table.Full(c.run), tests, env)).Apply
	if ofEdges {
		return apply(c.run, env.Within)
	}
	return c.graph.Topology().Peers.Passing(c.run, env.Within, apply)
}
