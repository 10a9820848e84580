package arrowc

import (
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/cdata"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/apache/arrow/go/v17/arrow/memory/mallocator"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// The tests here hold both directions to cdata's own. tests/python covers every type, and tests/c
// the producers that lie.

var sampleSchema = arrow.NewSchema([]arrow.Field{
	{Name: "id", Type: arrow.PrimitiveTypes.Int64},
	{Name: "word", Type: arrow.BinaryTypes.String, Nullable: true},
	{Name: "flags", Type: arrow.ListOf(arrow.FixedWidthTypes.Boolean), Nullable: true},
}, nil)

const (
	firstRow  = `{"id": 1, "word": "one", "flags": [true, null]}`
	secondRow = `{"id": 2, "word": null, "flags": null}`
	thirdRow  = `{"id": 3, "word": "three", "flags": [false]}`
)

func record(t *testing.T, allocator memory.Allocator, rows ...string) arrow.Record {
	t.Helper()
	made, _, err := array.RecordFromJSON(allocator, sampleSchema, strings.NewReader("["+strings.Join(rows, ",")+"]"))
	require.NoError(t, err)
	return made
}

func importSample(t *testing.T, allocator memory.Allocator) (*frame.Table, *Inputs) {
	t.Helper()
	var schema cdata.CArrowSchema
	var batch cdata.CArrowArray
	sample := record(t, allocator, firstRow, secondRow, thirdRow)
	defer sample.Release()
	cdata.ExportArrowRecordBatch(sample, &batch, &schema)
	defer cdata.ReleaseCArrowSchema(&schema)
	inputs := NewInputs()
	return inputs.ImportBatch(kernel.Background(), "the table", &schema, &batch), inputs
}

func exportRecord(t *testing.T, table *frame.Table, inputs *Inputs) arrow.Record {
	t.Helper()
	var schema cdata.CArrowSchema
	var batch cdata.CArrowArray
	batches := Export(kernel.Background(), table, inputs)
	require.Equal(t, 1, batches.Len())
	batches.MoveNext(&batch)
	ExportSchema(kernel.Background(), table, &schema)
	got, err := cdata.ImportCRecordBatch(&batch, &schema)
	require.NoError(t, err)
	return got
}

func assertRows(t *testing.T, got arrow.Record, rows ...string) {
	t.Helper()
	assert.True(t, array.RecordEqual(record(t, memory.DefaultAllocator, rows...), got), "%v", got)
}

func TestAWholeTableSharesItsInput(t *testing.T) {
	allocator := mallocator.NewMallocator()
	table, inputs := importSample(t, allocator)
	got := exportRecord(t, table, inputs)
	inputs.Release()
	assert.Positive(t, allocator.AllocatedBytes())
	assertRows(t, got, firstRow, secondRow, thirdRow)
	got.Release()
	assert.Zero(t, allocator.AllocatedBytes())
}

func TestGatheredRowsLetGoOfTheInput(t *testing.T) {
	allocator := mallocator.NewMallocator()
	table, inputs := importSample(t, allocator)
	got := exportRecord(t, table.Take([]uint32{2, 1, 2}), inputs)
	defer got.Release()
	inputs.Release()
	assert.Zero(t, allocator.AllocatedBytes())
	assertRows(t, got, thirdRow, secondRow, thirdRow)
}

func TestGoMemoryIsCopied(t *testing.T) {
	ids := make([]int64, 300_000)
	ids[len(ids)-1] = 7
	column := frame.NewColumn("id", frame.NewFixed(arrow.PrimitiveTypes.Int64, ids, nil))
	got := exportRecord(t, &frame.Table{Columns: []*frame.Column{column}, Len: len(ids)}, nil)
	defer got.Release()
	ids[len(ids)-1] = 0
	assert.EqualValues(t, 7, got.Column(0).(*array.Int64).Value(len(ids)-1))
}

func TestAnAbortedExportHoldsNothing(t *testing.T) {
	allocator := mallocator.NewMallocator()
	table, inputs := importSample(t, allocator)
	added := frame.NewColumn("added", frame.NewFixed(arrow.PrimitiveTypes.Int64, []int64{1, 2, 3}, nil))
	err := func() (err error) {
		defer diag.Catch(&err)
		Export(kernel.NewRun(t.Context(), kernel.Limits{MemoryBytes: 16}), table.With(added), inputs)
		return nil
	}()
	assert.True(t, diag.MemoryLimit.Has(err), "%v", err)
	inputs.Release()
	assert.Zero(t, allocator.AllocatedBytes())
}

func TestFormatsSurviveAReading(t *testing.T) {
	for format := range strings.FieldsSeq(plainFormats + " tsn:+05:30 tss: w:0 d:9,2,32 d:18,-2,64 d:38,0 d:76,5,256") {
		assert.Equal(t, format, formatOf(leafType(format)))
	}
}

func TestSpansHoldOnlyWhatTheyCover(t *testing.T) {
	allocator := mallocator.NewMallocator()
	bytes := allocator.Allocate(100)
	defer allocator.Free(bytes)
	var set spans
	for _, part := range [][]byte{bytes[60:70], bytes[10:30], bytes[20:40], bytes[22:24]} {
		set.add(part)
	}
	set.merge()
	for lo := range bytes {
		for hi := lo + 1; hi <= len(bytes); hi++ {
			require.Equal(t, lo >= 10 && hi <= 40 || lo >= 60 && hi <= 70, set.holds(bytes[lo:hi]), "[%d:%d]", lo, hi)
		}
	}
}
