package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// This file says what a chain means by listing every walk of a tiny graph.

const null = -1

type tinyEdge struct{ from, to, w int }

// tinyGraph has nodes numbered from 0, with a value v each. An edge may end at no node.
type tinyGraph struct {
	v     []int
	edges []tinyEdge
}

// test is a comparison with a constant; the zero test passes everything.
type test struct {
	op    string
	value int
}

func holds(left int, op string, right int) bool {
	return left != null && right != null && map[string]bool{
		"==": left == right, "!=": left != right, "<": left < right, "<=": left <= right, ">": left > right, ">=": left >= right,
	}[op]
}

func (t test) passes(value int) bool { return t.op == "" || holds(value, t.op, t.value) }

func (t test) text(column string) string {
	if t.op == "" {
		return "{}"
	}
	return fmt.Sprintf("{'%s': %s(%d)}", column, map[string]string{"==": "eq", "!=": "ne", "<=": "le", ">=": "ge"}[t.op], t.value)
}

type tinyLink struct {
	direction                 string
	least, most               int // most is null for a fixed point
	edge, source, destination test
	labelled                  bool
}

func (l tinyLink) oneHop() bool { return l.least == 1 && l.most == 1 }

// tinyCondition compares the values of two slots, the first plus that of a third unless extra is null.
type tinyCondition struct {
	left, right, extra int
	op                 string
}

type tinyChain struct {
	nodes      []test
	seed       int // the one node allowed at position seedAt, or null
	seedAt     int
	links      []tinyLink
	conditions []tinyCondition
}

func randomGraph(random *rand.Rand) tinyGraph {
	cell := func() int { return []int{0, 1, 1, 2, 3, null}[random.IntN(6)] }
	var g tinyGraph
	for range 2 + random.IntN(4) {
		g.v = append(g.v, cell())
	}
	ends := len(g.v) + random.IntN(2)
	for range 1 + random.IntN(6) {
		g.edges = append(g.edges, tinyEdge{random.IntN(ends), random.IntN(ends), cell()})
	}
	return g
}

func randomChain(random *rand.Rand, g tinyGraph, conditions int) tinyChain {
	maybe := func(chance float64) test {
		if random.Float64() > chance {
			return test{}
		}
		return test{[]string{"==", "!=", "<=", ">="}[random.IntN(4)], 1 + random.IntN(2)}
	}
	chain, slots := tinyChain{nodes: []test{maybe(0.3)}, seed: null}, []int{0}
	for i := range 1 + random.IntN(3) {
		link := tinyLink{[]string{"forward", "reverse", "undirected"}[random.IntN(3)], 1, 1, maybe(0.25), maybe(0.1), maybe(0.1), random.IntN(3) == 0}
		switch random.IntN(6) {
		case 0:
			link.most = 2 + random.IntN(2)
		case 1:
			link.least, link.most = random.IntN(3), null
		case 2:
			link.least = random.IntN(4)
			link.most = link.least + random.IntN(2)
		}
		if slots = append(slots, 2*i+2); link.oneHop() {
			slots = append(slots, 2*i+1)
		}
		chain.links, chain.nodes = append(chain.links, link), append(chain.nodes, maybe(0.3))
	}
	if random.IntN(3) == 0 {
		chain.seed, chain.seedAt = random.IntN(len(g.v)), random.IntN(len(chain.nodes))
	}
	for range conditions {
		pick := func() int { return slots[random.IntN(len(slots))] }
		condition := tinyCondition{pick(), pick(), null, []string{"==", "!=", "<", "<=", ">", ">="}[random.IntN(6)]}
		if random.IntN(5) == 0 {
			condition.extra = pick()
		}
		chain.conditions = append(chain.conditions, condition)
	}
	return chain
}

