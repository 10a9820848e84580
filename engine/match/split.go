package match

import (
	"slices"

	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// splitter decides any conditions, over any links, by branch and bound.
//
// It splits the candidates of a condition's slots by value until the ranges of values decide it.
// What is left is then a box: a pattern without conditions, which semijoins reduce exactly, however
// many matches it has. The boxes share no match, and together hold them all.
type splitter struct {
	// settles is shown each reduced box that has conditions still open. It returns true if it has
	// dealt with the box itself, which is then not split.
	settles func(box *reducer, open []*keyedCondition) bool
	// accept receives each box in which every condition holds on every match.
	accept func(box *reducer)
}

// restriction cuts a slot down to some of its candidates.
type restriction struct {
	slot   Slot
	subset *kernel.Set
}

// fork returns a reducer for links first to last alone, whose scratch is its own. Its other
// positions and links are not to be read.
func (r *reducer) fork(first, last int) *reducer {
	box := &reducer{run: r.run.Scope(), nodeCount: r.nodeCount, positions: slices.Clone(r.positions), links: make([]*link, len(r.links))}
	box.run.Charge(kernel.SizeOf[link](len(r.links)), "the search of a chain's conditions")
	for i := first; i <= last; i++ {
		r.links[i].unlist(r.run)
		copied := *r.links[i]
		box.links[i] = &copied
	}
	box.first, box.last = first, last
	return box
}

func (s *splitter) explore(parent *reducer, open []*keyedCondition, depth int, cuts ...restriction) {
	box := parent.fork(parent.first, parent.last)
	box.run.Poll()
	for _, cut := range cuts {
		box.restrict(cut.slot, cut.subset)
	}
	box.conclude()
	if !box.failed {
		s.decide(box, open, depth)
	}
	box.run.Close()
}

func (s *splitter) decide(box *reducer, conditions []*keyedCondition, depth int) {
	var open []*keyedCondition
	var spans [][]valueRange
	for _, condition := range conditions {
		ranges := make([]valueRange, len(condition.keys))
		for i, keys := range condition.keys {
			ranges[i] = rangeOf(box.run, keys, box.candidates(keys.slot))
		}
		if condition.ordered && !ranges[0].canCompare(condition.Comparison.Op, ranges[1]) {
			return
		}
		if !condition.ordered || ranges[0].canCompare(opposite(condition.Comparison.Op), ranges[1]) {
			open, spans = append(open, condition), append(spans, ranges)
		}
	}
	if len(open) == 0 {
		s.accept(box)
		return
	}
	if s.settles(box, open) {
		return
	}
	// An equality discards half of a box at each split, so it goes first. The others take turns.
	chosen := slices.IndexFunc(open, func(c *keyedCondition) bool { return c.ordered && c.Comparison.Op == syntax.Eq })
	if chosen < 0 {
		chosen = depth % len(open)
	}
	if open[chosen].ordered {
		s.splitComparison(box, open, chosen, spans[chosen], depth)
	} else {
		s.splitFormula(box, open, chosen, spans[chosen], depth)
	}
}

func opposite(op syntax.Op) syntax.Op {
	return [...]syntax.Op{syntax.Ne, syntax.Eq, syntax.Ge, syntax.Gt, syntax.Le, syntax.Lt}[op]
}

func rangeOf(run *kernel.Run, keys *keys, candidates *kernel.Set) valueRange {
	span := noValues
	for element := range candidates.All(run) {
		key := keys.of[element]
		span = valueRange{min(span.least, key), max(span.most, key)}
	}
	return span
}

// splitComparison cuts both sides at one value. Of the four boxes, those that pair a low half with
// a high half are decided, and come first, since what they find may spare the others.
func (s *splitter) splitComparison(box *reducer, open []*keyedCondition, chosen int, ranges []valueRange, depth int) {
	left, right := open[chosen].keys[0], open[chosen].keys[1]
	overlap := valueRange{max(ranges[0].least, ranges[1].least), min(ranges[0].most, ranges[1].most)}
	pivot := min(box.pivot(overlap, depth, left, right), max(ranges[0].most, ranges[1].most)-1)
	lefts, rights := box.halves(left, pivot), box.halves(right, pivot)
	for _, pair := range [...][2]int64{{0, 1}, {1, 0}, {0, 0}, {1, 1}} {
		decided, possible := pair[0] != pair[1], valueRange{pair[0], pair[0]}.canCompare(open[chosen].Comparison.Op, valueRange{pair[1], pair[1]})
		if !decided || possible {
			s.explore(box, open, depth+1, lefts[pair[0]], rights[pair[1]])
		}
	}
}

// splitFormula halves the classes of one slot, until only one slot has several. Then the evaluator
// tests all of that slot's candidates at once.
func (s *splitter) splitFormula(box *reducer, open []*keyedCondition, chosen int, ranges []valueRange, depth int) {
	condition := open[chosen]
	var varied []int
	for i, span := range ranges {
		if span.least < span.most {
			varied = append(varied, i)
		}
	}
	if len(varied) <= 1 {
		tested := condition.keys[append(varied, 0)[0]].slot
		s.explore(box, slices.Delete(open, chosen, chosen+1), depth, restriction{tested, box.passing(condition.Condition, tested)})
		return
	}
	// Class keys are dense, so the narrowest range has the fewest classes.
	narrowest := slices.MinFunc(varied, func(a, b int) int {
		return int((ranges[a].most - ranges[a].least) - (ranges[b].most - ranges[b].least))
	})
	span := ranges[narrowest]
	for _, half := range box.halves(condition.keys[narrowest], span.least+(span.most-span.least)/2) {
		s.explore(box, open, depth+1, half)
	}
}

// Past this depth pivots halve the range of values instead of the candidates, which bounds the rest.
const (
	medianDepth  = 64
	pivotSamples = 32
)

// pivot returns roughly the median of the keys that lie in a range.
func (r *reducer) pivot(within valueRange, depth int, sides ...*keys) int64 {
	var samples []int64
	for _, keys := range sides {
		candidates := r.candidates(keys.slot)
		stride, skip := candidates.Count()/pivotSamples, 0
		for element := range candidates.All(r.run) {
			if skip--; skip < 0 && within.least <= keys.of[element] && keys.of[element] <= within.most {
				samples, skip = append(samples, keys.of[element]), stride
			}
		}
	}
	if len(samples) == 0 || depth > medianDepth {
		return within.least + int64(uint64(within.most-within.least)/2)
	}
	slices.Sort(samples)
	return samples[(len(samples)-1)/2]
}

// halves cuts a slot's candidates into those whose key is at most the pivot, and the rest.
func (r *reducer) halves(keys *keys, pivot int64) [2]restriction {
	candidates := r.candidates(keys.slot)
	halves := [2]restriction{{keys.slot, r.run.Set(candidates.Bound())}, {keys.slot, r.run.Set(candidates.Bound())}}
	for element := range candidates.All(r.run) {
		half := 0
		if keys.of[element] > pivot {
			half = 1
		}
		halves[half].subset.Add(element)
	}
	return halves
}

// passing returns the candidates of a slot for which a condition holds, given that the candidates
// of each of its other slots are all alike.
func (r *reducer) passing(condition *Condition, tested Slot) *kernel.Set {
	candidates := r.candidates(tested)
	passed := r.run.Set(candidates.Bound())
	for rows := range slices.Chunk(r.run.List(candidates), expr.BatchRows) {
		holds := condition.holds(r.run, len(rows), func(slot Slot) []uint32 {
			for element := range r.candidates(slot).All(r.run) {
				if slot != tested {
					return slices.Repeat([]uint32{element}, len(rows))
				}
				break
			}
			return rows
		})
		for _, i := range holds.AppendOnes(nil, 0) {
			passed.Add(rows[i])
		}
	}
	return passed
}

// narrowBySplitting decides a knot as the union of its boxes. A box that could add nothing to the
// union is not split, so the work ends long before the values are all apart.
func (r *reducer) narrowBySplitting(k *knot) {
	union := &Reduction{Nodes: make([]*kernel.Set, len(r.positions)), Links: make([]Crossing, len(r.links))}
	for i := k.first; i <= k.last; i++ {
		union.Nodes[i], union.Links[i] = r.run.Set(r.nodeCount), r.links[i].emptyCrossing(r.run)
	}
	union.Nodes[k.last+1] = r.run.Set(r.nodeCount)

	search := splitter{settles: func(box *reducer, _ []*keyedCondition) bool { return union.covers(box) }, accept: union.absorb}
	search.explore(r.fork(k.first, k.last), k.conditions, 0)

	for i := k.first; i <= k.last; i++ {
		link := r.links[i]
		if link.found = union.Links[i]; link.Hops == syntax.OneHop {
			link.Edges = link.found.Edges
		}
		r.shrink(i, union.Nodes[i])
	}
	r.shrink(k.last+1, union.Nodes[k.last+1])
}

func (r *Reduction) covers(box *reducer) bool {
	for i := box.first; i <= box.last+1; i++ {
		if !box.positions[i].nodes.SubsetOf(r.Nodes[i]) {
			return false
		}
	}
	for i := box.first; i <= box.last; i++ {
		held, found := r.Links[i], box.links[i].found
		if !found.Edges.SubsetOf(held.Edges) || found.Through != nil && !found.Through.SubsetOf(held.Through) ||
			found.EdgeHops != nil && (found.EdgeHops.improves(box.run, held.EdgeHops) || found.NodeHops.improves(box.run, held.NodeHops)) {
			return false
		}
	}
	return true
}

func (r *Reduction) absorb(box *reducer) {
	for i := box.first; i <= box.last+1; i++ {
		r.Nodes[i].Or(box.positions[i].nodes)
	}
	for i := box.first; i <= box.last; i++ {
		held, found := r.Links[i], box.links[i].found
		if held.Edges.Or(found.Edges); found.Through != nil {
			held.Through.Or(found.Through)
		}
		if found.EdgeHops != nil {
			held.EdgeHops.absorb(box.run, found.EdgeHops)
			held.NodeHops.absorb(box.run, found.NodeHops)
		}
	}
}
