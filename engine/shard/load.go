// Package shard spreads a graph over several engines, and puts parts of it back together in one.
//
// A node belongs to the shard that its id hashes to, and an edge to that of its source. Every row keeps
// its number in the input, so that what is gathered is in the order that one engine would give.
package shard

import (
	"cmp"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/peers"
)

// Load makes a shard, with its indexes, from the slices of the input that all shards bring. Laid end to
// end in the order of the shards, the slices are the input. The shard keeps none of their memory.
func Load(run *kernel.Run, slice *graph.Graph) *graph.Graph {
	keys := slice.Keys
	nodes, edges := tablesOf(run, slice)
	g := graph.NewShard(run, shuffle(run, nodes, "node", keys.Node), shuffle(run, edges, "edge", keys.Source, keys.Destination), keys)
	if edges != nil {
		g.Topology().Out(run)
		g.Topology().In(run)
	}
	return g
}

// tablesOf returns the tables that a graph was given, each of which may be nil.
func tablesOf(run *kernel.Run, g *graph.Graph) (nodes, edges *frame.Table) {
	if !g.DerivesNodes() {
		nodes = g.Nodes(run).Selected()
	}
	if g.Edges() != nil {
		edges = g.Edges().Selected()
	}
	return nodes, edges
}

// shuffle sends each row to the home of the id in the first of the key columns. It goes a column at a
// time, so that only one is ever in transit.
func shuffle(run *kernel.Run, slice *frame.Table, kind string, keys ...string) graph.Part {
	if slice == nil {
		return graph.Part{}
	}
	index, count := peers.Place(run)
	scope := run.Scope()
	defer scope.Close()
	key := slice.Column(keys[0])
	homes := graph.Homes(scope, frame.ImportColumn(key.Field, key.Chunks(run)), count)
	// Null ids link nothing. Such nodes meet, as Duplicated compares them, and such edges stay put.
	strays := index
	if kind == "node" {
		strays = 0
	}
	if len(homes[count]) > 0 {
		homes[strays] = kernel.Append(scope, kernel.Grow(scope, homes[strays], len(homes[count]), "the homes of ids"), homes[count])
		kernel.Sort(scope, homes[strays], cmp.Compare)
	}
	starts := peers.Starts(run, "count "+kind+" rows", slice.Len)
	part := graph.Part{Table: &frame.Table{Metadata: slice.Metadata}, Bound: starts[count]}
	checkRoom(scope, homes, kind)
	received := peers.Exchange(scope, "send "+kind+" rows", func(to int) *frame.Table { return peers.Message(peers.Column("row", homes[to])) })
	for _, message := range received {
		part.Len += len(peers.Numbers[uint32](run, message, "row"))
	}
	part.Numbers = kernel.Make[int64](run, part.Len, "row numbers")[:0]
	for from, message := range received {
		for _, row := range kernel.Along(run, peers.Numbers[uint32](run, message, "row")) {
			part.Numbers = append(part.Numbers, starts[from]+int64(row))
		}
	}
	for _, column := range slice.Columns {
		isKey, keeper := slices.Contains(keys, column.Field.Name), run
		if isKey {
			keeper = scope // only the joined column stays
		}
		moved := shuffleColumn(keeper, column, homes, kind)
		if moved.Len() != part.Len {
			diag.Abort(diag.OutOfStep.New("a shard was sent %d %s rows, but %d cells of column %q", part.Len, kind, moved.Len(), column.Field.Name))
		}
		if isKey {
			moved = graph.Joined(run, moved.Field, moved.Chunks(run))
		}
		part.Columns = append(part.Columns, moved)
	}
	return part
}

// checkRoom refuses more rows than a shard can number, before any of them is sent.
func checkRoom(run *kernel.Run, homes [][]uint32, kind string) {
	var rows int64
	for _, message := range peers.Exchange(run, "count arriving "+kind+" rows", func(to int) *frame.Table {
		return peers.Message(peers.Column("value", []int64{int64(len(homes[to]))}))
	}) {
		for _, count := range peers.Numbers[int64](run, message, "value") {
			rows += count
		}
	}
	if rows > graph.MaxRows {
		diag.Abort(diag.LimitExceeded.New("a shard would have %d %s rows; the limit is %d", rows, kind, graph.MaxRows).Suggest("Use more shards"))
	}
}

func shuffleColumn(run *kernel.Run, column *frame.Column, homes [][]uint32, kind string) *frame.Column {
	index, _ := peers.Place(run)
	var chunks []*frame.Array
	for from, message := range peers.Exchange(run, "send the "+kind+" column "+column.Field.Name, func(to int) *frame.Table {
		return peers.Message(column.Take(homes[to]))
	}) {
		if message == nil {
			continue
		}
		if from == index {
			message = peers.Copy(run, message)
		}
		theirs := message.Columns[0]
		if !arrow.TypeEqual(theirs.Field.Type, column.Field.Type) {
			diag.Abort(diag.TypeMismatch.New("the %s column %q is %s in one slice and %s in another", kind, column.Field.Name, column.Field.Type, theirs.Field.Type).
				Suggest("Give every slice the same schema"))
		}
		chunks = append(chunks, theirs.Chunks(run)...)
	}
	return frame.ImportColumn(column.Field, chunks)
}
