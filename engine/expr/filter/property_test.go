package filter

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// domain is a type, the cells that columns of it are drawn from, and constants to test them against.
type domain struct {
	dataType  arrow.DataType
	cells     []string
	constants []value.Value
}

func counting(format string, n int) (cells []string) {
	for i := range n {
		cells = append(cells, fmt.Sprintf(format, i))
	}
	return cells
}

func domains() []domain {
	numbers := []value.Value{
		int64(0), int64(1), int64(-1), int64(2), int64(127), int64(128), int64(-128), int64(-129), int64(256), int64(1<<53 + 1), int64(1 << 53),
		int64(math.MaxInt64), int64(math.MinInt64), uint64(math.MaxUint64), 0.0, math.Copysign(0, -1), 0.1, 1.0, 1.5, -0.5, -128.5, 127.5,
		float64(1 << 53), float64(1 << 63), -float64(1 << 63), 1e300, 1e-300, math.Inf(1), math.Inf(-1),
	}
	small := []string{"0", "1", "2", "127"}
	floats := []string{"0", "-0", "0.1", "1", "1.5", "-1", "9007199254740992", "NaN", "+Inf", "-Inf"}
	words := []string{"", "a", "ab", "bab", "née", "twelve bytes", "twelve bytes and more", "twelve bytes and less"}
	texts := []value.Value{"", "a", "ab", "b", "é", "w7", "w77", "twelve bytes", "twelve bytes and more", "less", "absent"}
	second := time.Date(2024, 1, 1, 0, 0, 1, 0, time.UTC)
	instants := []value.Value{
		value.DateTime{Time: second}, value.LocalDateTime{Time: second}, value.DateTime{Time: second.Add(time.Microsecond)},
		value.DateTime{Time: time.Unix(-1, 5e8)}, value.DateTime{Time: second.AddDate(900, 0, 0)}, value.Date(19723), value.Date(0),
		"2024-01-01T00:00:01", "2024-01-01T02:00:01+02:00", "2024-01-01",
	}
	times := []string{"2024-01-01T00:00:01", "2024-01-01T00:00:02", "2024-01-01T00:00:00", "1969-12-31T23:59:59", "1970-01-01T00:00:00"}
	dictionary := func(index, values arrow.DataType) arrow.DataType {
		return &arrow.DictionaryType{IndexType: index, ValueType: values}
	}
	types, text := arrow.PrimitiveTypes, arrow.BinaryTypes.String
	return []domain{
		{arrow.FixedWidthTypes.Boolean, []string{"true", "false"}, []value.Value{true, false}},
		{types.Int8, append(small, "-1", "-128"), numbers},
		{types.Uint8, append(small, "255"), numbers},
		{types.Int16, append(small, "-129", "256"), numbers},
		{types.Uint32, counting("%d", 300), numbers},
		{types.Int64, append(small, "-1", "9007199254740993", "9223372036854775807", "-9223372036854775808"), numbers},
		{types.Uint64, append(small, "18446744073709551615", "9223372036854775808"), numbers},
		{types.Float32, floats, numbers},
		{types.Float64, floats, numbers},
		{text, words, texts},
		{text, append(counting("w%d", 200), words...), texts},
		{arrow.BinaryTypes.LargeString, words, texts},
		{arrow.BinaryTypes.StringView, words, texts},
		{dictionary(types.Int8, text), words, texts},
		{dictionary(types.Uint16, text), append(counting("w%d", 200), words...), texts},
		{dictionary(types.Int32, types.Int64), small, numbers},
		{dictionary(types.Int64, types.Float64), floats, numbers},
		{types.Date32, []string{"2024-01-01", "1970-01-01", "1969-12-31"}, instants},
		{&arrow.TimestampType{Unit: arrow.Second}, times, instants},
		{&arrow.TimestampType{Unit: arrow.Nanosecond, TimeZone: "Asia/Tokyo"}, times, instants},
	}
}

type generator struct {
	*rand.Rand
	domain
}

func oneOf[T any](g generator, items ...T) T { return items[g.IntN(len(items))] }

func (g generator) chunks(t *testing.T, nulls bool, lengths ...int) (chunks []*frame.Array) {
	for _, length := range lengths {
		builder := array.NewBuilder(memory.DefaultAllocator, g.dataType)
		for range length + 3 {
			if nulls && g.IntN(6) == 0 {
				builder.AppendNull()
			} else if text, ok := builder.(interface{ AppendString(string) error }); ok {
				require.NoError(t, text.AppendString(oneOf(g, g.cells...)))
			} else if text, ok := builder.(interface{ Append(string) }); ok {
				text.Append(oneOf(g, g.cells...))
			} else {
				require.NoError(t, builder.AppendValueFromString(oneOf(g, g.cells...)))
			}
		}
		chunks = append(chunks, frame.FromArrow(builder.NewArray()).Slice(3, length+3))
	}
	return chunks
}

func (g generator) constant() value.Value {
	if g.IntN(25) == 0 {
		return oneOf[value.Value](g, nil, math.NaN(), "text", true, int64(1))
	}
	return oneOf(g, g.constants...)
}