func (c tinyChain) text() string {
	term := func(slot int) string { return fmt.Sprintf("@s%d.%c", slot, "vw"[slot%2]) }
	var steps, conditions []string
	for i, node := range c.nodes {
		if steps = append(steps, fmt.Sprintf("n(%s, name='s%d')", node.text("v"), 2*i)); c.seed != null && i == c.seedAt {
			steps = append(steps, fmt.Sprintf("n({'local': %d})", c.seed))
		}
		if i == len(c.links) {
			break
		}
		link := c.links[i]
		step := fmt.Sprintf("e_%s(%s, name='s%d', source_node_match=%s, destination_node_match=%s, min_hops=%d",
			link.direction, link.edge.text("w"), 2*i+1, link.source.text("v"), link.destination.text("v"), link.least)
		if link.most == null {
			step += ", to_fixed_point=True"
		} else {
			step += fmt.Sprintf(", max_hops=%d", link.most)
		}
		if link.labelled {
			step += fmt.Sprintf(", label_node_hops='at%d', label_edge_hops='at%d'", i, i)
		}
		steps = append(steps, step+")")
	}
	for _, condition := range c.conditions {
		left := term(condition.left)
		if condition.extra != null {
			left += " + " + term(condition.extra)
		}
		conditions = append(conditions, fmt.Sprintf("%s %s %s", left, condition.op, term(condition.right)))
	}
	if conditions != nil {
		steps = append(steps, fmt.Sprintf("n(query='%s')", strings.Join(conditions, " and ")))
	}
	return "[" + strings.Join(steps, ", ") + "]"
}

type arc struct{ from, to, edge int }

func (g tinyGraph) arcs(link tinyLink) (arcs []arc) {
	for i, e := range g.edges {
		for _, way := range []struct {
			arc
			unless string
		}{{arc{e.from, e.to, i}, "reverse"}, {arc{e.to, e.from, i}, "forward"}} {
			if link.direction != way.unless && max(e.from, e.to) < len(g.v) && link.edge.passes(e.w) &&
				link.source.passes(g.v[way.from]) && link.destination.passes(g.v[way.to]) && !slices.Contains(arcs, way.arc) {
				arcs = append(arcs, way.arc)
			}
		}
	}
	return arcs
}

// eachWalk visits the walks of at most some hops from a node, the empty one first.
func eachWalk(arcs []arc, at, most int, distinct bool, taken []arc, visit func(end int, walk []arc)) {
	visit(at, taken)
	for _, next := range arcs {
		if next.from == at && len(taken) < most && (!distinct || !slices.ContainsFunc(taken, func(a arc) bool { return a.edge == next.edge })) {
			eachWalk(arcs, next.to, most, distinct, append(taken, next), visit)
		}
	}
}

// segment is all the walks of one link between two nodes.
type segment struct {
	edgeHops, nodeHops map[int]int
	paths              [][]int
}

func keepLeast(hops map[int]int, element, hop int) {
	if least, ok := hops[element]; !ok || hop < least {
		hops[element] = hop
	}
}

// segments returns the segments from a start, by their end.
func (g tinyGraph) segments(link tinyLink, start int) map[int]*segment {
	arcs, most, cyclic := g.arcs(link), link.most, false
	if most == null {
		most = max(2*len(g.v)+link.least, len(g.edges))
	}
	eachWalk(arcs, start, most, true, nil, func(end int, walk []arc) { cyclic = cyclic || end == start && len(walk) > 0 })
	allowed := func(end, hops int) bool {
		return hops >= link.least && (hops == 0 || end != start || cyclic || link.direction != "undirected")
	}
	// Walks that reach a node in as many hops go on alike, so what they have taken can be merged.
	found, layer := map[int]*segment{}, map[int]*segment{start: {edgeHops: map[int]int{}, nodeHops: map[int]int{}}}
	merge := func(into map[int]*segment, node int, walks *segment) *segment {
		if into[node] == nil {
			into[node] = &segment{edgeHops: map[int]int{}, nodeHops: map[int]int{}}
		}
		for edge, hop := range walks.edgeHops {
			keepLeast(into[node].edgeHops, edge, hop)
		}
		for reached, hop := range walks.nodeHops {
			keepLeast(into[node].nodeHops, reached, hop)
		}
		return into[node]
	}
	for hops := 0; hops <= most; hops++ {
		next := map[int]*segment{}
		for node, walks := range layer {
			if allowed(node, hops) {
				merge(found, node, walks)
			}
			for _, a := range arcs {
				if a.from == node {
					longer := merge(next, a.to, walks)
					keepLeast(longer.edgeHops, a.edge, hops+1)
					keepLeast(longer.nodeHops, a.to, hops+1)
				}
			}
		}
		layer = next
	}
	eachWalk(arcs, start, most, link.most == null, nil, func(end int, walk []arc) {
		if allowed(end, len(walk)) {
			path := []int{}
			for _, a := range walk {
				path = append(path, a.edge)
			}
			found[end].paths = append(found[end].paths, path)
		}
	})
	return found
}

