package frame

import (
	"slices"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/kernel"
)

// unified is one checked dictionary for all the chunks of a column.
type unified struct {
	values *Array
	// remap holds, for each chunk, the position in values of each entry of its own dictionary.
	// It is nil if the chunks share one dictionary.
	remap [][]uint32
}

func (s *source) unify(run *kernel.Run) *unified {
	if s.unified == nil {
		return s.mergeDictionaries(run)
	}
	return s.unified.Get(run, func() *unified { return s.mergeDictionaries(run) })
}

func (s *source) mergeDictionaries(run *kernel.Run) *unified {
	dataType := s.dataType.(*arrow.DictionaryType)
	var dictionaries []*Array
	which := make([]int, len(s.chunks))
	for i, chunk := range s.chunks {
		if i == 0 || !SameMemory(chunk.Dictionary, s.chunks[i-1].Dictionary) {
			dictionaries = append(dictionaries, chunk.Dictionary)
		}
		which[i] = len(dictionaries) - 1
	}
	if s.unchecked {
		checkChunks(run, dictionaries)
	}
	if len(dictionaries) == 1 {
		return &unified{values: dictionaries[0]}
	}
	all := joined(dataType.ValueType, dictionaries)
	entries := gatherer{run: run}.concat(all)
	first, positions := distinctEntries(run, entries)
	if dataType.Ordered {
		first = keepOrder(run, &all, first, positions)
	}
	merged := &unified{values: Gather(run, entries, first), remap: make([][]uint32, len(s.chunks))}
	for i, dictionary := range which {
		merged.remap[i] = positions[all.start(dictionary):all.ends[dictionary]]
	}
	return merged
}

// distinctEntries numbers values by their bytes, so that 0.0 and -0.0 stay two entries.
func distinctEntries(run *kernel.Run, entries *Array) (first, positions []uint32) {
	if kind, width, _ := layoutOf(entries.Type); kind == fixedLayout {
		raw := *entries
		raw.Type = &arrow.FixedSizeBinaryType{ByteWidth: width}
		entries = &raw
	}
	codes := Encode(run, entries)
	return codes.First, codes.Rows
}

// keepOrder renumbers merged entries so that each follows all that precede it in any dictionary,
// as far as the dictionaries agree. It rewrites positions, and returns first in the new order.
func keepOrder(run *kernel.Run, dictionaries *source, first, positions []uint32) []uint32 {
	run.Admit(kernel.SizeOf[[8]uint64](len(positions)), gathered)
	before := make([][]uint32, len(first))
	for d, end := range dictionaries.ends {
		for i := dictionaries.start(d) + 1; i < end; i++ {
			before[positions[i]] = append(before[positions[i]], positions[i-1])
		}
	}
	// A depth-first search that places each entry after its predecessors.
	ordered, rank, seen := make([]uint32, 0, len(first)), make([]uint32, len(first)), kernel.NewBitmap(len(first))
	var stack []uint32
	visit := func(entry uint32) {
		if !seen.Has(entry) {
			seen.Set(entry)
			stack = append(stack, entry)
		}
	}
	for entry := range first {
		for visit(uint32(entry)); len(stack) > 0; run.Poll() {
			top := stack[len(stack)-1]
			if waiting := before[top]; len(waiting) > 0 {
				before[top] = waiting[1:]
				visit(waiting[0])
				continue
			}
			rank[top] = uint32(len(ordered))
			ordered, stack = append(ordered, first[top]), stack[:len(stack)-1]
		}
	}
	for i, position := range positions {
		positions[i] = rank[position]
	}
	return ordered
}

func (g gatherer) prepareDictionary(j *job) {
	common := j.from.unify(g.run)
	j.out.Dictionary, j.remap = common.values, common.remap
	if j.remap != nil && common.values.Len-1 > j.out.indices().greatest() {
		if g.widen {
			wide := *j.out.Type.(*arrow.DictionaryType)
			wide.IndexType = arrow.PrimitiveTypes.Uint32
			j.out.Type, j.width = &wide, 4
		} else {
			g.keepUsedEntries(j)
		}
	}
	j.out.Data = g.bytes(j.out.Len * j.width)
}

