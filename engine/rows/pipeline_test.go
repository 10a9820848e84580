package rows

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/tests/capped"
)

func TestTooManyRowsAreRefusedBeforeTheyAreJoined(t *testing.T) {
	capped.Run(t, func() {
		half := newBatch(1<<31, []*expr.Vector{expr.Constant(int64(1), 1<<31)})
		var err error
		func() {
			defer diag.Catch(&err)
			concat(kernel.NewRun(context.Background(), kernel.Limits{MemoryBytes: 1 << 20}), []*Batch{half, half}, "the rows")
		}()
		assert.True(t, diag.LimitExceeded.Has(err))
	})
}
