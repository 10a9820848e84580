package calls

import (
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
)

// induced returns some node rows of a compact graph, and the edges whose ends both have one of their ids.
func induced(run *kernel.Run, g *graph.Graph, rows *kernel.Set) *graph.Graph {
	kept := g.WithNodes(g.Nodes(run).Select(run, rows))
	if g.Edges() == nil {
		return kept
	}
	ends, nodes := g.Topology().Ends(run), speakersOf(run, g, rows)
	return kept.WithEdges(g.Edges().Select(run, rowsWhere(run, g.Edges(), func(edge uint32) bool {
		return ends.Linked.Allows(edge) && nodes.Has(ends.Source[edge]) && nodes.Has(ends.Destination[edge])
	})))
}

// speakersOf returns the first row with the id of each of some node rows.
func speakersOf(run *kernel.Run, g *graph.Graph, rows *kernel.Set) *kernel.Set {
	speakers, shards := g.Topology().Speakers(run), g.Topology().Peers
	if speakers == nil {
		shards.Share(run, rows)
		return rows
	}
	nodes := run.Set(rows.Bound())
	for row := range rows.All(run) {
		if speakers[row] != kernel.None {
			nodes.Add(speakers[row])
		}
	}
	shards.Share(run, nodes)
	return nodes
}

// rowsWhere returns the selected rows of a table that pass a test, which must be safe on many threads.
func rowsWhere(run *kernel.Run, table *graph.Table, passes func(row uint32) bool) *kernel.Set {
	selected, passing := table.Set(run), run.Set(table.Bound())
	run.Parallel(table.Bound(), 4*kernel.BlockRows, func(_, lo, hi int) {
		for row := uint32(lo); row < uint32(hi); row++ {
			if selected.Allows(row) && passes(row) {
				passing.Bits.Set(row)
			}
		}
		passing.Summarise(lo, hi)
	})
	return passing
}
