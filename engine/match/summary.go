package match

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"sync/atomic"

	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// carriedConditions returns the one condition that passes through each inner position of a knot,
// or nil if the knot cannot be decided by a summary of values at each node.
func (r *reducer) carriedConditions(k *knot) map[int]*keyedCondition {
	carried := map[int]*keyedCondition{}
	for _, link := range r.links[k.first : k.last+1] {
		if link.Hops != syntax.OneHop {
			return nil
		}
	}
	for _, condition := range k.conditions {
		first, last := condition.span()
		if !condition.ordered || condition.Comparison.Op == syntax.Eq && last > first+1 {
			return nil
		}
		for position := first + 1; position <= last; position++ {
			if carried[position] != nil {
				return nil
			}
			carried[position] = condition
		}
	}
	return carried
}

// narrowBySummaries decides a knot in time linear in its arcs, however many matches it has.
//
// A sweep forward leaves at each node a summary of the left-hand values that can reach it, and a
// sweep back one of the right-hand values. An arc is on a match if the two agree across it.
func (r *reducer) narrowBySummaries(k *knot, carried map[int]*keyedCondition) {
	ahead := map[int]summary{}
	for i := k.first; i < k.last && !r.failed; i++ {
		ahead[i+1] = r.newSummary(carried[i+1], i+1, i)
		reached := r.run.Set(r.nodeCount)
		r.relay(i, graph.Sets{To: reached}, relay{
			before: carried[i], after: carried[i+1], ahead: ahead[i], into: ahead[i+1], way: forwards,
		})
		r.shrink(i+1, reached)
	}
	var behind summary
	for i := k.last; i >= k.first && !r.failed; i-- {
		step := relay{before: carried[i], after: carried[i+1], ahead: ahead[i], behind: behind, way: backwards}
		if pairs, ok := ahead[i].(*valuePairs); ok {
			step.into = pairs.confirmed(r.run)
		} else if i > k.first {
			step.into = r.newSummary(carried[i], i, i)
		}
		link := r.links[i]
		link.found = link.emptyCrossing(r.run)
		joined := graph.Sets{Edges: link.found.Edges, From: r.run.Set(r.nodeCount), To: r.run.Set(r.nodeCount)}
		r.relay(i, joined, step)
		link.keepHop(joined)
		r.shrink(i, joined.From)
		r.shrink(i+1, joined.To)
		behind = step.into
	}
}

// relay is one link's part in a sweep of summaries.
type relay struct {
	// The conditions that pass through the positions before and after the link; either may be nil.
	before, after *keyedCondition
	// ahead summarises the position before the link, and behind, on the way back, the one after it.
	ahead, behind summary
	// into receives the summary of the position that the sweep is heading for.
	into summary
	way  way
}

func (r *reducer) relay(i int, joined graph.Sets, step relay) {
	collector := graph.NewCollector(r.run, joined)
	r.links[i].arcs(r.run, r.positions[i].nodes, r.positions[i+1].nodes, func(worker int, arcs graph.Arcs) {
		if step.before != nil && step.before == step.after {
			arcs = step.carry(arcs)
		} else {
			arcs = step.exchange(arcs, i)
		}
		collector.Add(worker, arcs)
	})
	collector.Finish()
}

// carry passes summaries over a link that lies between the two slots of a condition.
func (s *relay) carry(arcs graph.Arcs) graph.Arcs {
	ahead, into := s.ahead.(valueRanges), s.into.(valueRanges)
	if s.way == forwards {
		for i, node := range arcs.To {
			into[node].widen(ahead[arcs.From[i]])
		}
		return arcs
	}
	behind, op := s.behind.(valueRanges), s.before.Comparison.Op
	arcs = arcs.Keep(func(i int) bool { return ahead[arcs.From[i]].canCompare(op, behind[arcs.To[i]]) })
	for i, node := range arcs.From {
		into[node].widen(behind[arcs.To[i]])
	}
	return arcs
}

// exchange handles a link that holds the right side of one condition, the left side of the next, or both.
func (s *relay) exchange(arcs graph.Arcs, link int) graph.Arcs {
	if s.before != nil {
		right := s.before.keys[1]
		arcs = s.ahead.keep(arcs, arcs.From, s.before.Comparison.Op, right.of, inSlot(arcs, link, right.slot))
	}
	if s.after != nil {
		left := s.after.keys[0]
		if s.way == forwards {
			s.into.add(arcs.To, left.of, inSlot(arcs, link, left.slot))
		} else {
			arcs = s.behind.keep(arcs, arcs.To, s.after.Comparison.Op.Mirror(), left.of, inSlot(arcs, link, left.slot))
		}
	}
	if s.before != nil && s.way == backwards {
		right := s.before.keys[1]
		s.into.add(arcs.From, right.of, inSlot(arcs, link, right.slot))
	}
	return arcs
}

// summary holds, for each node, enough of some values to say whether any compares with a given one.
type summary interface {
	// add gives nodes[i] the key of elements[i]. Several workers may call it at once.
	add(nodes []uint32, keys []int64, elements []uint32)
	// keep returns the arcs i for which some value v of nodes[i] has "v op key of elements[i]".
	keep(arcs graph.Arcs, nodes []uint32, op syntax.Op, keys []int64, elements []uint32) graph.Arcs
}

