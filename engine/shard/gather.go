package shard

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/peers"
)

// The columns that follow a table's own when it is gathered. They go by position, so a user's may have these names.
const (
	numberColumn = "__gfql_number"
	placeColumn  = "__gfql_place"
)

// Numbered returns a part with a further column, by which Assemble orders it. places, unless nil, adds
// another: the number by which paths know each edge.
func Numbered(part graph.Part, places []int64) *frame.Table {
	numbered := *part.Table
	if numbered.Columns = slices.Clip(numbered.Columns); places != nil {
		numbered.Columns = append(numbered.Columns, peers.Column(placeColumn, places))
	}
	numbered.Columns = append(numbered.Columns, peers.Column(numberColumn, part.Numbers))
	return &numbered
}

// Assemble makes a graph of the Numbered tables of all shards, laid end to end in any order. If placed is
// set, its edges have places, and it returns those too.
func Assemble(run *kernel.Run, gathered *graph.Graph, placed bool) (g *graph.Graph, places []int64) {
	nodes, edges := tablesOf(run, gathered)
	var edgeNumbers []int64
	if nodes != nil {
		nodes, _ = takeLast(run, inOrder(run, nodes), numberColumn)
	}
	if edges != nil {
		if edges, edgeNumbers = takeLast(run, inOrder(run, edges), numberColumn); placed {
			edges, places = takeLast(run, edges, placeColumn)
		}
	}
	g = diag.Must(graph.New(nodes, edges, gathered.Keys))
	g.Topology().EdgeNumbers = edgeNumbers
	return g, places
}

func takeLast(run *kernel.Run, table *frame.Table, name string) (rest *frame.Table, numbers []int64) {
	last := len(table.Columns) - 1
	if last < 0 {
		diag.Abort(diag.OutOfStep.New("a gathered table has no column %q", name))
	}
	rest = &frame.Table{Columns: table.Columns[:last:last], Len: table.Len, Metadata: table.Metadata}
	return rest, peers.Numbers[int64](run, peers.Message(table.Columns[last]), name)
}

// inOrder sorts a table by its numbers. They come as a few ascending runs, which it merges in pairs.
func inOrder(run *kernel.Run, table *frame.Table) *frame.Table {
	const what = "the order of gathered rows"
	_, numbers := takeLast(run, table, numberColumn)
	rows, merged, starts := kernel.Make[uint32](run, table.Len, what), kernel.Make[uint32](run, table.Len, what), []int{0}
	for row := range kernel.Along(run, rows) {
		if rows[row] = uint32(row); row > 0 && numbers[row] < numbers[row-1] {
			starts = append(kernel.Grow(run, starts, 1, what), row)
		}
	}
	for len(starts) > 1 {
		var next []int
		bounds := append(slices.Clip(starts), len(rows), len(rows))
		for i := 0; i < len(starts); i += 2 {
			lo, middle, hi := bounds[i], bounds[i+1], bounds[i+2]
			merge(run, merged[lo:hi], rows[lo:middle], rows[middle:hi], numbers)
			next = append(next, lo)
		}
		rows, merged, starts = merged, rows, next
	}
	return table.Take(rows)
}

func merge(run *kernel.Run, into, a, b []uint32, numbers []int64) {
	for i := range into {
		if i%kernel.MorselRows == 0 {
			run.Poll()
		}
		if len(b) == 0 || len(a) > 0 && numbers[a[0]] <= numbers[b[0]] {
			into[i], a = a[0], a[1:]
		} else {
			into[i], b = b[0], b[1:]
		}
	}
}
