package calls

import (
	"math"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/peers"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Spread says how a call can run on a graph that is spread over shards.
type Spread struct {
	// OnShards is set if each shard can run it on its own rows, as long as the tests allow that.
	OnShards bool
	// Selects is set if it drops rows.
	Selects              bool
	NodeTests, EdgeTests []syntax.Expr
}

// Pos returns where the call was written.
func (b *Bound) Pos() diag.Pos { return b.args.pos }

// Spread returns how the call can run on shards.
func (b *Bound) Spread() Spread {
	switch b.call.name {
	case "get_degrees", "get_indegrees", "get_outdegrees":
		return Spread{OnShards: true}
	case "materialize_nodes":
		return Spread{OnShards: b.args.boolean("reuse")}
	case "keep_nodes", "drop_nodes", "prune_self_edges":
		return Spread{OnShards: true, Selects: true}
	case "filter_nodes_by_dict":
		return Spread{OnShards: true, Selects: true, NodeTests: b.args.tests}
	case "filter_edges_by_dict":
		return Spread{OnShards: true, Selects: true, EdgeTests: b.args.tests}
	}
	return Spread{}
}

// summedOverShards adds to the degree of each of a shard's own nodes those of its mirrors. The result
// has a cell for each selected row, and those of mirrors mean nothing.
func (c *invocation) summedOverShards(shards *peers.Peers, degrees []uint32) []uint32 {
	summed := kernel.Make[uint32](c.run, c.nodes().Len(), "degrees")
	kernel.Copy(c.run, summed, degrees[:shards.Own()])
	reached := c.run.Set(len(degrees))
	for node := range kernel.Between(c.run, shards.Own(), len(degrees)) {
		if degrees[node] > 0 {
			reached.Add(uint32(node))
		}
	}
	shards.TellOwners(c.run, reached, func(node uint32) uint32 { return degrees[node] }, func(node, degree uint32) {
		if summed[node] += degree; summed[node] > math.MaxInt32 {
			diag.Abort(diag.LimitExceeded.At(c.pos, "a node's degree, %d or more, does not fit the int32 column", summed[node]))
		}
	})
	return summed
}