// tinyAnswer holds the added columns of each node and edge that is kept, and the edges of each path.
type tinyAnswer struct {
	nodes, edges map[int]map[string]int
	paths        []string
	// pathCount is known even when there are too many paths to list.
	pathCount int
}

const mostListed = 2000

func (g tinyGraph) answer(chain tinyChain) tinyAnswer {
	answer := tinyAnswer{nodes: map[int]map[string]int{}, edges: map[int]map[string]int{}}
	segments := make([][]map[int]*segment, len(chain.links))
	for i, link := range chain.links {
		for start := range g.v {
			segments[i] = append(segments[i], g.segments(link, start))
		}
	}
	var extend func(slots []int, via []*segment)
	extend = func(slots []int, via []*segment) {
		i, at := len(via), slots[len(slots)-1]
		switch {
		case !chain.nodes[i].passes(g.v[at]) || chain.seed != null && i == chain.seedAt && at != chain.seed:
		case i == len(chain.links):
			if g.satisfies(chain, slots) {
				answer.add(chain, slots, via)
			}
		case chain.links[i].oneHop():
			for _, a := range g.arcs(chain.links[i]) {
				if a.from == at {
					extend(append(slots, a.edge, a.to), append(via, &segment{map[int]int{a.edge: 1}, map[int]int{a.to: 1}, [][]int{{a.edge}}}))
				}
			}
		default:
			for end, walks := range segments[i][at] {
				extend(append(slots, null, end), append(via, walks))
			}
		}
	}
	for start := range g.v {
		extend([]int{start}, nil)
	}
	slices.Sort(answer.paths)
	return answer
}

func (g tinyGraph) satisfies(chain tinyChain, slots []int) bool {
	read := func(slot int) int {
		if slot%2 == 0 {
			return g.v[slots[slot]]
		}
		return g.edges[slots[slot]].w
	}
	return !slices.ContainsFunc(chain.conditions, func(c tinyCondition) bool {
		left := read(c.left)
		if c.extra != null && (left == null || read(c.extra) == null) {
			return true
		} else if c.extra != null {
			left += read(c.extra)
		}
		return !holds(left, c.op, read(c.right))
	})
}

func (a *tinyAnswer) add(chain tinyChain, slots []int, via []*segment) {
	note := func(table map[int]map[string]int, element int, column string, hop int, shown bool) {
		if table[element] == nil {
			table[element] = map[string]int{}
		}
		if least, ok := table[element][column]; shown && (!ok || hop < least) {
			table[element][column] = hop
		}
	}
	count := 1
	for i := range chain.nodes {
		note(a.nodes, slots[2*i], fmt.Sprint("s", 2*i), 1, true)
	}
	for i, walks := range via {
		for edge, hop := range walks.edgeHops {
			note(a.edges, edge, fmt.Sprint("s", 2*i+1), 1, true)
			note(a.edges, edge, fmt.Sprint("at", i), hop, chain.links[i].labelled)
		}
		for node, hop := range walks.nodeHops {
			note(a.nodes, node, fmt.Sprint("at", i), hop, chain.links[i].labelled)
		}
		// The starts of an undirected step stay unlabelled.
		note(a.nodes, slots[2*i], fmt.Sprint("at", i), null, chain.links[i].labelled && chain.links[i].direction == "undirected")
		count *= len(walks.paths)
	}
	if a.pathCount += count; a.pathCount > mostListed {
		return
	}
	paths := [][]int{{}}
	for _, walks := range via {
		var longer [][]int
		for _, path := range paths {
			for _, walk := range walks.paths {
				longer = append(longer, slices.Concat(path, walk))
			}
		}
		paths = longer
	}
	for _, path := range paths {
		a.paths = append(a.paths, fmt.Sprint(path))
	}
}
