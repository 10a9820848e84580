package match

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"sync"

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
		ahead[i+1] = r.newSummary(carried[i+1], i+1)
		r.relay(i, relay{before: carried[i], after: carried[i+1], ahead: ahead[i], into: ahead[i+1], way: forwards})
	}
	var behind summary
	for i := k.last; i >= k.first && !r.failed; i-- {
		step := relay{before: carried[i], after: carried[i+1], ahead: ahead[i], behind: behind, way: backwards}
		if i > k.first {
			step.into = r.newSummary(carried[i], i)
		}
		r.relay(i, step)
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

func (r *reducer) relay(i int, step relay) {
	from, to := r.links[i].narrowHop(r.run, r.positions[i].nodes, r.positions[i+1].nodes, func(arcs graph.Arcs) graph.Arcs {
		if step.before != nil && step.before == step.after {
			return step.carry(arcs)
		}
		return step.exchange(arcs, i)
	})
	r.shrink(i, from)
	r.shrink(i+1, to)
}

// carry passes summaries over a link that lies between the two slots of a condition.
func (s *relay) carry(arcs graph.Arcs) graph.Arcs {
	ahead, into := s.ahead.(*valueRanges), s.into.(*valueRanges)
	if s.way == forwards {
		into.addFrom(arcs.To, ahead, arcs.From)
		return arcs
	}
	behind, op := s.behind.(*valueRanges), s.before.Comparison.Op
	arcs = arcs.Keep(func(i int) bool { return ahead.of[arcs.From[i]].canCompare(op, behind.of[arcs.To[i]]) })
	into.addFrom(arcs.From, behind, arcs.To)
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

// newSummary returns an empty summary of a position.
func (r *reducer) newSummary(c *keyedCondition, position int) summary {
	if c.Comparison.Op == syntax.Eq {
		// Each arc of the link before gives one pair, and the sweep back only confirms some of them.
		return newValuePairs(r.run, r.links[position-1].arcCount(), r.candidates(NodeSlot(position)))
	}
	ranges := kernel.Scratch[valueRange](r.run, r.nodeCount, whatKeysAre)
	for node := range r.candidates(NodeSlot(position)).All(r.run) {
		ranges[node] = noValues
	}
	return &valueRanges{of: ranges}
}

// valueRange is the least and greatest of some keys, which decide every comparison but equality.
type valueRange struct{ least, most int64 }

var noValues = valueRange{math.MaxInt64, math.MinInt64}

func (r *valueRange) widen(other valueRange) {
	*r = valueRange{min(r.least, other.least), max(r.most, other.most)}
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

// summaryStep is how many arcs a summary takes at a time, after prefetching what they need.
const summaryStep = 512

// inSteps calls work on pieces of some nodes, with the keys of the elements that go with them.
func inSteps(nodes []uint32, keys []int64, elements []uint32, work func(lo int, nodes []uint32, keys []int64)) {
	gathered := make([]int64, min(summaryStep, len(nodes)))
	for lo := 0; lo < len(nodes); lo += summaryStep {
		hi := min(lo+summaryStep, len(nodes))
		kernel.Gather(gathered, keys, elements[lo:hi], 0)
		work(lo, nodes[lo:hi], gathered[:hi-lo])
	}
}

type valueRanges struct {
	of      []valueRange
	writing sync.Mutex
}

func (v *valueRanges) add(nodes []uint32, keys []int64, elements []uint32) {
	inSteps(nodes, keys, elements, func(_ int, nodes []uint32, keys []int64) {
		kernel.Prefetch(v.of, nodes, 0)
		v.writing.Lock()
		defer v.writing.Unlock()
		for i, node := range nodes {
			v.of[node].widen(valueRange{keys[i], keys[i]})
		}
	})
}

// addFrom gives nodes[i] the range that others[i] has in another summary.
func (v *valueRanges) addFrom(nodes []uint32, other *valueRanges, others []uint32) {
	v.writing.Lock()
	defer v.writing.Unlock()
	for i, node := range nodes {
		v.of[node].widen(other.of[others[i]])
	}
}

func (v *valueRanges) keep(arcs graph.Arcs, nodes []uint32, op syntax.Op, keys []int64, elements []uint32) graph.Arcs {
	var marks graph.Marks
	var ranges [summaryStep]valueRange
	inSteps(nodes, keys, elements, func(lo int, nodes []uint32, keys []int64) {
		kernel.Gather(ranges[:], v.of, nodes, 0)
		kernel.Mark(marks[lo>>6:], len(keys), func(i int) bool { return ranges[i].canCompare(op, valueRange{keys[i], keys[i]}) })
	})
	return arcs.Only(marks[:])
}

// valuePairs is a seeded hash set of pairs of a node and a 32-bit key. In front of it stands a word
// for each node, with a bit for each of its keys, since most pairs that are looked up are absent.
type valuePairs struct {
	slots   []uint64 // a pair plus one, or 0
	maybe   []uint64
	shift   uint
	seed    uint64
	writing sync.Mutex
}

func newValuePairs(run *kernel.Run, most int, nodes *kernel.Set) *valuePairs {
	size := max(bits.Len(uint(most+most/3)), 1)
	pairs := &valuePairs{
		slots: kernel.Scratch[uint64](run, 1<<size, whatKeysAre),
		maybe: kernel.Scratch[uint64](run, nodes.Bound(), whatKeysAre),
		shift: uint(64 - size),
		seed:  rand.Uint64(),
	}
	kernel.Clear(run, pairs.slots)
	for node := range nodes.All(run) {
		pairs.maybe[node] = 0
	}
	return pairs
}

func keyBits(key int64) uint64 { return 1<<(key&63) | 1<<(uint64(key)*0x9e3779b97f4a7c15>>58) }

// locate fills in the pairs of some nodes and keys, and their home slots, which it prefetches.
func (v *valuePairs) locate(nodes []uint32, keys []int64, pairs []uint64, homes []uint32) {
	for i, node := range nodes {
		pairs[i] = uint64(node)<<32 | uint64(keys[i]) + 1
		homes[i] = uint32(kernel.Mix(pairs[i], v.seed) >> (v.shift & 63))
	}
	kernel.Prefetch(v.slots, homes[:len(nodes)], 0)
}

// slot returns where a pair is, or belongs.
func (v *valuePairs) slot(pair uint64, at uint32) *uint64 {
	for v.slots[at] != pair && v.slots[at] != 0 {
		at = (at + 1) & uint32(len(v.slots)-1)
	}
	return &v.slots[at]
}

func (v *valuePairs) add(nodes []uint32, keys []int64, elements []uint32) {
	var pairs [summaryStep]uint64
	var homes [summaryStep]uint32
	inSteps(nodes, keys, elements, func(_ int, nodes []uint32, keys []int64) {
		v.locate(nodes, keys, pairs[:], homes[:])
		kernel.Prefetch(v.maybe, nodes, 0)
		v.writing.Lock()
		defer v.writing.Unlock()
		for i, node := range nodes {
			*v.slot(pairs[i], homes[i]) = pairs[i]
			v.maybe[node] |= keyBits(keys[i])
		}
	})
}

func (v *valuePairs) keep(arcs graph.Arcs, nodes []uint32, _ syntax.Op, keys []int64, elements []uint32) graph.Arcs {
	var marks graph.Marks
	var words [summaryStep]uint64
	var homes [summaryStep]uint32
	inSteps(nodes, keys, elements, func(lo int, nodes []uint32, keys []int64) {
		kernel.Gather(words[:], v.maybe, nodes, 0)
		kernel.Mark(marks[lo>>6:], len(keys), func(i int) bool { return keyBits(keys[i])&^words[i] == 0 })
	})
	arcs = arcs.Only(marks[:])
	inSteps(nodes[:len(arcs.Edges)], keys, elements, func(lo int, nodes []uint32, keys []int64) {
		v.locate(nodes, keys, words[:], homes[:])
		kernel.Mark(marks[lo>>6:], len(keys), func(i int) bool { return *v.slot(words[i], homes[i]) != 0 })
	})
	return arcs.Only(marks[:])
}
