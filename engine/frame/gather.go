package frame

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Allocator returns memory that holds anything, aligned to 64 bytes. It may be called from any
// worker, is never asked for 0 bytes, and what it returns has already been charged to the run.
type Allocator func(bytes int) []byte

// Gather returns the given rows of a checked array, with a null for each kernel.None.
// A dictionary is shared with the result; nothing else is, and rows is not kept.
func Gather(run *kernel.Run, array *Array, rows []uint32) *Array {
	return gatherer{run: run}.gather(joined(array.Type, []*Array{array}), pick(run, rows))
}

// NullsOf returns n nulls of any type.
func NullsOf(run *kernel.Run, dataType arrow.DataType, n int) *Array {
	rows := kernel.Scratch[uint32](run, n, "a column of nulls")
	defer kernel.Discard(run, rows)
	kernel.Fill(run, rows, kernel.None)
	return gatherer{run: run}.gather(joined(dataType, nil), pick(run, rows))
}

const gathered = "the gathered rows of a column"

// gatherer says where gathered arrays go: to alloc, or if that is nil to the Go heap.
type gatherer struct {
	run   *kernel.Run
	alloc Allocator
	// widen lets a dictionary take wider indices than its type has, if its values need them.
	widen bool
}

func (g gatherer) bytes(n int) []byte {
	if g.alloc == nil || n == 0 {
		return kernel.MakeRaw[byte](g.run, n, gathered)
	}
	g.run.Charge(int64(n), gathered)
	return g.alloc(n)[:n]
}

func (g gatherer) bits(n int) Bits {
	bytes := g.bytes(8 * kernel.Words(n))
	kernel.Clear(g.run, bytes)
	return Bits{Bytes: bytes}
}

func (g gatherer) gather(from source, rows *picks) *Array {
	jobs := []job{{from: from, picks: rows}}
	g.perform(jobs)
	return jobs[0].out
}

// job is the gathering of one array.
type job struct {
	from  source
	picks *picks
	out   *Array
	// column, if not nil, is named in errors.
	column *Column

	run                *kernel.Run
	kind               layout
	width, offsetWidth int
	// textAt holds the bytes of text in each morsel after the first pass, and then where they go.
	textAt []int
	// lengths is scratch for kernel.TextGather.
	lengths []uint8
	// remap turns each chunk's dictionary indices into those of out.
	remap [][]uint32
}

// perform runs jobs with equally many picks. Workers share out the morsels of all of them together,
// so that neither one long column nor many short ones leave a thread idle.
func (g gatherer) perform(jobs []job) {
	if len(jobs) == 0 {
		return
	}
	for i := range jobs {
		g.prepare(&jobs[i])
	}
	g.pass(jobs, (*job).firstPass)
	anyText := false
	for i := range jobs {
		if jobs[i].textAt != nil {
			g.placeText(&jobs[i])
			anyText = true
		}
	}
	if anyText {
		g.pass(jobs, (*job).copyText)
	}
	for i := len(jobs) - 1; i >= 0; i-- {
		if jobs[i].lengths != nil {
			kernel.Discard(g.run, jobs[i].lengths)
		}
	}
}

func (g gatherer) pass(jobs []job, step func(j *job, morsel int)) {
	picks := jobs[0].picks
	if len(picks.rows)*len(jobs) <= pickRows/2 {
		for i := 0; i < len(jobs) && len(picks.rows) > 0; i++ {
			step(&jobs[i], 0)
		}
		return
	}
	g.run.Each(len(picks.bounds)*len(jobs), func(task int) { step(&jobs[task%len(jobs)], task/len(jobs)) })
}

// prepare allocates what has a known size, and gathers the children of a nested type.
func (g gatherer) prepare(j *job) {
	defer j.column.blame()
	n := len(j.picks.rows)
	j.run = g.run
	j.kind, j.width, j.offsetWidth = layoutOf(j.from.dataType)
	j.out = &Array{Type: j.from.dataType, Len: n}
	if j.kind.hasValidity() && (j.picks.hasNone || j.from.hasNulls()) {
		j.out.Valid = g.bits(n)
	}
	if j.width > 0 && j.kind != dictionaryLayout {
		j.out.Data = g.bytes(n * j.width)
	}
	switch j.kind {
	case nullLayout, fixedLayout:
	case boolLayout:
		j.out.Bools = g.bits(n)
	case textLayout:
		j.out.Offsets = g.bytes((n + 1) * j.offsetWidth)
		j.out.offsets().set(0, 0)
		j.lengths = kernel.Scratch[uint8](g.run, n, gathered)
		j.textAt = make([]int, len(j.picks.bounds)+1)
	case viewLayout:
		j.textAt = make([]int, len(j.picks.bounds)+1)
	case dictionaryLayout:
		g.prepareDictionary(j)
	default:
		g.widen = false
		g.gatherNested(j)
	}
}

// firstPass gathers everything of a fixed size, and measures text.
func (j *job) firstPass(morsel int) {
	defer j.column.blame()
	for part := range j.from.stretches(j.picks, morsel) {
		if j.out.Valid.Bytes != nil && part.array != nil {
			gatherBits(j.out.Valid, part.array.Valid, part)
		}
		switch {
		case j.remap != nil:
			j.remapIndices(part)
		case j.kind == fixedLayout || j.kind == dictionaryLayout:
			gatherFixed(j.out.Data, j.width, part)
		case j.kind == viewLayout:
			j.textAt[morsel] += j.gatherViews(part)
		case part.array == nil:
		case j.kind == boolLayout:
			gatherBits(j.out.Bools, part.array.Bools, part)
		case j.kind == textLayout && j.offsetWidth == 4:
			j.textAt[morsel] += measureText[int32](j, part)
		case j.kind == textLayout:
			j.textAt[morsel] += measureText[int64](j, part)
		}
	}
	if j.kind == dictionaryLayout && j.from.unchecked && j.remap == nil {
		j.out.checkIndices(j.picks.morsel(morsel))
	}
}

func gatherBits(to, from Bits, part stretch) {
	out := kernel.Cast[uint64](to.Bytes)
	if from.Bytes == nil {
		from.CopyTo(out, part.at, len(part.rows))
		return
	}
	kernel.GatherBits(out, part.at, from.Bytes, from.Offset, part.rows, part.base)
}

func gatherFixed(out []byte, width int, part stretch) {
	out = out[part.at*width:][:len(part.rows)*width]
	if part.array == nil {
		clear(out)
		return
	}
	switch width {
	case 1:
		gatherAs[uint8](out, part)
	case 2:
		gatherAs[uint16](out, part)
	case 4:
		gatherAs[uint32](out, part)
	case 8:
		gatherAs[uint64](out, part)
	case 16:
		gatherAs[[2]uint64](out, part)
	default:
		for i, row := range part.rows {
			copy(out[i*width:], part.array.Data[int(row-part.base)*width:][:width])
		}
	}
}

func gatherAs[T any](out []byte, part stretch) {
	kernel.Gather(kernel.Cast[T](out), Values[T](part.array), part.rows, part.base)
}

func overflow(dataType arrow.DataType, count int, what string) {
	diag.Abort(diag.ColumnOverflow.New("%d %s do not fit one array of %s", count, what, dataType).
		Suggest("Cast the column to a type with wider offsets or indices, such as large_string, or select fewer rows"))
}
