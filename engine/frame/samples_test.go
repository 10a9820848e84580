package frame

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// sample is a type and some of its values, written as JSON.
type sample struct {
	dataType arrow.DataType
	values   []string
}

func samples() []sample {
	integers := []string{"1", "0", "-7", "100", "null"}
	texts := []string{`""`, `"a"`, `"follows"`, `"née"`, `"exactly twelve"`, `"a string of more than thirty-two bytes, é"`, "null"}
	bytes := []string{`""`, `"/w=="`, `"/////////////////////w=="`, "null"}
	lists := []string{`[]`, `["a"]`, `["b", null, "long enough for a buffer"]`, "null"}
	text, int32s := arrow.BinaryTypes.String, arrow.PrimitiveTypes.Int32
	fields := []arrow.Field{{Name: "i", Type: int32s, Nullable: true}, {Name: "s", Type: text, Nullable: true}}
	members := []string{`[3, 1]`, `[3, null]`, `[5, "x"]`, `[5, "y"]`}
	dictionary := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: text}
	return []sample{
		{arrow.Null, []string{"null"}},
		{arrow.FixedWidthTypes.Boolean, []string{"true", "false", "null"}},
		{arrow.PrimitiveTypes.Int8, integers},
		{arrow.PrimitiveTypes.Int16, integers},
		{int32s, integers},
		{arrow.PrimitiveTypes.Int64, integers[:4]},
		{arrow.PrimitiveTypes.Float64, integers},
		{&arrow.Decimal128Type{Precision: 9, Scale: 2}, []string{`"1.5"`, `"-2"`, "null"}},
		{&arrow.Decimal256Type{Precision: 50, Scale: 2}, []string{`"1.5"`, `"-2"`, "null"}},
		{&arrow.FixedSizeBinaryType{ByteWidth: 3}, []string{`"YWJj"`, `"eHl6"`, "null"}},
		{text, texts},
		{text, texts[:6]},
		{arrow.BinaryTypes.LargeString, texts},
		{arrow.BinaryTypes.StringView, texts},
		{arrow.BinaryTypes.Binary, bytes},
		{arrow.BinaryTypes.BinaryView, bytes},
		{dictionary, texts},
		{&arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Uint32, ValueType: int32s, Ordered: true}, integers},
		{arrow.ListOf(text), lists},
		{arrow.ListOf(dictionary), lists},
		{arrow.LargeListOf(arrow.BinaryTypes.StringView), lists},
		{arrow.ListViewOf(text), lists},
		{arrow.LargeListViewOf(text), lists},
		{arrow.FixedSizeListOf(2, int32s), []string{"[1, 2]", "[null, 3]", "null"}},
		{arrow.StructOf(fields...), []string{`{"i": 1, "s": "a"}`, `{"i": null, "s": "b"}`, "null"}},
		{arrow.MapOf(text, int32s), []string{`[]`, `[{"key": "a", "value": 1}, {"key": "b", "value": null}]`, "null"}},
		{arrow.SparseUnionOf(fields, []arrow.UnionTypeCode{3, 5}), members},
		{arrow.DenseUnionOf(fields, []arrow.UnionTypeCode{3, 5}), members},
		{arrow.RunEndEncodedOf(int32s, text), texts[:3]},
	}
}

func parse(t *testing.T, dataType arrow.DataType, values ...string) arrow.Array {
	t.Helper()
	parsed, _, err := array.FromJSON(memory.DefaultAllocator, dataType, strings.NewReader("["+strings.Join(values, ",")+"]"))
	require.NoError(t, err)
	return parsed
}

// chunked returns a column of sliced chunks with these lengths, and what arrow-go reads in them.
func (s sample) chunked(t *testing.T, random *rand.Rand, lengths ...int) (*Column, []string) {
	t.Helper()
	var chunks []*Array
	var cells []string
	for _, length := range lengths {
		skip := random.IntN(11)
		values := make([]string, skip+length+1)
		for i := range values {
			values[i] = s.values[random.IntN(len(s.values))]
		}
		whole := parse(t, s.dataType, values...)
		chunks = append(chunks, FromArrow(array.NewSlice(whole, int64(skip), int64(skip+length))))
		cells = append(cells, cellsOfArrow(whole)[skip:skip+length]...)
	}
	return ImportColumn(arrow.Field{Name: "c", Type: s.dataType, Nullable: true}, chunks), cells
}

func cellsOfArrow(from arrow.Array) []string {
	cells := make([]string, from.Len())
	for i := range cells {
		cell := from.GetOneForMarshal(i)
		if member, ok := cell.([]any); ok && member[1] == nil {
			cell = nil
		}
		if cells[i] = fmt.Sprintf("%s", cell); cell == nil {
			cells[i] = "null"
		}
	}
	return cells
}

func cellsOf(arrays ...*Array) []string {
	cells := []string{}
	for _, a := range arrays {
		a.checkShape()
		checkChunks(kernel.Background(), []*Array{a})
		cells = append(cells, cellsOfArrow(ToArrow(a))...)
	}
	return cells
}

func picked(cells []string, rows []uint32) []string {
	out := make([]string, len(rows))
	for i, row := range rows {
		if out[i] = "null"; row != kernel.None {
			out[i] = cells[row]
		}
	}
	return out
}

func failure(work func()) (err error) {
	defer diag.Catch(&err)
	work()
	return nil
}

// dirty allocates memory that is not zero, as C's is not.
func dirty(bytes int) []byte { return []byte(strings.Repeat("\xa5", bytes)) }
