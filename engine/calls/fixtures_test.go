package calls

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// parsed reads JSON that is written with single quotes.
func parsed(json string) value.Map {
	return diag.Must(value.ParseJSON(kernel.Background(), strings.ReplaceAll(json, "'", `"`))).(value.Map)
}

// tableOf reads lists of cells by column, or no table from no text.
func tableOf(json string) *frame.Table {
	if json == "" {
		return nil
	}
	table, columns := &frame.Table{}, parsed(json)
	for i, name := range columns.Keys {
		table.Columns = append(table.Columns, expr.ColumnOf(kernel.Background(), name, columns.Values[i].(value.List)))
		table.Len = table.Columns[i].Len()
	}
	return table
}

func graphOf(nodes, edges string) *graph.Graph {
	return diag.Must(graph.New(tableOf(nodes), tableOf(edges), graph.Keys{Source: "s", Destination: "d"}))
}

// printed is the inverse of tableOf.
func printed(table *frame.Table) string {
	run, columns := kernel.Background(), value.Map{}
	for _, column := range table.Columns {
		cells := make(value.List, table.Len)
		for row := range cells {
			cells[row] = expr.Cell(run, column.Array(run), row)
		}
		columns = withEntry(columns, column.Field.Name, cells)
	}
	return jsonOf(columns)
}

func jsonOf(v value.Value) string {
	return strings.ReplaceAll(string(value.AppendJSON(kernel.Background(), nil, v, nil)), `"`, "'")
}

func nodesIn(g *graph.Graph) string { return printed(g.Nodes(kernel.Background()).Selected()) }
func edgesIn(g *graph.Graph) string { return printed(g.Edges().Selected()) }

func try(run *kernel.Run, g *graph.Graph, function string, params value.Map) (result *graph.Graph, err error) {
	defer diag.Catch(&err)
	bound := diag.Must(Bind(kernel.Background(), &syntax.Call{Function: function, Params: paramsOf(params, diag.NoPos)}))
	return bound.Run(run, g, filter.Env{}), nil
}

func called(t *testing.T, g *graph.Graph, function, params string) *graph.Graph {
	t.Helper()
	run := kernel.Background()
	result, err := try(run, g, function, parsed(params))
	require.NoError(t, err)
	run.Close()
	return result
}
