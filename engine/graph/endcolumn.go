package graph

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// endColumn finds the nodes that a column of ids names, such as the source or destination column.
// It reads the column where it lies: it joins no chunks, and checks and converts only what it reads.
type endColumn struct {
	index  *idIndex
	column *frame.Column
	like   arrow.DataType
	// words is the column itself, if that is one array of the very keys that the index holds.
	words []int64
	// An encoded column needs no hashing: each distinct id is looked up once, into nodeOfCode.
	codes      []uint32
	nodeOfCode []uint32
}

func (t *Topology) endColumn(run *kernel.Run, end End) *endColumn {
	return t.columns[end].Get(run, func() *endColumn { return t.readColumn(run, t.column(end)) })
}

func (t *Topology) readColumn(run *kernel.Run, column *frame.Column) *endColumn {
	return newEndColumn(run, t.index(run), column, frame.ValueType(t.nodeColumn(run).Field.Type))
}

func newEndColumn(run *kernel.Run, index *idIndex, column *frame.Column, like arrow.DataType) *endColumn {
	c := &endColumn{index: index, column: column, like: like}
	switch dataType := column.Field.Type; {
	case isEncoded(dataType):
		codes := column.Codes(run)
		distinct := &endColumn{index: index, column: frame.NewColumn("", codes.Values), like: like}
		c.codes, c.nodeOfCode = codes.Rows, distinct.findAll(run)
	case areKeys(dataType, like):
		if chunks := column.Chunks(run); len(chunks) == 1 && chunks[0].Valid.Bytes == nil {
			c.words = frame.Values[int64](chunks[0])
		}
	}
	return c
}

func isEncoded(dataType arrow.DataType) bool { return frame.ValueType(dataType).ID() != dataType.ID() }

const whatEndsAre = "the dense ids of edge ends"

// findAll returns the node of every row, or kernel.None.
func (c *endColumn) findAll(run *kernel.Run) []uint32 {
	nodes := kernel.MakeRaw[uint32](run, c.column.Len(), whatEndsAre)
	c.findRange(run, 0, nodes)
	return nodes
}

// findRange stores the nodes of the rows from first on.
func (c *endColumn) findRange(run *kernel.Run, first int, nodes []uint32) {
	reader := c.reader(run)
	run.Parallel(len(nodes), 4*kernel.BlockRows, func(_, lo, hi int) {
		if c.codes != nil {
			kernel.Gather(nodes[lo:hi], c.nodeOfCode, c.codes[first+lo:first+hi], 0)
			return
		}
		reader(first+lo, first+hi, func(at int, part *ids) { c.index.find(run, part, nodes[at-first:][:part.count]) })
	})
}

// reader returns a function for one pass over the column, which shows visit the ids in a range.
func (c *endColumn) reader(run *kernel.Run) func(lo, hi int, visit func(at int, part *ids)) {
	if c.words != nil || c.codes != nil {
		return func(lo, hi int, visit func(int, *ids)) { visit(lo, &ids{count: hi - lo, words: c.words[lo:hi]}) }
	}
	scanner := c.column.Scan(run)
	return func(lo, hi int, visit func(int, *ids)) {
		for scope := run.Scope(); lo < hi; scope.Close() {
			part, _ := scanner.Part(run, lo, hi)
			visit(lo, readIDs(scope, part.Array.Slice(part.Lo, part.Hi), c.like))
			lo += part.Hi - part.Lo
		}
	}
}

// find stores in nodes[i] the node of rows[i], or kernel.None.
func (c *endColumn) find(run *kernel.Run, rows, nodes []uint32) {
	scope := run.Scope()
	switch nodes = nodes[:len(rows)]; {
	case len(rows) == 0:
	case c.codes != nil:
		kernel.Gather(nodes, c.codes, rows, 0)
		kernel.Gather(nodes, c.nodeOfCode, nodes, 0)
	case c.words != nil:
		gathered := kernel.Scratch[int64](scope, len(rows), "ids")
		kernel.Gather(gathered, c.words, rows, 0)
		c.index.find(run, &ids{count: len(rows), words: gathered}, nodes)
	default:
		c.index.find(run, readIDs(scope, c.column.Gather(scope, rows), c.like), nodes)
	}
	scope.Close()
}

// sieve clears, in the bits of consecutive edges, most of those whose end is not among some nodes.
type sieve func(edges kernel.Bitmap, lo, hi int)

// sieve returns a sieve for a set of so many nodes, for one pass over the edges.
func (c *endColumn) sieve(run *kernel.Run, nodes *kernel.Set, count int) sieve {
	if c.codes != nil {
		wanted := kernel.NewBitmap(len(c.nodeOfCode))
		for lo, hi := range kernel.Pieces(run, len(c.nodeOfCode)) {
			coded := c.nodeOfCode[lo:hi]
			kernel.Mark(wanted[lo/64:], len(coded), func(i int) bool { return coded[i] != kernel.None && nodes.Has(coded[i]) })
		}
		return func(edges kernel.Bitmap, lo, hi int) { kernel.KeepMembers(edges, c.codes[lo:hi], wanted) }
	}
	bloom, last := kernel.NewBloom(run, count), int64(0)
	for node := range nodes.All(run) {
		last = c.index.ids.fingerprint(int(node))
		bloom.Add(last)
	}
	keep, reader := bloom.Keep, c.reader(run)
	if count == 1 {
		keep = func(edges kernel.Bitmap, prints []int64) {
			var equal [kernel.BlockRows / 64]uint64
			kernel.InRange(equal[:], kernel.Cast[uint64](prints), uint64(last), uint64(last))
			edges.And(equal[:])
		}
	}
	if c.words != nil {
		return func(edges kernel.Bitmap, lo, hi int) { keep(edges, c.words[lo:hi]) }
	}
	return func(edges kernel.Bitmap, lo, hi int) {
		prints := kernel.Scratch[int64](run, hi-lo, "ids")
		reader(lo, hi, func(at int, part *ids) { part.fingerprints(prints[at-lo:][:part.count]) })
		keep(edges, prints)
		kernel.Discard(run, prints)
	}
}
