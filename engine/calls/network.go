package calls

import (
	"math"

	"github.com/graphistry/libgfql/engine/calls/algo"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// network is a graph as the algorithms see it, with the way back to its rows: a node for each distinct id
// that is not null, and the edges whose ends are both nodes. Usually that is every row, and then it shares
// the graph's indexes and all the lists below are nil.
type network struct {
	*algo.Graph
	// rows is the graph without a selection.
	rows *graph.Graph
	// nodeOfRow and edgeOfRow hold kernel.None for a row that takes no part.
	nodeOfRow, edgeOfRow []uint32
	rowOfNode, rowOfEdge []uint32
}

// network returns the invocation's graph, directed and without weights.
func (c *invocation) network() *network {
	run := c.run
	compact, _ := c.graph.Compact(run).Traversable(run)
	topology := compact.Topology()
	ends, speakers := topology.Ends(run), topology.Speakers(run)
	net := &network{rows: compact}
	if ends.Linked == nil && speakers == nil {
		net.Graph = algo.OfTopology(run, topology)
		return net
	}
	nodes, sources, targets := topology.NodeCount(run), ends.Source, ends.Destination
	if ends.Linked != nil {
		net.rowOfEdge = run.List(ends.Linked)
		net.edgeOfRow = inverse(run, net.rowOfEdge, len(sources))
		sources, targets = picked(run, sources, net.rowOfEdge), picked(run, targets, net.rowOfEdge)
	}
	if speakers != nil {
		net.rowOfNode = kernel.Make[uint32](run, nodes, "the distinct nodes")[:0]
		for row, speaker := range kernel.Along(run, speakers) {
			if int(speaker) == row {
				net.rowOfNode = append(net.rowOfNode, speaker)
			}
		}
		net.nodeOfRow = picked(run, inverse(run, net.rowOfNode, nodes), speakers)
		nodes, sources, targets = len(net.rowOfNode), picked(run, net.nodeOfRow, sources), picked(run, net.nodeOfRow, targets)
	}
	net.Graph = algo.New(nodes, sources, targets)
	return net
}

// picked returns from at each of some places, and kernel.None for that place. A nil list is the identity.
func picked(run *kernel.Run, from, places []uint32) []uint32 {
	if from == nil {
		return places
	}
	values := kernel.Make[uint32](run, len(places), "the nodes and edges of an algorithm")
	run.Parallel(len(places), kernel.MorselRows, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			if values[i] = places[i]; places[i] != kernel.None {
				values[i] = from[places[i]]
			}
		}
	})
	return values
}

// inverse returns the place of each id below bound in a list, or kernel.None.
func inverse(run *kernel.Run, ids []uint32, bound int) []uint32 {
	places := kernel.Filled[uint32](run, bound, kernel.None, "the nodes and edges of an algorithm")
	for place, id := range kernel.Along(run, ids) {
		places[id] = uint32(place)
	}
	return places
}

func (n network) with(g *algo.Graph) *network {
	n.Graph = g
	return &n
}

// simplified merges parallel edges; each row then stands for the edge that it became part of.
func (n *network) simplified(run *kernel.Run, keepLoops bool) *network {
	g, merged, firsts := n.Simple(run, keepLoops)
	simple := n.with(g)
	if g.Edges() < n.Edges() {
		simple.rowOfEdge, simple.edgeOfRow = picked(run, n.rowOfEdge, firsts), merged
		if n.edgeOfRow != nil {
			simple.edgeOfRow = picked(run, merged, n.edgeOfRow)
		}
	}
	return simple
}

// byNodeRow turns a column with a cell for each node into one with a cell for each node row.
func (n *network) byNodeRow(column *frame.Column) *frame.Column { return taken(column, n.nodeOfRow) }

// byEdgeRow is byNodeRow for edges.
func (n *network) byEdgeRow(column *frame.Column) *frame.Column { return taken(column, n.edgeOfRow) }

// nodeColumn returns a column of the node table with a cell for each node.
func (n *network) nodeColumn(run *kernel.Run, name string) *frame.Column {
	return taken(n.rows.Nodes(run).Selected().Column(name), n.rowOfNode)
}

// edgeColumn returns a column of the edge table with a cell for each edge.
func (n *network) edgeColumn(name string) *frame.Column {
	return taken(n.rows.Edges().Selected().Column(name), n.rowOfEdge)
}

func taken(column *frame.Column, rows []uint32) *frame.Column {
	if rows == nil {
		return column
	}
	return column.Take(rows)
}

// nodesOf returns the nodes with some ids. An id that no node has is an error, unless there is no node at all.
func (n *network) nodesOf(run *kernel.Run, ids value.List, pos diag.Pos) []uint32 {
	if n.Nodes == 0 {
		return nil
	}
	rows := n.rows.Topology().Find(run, expr.ColumnOf(run, "ids", ids))
	for i, row := range rows {
		if row == kernel.None {
			diag.Abort(diag.NodeNotFound.At(pos, "no node has %s as its id", value.Describe(ids[i])).
				Suggest("Give a value of the column %q", n.rows.Keys.Node))
		}
	}
	return picked(run, n.nodeOfRow, rows)
}

// heaviest bounds a sum of weights, with room for algorithms to count an edge several times.
const heaviest = 1e300

// amounts reads a column of numbers, none of which may be null, negative or infinite.
func amounts(run *kernel.Run, column *frame.Column, pos diag.Pos) []float64 {
	array := column.Array(run)
	if kind := expr.KindOfField(column.Field); kind != value.NullKind && !kind.IsNumber() {
		diag.Abort(diag.InvalidWeight.At(pos, "the column %s holds %s, which cannot be weights", value.Quote(column.Field.Name), column.Field.Type).
			Suggest("Use a column of numbers"))
	}
	amounts := kernel.Make[float64](run, array.Len, "weights")
	run.Parallel(array.Len, kernel.BlockRows, func(_, lo, hi int) {
		for row := lo; row < hi; row++ {
			var ok bool
			if amounts[row], ok = value.AsFloat(expr.Cell(run, array, row)); !ok {
				amounts[row] = math.NaN()
			}
		}
	})
	var total float64
	for row, amount := range kernel.Along(run, amounts) {
		if total += amount; !(amount >= 0) || total > heaviest {
			diag.Abort(diag.InvalidWeight.At(pos, "the column %s holds %s, which cannot be a weight",
				value.Quote(column.Field.Name), value.Describe(expr.Cell(run, array, row))).
				Suggest("Use numbers from 0, without nulls, that sum to at most %g", heaviest))
		}
	}
	return amounts
}

func selectedEdges(g *graph.Graph) *frame.Table {
	if g.Edges() == nil {
		return nil
	}
	return g.Edges().Selected()
}

// relinked returns a graph of other tables or keys, with g's metadata.
func relinked(g *graph.Graph, nodes, edges *frame.Table, keys graph.Keys) *graph.Graph {
	return diag.Must(graph.New(nodes, edges, keys)).WithMetadata(g.Metadata)
}
