package search

import (
	"slices"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// few is how many candidates make an element a fine start, whatever the others have.
const few = 64

// chooseStart returns the unbound element with the fewest candidates, or -1 if it does not matter.
// Counts are exact, as estimates would depend on indexes, but no filter runs once one has left few.
func (s *Search) chooseStart() int {
	if s.hasInput {
		return -1
	}
	return s.fewest(make([]bool, len(s.shape.Elements)))
}

func (s *Search) fewest(bound []bool) int {
	elements := s.shape.Elements
	best, least, links := -1, 0, 0
	for _, pinned := range [...]bool{true, false} {
		for i, element := range elements {
			if bound[i] || element.Link != nil {
				continue
			}
			if s.shape.Wants.Plain || len(elements) == 1 {
				return i
			}
			if element.Pinned == pinned && (best < 0 || least > few) {
				if count := s.allowed[i].count(); best < 0 || count < least {
					best, least = i, count
				}
			}
		}
	}
	if least <= few || least*piecemealOneIn < s.nodeCount {
		return best
	}
	// Going through the edges in row order beats going from node to node, if that ends the search
	// or leaves far fewer edges.
	arcs := float64(least) / float64(s.nodeCount) * float64(s.edgeCount)
	for _, element := range elements {
		if element.Link != nil {
			links++
		}
	}
	for i, element := range elements {
		if link := element.Link; link == nil || bound[i] || link.Trail || link.bundles != nil {
			continue
		}
		if count := float64(s.allowed[i].count()); links == 1 && count < 8*arcs || 4*count < arcs {
			best, arcs = i, count
		}
	}
	return best
}

// orderer lays out steps greedily: whatever narrows rows comes before whatever multiplies them.
type orderer struct {
	*Search
	bound   []bool
	boundAt []int  // the step that bound each element
	crossed []bool // links whose ends are bound and agree with them
	tested  []bool
	links   []int // those crossed, in order
}

func (s *Search) order(start int) {
	count := len(s.shape.Elements)
	flags := make([]bool, 2*count+len(s.shape.Tests))
	numbers := make([]int, 2*count)
	o := orderer{Search: s, bound: flags[:count], crossed: flags[count : 2*count], tested: flags[2*count:], boundAt: numbers[:count]}
	s.lastUse, s.steps = numbers[count:], make([]step, 0, count)
	for i, element := range s.shape.Elements {
		if element.Bound {
			o.add(step{kind: checkStep, element: i}, i)
		}
	}
	if !s.hasInput && start >= 0 {
		o.add(step{kind: scanStep, element: start}, start)
	}
	for o.placeTests(); o.placeNext(); o.placeTests() {
		s.run.Poll()
	}
	for i, test := range s.shape.Tests {
		o.use(test.Needs...)
		if !o.tested[i] {
			s.deferred[i].Store(true)
		}
	}
	for i, element := range s.shape.Elements {
		if element.Read {
			o.use(i)
		}
	}
	o.countLast()
}

// use notes that the step about to be added needs some elements.
func (o *orderer) use(elements ...int) {
	for _, element := range elements {
		o.lastUse[element] = len(o.steps)
	}
}

func (o *orderer) add(next step, binds ...int) {
	o.use(binds...)
	for _, element := range binds {
		if !o.bound[element] {
			o.bound[element], o.boundAt[element] = true, len(o.steps)
		}
	}
	o.steps = append(o.steps, next)
}

func (o *orderer) allBound(elements []int) bool {
	return !slices.ContainsFunc(elements, func(element int) bool { return !o.bound[element] })
}

func (o *orderer) placeTests() {
	if o.shape.Wants.Plain || !slices.Contains(o.bound, false) {
		return
	}
	for i, test := range o.shape.Tests {
		if !o.tested[i] && !test.Last && o.allBound(test.Needs) {
			o.tested[i] = true
			o.add(step{kind: testStep, index: i}, test.Needs...)
		}
	}
}

// placeNext adds one step, and reports whether there was any left.
func (o *orderer) placeNext() bool {
	best, bestRank := -1, 0
	for i, element := range o.shape.Elements {
		if element.Link != nil && !o.crossed[i] {
			if rank := o.rank(i); rank > bestRank {
				best, bestRank = i, rank
			}
		}
	}
	if best >= 0 {
		o.cross(best)
		return true
	}
	for i, join := range o.shape.Joins {
		if !o.bound[join.Element] && o.allBound(join.Needs) {
			o.use(join.Needs...)
			o.add(step{kind: joinStep, element: join.Element, index: i, probe: new(kernel.Lazy[Probe])}, join.Element)
			o.add(step{kind: checkStep, element: join.Element}, join.Element)
			return true
		}
	}
	return o.placeShortest() || o.placeScan()
}

// rank says how soon a link should be crossed; 0 is not yet.
func (o *orderer) rank(i int) int {
	element := o.shape.Elements[i]
	link := element.Link
	from, to := o.bound[link.From], o.bound[link.To]
	switch {
	case o.bound[i] && !link.Trail:
		return 100
	case !from && !to || link.Shortest != syntax.EveryPath:
		return 0
	case o.shape.Wants.Plain:
		return 1
	case o.bound[i] || from && to && !link.Trail:
		return 90
	}
	far, rank := link.To, 10
	if to {
		far = link.From
	}
	for _, bonus := range [...]struct {
		earned bool
		points int
	}{
		{!link.Trail, 32},
		{o.bound[far] || o.shape.Elements[far].Pinned, 16},
		{o.gateFor(i, far) >= 0, 8},
		{o.shape.Elements[far].Filter != nil || element.Filter != nil, 4},
		{o.isNeeded(far) || o.isNeeded(i), 2},
	} {
		if bonus.earned {
			rank += bonus.points
		}
	}
	return rank
}

// gateFor returns another single edge between a node and one that is bound, or -1.
func (o *orderer) gateFor(except, node int) int {
	for i, element := range o.shape.Elements {
		link := element.Link
		if link != nil && i != except && !o.crossed[i] && !link.Trail &&
			(link.From == node || link.To == node) && o.bound[link.other(node)] {
			return i
		}
	}
	return -1
}

func (o *orderer) cross(i int) {
	link := o.shape.Elements[i].Link
	next := step{element: i, near: link.From, far: link.To}
	// Between two bound nodes, the earlier changes less often from row to row.
	if o.bound[link.To] && (!o.bound[link.From] || !link.Trail && o.boundAt[link.To] < o.boundAt[link.From]) {
		next.near, next.far = next.far, next.near
	}
	next.nearBound, next.farBound = o.bound[next.near], o.bound[next.far]
	for _, earlier := range o.links {
		if o.mayClash(i, earlier) {
			next.clashes = append(next.clashes, earlier)
		}
	}
	switch {
	case o.bound[i] && link.Trail:
		next.kind = retraceStep
	case o.bound[i]:
		next.kind = endsStep
	case link.Shortest != syntax.EveryPath:
		next.kind = shortestStep
	case link.Trail && o.onlyEndsMatter(i):
		next.kind, next.anyTrail = shortestStep, true
	case link.Trail:
		next.kind = trailStep
	case next.farBound:
		next.kind = closeStep
	default:
		next.kind = expandStep
		if gate := o.gateFor(i, next.far); gate >= 0 && !o.shape.Wants.Plain {
			next.gate = o.newHop(gate, o.shape.Elements[gate].Link.other(next.far))
		}
	}
	if next.hop = o.hopOf(i, next.near); next.kind == closeStep || next.kind == shortestStep {
		next.back = o.newHop(i, next.far)
		next.back.direction = next.hop.direction.Flip()
	}
	o.use(next.clashes...)
	o.add(next, i, next.near, next.far)
	o.crossed[i], o.links = true, append(o.links, i)
}

// hopOf is newHop, but shares the index of a gate over the same link.
func (o *orderer) hopOf(link, near int) *hop {
	for _, earlier := range o.steps {
		if gate := earlier.gate; gate != nil && gate.link == link && gate.near == near {
			return gate
		}
	}
	h := o.newHop(link, near)
	if o.bound[near] && o.steps[o.boundAt[near]].kind == expandStep {
		h.feeder = o.steps[o.boundAt[near]].hop
	}
	return h
}

// onlyEndsMatter reports whether any trail of a link will do for all that join the same nodes.
// Then the shortest will do, which is a trail, if it is long enough and takes no other link's edge.
func (s *Search) onlyEndsMatter(i int) bool {
	if !s.shape.Wants.Distinct || s.shape.Elements[i].Link.Hops.Min > 1 || s.isNeeded(i) {
		return false
	}
	for other, element := range s.shape.Elements {
		if element.Link != nil && other != i && s.mayClash(i, other) {
			return false
		}
	}
	return true
}

// placeShortest crosses a shortest path. They come in the order written and after all other links,
// whose edges they avoid. A far end with few candidates is bound first, to search from both sides.
func (o *orderer) placeShortest() bool {
	next := -1
	for i, element := range slices.Backward(o.shape.Elements) {
		if element.Link != nil && !o.crossed[i] {
			if next = i; element.Link.Shortest == syntax.EveryPath {
				return false
			}
		}
	}
	if next < 0 {
		return false
	}
	link := o.shape.Elements[next].Link
	if !o.bound[link.From] && !o.bound[link.To] {
		return false
	}
	for _, end := range [...]int{link.From, link.To} {
		if !o.bound[end] && o.allowed[end].count() <= few {
			o.add(step{kind: scanStep, element: end}, end)
			return true
		}
	}
	o.cross(next)
	return true
}

func (o *orderer) placeScan() bool {
	next := o.fewest(o.bound)
	if next >= 0 {
		o.add(step{kind: scanStep, element: next}, next)
	}
	return next >= 0
}

// countLast turns a final expansion that nothing reads into a count.
func (o *orderer) countLast() {
	last := len(o.steps) - 1
	if last < 0 || !o.shape.Wants.Weights && !o.shape.Wants.Distinct {
		return
	}
	st := &o.steps[last]
	if st.kind != expandStep && st.kind != trailStep || st.farBound || o.lastUse[st.far] > last || o.lastUse[st.element] > last {
		return
	}
	if st.kind == expandStep {
		st.kind = countStep
	} else {
		st.counted = !o.shape.Wants.Distinct && o.shape.Elements[st.element].Link.Through == nil
	}
}
