package search

import (
	"slices"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match"
	"github.com/graphistry/libgfql/engine/syntax"
)

// paths cuts the links into runs, each of which starts where the one before it ended.
func (s *Search) paths() [][]int {
	var paths [][]int
	end := -1
	for i, element := range s.shape.Elements {
		link := element.Link
		if link == nil {
			continue
		}
		if link.From != end {
			paths = append(paths, nil)
		}
		paths[len(paths)-1], end = append(paths[len(paths)-1], i), link.To
	}
	return paths
}

// reducePath finds the elements of a path that lie on some walk, and so all that lie on a trail.
func (s *Search) reducePath(path []int) (nodes []int, reduction *match.Reduction) {
	nodes = []int{s.shape.Elements[path[0]].Link.From}
	var pattern match.Pattern
	for _, i := range path {
		link := s.shape.Elements[i].Link
		nodes = append(nodes, link.To)
		step := match.Link{Direction: link.Direction, Hops: link.Hops, Source: link.Through, Destination: link.Through}
		if link.Hops != syntax.OneHop {
			// Walks that may be shorter are no fewer, and take no hop for hop's sake.
			step.Hops.Min = min(step.Hops.Min, 1)
		}
		step.Filter = match.Among(s.allowed[i].all())
		pattern.Links = append(pattern.Links, step)
	}
	for _, node := range nodes {
		pattern.Positions = append(pattern.Positions, match.Position{Within: s.allowed[node].all()})
	}
	return nodes, match.Reduce(s.run, s.space, &pattern)
}

// reducingPays reports whether the search could stray far before some filter turned it back.
func (s *Search) reducingPays(start int) bool {
	if s.hasInput || s.shape.Wants.Plain || s.shape.Wants.sharing || start < 0 {
		return false
	}
	wide := s.allowed[start].count() > few && !s.shape.Wants.Early
	crossed := 0
	for _, st := range s.steps {
		switch elements := s.shape.Elements; st.kind {
		case trailStep:
			hops := elements[st.element].Link.Hops
			if long := hops.Max == syntax.Unbounded || hops.Max > 3; (long || wide) && elements[st.far].Filter != nil {
				return true
			}
			crossed++
		case expandStep, countStep:
			if wide && crossed > 0 && (elements[st.far].Filter != nil || elements[st.element].Filter != nil) {
				return true
			}
			crossed++
		}
	}
	return false
}

// reduce narrows the candidates of each element to those that the rest of its path supports.
func (s *Search) reduce() {
	s.reduced = true
	for _, path := range s.paths() {
		if slices.ContainsFunc(path, func(i int) bool { return isEmpty(s.shape.Elements[i].Link.Hops) }) {
			continue
		}
		nodes, reduction := s.reducePath(path)
		for at, node := range nodes {
			s.restrict(node, s.run.Intersect(reduction.Nodes[at], s.allowed[node].all()))
		}
		for at, link := range path {
			s.restrict(link, reduction.Links[at].Edges)
		}
	}
}

func isEmpty(hops syntax.Hops) bool { return hops.Max != syntax.Unbounded && hops.Min > hops.Max }

// soleWitness returns the one node that is read or bound, if reduction finds exactly its values:
// the shape is a simple path with no test, and each of its walks can be cut down to a match.
func (s *Search) soleWitness() (node int, path []int) {
	paths := s.paths()
	if !s.shape.Wants.Distinct || len(s.shape.Tests) > 0 || len(paths) != 1 || len(s.shape.Elements) != 2*len(paths[0])+1 {
		return -1, nil
	}
	node = -1
	for i, element := range s.shape.Elements {
		switch link := element.Link; {
		case link != nil && (!s.onlyEndsMatter(i) || element.Bound || isEmpty(link.Hops) || link.Through != nil):
			return -1, nil
		case link == nil && (!s.isLinked(i) || node >= 0 && (element.Read || element.Bound)):
			return -1, nil
		case element.Read || element.Bound:
			node = i
		}
	}
	return node, paths[0]
}

func (s *Search) witnessesOf(node int, path []int) *kernel.Set {
	nodes, reduction := s.reducePath(path)
	return reduction.Nodes[slices.Index(nodes, node)]
}

// answerByReducing replaces the search by a scan of the one node that is read, if that is exact.
func (s *Search) answerByReducing() bool {
	node, path := s.soleWitness()
	if node < 0 || !s.hasTrail() {
		return false
	}
	s.restrict(node, s.witnessesOf(node, path))
	s.reduced, s.steps, s.lastUse = true, []step{{kind: scanStep, element: node}}, make([]int, len(s.allowed))
	s.lastUse[node] = 1
	s.cut()
	return true
}

func (s *Search) hasTrail() bool { return s.through != nil }

// witnessesFor returns the bound node and its values that have a match, if one reduction finds them
// sooner than a search from each row of a block like this one.
func (s *Search) witnessesFor(block *Block) (node int, witnesses *kernel.Set) {
	if s.shape.Wants.Plain || block.Len <= few && s.witnesses.Peek() == nil || !s.hasTrail() && block.Len < BlockRows {
		return -1, nil
	}
	node, path := s.soleWitness()
	if node < 0 || !s.shape.Elements[node].Bound {
		return -1, nil
	}
	return node, s.witnesses.Get(s.run, func() *kernel.Set { return s.witnessesOf(node, path) })
}
