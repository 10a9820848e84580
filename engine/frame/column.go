package frame

import (
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Column is a named Arrow column: chunks as they were given, or chosen rows of another column.
type Column struct {
	Field arrow.Field
	*cells
}

// cells is a column apart from its name, so that renaming keeps what has been built.
type cells struct {
	length int
	// A column either holds chunks, or is a view: the rows of base that choice names.
	held   source
	base   *Column
	choice *choice
	// fill is set instead for a column that Computed made.
	fill func(out []byte, first int)
	// Chunks from outside may lie about their shape, and about their offsets, indices and text.
	shaped, checked atomic.Bool

	flat    kernel.Lazy[Array]
	unified kernel.Lazy[unified]
	codes   kernel.Lazy[Codes]
	sample  kernel.Lazy[Array]
	repeats kernel.Lazy[int]
	index   kernel.Lazy[Index]
	usage   usage
}

// choice is the rows of a view, shared by the columns of a table that were taken together.
// If inner is set, rows are positions in it.
type choice struct {
	rows     []uint32
	inner    *choice
	resolved kernel.Lazy[picks]
}

func (c *choice) picks(run *kernel.Run) *picks {
	return c.resolved.Get(run, func() *picks {
		outer := pick(run, c.rows)
		if c.inner == nil {
			return outer
		}
		inner, composed := c.inner.picks(run).rows, kernel.MakeRaw[uint32](run, len(c.rows), "a list of rows")
		run.Parallel(len(composed), kernel.MorselRows, func(_, lo, hi int) {
			for i, row := range c.rows[lo:hi] {
				if row != kernel.None {
					row = inner[row]
				}
				composed[lo+i] = row
			}
		})
		return pick(run, composed)
	})
}

// NewColumn names an array that the engine made.
func NewColumn(name string, array *Array) *Column {
	column := ImportColumn(arrow.Field{Name: name, Type: array.Type, Nullable: true}, []*Array{array})
	column.shaped.Store(true)
	column.checked.Store(true)
	column.flat.Set(array)
	return column
}

// ImportColumn wraps chunks from outside. Their contents are checked as they are first read.
func ImportColumn(field arrow.Field, chunks []*Array) *Column {
	held := joined(field.Type, chunks)
	return &Column{field, &cells{length: held.len(), held: held}}
}

// Len returns the number of rows.
func (c *Column) Len() int { return c.length }

// Renamed returns the same cells under another name.
func (c *Column) Renamed(name string) *Column {
	renamed := *c
	renamed.Field.Name = name
	return &renamed
}

// Take returns the given rows, with a null for each kernel.None. Nothing is copied until the result
// is read, so rows must not change afterwards, and must not be scratch.
func (c *Column) Take(rows []uint32) *Column {
	return (&Table{Columns: []*Column{c}}).Take(rows).Columns[0]
}

// Array returns the column as one checked array, which is kept. If the chunks' dictionaries together
// outgrow their index type, the array has wider indices than Field.Type says.
func (c *Column) Array(run *kernel.Run) *Array {
	if flat := c.flat.Peek(); flat != nil {
		return flat
	}
	return c.flat.Get(run, func() *Array {
		defer c.blame()
		if c.base != nil {
			return c.base.gather(run, c.choice.picks(run))
		}
		if c.fill != nil {
			return gatherer{run: run}.compute(c)
		}
		c.Chunks(run)
		return gatherer{run: run, widen: true}.concat(c.source())
	})
}

// PeekArray returns what Array would if that takes no work, else nil.
func (c *Column) PeekArray() *Array { return c.flat.Peek() }

// Chunks returns the column as checked arrays, without joining any. There may be none.
func (c *Column) Chunks(run *kernel.Run) []*Array {
	if c.base != nil || c.fill != nil {
		return []*Array{c.Array(run)}
	}
	if !c.checked.Load() {
		defer c.blame()
		checkChunks(run, c.source().chunks)
		c.checked.Store(true)
	}
	return c.held.chunks
}

// Gather returns the given rows at once, as Take and Array would, but keeps nothing:
// rows may be scratch. It reads and checks only those rows.
func (c *Column) Gather(run *kernel.Run, rows []uint32) *Array {
	defer c.blame()
	if c.pending() {
		return c.base.gather(run, (&choice{rows: rows, inner: c.choice}).picks(run))
	}
	return c.gather(run, pick(run, rows))
}

func (c *Column) gather(run *kernel.Run, rows *picks) *Array {
	return gatherer{run: run, widen: true}.gather(c.sourceFor(run, rows), rows)
}

// pending reports whether the column is a view that must still be read through its base.
func (c *Column) pending() bool { return c.base != nil && c.exactFlat() == nil }

// exactFlat returns the joined array if there is one and it has the column's own type.
func (c *Column) exactFlat() *Array {
	if flat := c.flat.Peek(); flat != nil && Width(flat.Type) == Width(c.Field.Type) {
		return flat
	}
	return nil
}

// source returns the rows of a column that is not pending, in as few chunks as it has them.
func (c *Column) source() source {
	if flat := c.exactFlat(); flat != nil && len(c.held.chunks) != 1 {
		return joined(c.Field.Type, []*Array{flat})
	}
	if !c.shaped.Load() {
		for _, chunk := range c.held.chunks {
			chunk.checkShape()
		}
		c.shaped.Store(true)
	}
	from := c.held
	from.unchecked, from.unified = !c.checked.Load(), &c.unified
	return from
}

// sourceFor joins the chunks first if many rows hop between them, as finding each row's chunk
// then costs more than copying the column.
func (c *Column) sourceFor(run *kernel.Run, rows *picks) source {
	if c.fill != nil {
		c.Array(run)
	}
	from := c.source()
	if len(from.chunks) < 2 || len(rows.bounds) < 2 || len(rows.rows) < c.length/16 {
		return from
	}
	kind, _, _ := layoutOf(from.dataType)
	bytes := 0
	for _, chunk := range from.chunks {
		bytes += len(chunk.Data)
	}
	ascending := rows.bounds[0][1] <= rows.bounds[1][0] || rows.hasNone
	if ascending || kind > textLayout || kind == textLayout && bytes > maxOffset32 {
		return from
	}
	c.Array(run)
	return c.source()
}

// blame, when deferred, makes an error about malformed Arrow name the column. A nil column has no name to give.
func (c *Column) blame() {
	cause := recover()
	if cause == nil {
		return
	}
	if err, ok := cause.(*diag.Error); ok && c != nil && err.Kind == diag.InvalidArrow && !strings.HasPrefix(err.Message, "column ") {
		err.Message = fmt.Sprintf("column %q is malformed: %s", c.Field.Name, err.Message)
	}
	panic(cause)
}
