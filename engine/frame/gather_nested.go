package frame

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/kernel"
)

// gatherNested fills in all of a nested array but its validity. Each kind works out which rows
// of its children it needs, and gathers those.
func (g gatherer) gatherNested(j *job) {
	// A type may have a million fields, each of which costs this much even without rows.
	fields := j.out.Type.(arrow.NestedType).NumFields()
	g.run.Poll()
	g.run.Charge(kernel.SizeOf[job](fields)+kernel.SizeOf[Array](2*fields), gathered)
	switch j.kind {
	case structLayout:
		g.gatherFields(j)
	case sparseUnionLayout, denseUnionLayout:
		g.gatherUnion(j)
	case runEndLayout:
		g.gatherRuns(j)
	default:
		g.gatherLists(j)
	}
}

func (g gatherer) gatherChild(j *job, child source, rows []uint32) {
	j.out.Children = append(j.out.Children, g.gather(child, pick(g.run, rows)))
}

// gatherFields gathers children that have a row for each of their parent's.
func (g gatherer) gatherFields(j *job) {
	jobs := make([]job, len(ChildFields(j.out.Type)))
	for i := range jobs {
		child := j.from.child(i)
		for c, chunk := range child.chunks {
			child.chunks[c] = chunk.Slice(0, j.from.chunks[c].Len)
		}
		child.ends = j.from.ends
		jobs[i] = job{from: child, picks: j.picks}
	}
	g.perform(jobs)
	for i := range jobs {
		j.out.Children = append(j.out.Children, jobs[i].out)
	}
}

func (g gatherer) gatherLists(j *job) {
	child := j.from.child(0)
	// itemsOf returns the first of a list's rows in child, and how many there are.
	itemsOf := func(c cell) (first, count int) {
		switch {
		case c.array != nil && (j.kind == fixedListLayout || !c.array.IsNull(c.row)):
			lo, hi := c.array.checkedItems(c.row)
			return child.start(c.chunk) + lo, hi - lo
		case j.kind == fixedListLayout:
			return kernel.None, listSize(j.out.Type)
		}
		return 0, 0
	}
	total := 0
	for _, c := range j.from.cells(g.run, j.picks) {
		_, count := itemsOf(c)
		total += count
	}
	if total >= kernel.None || j.offsetWidth == 4 && total > maxOffset32 {
		overflow(j.out.Type, total, "items")
	}
	rows := kernel.Scratch[uint32](g.run, total, gathered)[:0]
	defer kernel.Discard(g.run, rows)
	record := g.listOffsets(j)
	for i, c := range j.from.cells(g.run, j.picks) {
		first, count := itemsOf(c)
		record(i, len(rows), count)
		for item := range count {
			if len(rows)%kernel.MorselRows == 0 {
				g.run.Poll()
			}
			rows = append(rows, uint32(min(first+item, kernel.None)))
		}
	}
	g.gatherChild(j, child, rows)
}

// listOffsets allocates a list's offsets, and returns the function that records where row i lies.
func (g gatherer) listOffsets(j *job) func(i, start, count int) {
	switch j.kind {
	case listLayout:
		j.out.Offsets = g.bytes((j.out.Len + 1) * j.offsetWidth)
		offsets := j.out.offsets()
		offsets.set(0, 0)
		return func(i, start, count int) { offsets.set(i+1, start+count) }
	case listViewLayout:
		j.out.Offsets, j.out.Buffers = g.bytes(j.out.Len*j.offsetWidth), [][]byte{g.bytes(j.out.Len * j.offsetWidth)}
		offsets, sizes := j.out.offsets(), integers{bytes: j.out.Buffers[0], width: j.offsetWidth}
		return func(i, start, count int) {
			offsets.set(i, start)
			sizes.set(i, count)
		}
	default:
		return func(_, _, _ int) {}
	}
}

// gatherUnion makes the null for a kernel.None in the first child, as a union has none of its own.
func (g gatherer) gatherUnion(j *job) {
	codes := j.out.Type.(arrow.UnionType).TypeCodes()
	children, rows := make([]source, len(codes)), make([][]uint32, len(codes))
	for i := range children {
		children[i] = j.from.child(i)
	}
	j.out.Offsets = g.bytes(j.out.Len * j.offsetWidth)
	for i, c := range j.from.cells(g.run, j.picks) {
		child, row := 0, kernel.None
		if c.array != nil {
			child, row = c.array.member(c.row)
			row += children[child].start(c.chunk)
		}
		j.out.Data[i] = byte(codes[child])
		if j.kind == denseUnionLayout {
			if len(rows[child]) > maxOffset32 {
				overflow(j.out.Type, j.out.Len, "rows")
			}
			j.out.offsets().set(i, len(rows[child]))
			rows[child] = append(kernel.Grow(g.run, rows[child], 1, gathered), uint32(row))
		}
	}
	if j.kind == sparseUnionLayout {
		g.gatherFields(j)
		return
	}
	for i, child := range children {
		g.gatherChild(j, child, rows[i])
	}
}

func (g gatherer) gatherRuns(j *job) {
	endType := j.out.Type.(*arrow.RunEndEncodedType).RunEnds()
	ends := integers{width: Width(endType)}
	if j.out.Len > ends.greatest() {
		overflow(j.out.Type, j.out.Len, "rows")
	}
	for _, chunk := range j.from.chunks {
		if j.from.unchecked {
			chunk.checkRuns(g.run)
		}
	}
	values := j.from.child(1)
	var rows, starts []uint32
	for i, c := range j.from.cells(g.run, j.picks) {
		row := uint32(kernel.None)
		if c.array != nil {
			row = uint32(values.start(c.chunk) + c.array.runOf(c.row))
		}
		if i == 0 || row != rows[len(rows)-1] {
			rows = append(kernel.Grow(g.run, rows, 1, gathered), row)
			starts = append(kernel.Grow(g.run, starts, 1, gathered), uint32(i))
		}
	}
	ends.bytes = g.bytes(len(rows) * ends.width)
	for i, end := range kernel.Along(g.run, append(kernel.Grow(g.run, starts, 1, gathered), uint32(j.out.Len))[1:]) {
		ends.set(i, int(end))
	}
	j.out.Children = []*Array{{Type: endType, Len: len(rows), Data: ends.bytes}}
	g.gatherChild(j, values, rows)
}
