package graph

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// deriveNodes makes the node table of a graph that has only edges: the distinct sources in the
// order in which they first appear, then the other destinations likewise.
func deriveNodes(run *kernel.Run, name string, source, destination *frame.Column) *frame.Table {
	checkLinkable(run, source, destination)
	var distinct [2]*frame.Array
	run.Each(2, func(end int) { distinct[end] = distinctIDs(run, [...]*frame.Column{source, destination}[end]) })

	sources, destinations, ok := inOneType(run, distinct[Source], distinct[Destination])
	if !ok {
		diag.Abort(diag.TypeMismatch.New("no one type holds the ids of both column %q (%s) and column %q (%s)",
			source.Field.Name, source.Field.Type, destination.Field.Name, destination.Field.Type).
			Suggest("Cast both columns to one type"))
	}
	index := newIDIndex(run, readIDs(run, sources, sources.Type))
	nodes := newEndColumn(run, index, frame.NewColumn("", destinations), sources.Type).findAll(run)
	fresh := nodes[:0]
	for row, node := range nodes {
		if node == kernel.None {
			fresh = append(fresh, uint32(row))
		}
	}
	all := frame.Concat(run, []*frame.Array{sources, frame.Gather(run, destinations, fresh)})
	return &frame.Table{Columns: []*frame.Column{frame.NewColumn(name, all)}, Len: all.Len}
}

// distinctIDs returns the ids of a column in the order in which they first appear, without null or NaN.
func distinctIDs(run *kernel.Run, column *frame.Column) *frame.Array {
	if familyOf(column.Field.Type) == unlinkable {
		return frame.NewNulls(0)
	}
	distinct := column.Codes(run).Values
	values := readIDs(run, distinct, distinct.Type)
	kept := kernel.Make[uint32](run, values.count, "the node table")[:0]
	for code := range uint32(values.count) {
		if !values.isNull(code) {
			kept = append(kept, code)
		}
	}
	return frame.Gather(run, distinct, kept)
}

// inOneType converts two arrays without nulls to the first of the usual types that holds both exactly.
func inOneType(run *kernel.Run, a, b *frame.Array) (_, _ *frame.Array, ok bool) {
	switch {
	case arrow.TypeEqual(a.Type, b.Type):
		return a, b, true
	case b.Len == 0:
		return a, frame.Gather(run, a, nil), true
	case a.Len == 0:
		return frame.Gather(run, b, nil), b, true
	case familyOf(a.Type) == texts:
		return asLargeText(run, a, b), asLargeText(run, b, a), true
	}
	candidates := []arrow.DataType{a.Type, b.Type}
	if familyOf(a.Type) == numbers {
		candidates = []arrow.DataType{arrow.PrimitiveTypes.Int64, arrow.PrimitiveTypes.Uint64, arrow.PrimitiveTypes.Float64}
	}
	for _, like := range candidates {
		if x, y := readIDs(run, a, like), readIDs(run, b, like); frame.Width(like) == 8 && !x.hasNull() && !y.hasNull() {
			return frame.NewFixed(like, x.words, nil), frame.NewFixed(like, y.words, nil), true
		}
	}
	return nil, nil, false
}

// asLargeText copies an array to large strings, or to large binary unless other is a string array too.
func asLargeText(run *kernel.Run, array, other *frame.Array) *frame.Array {
	text := readIDs(run, array, array.Type).text
	offsets := kernel.Make[int64](run, array.Len+1, "the node table")
	var data []byte
	for row := range array.Len {
		data = append(kernel.Grow(run, data, len(text.At(row)), "the node table"), text.At(row)...)
		offsets[row+1] = int64(len(data))
	}
	copied := &frame.Array{Type: arrow.BinaryTypes.LargeBinary, Len: array.Len, Offsets: kernel.Cast[byte](offsets), Data: data}
	if isString(array.Type) && isString(other.Type) {
		copied.Type = arrow.BinaryTypes.LargeString
	}
	return copied
}

func isString(dataType arrow.DataType) bool {
	binary, ok := dataType.(arrow.BinaryDataType)
	return ok && binary.IsUtf8()
}
