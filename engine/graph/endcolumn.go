package graph

import (
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// endColumn finds the nodes that a source or destination column names, without dense ends.
type endColumn struct {
	index *idIndex
	ids   *ids
	// A column with codes needs no hashing: each distinct id is looked up once, into nodeOfCode.
	codes      []uint32
	nodeOfCode []uint32
}

func (t *Topology) endColumn(run *kernel.Run, end End) *endColumn {
	return t.columns[end].Get(run, func() *endColumn { return t.readColumn(run, t.column(end)) })
}

func (t *Topology) readColumn(run *kernel.Run, column *frame.Column) *endColumn {
	like := frame.ValueType(t.nodeColumn(run).Field.Type)
	found := &endColumn{index: t.index(run)}
	if !isEncoded(column) && column.PeekCodes() == nil {
		found.ids = readIDs(run, column.Array(run), like)
		return found
	}
	codes := column.Codes(run)
	found.ids = readIDs(run, codes.Values, like)
	nodeOfCode := kernel.Make[uint32](run, codes.Values.Len, "the nodes of encoded ids")
	run.Parallel(len(nodeOfCode), 4*kernel.BlockRows, func(_, lo, hi int) { found.findRange(lo, nodeOfCode[lo:hi]) })
	found.codes, found.nodeOfCode = codes.Rows, nodeOfCode
	return found
}

func isEncoded(column *frame.Column) bool {
	return frame.ValueType(column.Field.Type).ID() != column.Field.Type.ID()
}

// find stores in nodes[i] the node at this end of edges[i], or kernel.None.
func (c *endColumn) find(edges, nodes []uint32) {
	switch {
	case c.codes != nil:
		for i, edge := range edges {
			nodes[i] = c.nodeOfCode[c.codes[edge]]
		}
	case c.ids.isText != c.index.ids.isText: // one of the two columns is all null
		for i := range edges {
			nodes[i] = kernel.None
		}
	default:
		c.index.find(c.ids, edges, nodes)
	}
}

// findRange is find for consecutive edges.
func (c *endColumn) findRange(first int, nodes []uint32) {
	forBatches(first, first+len(nodes), func(edges []uint32) { c.find(edges, nodes[int(edges[0])-first:]) })
}

// sieve clears, in the bits of consecutive edges, most of those whose end is not among some nodes.
type sieve func(edges kernel.Bitmap, lo, hi int)

// sieve returns a sieve for a set of nodes, or nil if it would be no faster than find.
func (c *endColumn) sieve(run *kernel.Run, nodes *kernel.Set, count int) sieve {
	known := c.index.ids
	if c.codes != nil || c.ids.isText != known.isText || c.ids.isText && c.ids.valid.Bytes != nil {
		return nil
	}
	if count == 1 && !known.isText {
		for node := range nodes.All() {
			return equalTo(c.ids.words, known.words[node])
		}
	}
	bloom := kernel.NewBloom(run, count)
	for node := range nodes.All() {
		if known.isNull(node) {
			continue
		}
		if known.isText {
			bloom.Add(kernel.Fingerprint(known.text.At(int(node))))
		} else {
			bloom.Add(known.words[node])
		}
	}
	if !known.isText {
		return func(edges kernel.Bitmap, lo, hi int) { bloom.Keep(edges, c.ids.words[lo:hi]) }
	}
	return func(edges kernel.Bitmap, lo, hi int) {
		var prints [kernel.BlockRows]int64
		fingerprints(&c.ids.text, lo, prints[:hi-lo])
		bloom.Keep(edges, prints[:hi-lo])
	}
}

func equalTo(words []int64, wanted int64) sieve {
	return func(edges kernel.Bitmap, lo, hi int) {
		var equal [kernel.BlockRows / 64]uint64
		kernel.InRange(equal[:], kernel.Cast[uint64](words[lo:hi]), uint64(wanted), uint64(wanted))
		edges.And(equal[:])
	}
}

func fingerprints(text *frame.Text, first int, prints []int64) {
	switch {
	case text.Offsets32 != nil:
		kernel.Fingerprints(prints, text.Offsets32[first:], text.Data)
	case text.Offsets64 != nil:
		kernel.Fingerprints(prints, text.Offsets64[first:], text.Data)
	default:
		for i := range prints {
			prints[i] = kernel.Fingerprint(text.At(first + i))
		}
	}
}
