package frame

import (
	"sync"
	"sync/atomic"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Index leads from the distinct values of a column to their rows.
type Index struct {
	*Codes
	// Bitmaps holds the rows of each code if there are at most maxBitmaps codes. Otherwise RowsOf does.
	Bitmaps []kernel.Bitmap
	// starts[code] is the number of rows with a lesser code. Like rows, it is nil if no value repeats.
	starts, rows []uint32
}

const (
	// So many bitmaps take no more room than lists of rows.
	maxBitmaps = 32
	// A column shorter than this is scanned in about the time of a lookup.
	fewestIndexed = 1024
	// indexBytesPerRow bounds what building takes for each row, apart from joining chunks.
	indexBytesPerRow = 80
	indexed          = "the index of a column"
)

// Frequency returns the number of rows with a code.
func (x *Index) Frequency(code uint32) int {
	if x.starts == nil {
		return 1
	}
	return int(x.starts[code+1] - x.starts[code])
}

// RowsOf returns the rows with a code, in order. The index must have no Bitmaps.
func (x *Index) RowsOf(code uint32) []uint32 {
	if x.starts == nil {
		return x.First[code : code+1]
	}
	return x.rows[x.starts[code]:x.starts[code+1]]
}

// usage adds up the work of scanning a column that an index would have saved.
type usage struct {
	sync.Mutex
	// One query may scan a column often and never come again, so only earlier runs count, each for at most one scan.
	run              uint64
	current, earlier int
	// declined is set if the column is malformed somewhere, or too large to join.
	declined atomic.Bool
}

// PeekIndex returns the column's index if it has been built, else nil.
func (c *Column) PeekIndex() *Index { return c.index.Peek() }

// IndexFor returns the column's index, or nil if the caller is to scan, at the cost of so many rows.
// It builds the index once earlier queries have between them scanned the column twice.
// A caller that would test every distinct value sets needsRepeats, as it gains nothing if none repeats.
func (c *Column) IndexFor(run *kernel.Run, rows int, needsRepeats bool) *Index {
	if index := c.index.Peek(); index != nil || c.length < fewestIndexed || !c.usage.note(run, rows, c.length) {
		return index
	}
	if needsRepeats && c.SampledRepeats(run) == 0 {
		return nil
	}
	return c.TryIndex(run)
}

// TryIndex returns the column's index, built now if need be, or nil if it cannot be built.
func (c *Column) TryIndex(run *kernel.Run) *Index {
	if c.usage.declined.Load() {
		return nil
	}
	index, err := c.buildIndex(run)
	switch {
	case diag.InvalidArrow.Has(err) || diag.ColumnOverflow.Has(err):
		c.usage.declined.Store(true)
	case err != nil && !diag.MemoryLimit.Has(err):
		diag.Abort(err)
	}
	return index
}

func (u *usage) note(run *kernel.Run, rows, length int) (due bool) {
	u.Lock()
	defer u.Unlock()
	if u.run != run.Serial() {
		u.run, u.current, u.earlier = run.Serial(), 0, u.earlier+u.current
	}
	u.current = min(u.current+rows, length)
	return u.earlier >= 2*length
}

// buildIndex builds only what fits the query's budget, but books none of it to the query:
// an index must not make one fail that would succeed without it.
func (c *Column) buildIndex(run *kernel.Run) (index *Index, err error) {
	defer diag.Catch(&err)
	budget := int64(c.length) * indexBytesPerRow
	for _, chunk := range c.Scan(run).Chunks() {
		budget += 2 * int64(len(chunk.Data))
	}
	run.Admit(budget, indexed)
	return c.index.Get(run, func() *Index {
		builder := kernel.NewRun(run.Context(), kernel.Limits{Threads: run.Threads(), MemoryBytes: budget + 1<<20})
		return newIndex(builder, c.Codes(builder))
	}), nil
}

func newIndex(run *kernel.Run, codes *Codes) *Index {
	x, n := &Index{Codes: codes}, len(codes.Rows)
	if codes.Count() == n {
		return x
	}
	x.starts = kernel.Make[uint32](run, codes.Count()+1, indexed)
	if codes.Count() <= maxBitmaps {
		x.markRows(run)
	} else {
		x.listRows(run)
	}
	return x
}

func (x *Index) markRows(run *kernel.Run) {
	x.Bitmaps = make([]kernel.Bitmap, x.Count())
	for code := range x.Bitmaps {
		x.Bitmaps[code] = kernel.MakeRaw[uint64](run, kernel.Words(len(x.Rows)), indexed)
	}
	run.Parallel(len(x.Rows), kernel.MorselRows, func(_, lo, hi int) {
		for code, bitmap := range x.Bitmaps {
			kernel.InRange(bitmap[lo/64:], x.Rows[lo:hi], uint32(code), uint32(code))
		}
	})
	for code, bitmap := range x.Bitmaps {
		x.starts[code+1] = x.starts[code] + uint32(bitmap.Count())
	}
}

// listRows is a counting sort, in which starts[code+1] runs from the start of code's rows to their end.
func (x *Index) listRows(run *kernel.Run) {
	next := x.starts[1:]
	for row, code := range x.Rows {
		if next[code]++; row%kernel.MorselRows == 0 {
			run.Poll()
		}
	}
	total := uint32(0)
	for code, count := range kernel.Along(run, next) {
		next[code], total = total, total+count
	}
	x.rows = kernel.Resident(run, kernel.MakeRaw[uint32](run, len(x.Rows), indexed))
	for row, code := range x.Rows {
		x.rows[next[code]] = uint32(row)
		if next[code]++; row%kernel.MorselRows == 0 {
			run.Poll()
		}
	}
}

// IndexBytes returns the memory that the codes and indexes of the table's columns hold.
func (t *Table) IndexBytes() (bytes int64) {
	for _, column := range t.Columns {
		if codes := column.PeekCodes(); codes != nil {
			bytes += kernel.SizeOf[uint32](len(codes.Rows)+cap(codes.First)) + kernel.SizeOf[slot](len(codes.table.slots))
			if codes.Values != column.PeekArray() {
				bytes += int64(len(codes.Values.Data) + len(codes.Values.Offsets))
			}
		}
		if x := column.PeekIndex(); x != nil {
			bytes += kernel.SizeOf[uint32](len(x.starts)+len(x.rows)) + kernel.SizeOf[uint64](len(x.Bitmaps)*kernel.Words(t.Len))
		}
	}
	return bytes
}
