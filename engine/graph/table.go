package graph

import (
	"slices"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Table is a graph's node or edge table: some rows of a base table, and columns added to those rows.
type Table struct {
	base *frame.Table
	// rows lists the selected rows in ascending order, or is nil for all.
	rows []uint32
	// added columns have a cell for each selected row only, so a small result stays small.
	added []*frame.Column

	set  *kernel.Lazy[kernel.Set]
	full kernel.Lazy[frame.Table]
}

func wholeTable(base *frame.Table) *Table { return &Table{base: base} }

// IsWhole reports whether every row of the base table is selected.
func (t *Table) IsWhole() bool { return t.rows == nil }

// Len returns the number of selected rows.
func (t *Table) Len() int {
	if t.IsWhole() {
		return t.base.Len
	}
	return len(t.rows)
}

// Bound returns the number of rows in the base table, which every dense id is below.
func (t *Table) Bound() int { return t.base.Len }

// Rows returns the dense ids of the selected rows in ascending order, or nil if all are.
func (t *Table) Rows() []uint32 { return t.rows }

// Row returns the dense id of the selected row at a place.
func (t *Table) Row(place int) uint32 {
	if t.IsWhole() {
		return uint32(place)
	}
	return t.rows[place]
}

// Place returns where a selected row stands among the selected rows.
func (t *Table) Place(row uint32) int {
	if t.IsWhole() {
		return int(row)
	}
	place, _ := slices.BinarySearch(t.rows, row)
	return place
}

// Set returns the dense ids of the selected rows, or nil if all are. It must not be changed.
func (t *Table) Set(run *kernel.Run) *kernel.Set {
	if t.IsWhole() {
		return nil
	}
	return t.set.Get(run, func() *kernel.Set {
		run.Charge(int64(t.base.Len/8), "a selection of rows")
		set := kernel.NewSet(t.base.Len)
		for lo, hi := range kernel.Pieces(run, len(t.rows)) {
			set.AddAll(t.rows[lo:hi])
		}
		return set
	})
}

// Has reports whether the table has a column.
func (t *Table) Has(name string) bool {
	return t.base.Index(name) >= 0 || slices.ContainsFunc(t.added, named(name))
}

func named(name string) func(*frame.Column) bool {
	return func(column *frame.Column) bool { return column.Field.Name == name }
}

// Selected returns the table as the user sees it.
func (t *Table) Selected() *frame.Table {
	if t.IsWhole() {
		return t.base
	}
	selected := t.base.Take(t.rows)
	selected.Columns = append(selected.Columns, t.added...)
	return selected
}

// Full returns every column, addressed by dense id. Rows that are not selected may hold anything.
func (t *Table) Full(run *kernel.Run) *frame.Table {
	if len(t.added) == 0 {
		return t.base
	}
	return t.full.Get(run, func() *frame.Table {
		places := kernel.Filled[uint32](run, t.base.Len, kernel.None, "added columns")
		for place, row := range kernel.Along(run, t.rows) {
			places[row] = uint32(place)
		}
		added := (&frame.Table{Columns: t.added}).Take(places)
		return &frame.Table{Columns: slices.Concat(t.base.Columns, added.Columns), Len: t.base.Len, Metadata: t.base.Metadata}
	})
}

// Select keeps the rows in a set, which must all be selected already. A nil set keeps them all.
func (t *Table) Select(run *kernel.Run, set *kernel.Set) *Table {
	if set == nil || set.Count() == t.Len() {
		return t
	}
	return &Table{base: t.Full(run), rows: run.List(set), set: new(kernel.Lazy[kernel.Set])}
}

// With adds a column that has a cell for each selected row. It comes last, in place of any of its name.
func (t *Table) With(column *frame.Column) *Table {
	if t.IsWhole() {
		return wholeTable(t.base.With(column))
	}
	name := column.Field.Name
	added := append(slices.DeleteFunc(slices.Clone(t.added), named(name)), column)
	return &Table{base: t.base.Without(name), rows: t.rows, added: added, set: t.set}
}

// WithMarks adds a non-null boolean column that is true for the dense ids in a set.
func (t *Table) WithMarks(run *kernel.Run, name string, marked *kernel.Set) *Table {
	run.Poll()
	marks := kernel.Bitmap(kernel.Make[uint64](run, kernel.Words(t.Len()), "a column of marks"))
	switch {
	case marked == nil:
		marks.Fill(t.Len())
	case t.IsWhole():
		copy(marks, marked.Bits)
	default:
		run.Parallel(len(t.rows), kernel.MorselRows, func(_, lo, hi int) {
			for place := lo; place < hi; place++ {
				marks[place>>6] |= uint64(marked.Bits.Bit(t.rows[place])) << (place & 63)
			}
		})
	}
	column := frame.NewColumn(name, frame.NewBools(t.Len(), marks, nil))
	column.Field.Nullable = false
	return t.With(column)
}