// keepUsedEntries shrinks a merged dictionary that has outgrown its indices to what the picks use.
func (g gatherer) keepUsedEntries(j *job) {
	var used []uint32
	for _, c := range j.from.cells(g.run, j.picks) {
		if c.array != nil && !c.array.IsNull(c.row) {
			c.array.checkIndices(c.row, c.row+1)
			used = append(kernel.Grow(g.run, used, 1, gathered), j.remap[c.chunk][c.array.Index(c.row)])
		}
	}
	g.run.Refund(kernel.SizeOf[uint32](cap(used)))
	slices.Sort(used)
	if used = slices.Compact(used); len(used)-1 > j.out.indices().greatest() {
		overflow(j.out.Type, len(used), "distinct values")
	}
	j.out.Dictionary, j.remap = Gather(g.run, j.out.Dictionary, used), slices.Clone(j.remap)
	for chunk, positions := range j.remap {
		j.remap[chunk] = kernel.MakeRaw[uint32](g.run, len(positions), gathered)
		for i, position := range positions {
			kept, _ := slices.BinarySearch(used, position)
			j.remap[chunk][i] = uint32(kept)
		}
	}
}

func (j *job) remapIndices(part stretch) {
	clear(j.out.Data[part.at*j.width:][:len(part.rows)*j.width])
	if part.array == nil {
		return
	}
	from, to, remap := part.array.indices(), j.out.indices(), j.remap[part.chunk]
	for i, picked := range part.rows {
		row := int(picked - part.base)
		if index := from.at(row); uint(index) < uint(len(remap)) {
			to.set(part.at+i, int(remap[index]))
		} else {
			part.array.checkIndices(row, row+1)
		}
	}
}

// SameMemory reports whether two arrays of one type are views of the very same buffers.
func SameMemory(a, b *Array) bool {
	if a == b || a == nil || b == nil {
		return a == b
	}
	same := func(x, y []byte) bool { return len(x) == len(y) && unsafe.SliceData(x) == unsafe.SliceData(y) }
	sameBits := func(x, y Bits) bool { return same(x.Bytes, y.Bytes) && x.Offset == y.Offset }
	return a.Len == b.Len && same(a.Data, b.Data) && same(a.Offsets, b.Offsets) && sameBits(a.Valid, b.Valid) &&
		sameBits(a.Bools, b.Bools) && slices.EqualFunc(a.Buffers, b.Buffers, same) &&
		slices.EqualFunc(a.Children, b.Children, SameMemory) && SameMemory(a.Dictionary, b.Dictionary)
}

// Indirect returns the array that holds the values of a dictionary or run-end array, and the row
// of it, or kernel.None, for each row of a. For any other array, values is nil.
func (a *Array) Indirect(run *kernel.Run) (values *Array, rows []uint32) {
	kind, _, _ := layoutOf(a.Type)
	if kind != dictionaryLayout && kind != runEndLayout {
		return nil, nil
	}
	rows = kernel.MakeRaw[uint32](run, a.Len, "the indices of a dictionary")
	if kind == runEndLayout {
		for i, current, ends := 0, 0, a.runEnds(); i < a.Len; current++ {
			for end := min(ends.at(current), a.Len); i < end; i++ {
				run.PollAt(i)
				rows[i] = uint32(current)
			}
		}
		return a.Children[1], rows
	}
	run.Parallel(a.Len, kernel.MorselRows, func(_, lo, hi int) {
		switch Width(a.Type) {
		case 1:
			widenIndices(rows[lo:hi], a.Data[lo:])
		case 2:
			widenIndices(rows[lo:hi], Values[uint16](a)[lo:])
		case 4:
			copy(rows[lo:hi], Values[uint32](a)[lo:])
		default:
			widenIndices(rows[lo:hi], Values[uint64](a)[lo:])
		}
		for i := lo; a.Valid.Bytes != nil && i < hi; i++ {
			if !a.Valid.Has(i) {
				rows[i] = kernel.None
			}
		}
	})
	return a.Dictionary, rows
}

func widenIndices[T uint8 | uint16 | uint64](out []uint32, indices []T) {
	for i, index := range indices[:len(out)] {
		out[i] = uint32(index)
	}
}

// Decode returns a dictionary or run-end array as plain values of its ValueType, and any other as it is.
func Decode(run *kernel.Run, array *Array) *Array {
	values, rows := array.Indirect(run)
	if values == nil {
		return array
	}
	defer run.Refund(kernel.SizeOf[uint32](len(rows)))
	return Decode(run, Gather(run, values, rows))
}
