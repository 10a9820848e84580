package search

import (
	"slices"

	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// counter counts the ways to follow one more edge from a node.
type counter struct {
	run          *kernel.Run
	arcs         lists
	direction    syntax.Direction
	nodes, edges *kernel.Set // those allowed; nil for all
	// anyOne is set when one way is as good as many.
	anyOne bool
	// ends is nil in a graph so cold that it has none.
	ends *graph.Ends
	// long remembers the counts of the nodes whose lists are long.
	long map[uint32]int64
}

// count weighs each row by the number of ways to follow one more edge, without listing them.
func (w *walker) count(at int, block *Block) bool {
	st, scope := &w.steps[at], w.run.Scope()
	from := block.IDs[st.near]
	c := w.newCounter(st, st.hop.from(scope, from, 1))
	c.nodes, c.edges = w.allowedAround(scope, st, c.arcs, from)
	counts := make([]int64, block.Len)
	var taken []uint32
	for row, node := range from {
		if row%warmRows == 0 && (c.nodes != nil || c.edges != nil) {
			c.arcs.warm(from, row, c.edges != nil)
		}
		taken = block.AppendEdges(taken[:0], st.clashes, row)
		counts[row] = c.ways(node, taken)
	}
	scope.Close()
	return w.forwardCounted(at, block, counts)
}

func (w *walker) newCounter(st *step, arcs lists) *counter {
	return &counter{run: w.run, arcs: arcs, direction: st.hop.direction, anyOne: w.shape.Wants.Distinct, ends: w.topology.PeekEnds()}
}

// forwardCounted passes on the rows that have any way to go on, weighted by how many.
func (w *walker) forwardCounted(at int, block *Block, counts []int64) bool {
	rows := rowsWhere(block.Len, func(row int) bool { return counts[row] > 0 })
	counted := block.take(w.run, rows, w.lastUse, at)
	if !w.shape.Wants.Distinct {
		counted.Weights = kernel.Pick(w.run, counts, rows)
	}
	return w.forward(at, counted)
}

// ways counts the arcs from a node, less those by edges that are taken.
func (c *counter) ways(node uint32, taken []uint32) int64 {
	ways := int64(c.arcs.degree(node))
	plain := c.nodes == nil && c.edges == nil && len(c.arcs) == 1
	if len(taken) > 0 && c.ends == nil || !plain && (c.anyOne || ways <= shortList) {
		return c.scan(node, taken)
	}
	if known, ok := c.long[node]; ok {
		ways = known
	} else if !plain {
		if c.long == nil {
			c.long = map[uint32]int64{}
		}
		ways = c.scan(node, nil)
		c.long[node] = ways
	}
	for _, edge := range taken {
		source, destination := c.ends.Source[edge], c.ends.Destination[edge]
		leaves := source == node && c.direction != syntax.Reverse || destination == node && c.direction != syntax.Forward
		if leaves && c.edges.Allows(edge) && c.nodes.Allows(source^destination^node) {
			ways--
		}
	}
	return ways
}

func (c *counter) scan(node uint32, taken []uint32) (ways int64) {
	c.run.Poll()
	c.arcs.each(c.run, node, c.edges, func(far, edge uint32) bool {
		if c.nodes.Allows(far) && !slices.Contains(taken, edge) {
			ways++
		}
		return !c.anyOne || ways == 0
	})
	return ways
}

// allowedAround returns sets that are right about the far nodes and the edges around some nodes.
func (w *walker) allowedAround(scope *kernel.Run, st *step, arcs lists, from []uint32) (nodes, edges *kernel.Set) {
	nodes, nodesExact := w.allowed[st.far].known()
	edges, edgesExact := w.allowed[st.element].known()
	if nodesExact && edgesExact {
		return nodes, edges
	}
	var fars, rows []uint32
	for _, node := range from {
		if len(rows)+arcs.degree(node) > BlockRows {
			return w.allowed[st.far].all(), w.allowed[st.element].all()
		}
		for _, part := range arcs {
			reached, by := part.Of(node)
			fars, rows = append(fars, reached...), append(rows, by...)
		}
	}
	return w.allowed[st.far].among(scope, fars), w.allowed[st.element].among(scope, rows)
}
