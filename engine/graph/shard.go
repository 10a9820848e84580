package graph

import (
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/peers"
)

// Part is some rows of a table that is spread over shards. Its Table is nil if there is no such table.
type Part struct {
	*frame.Table
	// Numbers holds each row's place in the whole table, and Bound is above them all.
	Numbers []int64
	Bound   int64
}

// Origin is what a topology knows of the larger graph that its rows come from.
type Origin struct {
	// Peers is set while the topology is a shard, on which queries run together with the others.
	Peers *peers.Peers
	// The Numbers of its own nodes and of its edges, as in Part, and their Bound.
	NodeNumbers, EdgeNumbers []int64
	EdgeBound                int64
	// repeats counts the node rows, of all shards, whose id an earlier row has.
	repeats int
}

// NewShard links the nodes whose ids a shard owns, and the edges that leave them, to the other shards,
// which all call it at once. Rows are in the order of their Numbers.
func NewShard(run *kernel.Run, nodes, edges Part, keys Keys) *Graph {
	index, count := peers.Place(run)
	everywhere := func(holds bool) bool { return peers.Everywhere(run, holds) }
	wanted := make([]*frame.Table, count)
	if edges.Table != nil {
		ids := edges.Column(keys.Source)
		if nodes.Table != nil {
			ids = nodes.Column(keys.Node)
			checkLinkable(run, ids, edges.Column(keys.Source), everywhere)
		}
		checkLinkable(run, ids, edges.Column(keys.Destination), everywhere)
		wanted = askForDestinations(run, edges, keys, nodes.Table == nil)
	}
	if nodes.Table == nil {
		nodes = deriveOwnNodes(run, edges, wanted, keys, everywhere)
	}
	links := &peers.Peers{Index: index, Starts: peers.Starts(run, "count nodes", nodes.Len), MirroredBy: make([]*kernel.Set, count)}
	if links.Names() >= kernel.None {
		diag.Abort(diag.LimitExceeded.New("the graph has %d nodes; over all shards the limit is %d", links.Names(), kernel.None-1))
	}
	own := newTopology(nodes.Table, nil, keys)
	local := withMirrors(run, nodes.Table, keys.Node, findMirrors(run, own, links, wanted))
	links.Owned = kernel.NewSet(local.Len)
	for node := range kernel.UpTo(run, uint32(nodes.Len)) {
		links.Owned.Add(node)
	}
	g := diag.Must(New(local, edges.Table, keys))
	g.topology.Origin = Origin{links, nodes.Numbers, edges.Numbers, edges.Bound, peers.Sum(run, "count repeated ids", own.index(run).repeats)}
	return g
}

// askForDestinations sends each id that an edge reaches to its owner, and returns what this shard was
// sent. If nodes are to be derived, each id has the number of the first edge that reaches it.
func askForDestinations(run *kernel.Run, edges Part, keys Keys, deriving bool) []*frame.Table {
	index, count := peers.Place(run)
	ids, first := frame.NewColumn("id", frame.NewNulls(0)), []uint32(nil)
	if column := edges.Column(keys.Destination); familyOf(column.Field.Type) != unlinkable {
		codes := frame.Encode(run, column.Array(run))
		ids, first = frame.NewColumn("id", codes.Values), codes.First
	}
	homes := Homes(run, ids, count)
	return peers.Exchange(run, "ask for destinations", func(to int) *frame.Table {
		if !deriving && to == index {
			return nil
		}
		if !deriving {
			return peers.Message(ids.Take(homes[to]))
		}
		numbers := kernel.Make[int64](run, len(homes[to]), "row numbers")
		for i, code := range kernel.Along(run, homes[to]) {
			numbers[i] = edges.Numbers[first[code]]
		}
		return peers.Message(ids.Take(homes[to]), peers.Column("first", numbers))
	})
}

// deriveOwnNodes is deriveNodes for a shard. The Numbers are in the order that it would give, with gaps.
func deriveOwnNodes(run *kernel.Run, edges Part, wanted []*frame.Table, keys Keys, everywhere func(bool) bool) Part {
	field := edges.Column(keys.Destination).Field
	field.Type = frame.ValueType(field.Type)
	var chunks []*frame.Array
	var firsts []int64
	for _, message := range wanted {
		if message != nil {
			chunks = append(chunks, message.Columns[0].Array(run))
			firsts = kernel.Append(run, kernel.Grow(run, firsts, message.Len, "row numbers"), peers.Numbers[int64](run, message, "first"))
		}
	}
	// A column of its own keeps the codes of the sources from outliving this.
	sources := frame.NewColumn(keys.Source, edges.Column(keys.Source).Array(run))
	destinations := frame.ImportColumn(field, chunks)
	nodes := Part{Table: peers.Message(frame.NewColumn(keys.Node, censusOfAnyTypes(run, sources, destinations, everywhere).ids))}
	nodes.Numbers = kernel.Filled[int64](run, nodes.Len, math.MaxInt64, "row numbers")
	own := newTopology(nodes.Table, nil, keys)
	number := func(ids *frame.Column, numbers []int64, offset int64) {
		for i, node := range kernel.Along(run, own.Find(run, ids)) {
			if node != kernel.None {
				nodes.Numbers[node] = min(nodes.Numbers[node], offset+numbers[i])
			}
		}
	}
	number(sources, edges.Numbers, 0)
	number(destinations, firsts, edges.Bound)
	return nodes
}

