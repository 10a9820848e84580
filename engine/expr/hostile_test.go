package expr_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

func extremeValues() []value.Value {
	return append(values(`[null, true, 0, 1, -1, 9223372036854775807, -9223372036854775807 - 1, 0.5, 1e308, 0.0 / 0.0, -1.0 / 0.0,
		'', 'é', 'day', 'D', '%', '2020-01-01', 'P1D', 'HALF_UP', 'int', [], [null], ['a', 1], {}, {year: 999999999}, {hour: 1}, {days: 1e300},
		{timezone: 'Asia/Tokyo'}, {date: 1}, {epochMillis: 9223372036854775807}, {columns: []},
		date('-999999999-01-01'), localtime('00:00'), time('23:59-18:00'), localdatetime('2020-01-01'), datetime('+999999999-12-31T23:59[Asia/Tokyo]'),
		duration('PT-0.5S'), duration({months: 9223372036854775807, seconds: -9223372036854775807 - 1})]`),
		uint64(math.MaxUint64), value.Decimal("-99999999999999999999.5"), value.Bytes("\xff"), value.Node(2), value.Edge(1), value.Path{Nodes: []uint32{0}})
}

func extremeTable() *frame.Table {
	ticks := func(name string, dataType arrow.DataType) *frame.Column {
		return frame.NewColumn(name, frame.NewFixed(dataType, []int64{math.MinInt64, -1, 0, math.MaxInt64}, nil))
	}
	table := people()
	table.Columns = append(table.Columns,
		ticks("ints", int64Type), ticks("seconds", &arrow.TimestampType{Unit: arrow.Second, TimeZone: "Asia/Tokyo"}),
		ticks("nanos", arrow.FixedWidthTypes.Timestamp_ns), ticks("spans", arrow.FixedWidthTypes.Duration_s),
		ticks("days", arrow.FixedWidthTypes.Date64), ticks("clocks", arrow.FixedWidthTypes.Time64us),
		frame.NewColumn("nulls", frame.NewNulls(4)),
		column("wide", &arrow.Decimal128Type{Precision: 38}, `["1", "-99999999999999999999999", "100000000000000000000", null]`),
		column("runs", arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int16, arrow.FixedWidthTypes.Boolean), `[true, true, null, false]`),
		column("runInts", arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int16, int64Type), `[1, 1, null, 2]`),
		column("pairs", arrow.StructOf(arrow.Field{Name: "year", Type: int64Type, Nullable: true}), `[{"year": 1}, null, {}, {"year": 2}]`),
		column("entries", arrow.MapOf(int64Type, utf8Type), `[[], null, [{"key": 1, "value": "a"}], []]`))
	return table
}

