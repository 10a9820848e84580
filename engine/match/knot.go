package match

import (
	"slices"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// knot is a run of links that conditions tie together. Semijoins on single links cannot decide it,
// but to the rest of the pattern it is one more relation between two positions.
type knot struct {
	first, last int
	conditions  []*keyedCondition
	// settledAt holds how many candidates the positions at its ends had when it was last narrowed.
	settledAt [2]int
}

// keyedCondition is a condition with keys for its slots, which are made on first need.
type keyedCondition struct {
	*Condition
	keys []*keys
	// ordered is set when keys holds the two sides of the Comparison.
	ordered bool
}

// tie gives each condition within one hop to that link, and groups the others into knots.
func (r *reducer) tie(conditions []*Condition) {
	conditions = slices.Clone(conditions)
	slices.SortStableFunc(conditions, func(a, b *Condition) int { return int(a.Slots()[0] - b.Slots()[0]) })
	for _, condition := range conditions {
		first, last := condition.span()
		if link := r.links[first]; first == last && link.Hops == syntax.OneHop {
			link.conditions = append(link.conditions, condition)
			continue
		}
		if len(r.knots) == 0 || r.knots[len(r.knots)-1].last < first {
			r.knots = append(r.knots, &knot{first: first})
		}
		knot := r.knots[len(r.knots)-1]
		knot.last, knot.conditions = max(knot.last, last), append(knot.conditions, &keyedCondition{Condition: condition})
	}
}

// knotCrosses reports whether a link may be left for its knot to cross. Crossing it first costs a
// sweep, which pays only if it spares the knot keys: for the link's edges, or for many nodes.
func (r *reducer) knotCrosses(link int) bool {
	if len(r.knots) == 0 || link != r.last || r.links[link].Hops != syntax.OneHop {
		return false
	}
	knot := r.knots[len(r.knots)-1]
	return knot.last == link && !slices.ContainsFunc(knot.conditions, func(c *keyedCondition) bool {
		return slices.Contains(c.Slots(), EdgeSlot(link))
	})
}

// untie narrows the knots and the links between them until none has lost a candidate at either end.
func (r *reducer) untie() {
	order := slices.Clone(r.knots)
	for changed := true; changed; slices.Reverse(order) {
		changed = false
		for _, knot := range order {
			if !r.failed && knot.settledAt != r.endCounts(knot) {
				r.narrowKnot(knot)
				r.propagate()
				changed = true
			}
		}
	}
}

func (r *reducer) endCounts(k *knot) [2]int {
	return [2]int{r.positions[k.first].count, r.positions[k.last+1].count}
}

func (r *reducer) narrowKnot(k *knot) {
	for _, condition := range k.conditions {
		r.makeKeys(condition)
	}
	if r.failed {
		return
	}
	if carried := r.carriedConditions(k); carried != nil {
		r.narrowBySummaries(k, carried)
	} else {
		r.narrowBySplitting(k)
	}
	for _, link := range r.links[k.first : k.last+1] {
		link.stale = false
	}
	k.settledAt = r.endCounts(k)
}

// makeKeys gives a condition its keys, and drops the candidates that have none.
func (r *reducer) makeKeys(c *keyedCondition) {
	if c.keys != nil || r.failed {
		return
	}
	slots := c.Slots()
	if c.Comparison != nil {
		c.keys = comparisonKeys(r.run, c.Comparison, [2]*kernel.Set{r.candidates(slots[0]), r.candidates(slots[1])})
	}
	if c.ordered = c.keys != nil; !c.ordered {
		for _, slot := range slots {
			c.keys = append(c.keys, classKeys(r.run, c.Condition, slot, r.candidates(slot)))
		}
	}
	for _, keys := range c.keys {
		r.restrict(keys.slot, keys.valued)
	}
}

// candidates returns the elements that may still fill a slot.
func (r *reducer) candidates(slot Slot) *kernel.Set {
	set, bound := r.positions[slot.Index()].nodes, r.nodeCount
	if slot.IsEdge() {
		link := r.links[slot.Index()]
		link.unlist(r.run)
		set, bound = link.Edges, link.Topology.EdgeCount()
	}
	if set == nil {
		return r.run.Copy(nil, bound)
	}
	return set
}

// restrict replaces a slot's candidates by a subset.
func (r *reducer) restrict(slot Slot, subset *kernel.Set) {
	if !slot.IsEdge() {
		r.shrink(slot.Index(), subset)
	} else if link := r.links[slot.Index()]; link.Edges != subset {
		link.Edges, link.stale = subset, true
	}
}
