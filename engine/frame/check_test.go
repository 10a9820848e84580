package frame

import (
	"math/rand/v2"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

func TestALieIsFoundOnlyWhereItIsRead(t *testing.T) {
	text, int32s := arrow.BinaryTypes.String, arrow.PrimitiveTypes.Int32
	words, lists := []string{`"a"`, `"b"`, `"é and more than twelve"`}, []string{"[1]", "[2]", "[3]"}
	union := arrow.DenseUnionOf([]arrow.Field{{Name: "i", Type: int32s}}, []arrow.UnionTypeCode{0})
	members := []string{"[0, 1]", "[0, 2]", "[0, 3]"}
	dictionary := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: text}
	for name, c := range map[string]struct {
		sample
		spoilRow2 func(a *Array)
	}{
		"offset past the data": {sample{text, words}, func(a *Array) { a.offsets().set(3, 1<<20) }},
		"falling offset":       {sample{text, words}, func(a *Array) { a.offsets().set(3, 1) }},
		"negative offset":      {sample{arrow.BinaryTypes.LargeString, words}, func(a *Array) { a.offsets().set(3, -1<<63) }},
		"not UTF-8":            {sample{text, words}, func(a *Array) { a.Data[3] = 0xff }},
		"split character":      {sample{text, words}, func(a *Array) { a.offsets().set(2, 3) }},
		"view buffer":          {sample{arrow.BinaryTypes.StringView, words}, func(a *Array) { Values[View](a)[2].Buffer = 9 }},
		"view offset":          {sample{arrow.BinaryTypes.StringView, words}, func(a *Array) { Values[View](a)[2].Offset = 1 << 30 }},
		"view length":          {sample{arrow.BinaryTypes.StringView, words}, func(a *Array) { Values[View](a)[2].Len = -1 }},
		"dictionary index":     {sample{dictionary, words}, func(a *Array) { a.Data[2] = 3 }},
		"negative index":       {sample{dictionary, words}, func(a *Array) { a.Data[2] = 0xff }},
		"list offset":          {sample{arrow.ListOf(int32s), lists}, func(a *Array) { a.offsets().set(3, 4) }},
		"list view size":       {sample{arrow.ListViewOf(int32s), lists}, func(a *Array) { a.Buffers[0][8] = 2 }},
		"union code":           {sample{union, members}, func(a *Array) { a.Data[2] = 0x81 }},
		"union offset":         {sample{union, members}, func(a *Array) { a.offsets().set(2, 3) }},
	} {
		t.Run(name, func(t *testing.T) {
			a, run := FromArrow(parse(t, c.dataType, c.values...)), kernel.Background()
			c.spoilRow2(a)
			column := ImportColumn(arrow.Field{Name: "liar", Type: a.Type}, []*Array{a})
			require.NoError(t, failure(func() { column.Take([]uint32{0}).Array(run) }))
			for _, read := range []func(){
				func() { column.Take([]uint32{0, 2}).Materialize(run, dirty) },
				func() { column.Gather(run, []uint32{2}) },
				func() { column.Array(run) },
			} {
				err := failure(read)
				require.True(t, diag.InvalidArrow.Has(err), err)
				assert.Contains(t, err.Error(), `"liar"`)
			}
		})
	}
}

func scribble(random *rand.Rand, a *Array) {
	for _, buffer := range append([][]byte{a.Data, a.Offsets, a.Valid.Bytes}, a.Buffers...) {
		if len(buffer) > 0 && random.IntN(3) == 0 {
			buffer[random.IntN(len(buffer))] = byte(random.Uint32())
		}
	}
	if random.IntN(20) == 0 {
		a.Data = a.Data[:len(a.Data)/2]
	}
	for _, child := range a.Children {
		scribble(random, child)
	}
	if a.Dictionary != nil {
		scribble(random, a.Dictionary)
	}
}

func TestScribbledArraysGiveSoundResultsOrCodedErrors(t *testing.T) {
	random, run := rand.New(rand.NewPCG(11, 12)), kernel.Background()
	for _, s := range samples() {
		for range 60 {
			column, _ := s.chunked(t, random, 6, 5)
			scribble(random, column.held.chunks[random.IntN(2)])
			for _, read := range []*Column{column.Take(randomRows(random, 9, 11, true)), column} {
				var a *Array
				if err := failure(func() { a = read.Array(run) }); err != nil {
					require.True(t, diag.InvalidArrow.Has(err), "%s: %v", s.dataType, err)
					continue
				}
				require.NoError(t, failure(func() { checkChunks(run, []*Array{a}); Encode(run, a) }), s.dataType)
			}
		}
	}
}
