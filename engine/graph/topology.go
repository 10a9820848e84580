package graph

import (
	"sync/atomic"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// End is one of an edge's two ends.
type End uint8

// The ends.
const (
	Source End = iota
	Destination
)

// Other returns the opposite end.
func (e End) Other() End { return 1 - e }

// Topology says which nodes each edge of a pair of base tables links.
//
// It starts cold, with nothing built, and Sweep scans the id columns. Dense ends (8 bytes an edge)
// and adjacency (8 more for each direction) appear when a sweep finds that they pay, or on request.
type Topology struct {
	nodes, edges *frame.Table // either may be nil
	keys         Keys
	// Origin is zero unless the rows are part of a graph that is spread over shards.
	Origin

	table     kernel.Lazy[Table]
	ids       kernel.Lazy[idIndex]
	columns   [2]kernel.Lazy[endColumn]
	ends      kernel.Lazy[Ends]
	adjacency [2]kernel.Lazy[Adjacency]
	loops     kernel.Lazy[[]uint32]

	// What sweeps have spent that an index would have saved, and which run swept first.
	spentWithoutEnds      atomic.Int64
	spentWithoutAdjacency [2]atomic.Int64
	firstRun              atomic.Uint64
}

// Ends holds the dense ids of each edge's ends.
type Ends struct {
	Source, Destination []uint32
	// Linked holds the edges whose ends are both nodes, or is nil if all are.
	// The others match nothing; both their ends read as 0.
	Linked *kernel.Set
}

// At returns one end of every edge.
func (e *Ends) At(end End) []uint32 {
	if end == Source {
		return e.Source
	}
	return e.Destination
}

func newTopology(nodes, edges *frame.Table, keys Keys) *Topology {
	return &Topology{nodes: nodes, edges: edges, keys: keys}
}

func (t *Topology) derivesNodes() bool { return t.nodes == nil }

// NodeCount returns the number of rows in the base node table.
func (t *Topology) NodeCount(run *kernel.Run) int { return t.nodeTable(run).Bound() }

// EdgeCount returns the number of rows in the base edge table.
func (t *Topology) EdgeCount() int {
	if t.edges == nil {
		return 0
	}
	return t.edges.Len
}

func (t *Topology) nodeTable(run *kernel.Run) *Table {
	return t.table.Get(run, func() *Table {
		if t.derivesNodes() {
			return wholeTable(t.deriveNodes(run))
		}
		return wholeTable(t.nodes)
	})
}

func (t *Topology) nodeColumn(run *kernel.Run) *frame.Column {
	return t.nodeTable(run).base.Column(t.keys.Node)
}

func (t *Topology) column(end End) *frame.Column {
	return t.edges.Column([...]string{t.keys.Source, t.keys.Destination}[end])
}

func (t *Topology) index(run *kernel.Run) *idIndex {
	t.nodeTable(run) // deriving the nodes builds the index
	return t.ids.Get(run, func() *idIndex {
		column := t.nodeColumn(run)
		if t.edges != nil {
			checkLinkable(run, column, t.column(Source), alone)
			checkLinkable(run, column, t.column(Destination), alone)
		}
		plain := frame.Decode(run, column.Array(run))
		if text, _ := plain.Text(); text.Views != nil {
			plain = asLargeText(run, plain, plain) // offsets can be prefetched, and views cannot
		}
		return newIDIndex(run, readIDs(run, plain, plain.Type))
	})
}

// alone is everywhere, the test that something holds on all shards, for a graph in one piece.
func alone(holds bool) bool { return holds }

// checkLinkable aborts if two columns of ids could never be equal, which is surely a mistake.
func checkLinkable(run *kernel.Run, a, b *frame.Column, everywhere func(bool) bool) {
	family := familyOf(a.Field.Type)
	if family == familyOf(b.Field.Type) && family != unlinkable || everywhere(allNull(run, a)) || everywhere(allNull(run, b)) {
		return
	}
	diag.Abort(diag.TypeMismatch.New("the ids in column %q (%s) cannot link to those in column %q (%s)",
		b.Field.Name, b.Field.Type, a.Field.Name, a.Field.Type).
		Suggest("Cast both columns to one integer or string type"))
}

func allNull(run *kernel.Run, column *frame.Column) bool {
	array := frame.Decode(run, column.Array(run))
	return array.NullCount() == array.Len
}

// Ends returns the dense ends of the edges, building them if need be.
func (t *Topology) Ends(run *kernel.Run) *Ends {
	t.nodeTable(run) // deriving the nodes may build the ends
	return t.ends.Get(run, func() *Ends {
		if t.EdgeCount() == 0 {
			return &Ends{}
		}
		return newEnds(run, t.endColumn(run, Source).findAll(run), t.endColumn(run, Destination).findAll(run))
	})
}

// newEnds takes the node at each end of each edge, or kernel.None.
func newEnds(run *kernel.Run, sources, destinations []uint32) *Ends {
	linked := kernel.NewSet(len(sources))
	linked.Fill()
	run.Parallel(len(sources), kernel.MorselRows, func(_, lo, hi int) {
		_, lastSource := kernel.MinMax(sources[lo:hi])
		_, lastDestination := kernel.MinMax(destinations[lo:hi])
		for edge := lo; edge < hi && max(lastSource, lastDestination) == kernel.None; edge++ {
			if sources[edge]|destinations[edge] == kernel.None {
				sources[edge], destinations[edge] = 0, 0
				linked.Remove(uint32(edge))
			}
		}
	})
	if linked.Count() == len(sources) {
		linked = nil
	}
	return &Ends{sources, destinations, linked}
}

// Out returns each node's outgoing edges in row order, building the index if need be.
func (t *Topology) Out(run *kernel.Run) *Adjacency { return t.Adjacency(run, Source) }

// In returns each node's incoming edges in row order, building the index if need be.
func (t *Topology) In(run *kernel.Run) *Adjacency { return t.Adjacency(run, Destination) }

// Adjacency groups the linked edges by one of their ends.
func (t *Topology) Adjacency(run *kernel.Run, by End) *Adjacency {
	return t.adjacency[by].Get(run, func() *Adjacency {
		ends := t.Ends(run)
		arcs := Arcs{From: ends.At(by), To: ends.At(by.Other())}
		if ends.Linked != nil {
			edges := run.List(ends.Linked)
			arcs = Arcs{Edges: edges, From: pick(run, arcs.From, edges), To: pick(run, arcs.To, edges)}
		}
		return NewAdjacency(run, t.NodeCount(run), arcs)
	})
}

func pick(run *kernel.Run, from, rows []uint32) []uint32 {
	picked := kernel.Scratch[uint32](run, len(rows), "an adjacency index")
	run.Parallel(len(rows), kernel.MorselRows, func(_, lo, hi int) { kernel.Gather(picked[lo:hi], from, rows[lo:hi], 0) })
	return picked
}

// PeekEnds returns the dense ends if they have been built, else nil.
func (t *Topology) PeekEnds() *Ends { return t.ends.Peek() }

// PeekAdjacency returns an adjacency index if it has been built, else nil.
func (t *Topology) PeekAdjacency(by End) *Adjacency { return t.adjacency[by].Peek() }

// IndexBytes returns the size of the indexes built so far.
func (t *Topology) IndexBytes() int64 {
	words := 0
	if index := t.ids.Peek(); index != nil {
		words += len(index.slots)
	}
	if ends := t.ends.Peek(); ends != nil {
		words += len(ends.Source) + len(ends.Destination)
	}
	for by := range t.adjacency {
		if adjacency := t.adjacency[by].Peek(); adjacency != nil {
			words += len(adjacency.Offsets) + len(adjacency.Nodes) + len(adjacency.Edges)
		}
	}
	return kernel.SizeOf[uint32](words)
}
