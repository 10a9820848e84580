package frame

import (
	"iter"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// source is well-shaped arrays of one type, whose rows are numbered on from one to the next.
type source struct {
	dataType arrow.DataType
	chunks   []*Array
	// ends[i] is the number of rows up to the end of chunk i.
	ends []int
	// unchecked is set if whatever is read must be checked first.
	unchecked bool
	// unified, if not nil, keeps the chunks' common dictionary from one gather to the next.
	unified *kernel.Lazy[unified]
}

func joined(dataType arrow.DataType, chunks []*Array) source {
	ends, rows := make([]int, len(chunks)), 0
	for i, chunk := range chunks {
		rows += chunk.Len
		ends[i] = rows
	}
	return source{dataType: dataType, chunks: chunks, ends: ends}
}

func (s *source) len() int { return s.start(len(s.chunks)) }

func (s *source) start(chunk int) int {
	if chunk == 0 {
		return 0
	}
	return s.ends[chunk-1]
}

func (s *source) chunkOf(row int) int {
	chunk, _ := slices.BinarySearch(s.ends, row+1)
	return chunk
}

func (s *source) hasNulls() bool {
	return slices.ContainsFunc(s.chunks, func(chunk *Array) bool { return chunk.Valid.Bytes != nil })
}

// child joins the i-th child of every chunk.
func (s *source) child(i int) source {
	children := make([]*Array, len(s.chunks))
	for c, chunk := range s.chunks {
		children[c] = chunk.Children[i]
	}
	child := joined(storageType(childType(s.dataType, i)), children)
	child.unchecked = s.unchecked
	if child.len() >= kernel.None {
		diag.Abort(diag.LimitExceeded.New("a column of %s holds %d values, and the limit is %d", s.dataType, child.len(), kernel.None-1))
	}
	return child
}

// Part is the rows [Lo, Hi) of one chunk, the first of which is row At of its column.
type Part struct {
	Array      *Array
	Lo, Hi, At int
}

// parts yields the stretches of chunks that hold the rows in [lo, hi).
func (s *source) parts(lo, hi int) iter.Seq[Part] {
	return func(yield func(Part) bool) {
		for chunk := s.chunkOf(lo); lo < hi; chunk++ {
			start, end := s.start(chunk), min(hi, s.ends[chunk])
			if lo < end && !yield(Part{s.chunks[chunk], lo - start, end - start, lo}) {
				return
			}
			lo = end
		}
	}
}

// pickRows is how many rows of one column a worker gathers at a time. It is a multiple of 64,
// so that workers never share a word of a bitmap.
const pickRows = 8192

// picks is the rows to gather, with the least and greatest of each morsel of them.
type picks struct {
	rows    []uint32
	bounds  [][2]uint32
	hasNone bool
}

func pick(run *kernel.Run, rows []uint32) *picks {
	p := &picks{rows: rows, bounds: make([][2]uint32, (len(rows)+pickRows-1)/pickRows)}
	run.Parallel(len(rows), 32*pickRows, func(_, lo, hi int) {
		for ; lo < hi; lo += pickRows {
			least, greatest := kernel.MinMax(rows[lo:min(lo+pickRows, hi)])
			p.bounds[lo/pickRows] = [2]uint32{least, greatest}
		}
	})
	p.hasNone = slices.ContainsFunc(p.bounds, func(bounds [2]uint32) bool { return bounds[1] == kernel.None })
	return p
}

func (p *picks) morsel(i int) (lo, hi int) { return i * pickRows, min((i+1)*pickRows, len(p.rows)) }

// stretch is consecutive picks, from position at, that all lie in one chunk, whose first row is base.
// If they are all kernel.None, array is nil.
type stretch struct {
	array     *Array
	chunk, at int
	base      uint32
	rows      []uint32
}

// stretches divides a morsel of picks among the chunks, which proves that each row is in its chunk.
func (s *source) stretches(p *picks, morsel int) iter.Seq[stretch] {
	return func(yield func(stretch) bool) {
		at, hi := p.morsel(morsel)
		for at < hi {
			next := s.stretchAt(p.rows[:hi], at, p.bounds[morsel])
			if !yield(next) {
				return
			}
			at += len(next.rows)
		}
	}
}

func (s *source) stretchAt(rows []uint32, at int, bounds [2]uint32) stretch {
	next, count := stretch{at: at, base: kernel.None}, uint32(1)
	if rows[at] != kernel.None {
		next.chunk = s.chunkOf(int(rows[at]))
		next.array, next.base = s.chunks[next.chunk], uint32(s.start(next.chunk))
		count = uint32(next.array.Len)
	}
	end := at + 1
	if bounds[0]-next.base < count && bounds[1]-next.base < count {
		end = len(rows)
	}
	for end < len(rows) && rows[end]-next.base < count {
		end++
	}
	next.rows = rows[at:end]
	return next
}

// cell is one picked row of one chunk; array is nil for kernel.None.
type cell struct {
	array      *Array
	chunk, row int
}

// cells yields every pick with its position, for the types that have no kernel.
func (s *source) cells(run *kernel.Run, p *picks) iter.Seq2[int, cell] {
	return func(yield func(int, cell) bool) {
		for morsel := range p.bounds {
			run.Poll()
			for part := range s.stretches(p, morsel) {
				for i, row := range part.rows {
					if !yield(part.at+i, cell{part.array, part.chunk, int(row - part.base)}) {
						return
					}
				}
			}
		}
	}
}
