package frame

import (
	"math/bits"
	"sort"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Slice returns the rows in [lo, hi). It shares all memory but the run ends of a run-end array.
func (a *Array) Slice(lo, hi int) *Array {
	if lo == 0 && hi == a.Len {
		return a
	}
	kind, dataWidth, offsetWidth := layoutOf(a.Type)
	out := *a
	out.Len, out.Valid, out.Bools = hi-lo, a.Valid.From(lo), a.Bools.From(lo)
	if dataWidth > 0 {
		out.Data = a.Data[lo*dataWidth : hi*dataWidth]
	}
	switch kind {
	case textLayout, listLayout:
		out.Offsets = a.Offsets[lo*offsetWidth : (hi+1)*offsetWidth]
	case listViewLayout:
		out.Offsets = a.Offsets[lo*offsetWidth : hi*offsetWidth]
		out.Buffers = [][]byte{a.Buffers[0][lo*offsetWidth : hi*offsetWidth]}
	case denseUnionLayout:
		out.Offsets = a.Offsets[lo*offsetWidth : hi*offsetWidth]
	case fixedListLayout:
		out.Children = []*Array{a.Children[0].Slice(lo*listSize(a.Type), hi*listSize(a.Type))}
	case structLayout, sparseUnionLayout:
		out.Children = make([]*Array, len(a.Children))
		for i, child := range a.Children {
			out.Children[i] = child.Slice(lo, hi)
		}
	case runEndLayout:
		out.Children = a.sliceRuns(lo, hi)
	default:
	}
	return &out
}

func (a *Array) sliceRuns(lo, hi int) []*Array {
	first, last := 0, 0
	if lo < hi {
		first = a.runOf(lo)
		last = max(first, min(a.runOf(hi-1)+1, a.Children[0].Len))
	}
	from := a.runEnds()
	ends := integers{bytes: make([]byte, (last-first)*from.width), width: from.width}
	for i := first; i < last; i++ {
		ends.set(i-first, max(0, min(from.at(i), hi)-lo))
	}
	return []*Array{{Type: a.Children[0].Type, Len: last - first, Data: ends.bytes}, a.Children[1].Slice(first, last)}
}

func (a *Array) runOf(row int) int {
	ends := a.runEnds()
	return sort.Search(a.Children[0].Len, func(i int) bool { return ends.at(i) > row })
}

// Index returns the position in Dictionary of row i, which must not be null.
func (a *Array) Index(i int) int { return a.indices().at(i) }

// Items returns the rows of Children[0] that make up row i of a map or any kind of list.
func (a *Array) Items(i int) (lo, hi int) {
	switch kind, _, width := layoutOf(a.Type); kind {
	case fixedListLayout:
		return i * listSize(a.Type), (i + 1) * listSize(a.Type)
	case listViewLayout:
		lo = a.offsets().at(i)
		return lo, lo + integers{bytes: a.Buffers[0], width: width}.at(i)
	default:
		offsets := integers{bytes: a.Offsets, width: width}
		return offsets.at(i), offsets.at(i + 1)
	}
}

// Resolve follows row i through dictionaries, runs and unions to the array and row that hold
// its value, or that say it is null.
func (a *Array) Resolve(i int) (*Array, int) {
	switch a.Type.ID() {
	case arrow.DICTIONARY:
		if a.IsNull(i) {
			return a, i
		}
		return a.Dictionary.Resolve(a.Index(i))
	case arrow.RUN_END_ENCODED:
		return a.Children[1].Resolve(a.runOf(i))
	case arrow.SPARSE_UNION, arrow.DENSE_UNION:
		child, row := a.member(i)
		return a.Children[child].Resolve(row)
	default:
		return a, i
	}
}

// member returns the child, and the row of it, that row i of a union chooses. It checks both.
func (a *Array) member(i int) (child, row int) {
	children, code := a.Type.(arrow.UnionType).ChildIDs(), int(a.Data[i])
	if code >= len(children) || children[code] < 0 {
		malformed("a union's type code %d is not one of its type's", int8(code))
	}
	child, row = children[code], i
	if a.Type.ID() == arrow.DENSE_UNION {
		row = int(kernel.Cast[int32](a.Offsets)[i])
	}
	if row < 0 || row >= a.Children[child].Len {
		malformed("a union's offset %d is outside its child", row)
	}
	return child, row
}

// NullCount returns the number of rows for which IsNull holds.
func (a *Array) NullCount() int {
	if a.Valid.Bytes == nil {
		if a.Type.ID() == arrow.NULL {
			return a.Len
		}
		return 0
	}
	nulls := 0
	for i := 0; i < a.Len; i += 64 {
		nulls += bits.OnesCount64(^a.Valid.Word(i) << max(0, i+64-a.Len))
	}
	return nulls
}