// findMirrors tells each shard which of the ids that it wanted are nodes here, and records both that and
// what the others answer. It returns the ids of this shard's mirrors.
func findMirrors(run *kernel.Run, own *Topology, links *peers.Peers, wanted []*frame.Table) (ids []*frame.Array) {
	for _, message := range peers.Exchange(run, "name mirrors", func(to int) *frame.Table {
		mirrored := kernel.NewSet(links.Own())
		if links.MirroredBy[to] = mirrored; wanted[to] == nil || to == links.Index {
			return nil
		}
		for _, node := range kernel.Along(run, own.Find(run, wanted[to].Columns[0])) {
			if node != kernel.None {
				mirrored.Add(node)
			}
		}
		names := run.List(mirrored)
		for i, node := range kernel.Along(run, names) {
			names[i] = links.Name(node)
		}
		return peers.Message(own.nodeColumn(run).Take(run.List(mirrored)).Renamed("id"), peers.Column("node", names))
	}) {
		if message != nil {
			ids = append(ids, message.Columns[0].Chunks(run)...)
			links.Mirrors = kernel.Append(run, kernel.Grow(run, links.Mirrors, message.Len, "mirrors"), peers.Numbers[uint32](run, message, "node"))
		}
	}
	return ids
}

// withMirrors adds a row for each of some ids, with nulls that take no memory until a column is read.
func withMirrors(run *kernel.Run, own *frame.Table, key string, mirrors []*frame.Array) *frame.Table {
	if len(mirrors) == 0 {
		return own
	}
	ids := Joined(run, own.Column(key).Field, slices.Concat(own.Column(key).Chunks(run), mirrors))
	rows := kernel.Make[uint32](run, ids.Len(), "mirrors")
	for row := range kernel.Along(run, rows) {
		if rows[row] = uint32(row); row >= own.Len {
			rows[row] = kernel.None
		}
	}
	local := own.Take(rows)
	local.Columns[own.Index(key)] = ids
	return local
}

// Joined makes a column of ids. It is in one piece if its type allows, as it would otherwise be held twice.
func Joined(run *kernel.Run, field arrow.Field, chunks []*frame.Array) *frame.Column {
	column := frame.ImportColumn(field, chunks)
	if whole := column.Array(run); arrow.TypeEqual(whole.Type, field.Type) {
		return frame.ImportColumn(field, []*frame.Array{whole})
	}
	return column
}

// OwnNodes returns the selected nodes that a shard owns.
func (g *Graph) OwnNodes(run *kernel.Run) Part {
	nodes := g.Nodes(run)
	count := nodes.Place(uint32(g.topology.Peers.Own()))
	places := kernel.Identity(run, count, "a list of rows")
	return Part{Table: nodes.Selected().Take(places), Numbers: nodes.pick(run, g.topology.NodeNumbers, count)}
}

// OwnEdges returns the selected edges of a shard.
func (g *Graph) OwnEdges(run *kernel.Run) Part {
	if g.edges == nil {
		return Part{}
	}
	return Part{g.edges.Selected(), g.edges.pick(run, g.topology.EdgeNumbers, g.edges.Len()), g.topology.EdgeBound}
}

// pick returns the numbers of the first few selected rows.
func (t *Table) pick(run *kernel.Run, numbers []int64, count int) []int64 {
	if t.IsWhole() {
		return numbers[:count]
	}
	picked := kernel.Make[int64](run, count, "row numbers")
	for place := range kernel.Along(run, picked) {
		picked[place] = numbers[t.rows[place]]
	}
	return picked
}

// Renumbered returns a part with the Numbers that it would have if the rows of all shards were the whole table.
func (p Part) Renumbered(run *kernel.Run) Part {
	if p.Table != nil && int64(peers.Sum(run, "count rows", p.Len)) < p.Bound {
		p.Numbers, p.Bound = peers.Ranks(run, p.Numbers, p.Bound)
	}
	return p
}
