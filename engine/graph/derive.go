package graph

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

const whatNodesAre = "the node table"

// deriveNodes makes the node table of a graph that has only edges: the distinct sources in the
// order in which they first appear, then the other destinations likewise. Where that means looking
// up every end, the index and the dense ends are kept too.
func (t *Topology) deriveNodes(run *kernel.Run) *frame.Table {
	source, destination := t.column(Source), t.column(Destination)
	checkLinkable(run, source, destination, alone)
	var known *census
	if dataType := source.Field.Type; arrow.TypeEqual(dataType, destination.Field.Type) && !isEncoded(dataType) && familyOf(dataType) != unlinkable {
		known = newCensus(run, source)
		sources := known.enrol(run, source)
		t.ends.Set(newEnds(run, sources, known.enrol(run, destination)))
	} else {
		known = censusOfAnyTypes(run, source, destination, alone)
	}
	t.ids.Set(known.index)
	return &frame.Table{Columns: []*frame.Column{frame.NewColumn(t.keys.Node, known.ids)}, Len: known.ids.Len}
}

func censusOfAnyTypes(run *kernel.Run, source, destination *frame.Column, everywhere func(bool) bool) *census {
	sources, destinations, ok := inOneType(run, distinctIDs(run, source), distinctIDs(run, destination), everywhere)
	if !ok {
		diag.Abort(diag.TypeMismatch.New("no one type holds the ids of both column %q (%s) and column %q (%s)",
			source.Field.Name, source.Field.Type, destination.Field.Name, destination.Field.Type).
			Suggest("Cast both columns to one type"))
	}
	known := newCensus(run, frame.NewColumn("", sources))
	known.enrol(run, frame.NewColumn("", sources))
	known.enrol(run, frame.NewColumn("", destinations))
	return known
}

// census numbers the distinct ids of some columns of one type, in order of first appearance.
type census struct {
	ids   *frame.Array
	index *idIndex
}

func newCensus(run *kernel.Run, like *frame.Column) *census {
	c := &census{}
	c.replace(run, like.Gather(run, nil))
	return c
}

func (c *census) replace(run *kernel.Run, ids *frame.Array) {
	if ids.Len > MaxRows {
		diag.Abort(diag.LimitExceeded.New("the edges have more than %d distinct ends", MaxRows))
	}
	c.ids, c.index = ids, newIDIndex(run, readIDs(run, ids, ids.Type))
}

// enrol adds the ids of a column, and returns the number of each row's, or kernel.None.
//
// A table that grew id by id could not be shared by workers. So the rows are looked up, side by side,
// in stretches that double, and the index is built anew after each that has new ids.
func (c *census) enrol(run *kernel.Run, column *frame.Column) []uint32 {
	nodes := kernel.MakeRaw[uint32](run, column.Len(), whatEndsAre)
	for lo := 0; lo < len(nodes); {
		hi := min(lo+max(lo, 4*c.ids.Len, kernel.MorselRows), len(nodes))
		newEndColumn(run, c.index, column, c.ids.Type).findRange(run, lo, nodes[lo:hi])
		scope := run.Scope()
		unknown := kernel.Bitmap(kernel.Scratch[uint64](scope, kernel.Words(hi-lo), whatNodesAre))
		kernel.InRange(unknown, nodes[lo:hi], kernel.None, kernel.None)
		if count := unknown.Count(); count > 0 {
			c.add(scope, column, unknown.AppendOnes(kernel.Scratch[uint32](scope, count, whatNodesAre)[:0], uint32(lo)), nodes)
		}
		scope.Close()
		lo = hi
	}
	run.Charge(kernel.SizeOf[uint32](len(c.index.slots))+int64(len(c.ids.Data)), whatNodesAre)
	return nodes
}

// add enrols the ids, none of them known, in some rows of a column, and numbers those rows in nodes.
func (c *census) add(run *kernel.Run, column *frame.Column, rows, nodes []uint32) {
	values := column.Gather(run, rows)
	index := newIDIndex(run, readIDs(run, values, values.Type))
	var fresh []uint32
	for i, first := range kernel.Along(run, newEndColumn(run, index, frame.NewColumn("", values), values.Type).findAll(run)) {
		if int(first) == i {
			nodes[rows[i]] = uint32(c.ids.Len + len(fresh))
			fresh = append(kernel.Grow(run, fresh, 1, whatNodesAre), first)
		} else if first != kernel.None {
			nodes[rows[i]] = nodes[rows[first]]
		}
	}
	if len(fresh) > 0 {
		c.replace(run, frame.Concat(run, []*frame.Array{c.ids, frame.Gather(run, values, fresh)}))
	}
}

// distinctIDs returns the ids of a column in the order in which they first appear, without null or NaN.
func distinctIDs(run *kernel.Run, column *frame.Column) *frame.Array {
	if familyOf(column.Field.Type) == unlinkable {
		return frame.NewNulls(0)
	}
	distinct := column.Codes(run).Values
	values := readIDs(run, distinct, distinct.Type)
	kept := kernel.Make[uint32](run, values.count, whatNodesAre)[:0]
	for code := range kernel.UpTo(run, uint32(values.count)) {
		if !values.isNull(code) {
			kept = append(kept, code)
		}
	}
	return frame.Gather(run, distinct, kept)
}

// inOneType converts two arrays without nulls to the first of the usual types that holds both exactly.
func inOneType(run *kernel.Run, a, b *frame.Array, everywhere func(bool) bool) (_, _ *frame.Array, ok bool) {
	switch {
	case arrow.TypeEqual(a.Type, b.Type):
		return a, b, true
	case everywhere(b.Len == 0):
		return a, frame.Gather(run, a, nil), true
	case everywhere(a.Len == 0):
		return frame.Gather(run, b, nil), b, true
	case familyOf(a.Type) == texts:
		return asLargeText(run, a, b), asLargeText(run, b, a), true
	}
	candidates := []arrow.DataType{a.Type, b.Type}
	if familyOf(a.Type) == numbers {
		candidates = []arrow.DataType{arrow.PrimitiveTypes.Int64, arrow.PrimitiveTypes.Uint64, arrow.PrimitiveTypes.Float64}
	}
	for _, like := range candidates {
		if x, y := readIDs(run, a, like), readIDs(run, b, like); frame.Width(like) == 8 && everywhere(!x.hasNull(run) && !y.hasNull(run)) {
			return frame.NewFixed(like, x.words, nil), frame.NewFixed(like, y.words, nil), true
		}
	}
	return nil, nil, false
}

// asLargeText copies an array to large strings, or to large binary unless other is a string array too.
func asLargeText(run *kernel.Run, array, other *frame.Array) *frame.Array {
	cells := readIDs(run, array, array.Type)
	offsets := kernel.Make[int64](run, array.Len+1, whatNodesAre)
	var data []byte
	for row := range array.Len {
		if row%kernel.BlockRows == 0 {
			run.Poll()
		}
		if !array.IsNull(row) {
			text := cells.text.At(row)
			data = append(kernel.Grow(run, data, len(text), whatNodesAre), text...)
		}
		offsets[row+1] = int64(len(data))
	}
	copied := &frame.Array{Type: arrow.BinaryTypes.LargeBinary, Len: array.Len, Valid: array.Valid, Offsets: kernel.Cast[byte](offsets), Data: data}
	if frame.IsUTF8(array.Type) && frame.IsUTF8(other.Type) {
		copied.Type = arrow.BinaryTypes.LargeString
	}
	return copied
}
