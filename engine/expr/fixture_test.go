package expr_test

import (
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/cypher"
	"github.com/graphistry/libgfql/engine/syntax/parse"
	"github.com/graphistry/libgfql/engine/value"
)

var (
	utf8Type     = arrow.BinaryTypes.String
	int64Type    = arrow.PrimitiveTypes.Int64
	categoryType = &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: utf8Type}
)

func column(name string, dataType arrow.DataType, cells string) *frame.Column {
	built, _, err := array.FromJSON(memory.DefaultAllocator, dataType, strings.NewReader(cells), array.WithUseNumber())
	return frame.NewColumn(name, frame.FromArrow(diag.Must(built, err)))
}

func tableOf(columns ...*frame.Column) *frame.Table {
	return &frame.Table{Columns: columns, Len: columns[0].Len()}
}

func people() *frame.Table {
	run := kernel.Background()
	return tableOf(
		column("id", int64Type, `[10, 11, 12, 13]`),
		column("name", arrow.BinaryTypes.LargeString, `["Ann", "bob", null, "Émile 3"]`),
		column("type", categoryType, `["person", "person", "bot", null]`),
		column("age", arrow.PrimitiveTypes.Int16, `[30, -7, null, 30]`),
		expr.ColumnOf(run, "score", values(`[1.5, 0.0 / 0.0, null, 2.0]`)),
		column("label__Admin", arrow.FixedWidthTypes.Boolean, `[true, false, null, false]`),
		column("seen", &arrow.TimestampType{Unit: arrow.Millisecond}, `["2020-01-01 00:00:00", "2020-03-31 23:30:00", null, "2021-12-31 12:00:00"]`),
		expr.ColumnOf(run, "paris", values(`[t IN ['2020-01-01T00:30', '2020-06-01T12:00', null, '2020-02-29T00:00'] | datetime(t + '[Europe/Paris]')]`)),
		column("born", arrow.FixedWidthTypes.Date32, `["1990-01-01", "2020-03-31", null, "2000-02-29"]`),
		column("tags", arrow.ListOf(utf8Type), `[["a", "b"], [], null, ["b", null]]`),
		column("price", &arrow.Decimal128Type{Precision: 30, Scale: 2}, `["0.10", "-2.50", null, "12345678901234567890.12"]`),
		expr.ColumnOf(run, "_big", []value.Value{int64(1<<53 + 1), uint64(1<<64 - 1), nil, int64(0)}),
		expr.ColumnOf(run, "_mixed", values(`[1, 'one', null, {k: [1.0]}]`)),
	)
}

func graph() *expr.Graph {
	return &expr.Graph{
		Nodes: people(), NodeID: "id", Source: "s", Destination: "d",
		Edges: tableOf(column("s", int64Type, `[10, 11]`), column("d", int64Type, `[11, 12]`),
			column("type", utf8Type, `["KNOWS", "PAYS"]`), column("w", arrow.PrimitiveTypes.Float32, `[0.5, null]`)),
		Ends: func(*kernel.Run) ([]uint32, []uint32) { return []uint32{0, 1}, []uint32{1, 2} },
	}
}

func evaluate(run *kernel.Run, text string) (value.Value, error) {
	return expr.Evaluate(run, diag.Must(cypher.ParseExpr(text)), &expr.Scope{Dialect: syntax.CypherDialect})
}

func values(list string) value.List {
	return diag.Must(evaluate(kernel.Background(), list)).(value.List)
}

func jsonOf(v value.Value) string {
	return string(value.AppendJSON(kernel.Background(), nil, v, func(element value.Value) value.Map {
		if node, ok := element.(value.Node); ok {
			return value.Map{Keys: []string{"node"}, Values: []value.Value{int64(node)}}
		}
		return value.Map{Keys: []string{"edge"}, Values: []value.Value{int64(element.(value.Edge))}}
	}))
}

// answer is the values of e as JSON, or the reason of its error.
func answer(run *kernel.Run, e syntax.Expr, scope *expr.Scope, batch *expr.Batch) string {
	var cells value.List
	err := func() (err error) {
		defer diag.Catch(&err)
		cells = diag.Must(expr.Compile(run, e, scope)).Eval(run, batch).Values(run)
		return nil
	}()
	if err != nil {
		return diag.Coded(err).Reason
	}
	return jsonOf(cells)
}

// filterOf parses the arguments of n(...) into one test.
func filterOf(t *testing.T, arguments string) syntax.Expr {
	query, err := parse.Query(kernel.Background(), "[n("+arguments+")]")
	require.NoError(t, err)
	filter := query.(*syntax.Chain).Steps[0].(*syntax.Node).Filter
	if filter.Query != nil {
		return filter.Query
	}
	return filter.Match[0]
}

// eachCase runs the lines "input => expected" of a table.
func eachCase(t *testing.T, table string, check func(t *testing.T, input, expected string)) {
	for line := range strings.Lines(table) {
		if input, expected, ok := strings.Cut(strings.TrimSpace(line), " => "); ok {
			t.Run(input, func(t *testing.T) { check(t, input, expected) })
		}
	}
}
