package frame

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
)

// Table is columns of one length. It may have rows but no columns.
type Table struct {
	Columns  []*Column
	Len      int
	Metadata arrow.Metadata
}

// Index returns the position of the first column with a name, or -1.
func (t *Table) Index(name string) int {
	return slices.IndexFunc(t.Columns, func(c *Column) bool { return c.Field.Name == name })
}

// Column returns the first column with a name, or nil.
func (t *Table) Column(name string) *Column {
	if i := t.Index(name); i >= 0 {
		return t.Columns[i]
	}
	return nil
}

// Names returns the names of the columns in order.
func (t *Table) Names() []string {
	names := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		names[i] = column.Field.Name
	}
	return names
}

// With returns the table with a column added last, in place of any of the same name.
func (t *Table) With(column *Column) *Table {
	with := t.Without(column.Field.Name)
	with.Columns = append(with.Columns, column)
	return with
}

// Without returns the table less the columns with these names.
func (t *Table) Without(names ...string) *Table {
	kept := make([]*Column, 0, len(t.Columns)+1)
	for _, column := range t.Columns {
		if !slices.Contains(names, column.Field.Name) {
			kept = append(kept, column)
		}
	}
	return &Table{Columns: kept, Len: t.Len, Metadata: t.Metadata}
}

// Take returns the given rows, as Column.Take does.
func (t *Table) Take(rows []uint32) *Table {
	views := make([]struct {
		column Column
		cells  cells
	}, len(t.Columns))
	taken := make([]*Column, len(t.Columns))
	var choices []*choice
	for i, column := range t.Columns {
		base, inner := column, (*choice)(nil)
		if column.pending() {
			base, inner = column.base, column.choice
		}
		shared := slices.IndexFunc(choices, func(c *choice) bool { return c.inner == inner })
		if shared < 0 {
			shared, choices = len(choices), append(choices, &choice{rows: rows, inner: inner})
		}
		view := &views[i]
		view.cells.length, view.cells.base, view.cells.choice = len(rows), base, choices[shared]
		view.column = Column{column.Field, &view.cells}
		taken[i] = &view.column
	}
	return &Table{Columns: taken, Len: len(rows), Metadata: t.Metadata}
}
