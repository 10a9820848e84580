package calls

import (
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/calls/algo"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
)

func analysisCalls() []*spec {
	return []*spec{
		{
			name: "get_degrees", doc: "Counts each node's edges. A loop counts once in and once out.",
			adds: "Three int32 node columns.", needsEdges: true, run: getDegrees,
			params: []param{
				{name: "col", kind: newNodeColumn, fallback: "degree", doc: "The column for the sum of the two others."},
				{name: "degree_in", kind: newNodeColumn, fallback: "degree_in", doc: "The column for incoming edges."},
				{name: "degree_out", kind: newNodeColumn, fallback: "degree_out", doc: "The column for outgoing edges."},
				engineParam(),
			},
		},
		oneDegreeCall("get_indegrees", "incoming", "degree_in", graph.Destination),
		oneDegreeCall("get_outdegrees", "outgoing", "degree_out", graph.Source),
		{
			name: "get_topological_levels", adds: "An int64 node column.", needsEdges: true, run: getTopologicalLevels,
			doc: "Gives level 0 to the nodes that nothing points at, level 1 to those that only level 0 points at, and so on.",
			params: []param{
				{name: "level_col", kind: newNodeColumn, fallback: "level", doc: "The new column."},
				{name: "allow_cycles", kind: boolean, fallback: true, doc: "Break a cycle at the remaining node with most neighbours, rather than fail."},
				{name: "warn_cycles", kind: boolean, fallback: true, doc: "Warn when a cycle is broken."},
				{name: "remove_self_loops", kind: boolean, fallback: true, doc: "Do not count a loop as a cycle."},
			},
		},
	}
}

func oneDegreeCall(name, edges, column string, end graph.End) *spec {
	return &spec{
		name: name, doc: "Counts each node's " + edges + " edges.", adds: "An int32 node column.", needsEdges: true,
		params: []param{{name: "col", kind: newNodeColumn, fallback: column, doc: "The new column."}},
		run: func(c *invocation) *graph.Graph {
			return c.withNodeColumns(degreeColumn(c.text("col"), c.rowDegrees(end)[0]))
		},
	}
}

func getDegrees(c *invocation) *graph.Graph {
	degrees := c.rowDegrees(graph.Destination, graph.Source)
	in, out := degrees[0], degrees[1]
	total := degreeColumn(c.text("col"), in, out)
	if max(int64(c.edges().Len()), c.graph.Topology().EdgeBound) > math.MaxInt32/2 && slices.ContainsFunc(frame.Values[int32](total.Array(c.run)), func(sum int32) bool { return sum < 0 }) {
		diag.Abort(diag.LimitExceeded.At(c.pos, "a node's degree does not fit the int32 column"))
	}
	return c.withNodeColumns(degreeColumn(c.text("degree_in"), in), degreeColumn(c.text("degree_out"), out), total)
}

// degreeColumn adds up degrees as it is read, since that costs no more than copying them out.
func degreeColumn(name string, degrees ...algo.Counts) *frame.Column {
	return frame.Computed(name, arrow.PrimitiveTypes.Int32, len(degrees[0].UpTo), func(cells []uint32, first int) {
		algo.SumCounts(cells, first, degrees...)
	})
}

// rowDegrees counts, for each selected node row, the edge rows that have its id at each given end,
// whether or not their other end is a node.
func (c *invocation) rowDegrees(ends ...graph.End) []algo.Counts {
	run, g := c.run, c.graph.Compact(c.run)
	topology := g.Topology()
	linked, speakers := topology.Ends(run), topology.Speakers(run)
	degrees := make([]algo.Counts, len(ends))
	run.Each(len(ends), func(i int) {
		if linked.Linked != nil {
			ids := g.Edges().Selected().Column([...]string{g.Keys.Source, g.Keys.Destination}[ends[i]])
			degrees[i].UpTo = algo.Degrees(run, topology.NodeCount(run), topology.Find(run, ids))
		} else {
			degrees[i] = algo.TopologyDegrees(run, topology, ends[i])
		}
	})
	for i := 0; i < len(ends) && (speakers != nil || topology.Peers != nil); i++ {
		shared := kernel.Make[uint32](run, topology.NodeCount(run), "degrees")
		for lo, hi := range kernel.Pieces(run, len(shared)) {
			algo.SumCounts(shared[lo:hi], lo, degrees[i])
		}
		if topology.Peers != nil {
			shared = c.summedOverShards(topology.Peers, shared)
		}
		for row, speaker := range kernel.Along(run, speakers[:min(len(speakers), len(shared))]) {
			if speaker != kernel.None {
				shared[row] = shared[speaker]
			}
		}
		degrees[i] = algo.Counts{UpTo: shared}
	}
	return degrees
}

func getTopologicalLevels(c *invocation) *graph.Graph {
	net := c.network().simplified(c.run, !c.boolean("remove_self_loops"))
	levels, broken := algo.TopologicalLevels(c.run, net.Graph)
	if broken > 0 && !c.boolean("allow_cycles") {
		diag.Abort(diag.CyclicGraph.At(c.pos, "the graph has a cycle, so it has no topological levels").
			Suggest("Remove the cycles, or set allow_cycles"))
	}
	if broken > 0 && c.boolean("warn_cycles") {
		c.run.Warn("cycles-broken", fmt.Sprintf("get_topological_levels broke cycles at %d nodes", broken))
	}
	return c.withNodeColumns(net.byNodeRow(integerColumn(c.run, c.text("level_col"), levels)))
}