// newSummary returns an empty summary of a position, to be filled by the arcs of a link.
func (r *reducer) newSummary(c *keyedCondition, position, link int) summary {
	if c.Comparison.Op == syntax.Eq {
		arcs := r.candidates(EdgeSlot(link)).Count()
		if r.links[link].Direction == syntax.Undirected {
			arcs *= 2
		}
		return newValuePairs(r.run, arcs)
	}
	ranges := kernel.Scratch[valueRange](r.run, r.nodeCount, whatKeysAre)
	for node := range r.candidates(NodeSlot(position)).All() {
		ranges[node] = noValues
	}
	return valueRanges(ranges)
}

// valueRange is the least and greatest of some keys, which decide every comparison but equality.
type valueRange struct{ least, most int64 }

var noValues = valueRange{math.MaxInt64, math.MinInt64}

func (r *valueRange) widen(other valueRange) {
	for held := atomic.LoadInt64(&r.least); other.least < held && !atomic.CompareAndSwapInt64(&r.least, held, other.least); {
		held = atomic.LoadInt64(&r.least)
	}
	for held := atomic.LoadInt64(&r.most); other.most > held && !atomic.CompareAndSwapInt64(&r.most, held, other.most); {
		held = atomic.LoadInt64(&r.most)
	}
}

// canCompare reports whether op can hold between keys of two ranges, neither of them empty.
func (r valueRange) canCompare(op syntax.Op, other valueRange) bool {
	switch op {
	case syntax.Lt:
		return r.least < other.most
	case syntax.Le:
		return r.least <= other.most
	case syntax.Gt:
		return r.most > other.least
	case syntax.Ge:
		return r.most >= other.least
	case syntax.Ne:
		return r.least != other.most || r.most != other.least
	default:
		return r.least <= other.most && r.most >= other.least
	}
}

type valueRanges []valueRange

func (v valueRanges) add(nodes []uint32, keys []int64, elements []uint32) {
	for i, node := range nodes {
		key := keys[elements[i]]
		v[node].widen(valueRange{key, key})
	}
}

func (v valueRanges) keep(arcs graph.Arcs, nodes []uint32, op syntax.Op, keys []int64, elements []uint32) graph.Arcs {
	return arcs.Keep(func(i int) bool {
		key := keys[elements[i]]
		return v[nodes[i]].canCompare(op, valueRange{key, key})
	})
}

// valuePairs is a seeded hash set of pairs of a node and a 32-bit key. In front of it stands a
// bitmap small enough for the cache, since most pairs that are looked up are absent.
type valuePairs struct {
	slots []uint64 // a pair plus one, or 0
	maybe kernel.Bitmap
	shift uint
	seed  uint64
}

// maybeBitsPerSlot is a power of two, given as its exponent.
const maybeBitsPerSlot = 3

func newValuePairs(run *kernel.Run, most int) *valuePairs {
	size := max(bits.Len(uint(most+most/2)), 3)
	pairs := &valuePairs{
		slots: kernel.Scratch[uint64](run, 1<<size, whatKeysAre),
		maybe: kernel.Scratch[uint64](run, kernel.Words(1<<(size+maybeBitsPerSlot)), whatKeysAre),
		shift: uint(64 - size),
		seed:  rand.Uint64(),
	}
	run.Parallel(len(pairs.slots), kernel.MorselRows, func(_, lo, hi int) { clear(pairs.slots[lo:hi]) })
	clear(pairs.maybe)
	return pairs
}

// confirmed returns an empty set with room for the pairs of this one that the sweep back confirms.
func (v *valuePairs) confirmed(run *kernel.Run) *valuePairs {
	return newValuePairs(run, len(v.slots)/2)
}

func (v *valuePairs) locate(node uint32, key int64) (pair, hash uint64) {
	pair = uint64(node)<<32 | uint64(key) + 1
	high, low := bits.Mul64(pair^v.seed, 0x9e3779b97f4a7c15)
	return pair, (high ^ low) * 0xd6e8feb86659fd93
}

func (v *valuePairs) add(nodes []uint32, keys []int64, elements []uint32) {
	for i, node := range nodes {
		pair, hash := v.locate(node, keys[elements[i]])
		for at := hash >> v.shift; atomic.LoadUint64(&v.slots[at]) != pair; {
			if atomic.CompareAndSwapUint64(&v.slots[at], 0, pair) {
				bit := hash >> (v.shift - maybeBitsPerSlot)
				atomic.OrUint64(&v.maybe[bit>>6], 1<<(bit&63))
			} else if atomic.LoadUint64(&v.slots[at]) != pair {
				at = (at + 1) & uint64(len(v.slots)-1)
			}
		}
	}
}

func (v *valuePairs) keep(arcs graph.Arcs, nodes []uint32, _ syntax.Op, keys []int64, elements []uint32) graph.Arcs {
	arcs = arcs.Keep(func(i int) bool {
		_, hash := v.locate(nodes[i], keys[elements[i]])
		bit := hash >> ((v.shift - maybeBitsPerSlot) & 63)
		return v.maybe[bit>>6]>>(bit&63)&1 != 0
	})
	return arcs.Keep(func(i int) bool {
		pair, hash := v.locate(nodes[i], keys[elements[i]])
		at := hash >> v.shift
		for v.slots[at] != pair && v.slots[at] != 0 {
			at = (at + 1) & uint64(len(v.slots)-1)
		}
		return v.slots[at] == pair
	})
}
