package frame

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/kernel"
)

// Computed returns a column of fixed-width values without nulls that are cheaper to work out than to copy.
// fill writes the cells from row first on; it runs on many threads whenever the cells are needed, so what it
// reads must never change. An export has it write straight into the consumer's memory.
func Computed[T any](name string, dataType arrow.DataType, rows int, fill func(cells []T, first int)) *Column {
	return &Column{arrow.Field{Name: name, Type: dataType, Nullable: true}, &cells{
		length: rows,
		fill:   func(out []byte, first int) { fill(kernel.Cast[T](out), first) },
	}}
}

func (g gatherer) compute(c *Column) *Array {
	width := Width(c.Field.Type)
	out := &Array{Type: c.Field.Type, Len: c.length, Data: g.bytes(c.length * width)}
	g.run.Parallel(c.length, 4*kernel.MorselRows, func(_, lo, hi int) { c.fill(out.Data[lo*width:hi*width], lo) })
	return out
}
