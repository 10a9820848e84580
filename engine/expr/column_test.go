package expr_test

import (
	"slices"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax/cypher"
	"github.com/graphistry/libgfql/engine/value"
)

func metadata(field arrow.Field, key string) string {
	found, _ := field.Metadata.GetValue(key)
	return found
}

func TestValuesSurviveArrow(t *testing.T) {
	eachCase(t, `
		[null] => null
		[1, null] => int64
		[1.0, 0.0 / 0.0] => float64
		[1, 1.0, -1.0 / 0.0] => arrow.json
		['a"\n', true] => arrow.json
		[[1], [], null, [null]] => list<item: int64, nullable>
		[[1], ['a']] => arrow.json
		[{a: 1, b: ['x']}, null, {a: null, b: []}] => struct<a: int64, b: list<item: utf8, nullable>>
		[{a: 1}, {}] => arrow.json
		[date('2020-01-01')] => date32
		[date('+10000-01-01')] => arrow.json
		[localtime('10:00:00.000000001')] => time64[ns]
		[time('10:00+01:00')] => arrow.json
		[localdatetime('1500-01-01T10:00')] => timestamp[us]
		[datetime('1969-01-01T10:00:00.000000001-05:30')] => timestamp[ns, tz=-05:30]
		[datetime('2020-01-01T10:00Z'), datetime('2020-01-01T10:00[Europe/Paris]')] => arrow.json
		[duration('PT-1.5S')] => duration[us]
		[duration('P1M2DT3S')] => month_day_nano_interval
		[reduce(l = 1, x IN range(1, 80) | [l])] => arrow.json`,
		func(t *testing.T, input, expected string) {
			run, cells := kernel.Background(), values(input)
			column := expr.ColumnOf(run, "x", cells)
			if extension := metadata(column.Field, "ARROW:extension:name"); extension != "" {
				assert.Equal(t, expected, extension)
			} else {
				assert.Equal(t, expected, column.Field.Type.String())
			}
			checked := frame.ImportColumn(column.Field, column.Chunks(run))
			assert.Equal(t, jsonOf(cells), jsonOf(value.List(expr.OfColumn(checked).Values(run))))
		})
}

func TestCellsOfOtherTypes(t *testing.T) {
	for expected, from := range map[string]*frame.Column{
		`1.5`:                     column("", arrow.FixedWidthTypes.Float16, `[0, 1.5]`),
		`-12345678901234567890.5`: column("", &arrow.Decimal256Type{Precision: 50, Scale: 3}, `["0", "-12345678901234567890.5"]`),
		`"1969-12-31"`:            column("", arrow.FixedWidthTypes.Date64, `[0, -86400000]`),
		`"00:01:01"`:              column("", arrow.FixedWidthTypes.Time32s, `[0, 61]`),
		`{"a":1}`:                 column("", arrow.MapOf(utf8Type, int64Type), `[[], [{"key": "a", "value": 1}]]`),
		`[{"key":1,"value":2}]`:   column("", arrow.MapOf(int64Type, int64Type), `[[], [{"key": 1, "value": 2}]]`),
		`[3,4]`:                   column("", arrow.FixedSizeListOf(2, int64Type), `[[1, 2], [3, 4]]`),
		`"b"`:                     column("", arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int16, utf8Type), `["a", "b", "b"]`),
	} {
		assert.Equal(t, expected, jsonOf(expr.Cell(kernel.Background(), from.Array(kernel.Background()), 1)))
	}
}

func TestResultColumns(t *testing.T) {
	run := kernel.Background()
	scope, batch := graphScope(value.NodeKind, value.EdgeKind)
	result := func(text string) *frame.Column {
		return diag.Must(expr.Compile(run, diag.Must(cypher.ParseExpr(text)), scope)).Eval(run, batch).Column(run, "x", scope.Graph)
	}
	assert.Equal(t, categoryType, result("n.type").Field.Type)
	assert.Equal(t, arrow.PrimitiveTypes.Int16, result("CASE WHEN n.age > 0 THEN n.age END").Field.Type)
	assert.Equal(t, int64Type, result("size(CASE WHEN n.age > 99 THEN n.name END)").Field.Type)

	edges := result("r")
	assert.Equal(t, "edge", metadata(edges.Field, value.KindKey))
	assert.JSONEq(t, `[{"s":10,"d":11,"type":"KNOWS","w":0.5},{"s":11,"d":12,"type":"PAYS","w":null},null]`, jsonOf(value.List(expr.OfColumn(edges).Values(run))))
	assert.Equal(t, "node", metadata(result("[n]").Field.Type.(*arrow.ListType).ElemField(), value.KindKey))
	assert.JSONEq(t, `[1,{"gfql.kind":"edge","s":10,"d":11,"type":"KNOWS","w":0.5}]`, expr.Cell(run, result("[1, r]").Array(run), 0).(string))

	walks := expr.OfValues(run, []value.Value{nil, value.Path{Nodes: []uint32{1, 2}, Edges: []uint32{1}}}).Column(run, "p", scope.Graph)
	assert.Equal(t, "path", metadata(walks.Field, value.KindKey))
	assert.Nil(t, expr.Cell(run, walks.Array(run), 0))
	walk := expr.Cell(run, walks.Array(run), 1).(value.Map)
	assert.Equal(t, []string{"nodes", "edges"}, walk.Keys)
	assert.Equal(t, int64(12), walk.Values[0].(value.List)[1].(value.Map).Values[0])
}

func TestUnwind(t *testing.T) {
	run := kernel.Background()
	items, owners := expr.Unwind(run, expr.OfRows(people().Column("tags"), []uint32{3, 2, kernel.None, 1, 0}))
	assert.JSONEq(t, `["b",null,"a","b"]`, jsonOf(value.List(items.Values(run))))
	assert.Equal(t, []uint32{0, 0, 4, 4}, owners)

	items, owners = expr.Unwind(run, expr.OfValues(run, values("[null, 1, [], [2, [3]]]")))
	assert.JSONEq(t, `[1,2,[3]]`, jsonOf(value.List(items.Values(run))))
	assert.Equal(t, []uint32{1, 3, 3}, owners)
}

func TestAFewRowsLeaveALongColumnUnread(t *testing.T) {
	run := kernel.NewRun(t.Context(), kernel.Limits{MemoryBytes: 1 << 16})
	chunk := column("", categoryType, `["a", null, "b", "c"]`).Array(run)
	long := frame.ImportColumn(arrow.Field{Type: categoryType}, slices.Repeat([]*frame.Array{chunk}, 1<<14))
	for range 2000 {
		assert.Equal(t, []value.Value{"b", nil, nil}, expr.OfRows(long, []uint32{50_002, 1, kernel.None}).Values(run))
	}
	assert.Nil(t, long.PeekArray())
}
