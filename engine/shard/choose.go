package shard

import (
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/peers"
)

// Choose lends a graph to the first shard, unless it has more bytes than a budget (0 for none). There
// choose picks some of its nodes, or else of its edges. Every shard gets its own of those, by dense id.
func Choose(run *kernel.Run, g *graph.Graph, ofEdges bool, budget int64, choose func(whole *graph.Graph) *kernel.Set) *kernel.Set {
	nodes, edges := peers.Copy(run, g.OwnNodes(run).Table), g.OwnEdges(run).Table
	size := bytesOf(run, nodes)
	if edges != nil {
		edges = peers.Copy(run, edges)
		size += bytesOf(run, edges)
	}
	if size = int64(peers.Sum(run, "count bytes", int(size))); budget > 0 && size > budget {
		diag.Abort(diag.OverBudget.New("one shard would have to hold %d bytes, and the budget is %d", size, budget).
			Suggest("Make the pattern more selective, or raise budget"))
	}
	index, _ := peers.Place(run)
	if index == 0 {
		run.Admit(size, "the subgraph on which a mark's conditions are decided")
	}
	table := g.Nodes(run)
	nodes, starts := lend(run, "lend nodes", nodes)
	if edges != nil {
		var edgeStarts []int
		if edges, edgeStarts = lend(run, "lend edges", edges); ofEdges {
			table, starts = g.Edges(), edgeStarts
		}
	}
	var chosen *kernel.Set
	if index == 0 {
		chosen = choose(diag.Must(graph.New(nodes, edges, g.Keys)))
	}
	answers := peers.Exchange(run, "return chosen rows", func(to int) *frame.Table {
		var places []uint32
		for row := starts[to]; index == 0 && row < starts[to+1]; row++ {
			if run.PollAt(row); chosen.Allows(uint32(row)) {
				places = append(kernel.Grow(run, places, 1, "chosen rows"), uint32(row-starts[to]))
			}
		}
		return peers.Message(peers.Column("place", places))
	})
	own := run.Set(table.Bound())
	for _, place := range kernel.Along(run, peers.Numbers[uint32](run, answers[0], "place")) {
		own.Add(table.Row(int(place)))
	}
	if !ofEdges {
		g.Topology().Peers.Share(run, own)
	}
	return own
}

// lend sends a table to the first shard, and returns what it has been sent and where each shard's rows start.
func lend(run *kernel.Run, name string, own *frame.Table) (all *frame.Table, starts []int) {
	all, starts, chunks := &frame.Table{}, []int{0}, make([][]*frame.Array, len(own.Columns))
	for _, message := range peers.Exchange(run, name, func(to int) *frame.Table {
		if to > 0 {
			return nil
		}
		return own
	}) {
		if message != nil {
			all.Len += message.Len
			for i, column := range message.Columns {
				chunks[i] = append(chunks[i], column.Chunks(run)...)
			}
		}
		starts = append(starts, all.Len)
	}
	for i, column := range own.Columns {
		all.Columns = append(all.Columns, frame.ImportColumn(column.Field, chunks[i]))
	}
	return all, starts
}

func bytesOf(run *kernel.Run, table *frame.Table) (size int64) {
	var add func(arrays ...*frame.Array)
	add = func(arrays ...*frame.Array) {
		for _, array := range arrays {
			size += int64(len(array.Valid.Bytes) + len(array.Bools.Bytes) + len(array.Data) + len(array.Offsets))
			for _, buffer := range array.Buffers {
				size += int64(len(buffer))
			}
			if add(array.Children...); array.Dictionary != nil {
				add(array.Dictionary)
			}
		}
	}
	for _, column := range table.Columns {
		add(column.Chunks(run)...)
	}
	return size
}
