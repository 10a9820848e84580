package peers

import (
	"math"
	"slices"
	"sort"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
)

// Peers says how a shard's nodes relate to those of the others. Its dense ids are first the nodes
// that it owns, then mirrors: nodes of other shards that its edges reach, which have an id and no
// other column. A set of nodes is shared when every copy of a node is in it, or none.
//
// A nil Peers is that of a graph in one piece. Its methods then exchange nothing, and cost nothing.
type Peers struct {
	Index int
	// Owned holds the dense ids of the shard's own nodes.
	Owned *kernel.Set
	// Starts holds the name of each shard's first node, and then the number of nodes in all.
	Starts []int64
	// Mirrors holds the name of each mirror, in ascending order.
	Mirrors []uint32
	// MirroredBy holds, for each shard, the own nodes that it mirrors.
	MirroredBy []*kernel.Set
}

const whatMessagesAre = "the messages to other shards"

// Own returns how many nodes the shard owns.
func (p *Peers) Own() int { return int(p.Starts[p.Index+1] - p.Starts[p.Index]) }

// Name returns the number by which every shard knows a node.
func (p *Peers) Name(node uint32) uint32 {
	switch {
	case p == nil:
		return node
	case int(node) < p.Own():
		return uint32(p.Starts[p.Index]) + node
	default:
		return p.Mirrors[int(node)-p.Own()]
	}
}

// Names returns the number that every name is below.
func (p *Peers) Names() int { return int(p.Starts[len(p.Starts)-1]) }

// Owner returns the shard that owns the node of a name.
func (p *Peers) Owner(name uint32) int {
	return sort.Search(len(p.Starts), func(i int) bool { return p.Starts[i] > int64(name) }) - 1
}

// Node returns the dense id of this shard's copy of a node, if it has one.
func (p *Peers) Node(name uint32) (node uint32, ok bool) {
	if own := int64(name) - p.Starts[p.Index]; own >= 0 && own < int64(p.Own()) {
		return uint32(own), true
	}
	mirror, ok := slices.BinarySearch(p.Mirrors, name)
	return uint32(p.Own() + mirror), ok
}

// CountUpTo is Set.CountUpTo over all shards, for a shared set.
func (p *Peers) CountUpTo(run *kernel.Run, set *kernel.Set, limit int) int {
	if p == nil {
		return set.CountUpTo(limit)
	}
	own := run.Intersect(set, p.Owned)
	defer run.Recycle(own)
	return min(Sum(run, "count nodes", own.Count()), limit)
}

// Count is Set.Count over all shards, for a shared set.
func (p *Peers) Count(run *kernel.Run, set *kernel.Set) int {
	if p == nil {
		return set.Count()
	}
	return p.CountUpTo(run, set, math.MaxInt)
}

// Empty reports whether a shared set is empty on all shards.
func (p *Peers) Empty(run *kernel.Run, set *kernel.Set) bool { return p.CountUpTo(run, set, 1) == 0 }

// Everywhere reports whether something holds on all shards.
func (p *Peers) Everywhere(run *kernel.Run, holds bool) bool {
	if p == nil {
		return holds
	}
	return Everywhere(run, holds)
}

// Share adds to a set every copy of each node that any shard has in it.
func (p *Peers) Share(run *kernel.Run, set *kernel.Set) {
	if p != nil {
		p.ShareValues(run, set, nil, func(node, _ uint32) { set.Add(node) })
	}
}

// ShareValues is Share with a value for each node. receive merges a value that another copy has, and
// adds the node to the set if that was news. Owners hear from mirrors, and then mirrors from owners.
func (p *Peers) ShareValues(run *kernel.Run, set *kernel.Set, value func(node uint32) uint32, receive func(node, value uint32)) {
	if p != nil {
		p.TellOwners(run, set, value, receive)
		p.tellMirrors(run, set, value, receive)
	}
}

// Passing returns, as a fresh shared set, the nodes of within (nil for all) that pass a test of their
// columns, which only their owners can make.
func (p *Peers) Passing(run *kernel.Run, within *kernel.Set, test func(*kernel.Run, *kernel.Set) *kernel.Set) *kernel.Set {
	if p == nil {
		return test(run, within)
	}
	passed := test(run, run.Intersect(within, p.Owned))
	p.tellMirrors(run, passed, nil, func(node, _ uint32) {
		if within.Allows(node) {
			passed.Add(node)
		}
	})
	return passed
}

// TellOwners sends the mirrors in a set to their owners, each with its value unless that is nil.
func (p *Peers) TellOwners(run *kernel.Run, set *kernel.Set, value func(node uint32) uint32, receive func(node, value uint32)) {
	scope := run.Scope()
	nodes := scope.List(set)
	first, _ := slices.BinarySearch(nodes, uint32(p.Own()))
	nodes = nodes[first:]
	p.tell(scope, "tell owners", value, receive, func(to int) []uint32 {
		count := sort.Search(len(nodes), func(i int) bool { return int64(p.Name(nodes[i])) >= p.Starts[to+1] })
		theirs := nodes[:count]
		nodes = nodes[count:]
		return theirs
	})
	scope.Close()
}

func (p *Peers) tellMirrors(run *kernel.Run, set *kernel.Set, value func(node uint32) uint32, receive func(node, value uint32)) {
	scope := run.Scope()
	owned := scope.Intersect(set, p.Owned)
	p.tell(scope, "tell mirrors", value, receive, func(to int) []uint32 {
		theirs := scope.Set(p.Own())
		defer scope.Recycle(theirs)
		for node := range owned.All(run) {
			if p.MirroredBy[to].Has(node) {
				theirs.Add(node)
			}
		}
		return scope.List(theirs)
	})
	scope.Close()
}

// tell sends each shard a list of nodes, which it overwrites with their names.
func (p *Peers) tell(run *kernel.Run, name string, value func(uint32) uint32, receive func(node, value uint32), nodesFor func(to int) []uint32) {
	for _, message := range Exchange(run, name, func(to int) *frame.Table {
		run.Poll()
		nodes := nodesFor(to)
		columns := []*frame.Column{Column("node", nodes)}
		if value != nil {
			values := kernel.Make[uint32](run, len(nodes), whatMessagesAre)
			for i, node := range kernel.Along(run, nodes) {
				values[i] = value(node)
			}
			columns = append(columns, Column("value", values))
		}
		for i, node := range kernel.Along(run, nodes) {
			nodes[i] = p.Name(node)
		}
		return Message(columns...)
	}) {
		names := Numbers[uint32](run, message, "node")
		values := names
		if value != nil {
			values = Numbers[uint32](run, message, "value")
		}
		for i, name := range names {
			if i%kernel.BlockRows == 0 {
				run.Poll()
			}
			if node, ok := p.Node(name); ok {
				receive(node, values[i])
			}
		}
	}
}
