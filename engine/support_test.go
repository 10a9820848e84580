package engine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine"
)

var (
	text    = arrow.BinaryTypes.String
	integer = arrow.PrimitiveTypes.Int64
	float   = arrow.PrimitiveTypes.Float64
)

// col is a column whose cells are written as the inside of a JSON list.
type col struct {
	name     string
	dataType arrow.DataType
	cells    string
}

// words is a text column of the words of a string.
func words(name, cells string) col {
	return col{name, text, `"` + strings.Join(strings.Fields(cells), `","`) + `"`}
}

func tableOf(t testing.TB, columns ...col) arrow.Table {
	t.Helper()
	if len(columns) == 0 {
		return nil
	}
	fields, chunks := make([]arrow.Field, len(columns)), make([][]arrow.Array, len(columns))
	for i, column := range columns {
		cells, _, err := array.FromJSON(memory.DefaultAllocator, column.dataType, strings.NewReader("["+column.cells+"]"), array.WithUseNumber())
		require.NoError(t, err)
		fields[i], chunks[i] = arrow.Field{Name: column.name, Type: column.dataType, Nullable: true}, []arrow.Array{cells}
	}
	return array.NewTableFromSlice(arrow.NewSchema(fields, nil), chunks)
}

// ends gives the columns s and d of edges written as "ab bc".
func ends(edges string, more ...col) []col {
	var sources, destinations string
	for edge := range strings.FieldsSeq(edges) {
		sources, destinations = sources+" "+edge[:1], destinations+" "+edge[1:]
	}
	return append([]col{words("s", sources), words("d", destinations)}, more...)
}

func graphOf(t testing.TB, edges []col, nodes ...col) *engine.Graph {
	t.Helper()
	g, err := engine.NewGraph(tableOf(t, nodes...), tableOf(t, edges...), engine.Keys{Source: "s", Destination: "d"})
	require.NoError(t, err)
	return g
}

func try(t testing.TB, g *engine.Graph, query string, options ...engine.Options) (*engine.Graph, error) {
	prepared, err := engine.Prepare(query)
	if err != nil {
		return nil, err
	}
	return g.Run(t.Context(), prepared, append(options, engine.Options{})[0])
}

func ask(t testing.TB, g *engine.Graph, query string, options ...engine.Options) *engine.Graph {
	t.Helper()
	result, err := try(t, g, query, options...)
	require.NoError(t, err)
	return result
}

func refusal(t testing.TB, g *engine.Graph, query string, options ...engine.Options) *engine.Error {
	t.Helper()
	_, err := try(t, g, query, options...)
	var coded *engine.Error
	require.ErrorAs(t, err, &coded, query)
	return coded
}

func read(t testing.TB, g *engine.Graph, which engine.Which) arrow.Table {
	t.Helper()
	table, err := g.Table(t.Context(), which)
	require.NoError(t, err)
	return table
}

func namesOf(table arrow.Table) (names []string) {
	for _, field := range table.Schema().Fields() {
		names = append(names, field.Name)
	}
	return names
}

// show writes a table's rows apart, and within a row the cells of some columns together.
func show(table arrow.Table, columns ...string) string {
	rows := make([]string, table.NumRows())
	for _, name := range columns {
		row := 0
		for _, chunk := range table.Column(table.Schema().FieldIndices(name)[0]).Data().Chunks() {
			for i := range chunk.Len() {
				rows[row] += strings.NewReplacer(`"`, "", "true", "+", "false", "-", "(null)", "?").Replace(chunk.ValueStr(i))
				row++
			}
		}
	}
	return strings.Join(rows, " ")
}

// shape writes a graph as "a b; ab".
func shape(t testing.TB, g *engine.Graph) string {
	t.Helper()
	return fmt.Sprintf("%s; %s", show(read(t, g, engine.Nodes), "id"), show(read(t, g, engine.Edges), "s", "d"))
}

func showPaths(t testing.TB, g *engine.Graph, options engine.PathOptions, columns ...string) string {
	t.Helper()
	paths, err := g.Paths(t.Context(), options)
	require.NoError(t, err)
	var batches []string
	for {
		batch, err := paths.Next(t.Context())
		require.NoError(t, err)
		if batch == nil {
			return strings.Join(batches, " ")
		}
		batches = append(batches, show(batch, columns...))
	}
}
