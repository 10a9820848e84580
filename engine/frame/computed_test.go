package frame

import (
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"

	"github.com/graphistry/libgfql/engine/kernel"
)

func TestComputedColumnsReadLikeOthers(t *testing.T) {
	const rows = 300_000
	run, picked := kernel.Background(), []uint32{rows - 1, 2}
	for name, read := range map[string]func(*Column) *Array{
		"array":       func(c *Column) *Array { return Gather(run, c.Array(run), picked) },
		"chunks":      func(c *Column) *Array { return Gather(run, c.Chunks(run)[0], picked) },
		"export":      func(c *Column) *Array { return Gather(run, c.Materialize(run, nil)[0], picked) },
		"gather":      func(c *Column) *Array { return c.Gather(run, picked) },
		"view":        func(c *Column) *Array { return c.Take(picked).Array(run) },
		"view export": func(c *Column) *Array { return c.Take(picked).Materialize(run, nil)[0] },
	} {
		column := Computed("twice", arrow.PrimitiveTypes.Int32, rows, func(cells []int32, first int) {
			for i := range cells {
				cells[i] = 2 * int32(first+i)
			}
		})
		assert.Equal(t, []int32{2*rows - 2, 4}, Values[int32](read(column)), name)
	}
}
