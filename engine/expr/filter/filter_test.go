package filter

import (
	"context"
	"fmt"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

const people = 3 * kernel.MorselRows

// peopleTable has the columns id (the row), name ("p" and the row) and type ("bot" in every tenth row).
func peopleTable() *frame.Table {
	ids, names, types := make([]int64, people), make([]string, people), make([]string, people)
	for i := range ids {
		ids[i], names[i], types[i] = int64(i), fmt.Sprint("p", i), [...]string{"bot", "person"}[min(i%10, 1)]
	}
	run := kernel.Background()
	return imported(map[string]*frame.Array{
		"id": frame.NewFixed(arrow.PrimitiveTypes.Int64, ids, nil), "name": frame.NewStrings(run, names, nil), "type": frame.NewStrings(run, types, nil),
	})
}

func imported(arrays map[string]*frame.Array) *frame.Table {
	table := &frame.Table{}
	for name, array := range arrays {
		table.Columns, table.Len = append(table.Columns, frame.ImportColumn(arrow.Field{Name: name, Type: array.Type}, []*frame.Array{array})), array.Len
	}
	return table
}

func compare(column string, op syntax.Op, constant value.Value) Test {
	return Test{Expr: &syntax.Binary{Op: op, Left: &syntax.Name{Name: column}, Right: &syntax.Literal{Value: constant}}}
}

func passing(run *kernel.Run, table *frame.Table, env Env, within *kernel.Set, tests ...Test) (rows []uint32, err error) {
	defer diag.Catch(&err)
	return run.List(diag.Must(New(run, table, tests, env)).Apply(run, within)), nil
}

func TestKernelsAndTheEvaluatorShareAFilter(t *testing.T) {
	halved := &syntax.Binary{Op: syntax.Modulo, Left: &syntax.Name{Name: "id"}, Right: &syntax.Literal{Value: int64(20)}}
	even := Test{Expr: &syntax.Binary{Op: syntax.Eq, Left: halved, Right: &syntax.Literal{Value: int64(0)}}}
	below := Test{Expr: &syntax.Binary{Op: syntax.Lt, Left: &syntax.Name{Name: "id"}, Right: &syntax.Parameter{Name: "limit"}}}
	table, env := peopleTable(), Env{Params: map[string]value.Value{"limit": 40.5}}
	rows, err := passing(kernel.Background(), table, env, nil, even, compare("type", syntax.Eq, "bot"), below)
	require.NoError(t, err)
	assert.Equal(t, []uint32{0, 20, 40}, rows)
	rows, err = passing(kernel.Background(), table, env, nil, even)
	require.NoError(t, err)
	assert.Len(t, rows, people/20+1)
}

func TestDistinctValuesRaiseNoErrorThatCandidatesWouldNot(t *testing.T) {
	size := &syntax.Function{Name: "size", Args: []syntax.Expr{&syntax.Name{Name: "type"}}}
	excess := &syntax.Binary{Op: syntax.Subtract, Left: size, Right: &syntax.Literal{Value: int64(len("bot"))}}
	share := &syntax.Binary{Op: syntax.Divide, Left: &syntax.Literal{Value: int64(6)}, Right: excess}
	test := Test{&syntax.Binary{Op: syntax.Eq, Left: share, Right: &syntax.Literal{Value: int64(2)}}, syntax.CypherDialect}
	table := peopleTable()
	rows, err := passing(kernel.Background(), table, Env{}, nil, test, compare("type", syntax.Eq, "person"))
	require.NoError(t, err)
	assert.Len(t, rows, people-people/10-1)
	require.NotNil(t, table.Column("type").PeekIndex())
	_, err = passing(kernel.Background(), table, Env{}, nil, test)
	require.ErrorContains(t, err, "zero")
}

func TestMissingColumns(t *testing.T) {
	table, misspelt := peopleTable(), compare("nam", syntax.Eq, "p1")
	_, err := passing(kernel.Background(), table, Env{}, nil, misspelt)
	require.True(t, diag.ColumnNotFound.Has(err), err)
	assert.Contains(t, err.Error(), `"name"`)
	for strictness, warnings := range map[expr.Strictness]int{expr.Warn: 1, expr.Quiet: 0} {
		run := kernel.Background()
		rows, err := passing(run, table, Env{Strictness: strictness}, nil, misspelt)
		require.NoError(t, err)
		assert.Empty(t, rows)
		assert.Len(t, run.Warnings(), warnings)
	}
	for wanted, want := range map[bool][]uint32{true: {10}, false: {9, 11}} {
		rows, err := passing(kernel.Background(), table, Env{}, nil, compare("label__bot", syntax.Eq, wanted),
			compare("id", syntax.Ge, int64(9)), compare("id", syntax.Lt, int64(12)))
		require.NoError(t, err)
		assert.Equal(t, want, rows)
	}
}

func TestIndexesAppearOnlyWithReuse(t *testing.T) {
	table := peopleTable()
	query := func(run *kernel.Run) {
		for _, test := range []Test{compare("id", syntax.Eq, int64(7)), compare("name", syntax.Eq, "p7")} {
			rows, err := passing(run, table, Env{}, nil, test)
			require.NoError(t, err)
			require.Equal(t, []uint32{7}, rows)
		}
	}
	first := kernel.Background()
	for range 5 {
		query(first)
	}
	query(kernel.Background())
	assert.Zero(t, table.IndexBytes(), "after two runs")
	query(kernel.NewRun(context.Background(), kernel.Limits{MemoryBytes: 1 << 20}))
	assert.Zero(t, table.IndexBytes(), "after a run without room")
	query(kernel.Background())
	assert.NotNil(t, table.Column("id").PeekIndex())
	assert.NotNil(t, table.Column("name").PeekIndex())
	assert.Nil(t, table.Column("type").PeekIndex())
	assert.Positive(t, table.IndexBytes())
}

func TestFewCandidatesReadOnlyTheirOwnRows(t *testing.T) {
	table, few := peopleTable(), kernel.NewSet(people)
	names := table.Column("name").Array(kernel.Background())
	kernel.Cast[int32](names.Offsets)[100] = 1 << 30
	table = imported(map[string]*frame.Array{"name": names})
	few.AddAll([]uint32{7, 5000})
	rows, err := passing(kernel.Background(), table, Env{}, few, compare("name", syntax.Eq, "p7"))
	require.NoError(t, err)
	assert.Equal(t, []uint32{7}, rows)
	for range 4 {
		_, err = passing(kernel.Background(), table, Env{}, nil, compare("name", syntax.Eq, "p7"))
		require.True(t, diag.InvalidArrow.Has(err), err)
	}
}

func TestAFilterDescribesItself(t *testing.T) {
	run, table := kernel.Background(), peopleTable()
	f, err := New(run, table, []Test{compare("id", syntax.Gt, int64(5)), compare("id", syntax.Le, people/2.0), compare("type", syntax.Eq, "bot")}, Env{})
	require.NoError(t, err)
	assert.InDelta(t, 0.05, f.Selectivity(run), 0.02)
	assert.Contains(t, f.String(), "id > 5 AND ")
	_, hasKernels := f.DeviceColumns()
	assert.False(t, hasKernels, "plain text is tested on the CPU")
}

func TestASummaryCountsRowsAndNotDistinctValues(t *testing.T) {
	isBot := compare("type", syntax.Eq, "bot").Expr
	share := &syntax.Function{Name: "mean", Args: []syntax.Expr{isBot}}
	fewBots := &syntax.Binary{Op: syntax.Lt, Left: share, Right: &syntax.Literal{Value: 0.2}}
	rows, err := passing(kernel.Background(), peopleTable(), Env{}, nil, Test{Expr: fewBots, Dialect: syntax.PandasDialect})
	require.NoError(t, err)
	assert.Len(t, rows, people)
}
