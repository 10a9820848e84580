package frame

import (
	"github.com/apache/arrow/go/v17/arrow"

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
	chunks []*Array
	// unchecked is set for chunks from outside, whose offsets, indices and text may lie.
	unchecked bool

	source *Column
	rows   []uint32

	flat kernel.Lazy[Array]
}

// NewColumn names an array that the engine made.
func NewColumn(name string, array *Array) *Column {
	column := &Column{arrow.Field{Name: name, Type: array.Type, Nullable: true}, &cells{length: array.Len, chunks: []*Array{array}}}
	column.flat.Set(array)
	return column
}

// ImportColumn wraps chunks from outside. Their contents are checked as they are first read.
func ImportColumn(field arrow.Field, chunks []*Array) *Column {
	length := 0
	for _, chunk := range chunks {
		length += chunk.Len
	}
	return &Column{field, &cells{length: length, chunks: chunks, unchecked: true}}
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
	return &Column{c.Field, &cells{length: len(rows), source: c, rows: rows}}
}
