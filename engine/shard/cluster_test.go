package shard_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

var keys = engine.Keys{Node: "id", Source: "s", Destination: "d"}

// column has its cells written as JSON.
type column struct {
	name     string
	dataType arrow.DataType
	cells    []string
}

// input is a graph whose tables may be nil.
type input struct{ nodes, edges []column }

// slice returns the graph of part index of count of each table's rows.
func (in input) slice(t *testing.T, index, count int) *engine.Graph {
	tableOf := func(columns []column) *frame.Table {
		if columns == nil {
			return nil
		}
		lo, hi := len(columns[0].cells)*index/count, len(columns[0].cells)*(index+1)/count
		table := &frame.Table{Len: hi - lo}
		for _, c := range columns {
			cells, _, err := array.FromJSON(memory.DefaultAllocator, c.dataType, strings.NewReader("["+strings.Join(c.cells[lo:hi], ",")+"]"), array.WithUseNumber())
			require.NoError(t, err)
			schema := arrow.NewSchema([]arrow.Field{{Name: c.name, Type: c.dataType, Nullable: true}}, nil)
			table.Columns = append(table.Columns, diag.Must(frame.FromTable(array.NewTableFromSlice(schema, [][]arrow.Array{{cells}}))).Columns...)
		}
		return table
	}
	return diag.Must(engine.NewGraphOfFrames(tableOf(in.nodes), tableOf(in.edges), keys))
}

// cluster is shards in one process, with a loop for their transport.
type cluster []*engine.Shard

func complete(t *testing.T, tasks []*engine.Task) (cluster, error) {
	for _, task := range tasks {
		defer task.Close()
	}
	inboxes := make([][]*frame.Table, len(tasks))
	for {
		next, names := make([][]*frame.Table, len(tasks)), make([]string, len(tasks))
		for from, task := range tasks {
			round, err := task.Step(t.Context(), inboxes[from])
			if err != nil {
				return nil, err
			}
			if round != nil {
				names[from] = round.Name
				for to, table := range round.Outbox {
					next[to] = append(next[to], table)
				}
			}
		}
		require.Len(t, slices.Compact(slices.Clone(names)), 1, "the shards are out of step")
		if inboxes = next; names[0] == "" {
			break
		}
	}
	var shards cluster
	for _, task := range tasks {
		shards = append(shards, task.Result())
	}
	return shards, nil
}

func load(t *testing.T, in input, count int) (cluster, error) {
	var tasks []*engine.Task
	for index := range count {
		tasks = append(tasks, diag.Must(in.slice(t, index, count).LoadShard(index, count)))
	}
	return complete(t, tasks)
}

func (c cluster) gather(t *testing.T, portion engine.Portion) *engine.Graph {
	var tables [2]*frame.Table
	for which := range tables {
		var chunks [][]*frame.Array
		for _, shard := range c {
			require.NoError(t, shard.Read(t.Context(), engine.Which(which), portion, func(run *kernel.Run, table *frame.Table) {
				whole := &frame.Table{}
				if chunks == nil {
					chunks = make([][]*frame.Array, len(table.Columns))
				}
				for i, c := range table.Columns {
					chunks[i] = append(chunks[i], c.Chunks(run)...)
					whole.Columns = append(whole.Columns, frame.ImportColumn(c.Field, slices.Clone(chunks[i])))
				}
				whole.Len, tables[which] = whole.Columns[0].Len(), whole
			}))
		}
	}
	return diag.Must(engine.NewGraphOfFrames(tables[engine.Nodes], tables[engine.Edges], keys))
}

// answer is what a query gave, with each row as text.
type answer struct {
	nodes, edges, rows, paths, warnings []string
	// shards is the result, unless one engine has it, and gathered counts the edges which that was sent.
	shards   cluster
	gathered int
}

func lines(table arrow.Table) []string {
	if table == nil {
		return nil
	}
	rows := make([]string, table.NumRows()+1)
	for i, field := range table.Schema().Fields() {
		rows[0] += fmt.Sprintf(" %s:%s", field.Name, field.Type)
		row := 1
		for _, chunk := range table.Column(i).Data().Chunks() {
			for cell := range chunk.Len() {
				rows[row] += chunk.ValueStr(cell) + " "
				row++
			}
		}
	}
	return rows
}

func (a *answer) warn(warnings []engine.Warning) {
	for _, warning := range warnings {
		a.warnings = append(a.warnings, warning.Message)
	}
	a.warnings = slices.Compact(slices.Sorted(slices.Values(a.warnings)))
}

func (a *answer) read(t *testing.T, graph, result *engine.Graph, paths bool) {
	a.nodes, a.edges = lines(diag.Must(graph.Table(t.Context(), engine.Nodes))), lines(diag.Must(graph.Table(t.Context(), engine.Edges)))
	a.rows = lines(diag.Must(result.Table(t.Context(), engine.Rows)))
	if a.warn(result.Warnings()); paths {
		listed := diag.Must(result.Paths(t.Context(), engine.PathOptions{Limit: new(int64(300))}))
		for batch := diag.Must(listed.Next(t.Context())); batch != nil; batch = diag.Must(listed.Next(t.Context())) {
			a.paths = append(a.paths, lines(batch)[1:]...)
		}
	}
}

func (c cluster) ask(t *testing.T, query *engine.Query, options engine.ShardOptions) (a answer, err error) {
	steps, err := c[0].Steps(t.Context(), query, options)
	if err != nil {
		return a, err
	}
	var tasks []*engine.Task
	for _, shard := range c {
		tasks = append(tasks, shard.Reduce(query, options))
	}
	reduced, err := complete(t, tasks)
	if err != nil {
		return a, err
	}
	for _, shard := range reduced {
		a.warn(shard.Warnings())
	}
	graph := diag.Must(reduced.gather(t, engine.NumberedRows).Assemble(t.Context()))
	result := graph
	if a.shards = reduced; steps.Finishes {
		remainder := reduced.gather(t, engine.RemainderRows)
		a.gathered = len(lines(diag.Must(remainder.Table(t.Context(), engine.Edges)))) - 1
		if result, err = remainder.Finish(t.Context(), query, options); err != nil {
			return a, err
		}
		if !steps.RowsOnly {
			graph, a.shards = result, nil
		}
	}
	a.read(t, graph, result, options.Paths)
	return a, nil
}

// agree holds the shards to one engine, and returns both results.
func agree(t *testing.T, whole *engine.Graph, shards cluster, text string, options engine.ShardOptions, about string) (*engine.Graph, answer) {
	t.Helper()
	about = text + "\n" + about
	query, err := engine.Prepare(text)
	require.NoError(t, err, about)
	result, wantErr := whole.Run(t.Context(), query, options.Options)
	got, err := shards.ask(t, query, options)
	if wantErr != nil {
		require.Equal(t, wantErr, err, about)
		return nil, got
	}
	require.NoError(t, err, about)
	var want answer
	want.read(t, result, result, options.Paths)
	if text[0] != '[' && text[0] != '{' {
		// Cypher's rows are a bag, and where the search starts depends on the size of the graph.
		slices.Sort(want.rows)
		slices.Sort(got.rows)
	}
	want.shards, want.gathered = got.shards, got.gathered
	require.Equal(t, want, got, about)
	return result, got
}
