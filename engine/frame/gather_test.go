package frame

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

func randomRows(random *rand.Rand, n, bound int, withNone bool) []uint32 {
	rows := make([]uint32, n)
	for i := range rows {
		if rows[i] = uint32(random.IntN(bound)); withNone && random.IntN(5) == 0 {
			rows[i] = kernel.None
		}
	}
	return rows
}

func TestEveryTypeIsGatheredJoinedAndSliced(t *testing.T) {
	for _, s := range samples() {
		t.Run(s.dataType.String(), func(t *testing.T) {
			random, run := rand.New(rand.NewPCG(1, 2)), kernel.Background()
			for _, lengths := range [][]int{{150}, {3, 0, 70, 1, 130}} {
				column, cells := s.chunked(t, random, lengths...)
				sorted := randomRows(random, 2*pickRows+5, len(cells), false)
				slices.Sort(sorted)
				for _, rows := range [][]uint32{nil, {kernel.None}, randomRows(random, 99, len(cells), true), sorted} {
					arrays := column.Take(rows).Materialize(run, dirty)
					require.Equal(t, picked(cells, rows), cellsOf(arrays...))
					require.True(t, arrow.TypeEqual(s.dataType, arrays[0].Type))
				}
				inner, outer := randomRows(random, 50, len(cells), true), randomRows(random, 80, 50, true)
				want := picked(picked(cells, inner), outer)
				require.Equal(t, want, cellsOf(column.Take(inner).Take(outer).Array(run)))
				require.Equal(t, want, cellsOf(column.Take(inner).Gather(run, outer)))
				require.Equal(t, cells, cellsOf(column.Chunks(run)...))
				require.Equal(t, cells, cellsOf(column.Array(run)))
				require.Equal(t, cells[9:77], cellsOf(column.Array(run).Slice(9, 77)))
			}
			assert.Equal(t, []string{"null", "null"}, cellsOf(NullsOf(run, s.dataType, 2)))
			assert.Empty(t, cellsOf(ImportColumn(arrow.Field{Type: s.dataType}, nil).Array(run)))
		})
	}
}

func TestBatchesLineUpAcrossColumns(t *testing.T) {
	random, table := rand.New(rand.NewPCG(3, 4)), &Table{Len: 40}
	var want [][]string
	for i, s := range samples() {
		column, cells := s.chunked(t, random, i, 0, 40-i)
		if i%3 == 0 {
			rows := randomRows(random, 40, 40, true)
			column, cells = column.Take(rows), picked(cells, rows)
		}
		table.Columns, want = append(table.Columns, column), append(want, cells)
	}
	got := make([][]string, len(want))
	for _, batch := range table.Materialize(kernel.Background(), dirty) {
		for i, a := range batch.Columns {
			require.Equal(t, batch.Len, a.Len)
			got[i] = append(got[i], cellsOf(a)...)
		}
	}
	assert.Equal(t, want, got)
}

func TestOverflowSplitsAnExportAndFailsAJoin(t *testing.T) {
	defer func(limit int) { maxOffset32 = limit }(maxOffset32)
	maxOffset32 = 100
	for _, s := range samples() {
		if id := s.dataType.ID(); id != arrow.STRING && id != arrow.STRING_VIEW && id != arrow.LIST {
			continue
		}
		random, run := rand.New(rand.NewPCG(5, 6)), kernel.Background()
		column, cells := s.chunked(t, random, 100, 100)
		rows := randomRows(random, 300, len(cells), true)
		arrays := column.Take(rows).Materialize(run, dirty)
		assert.Greater(t, len(arrays), 1)
		assert.Equal(t, picked(cells, rows), cellsOf(arrays...))
		assert.True(t, diag.ColumnOverflow.Has(failure(func() { column.Array(run) })), s.dataType)
	}
}

func TestMergedDictionariesMayOutgrowTheirIndices(t *testing.T) {
	dataType := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.PrimitiveTypes.Int64}
	var chunks []*Array
	var cells []string
	var rows []uint32
	for range 3 {
		var values []string
		for range 100 {
			values, rows = append(values, fmt.Sprint(len(rows))), append(rows, uint32(len(rows)))
		}
		chunks = append(chunks, FromArrow(parse(t, dataType, values...)))
	}
	cells = cellsOf(chunks...)
	column, run := ImportColumn(arrow.Field{Type: dataType}, chunks), kernel.Background()
	assert.Equal(t, cells, cellsOf(column.Array(run)))
	exported := column.Take(rows).Materialize(run, dirty)
	assert.Equal(t, cells, cellsOf(exported...))
	for _, a := range exported {
		assert.Equal(t, dataType, a.Type)
	}
}

func TestMergedOrderedDictionariesKeepTheirOrder(t *testing.T) {
	dataType := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.BinaryTypes.String, Ordered: true}
	merged := Concat(kernel.Background(), []*Array{
		FromArrow(parse(t, dataType, `"mid"`, `"top"`)), FromArrow(parse(t, dataType, `"low"`, `"mid"`, `"high"`, `"top"`)),
	})
	assert.Equal(t, []string{"low", "mid", "high", "top"}, cellsOf(merged.Dictionary))
	assert.Equal(t, []string{"mid", "top", "low", "mid", "high", "top"}, cellsOf(merged))
}

func TestStringBuilder(t *testing.T) {
	run, valid := kernel.Background(), kernel.NewBitmap(3)
	valid.Set(0)
	valid.Set(2)
	assert.Equal(t, []string{"é", "null", ""}, cellsOf(NewStrings(run, []string{"é", "x", ""}, valid)))
	assert.Empty(t, cellsOf(NewStrings(run, nil, nil)))
}

func TestRecordsComeBackAsTables(t *testing.T) {
	metadata := arrow.NewMetadata([]string{"origin"}, []string{"test"})
	schema := arrow.NewSchema([]arrow.Field{{Name: "s", Type: arrow.BinaryTypes.String, Nullable: true}}, &metadata)
	record := array.NewRecord(schema, []arrow.Array{parse(t, arrow.BinaryTypes.String, `"a"`, "null", `"c"`)}, 3)
	table, err := FromTable(array.NewTableFromRecords(schema, []arrow.Record{record}))
	require.NoError(t, err)
	back := table.Take([]uint32{2, 1}).ToArrow(kernel.Background())
	assert.Equal(t, schema, back.Schema())
	assert.Equal(t, []string{"c", "null"}, cellsOfArrow(back.Column(0).Data().Chunk(0)))
}