// Whatever is applied to whatever gives an answer of the promised kind, or a coded error.
func TestNothingIsAnInternalError(t *testing.T) {
	random, constants, table, g := rand.New(rand.NewPCG(7, 2)), extremeValues(), extremeTable(), graph()
	signatures := map[syntax.Dialect]map[string]expr.Signature{syntax.PandasDialect: expr.PandasSignatures(), syntax.CypherDialect: {}}
	for _, name := range expr.FunctionNames() {
		signatures[syntax.CypherDialect][name] = diag.Must(expr.LookupFunction(diag.NoPos, name))
	}
	names := map[syntax.Dialect][]string{}
	for dialect, known := range signatures {
		names[dialect] = slices.Sorted(maps.Keys(known))
	}
	var generate func(dialect syntax.Dialect, wanted expr.Kinds, depth int) syntax.Expr
	generate = func(dialect syntax.Dialect, wanted expr.Kinds, depth int) syntax.Expr {
		for depth == 0 {
			if constant := pick(random, constants...); random.IntN(2) == 0 && wanted.Allows(value.KindOf(constant)) {
				return &syntax.Literal{Value: constant}
			}
			if field := pick(random, table.Columns...).Field; wanted.Allows(expr.KindOfField(field)) {
				return &syntax.Name{Name: pick(random, field.Name, field.Name, field.Name, field.Name, "n", "any")}
			}
		}
		operand := func() syntax.Expr { return generate(dialect, ^expr.Kinds(0), random.IntN(depth)) }
		switch random.IntN(12) {
		case 0, 1, 2:
			return &syntax.Binary{Op: syntax.Op(random.IntN(int(syntax.Not))), Left: operand(), Right: operand()}
		case 3:
			return pick[syntax.Expr](random,
				&syntax.Unary{Op: syntax.Not + syntax.Op(random.IntN(5)), Operand: operand()},
				&syntax.Property{Subject: operand(), Key: pick(random, "year", "epochMillis", "nanoseconds", "name")},
				&syntax.Index{Subject: operand(), Index: operand()}, &syntax.Slice{Subject: operand(), From: operand()},
				&syntax.HasLabels{Subject: operand(), Labels: []string{"Admin"}}, &syntax.ListOf{Items: []syntax.Expr{operand(), operand()}},
				&syntax.Case{Subject: operand(), Whens: []syntax.Expr{operand()}, Thens: []syntax.Expr{operand()}, Else: operand()},
				&syntax.Comprehension{Variable: "any", List: operand(), Yield: operand()})
		case 4:
			kind := pick(random, "IsNotIn", "ContainsAny", "ContainsAll", "Duplicated", pick(random, syntax.Checks[:]...).Kind)
			return &syntax.Predicate{Kind: kind, Operand: operand(), Args: []value.Value{pick(random, constants...)}}
		}
		call := &syntax.Function{Name: pick(random, names[dialect]...)}
		signature := signatures[dialect][call.Name]
		for i := range signature.Required + random.IntN(len(signature.Params)-signature.Required+1) {
			call.Args = append(call.Args, generate(dialect, signature.Param(i), random.IntN(depth)))
		}
		return call
	}

	failures := 0
	for range 40_000 {
		dialect := pick(random, syntax.CypherDialect, syntax.PandasDialect)
		e, run := generate(dialect, 0, 1+random.IntN(2)), kernel.NewRun(t.Context(), kernel.Limits{MemoryBytes: 1 << 20})
		scope := &expr.Scope{Dialect: dialect, Table: table, Graph: g, Variables: []expr.Variable{{Name: "n", Kind: value.NodeKind}, {Name: "any"}}}
		batch := &expr.Batch{Len: pick(random, 0, 4, 4, 4, 4)}
		mixed := []value.Value{pick(random, constants...), nil, pick(random, constants...), nil}
		batch.Slots = []*expr.Vector{expr.Nodes([]uint32{0, 3, kernel.None, 2}[:batch.Len]), expr.OfValues(run, mixed[:batch.Len])}
		if err := evaluateFully(run, e, scope, batch); diag.Internal.Has(err) {
			t.Errorf("dialect %d, %s, any = %v: %.1500s", dialect, syntax.Format(e), mixed, err)
			if failures++; failures == 8 {
				return
			}
		}
	}
}

func evaluateFully(run *kernel.Run, e syntax.Expr, scope *expr.Scope, batch *expr.Batch) (err error) {
	defer diag.Catch(&err)
	program := diag.Must(expr.Compile(run, e, scope))
	result := program.Eval(run, batch)
	for _, cell := range result.Values(run) {
		// The widest decimals are integers or floats as each cell allows.
		if kind := value.KindOf(cell); program.Kind().Join(kind) != program.Kind() && (!kind.IsNumber() || !program.Kind().IsNumber()) {
			panic(fmt.Sprintf("%s where %s was promised", kind, program.Kind()))
		}
	}
	column := result.Column(run, "x", scope.Graph)
	if frame.ImportColumn(column.Field, column.Chunks(run)).Array(run).Len != batch.Len {
		panic("the result has the wrong length")
	}
	return nil
}