func (g generator) list() (list value.List) {
	for range oneOf(g, 0, 1, 2, 3, fewConstants+4) {
		list = append(list, oneOf(g, g.constants[:min(len(g.constants), oneOf(g, 11, 99))]...))
	}
	return append(list, value.List{g.constant()}[:g.IntN(2)]...)
}

func (g generator) test(depth int) syntax.Expr {
	column, literal := &syntax.Name{Name: "c"}, &syntax.Literal{Value: g.constant()}
	_, isText := g.constants[0].(string)
	switch choice := g.IntN(14); {
	case choice < 2 && depth > 0:
		return &syntax.Binary{Op: oneOf(g, syntax.And, syntax.Or), Left: g.test(depth - 1), Right: g.test(depth - 1)}
	case choice < 4 && depth > 0:
		return &syntax.Unary{Op: syntax.Not, Operand: g.test(depth - 1)}
	case choice == 4:
		return &syntax.Unary{Op: oneOf(g, syntax.IsNull, syntax.IsNotNull), Operand: column}
	case choice == 5:
		return &syntax.Binary{Op: syntax.In, Left: column, Right: &syntax.Literal{Value: g.list()}}
	case choice == 6:
		return &syntax.Predicate{Kind: "IsNotIn", Operand: column, Args: g.list()}
	case choice == 7:
		return syntax.Between(0, column, literal, &syntax.Literal{Value: g.constant()}, g.IntN(2) == 0, g.IntN(2) == 0)
	case choice == 8:
		return &syntax.Binary{Op: syntax.Op(g.IntN(6)), Left: literal, Right: column}
	case choice == 9 && g.dataType.ID() == arrow.BOOL:
		return column
	case choice < 11 && isText:
		return &syntax.Binary{Op: oneOf(g, syntax.StartsWith, syntax.EndsWith, syntax.Contains), Left: column, Right: literal}
	case choice < 13 && isText:
		predicate := syntax.Predicate{Kind: oneOf(g, "Contains", "Startswith", "Endswith", "Match", "Fullmatch"), Operand: column, IfNull: g.IntN(3) == 0}
		predicate.IgnoreCase = g.IntN(3) == 0
		return syntax.Matching(predicate, &syntax.Literal{Value: value.List{oneOf(g, g.constants...), "ab"}[:1+g.IntN(2)]})
	}
	return &syntax.Binary{Op: oneOf(g, syntax.Eq, syntax.Op(g.IntN(6))), Left: column, Right: literal}
}

func (g generator) candidates(n int) *kernel.Set {
	oneIn := oneOf(g, 0, 2, 50, 700)
	if oneIn == 0 {
		return nil
	}
	set := kernel.NewSet(n)
	for range n / oneIn {
		set.Add(uint32(g.IntN(n)))
	}
	return set
}

func TestKernelsAndIndexesAgreeWithTheEvaluator(t *testing.T) {
	defer kernel.UseVector(true)
	for seed, d := range domains() {
		t.Run(d.dataType.String(), func(t *testing.T) {
			g := generator{rand.New(rand.NewPCG(uint64(seed), 1)), d}
			for _, chunks := range [][]*frame.Array{g.chunks(t, false, 4200), g.chunks(t, true, 70, 0, 1, 4300, 130)} {
				g.compareMany(t, chunks)
			}
		})
	}
}

func (g generator) compareMany(t *testing.T, chunks []*frame.Array) {
	fresh := func() *frame.Table {
		column := frame.ImportColumn(arrow.Field{Name: "c", Type: g.dataType}, chunks)
		return &frame.Table{Columns: []*frame.Column{column}, Len: column.Len()}
	}
	warm, asKernels := fresh(), 0
	for range 160 {
		run := kernel.NewRun(context.Background(), kernel.Limits{Threads: 1 + g.IntN(3)})
		kernel.UseVector(g.IntN(3) > 0)
		test, within := Test{g.test(2), syntax.Dialect(g.IntN(3))}, g.candidates(warm.Len)
		about := fmt.Sprintf("%s in dialect %d", syntax.Format(test.Expr), test.Dialect)
		program, wantErr := expr.Compile(run, test.Expr, &expr.Scope{Dialect: test.Dialect, Table: warm})
		f, err := New(run, warm, []Test{test}, Env{})
		require.Equal(t, wantErr == nil, err == nil, "%s: %v, %v", about, wantErr, err)
		if err != nil || len(f.evaluated) > 0 && g.IntN(3) > 0 {
			continue
		}
		if len(f.evaluated) == 0 {
			asKernels++
			require.Empty(t, run.Warnings(), about)
		}
		want := program.Test(run, &expr.Batch{Len: warm.Len})
		if within != nil {
			want.And(within.Bits)
		}
		cold, err := New(run, fresh(), []Test{test}, Env{})
		require.NoError(t, err)
		for _, f := range []*Filter{f, cold} {
			got := f.Apply(run, within)
			require.Equal(t, want.Count(), got.Count(), about)
			require.Equal(t, want, got.Bits, about)
			require.InDelta(t, 0.5, f.Selectivity(run), 0.5, about)
		}
		run.Close()
	}
	require.Greater(t, asKernels, 10)
}
