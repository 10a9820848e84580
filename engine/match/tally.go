package match

import (
	"math/big"
	"math/bits"
	"slices"
	"sync"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

const (
	// A box of this few matches is cheaper to list than to split further.
	listedBox = 1 << 15
	// maxCountedHops bounds the walks that are counted around a cycle, which takes a sweep for each hop.
	maxCountedHops = 100_000
)

// CountMatches returns how many matches Enumerate would list.
//
// It sums, from the last position to the first, the number of ways to finish from each node.
// Conditions are split into boxes that can be counted so. Only walks that must avoid their own
// edges or their own start are stepped through, since no sum by node can know those.
func CountMatches(run *kernel.Run, space Space, pattern *Pattern) *big.Int {
	r := newReducer(run, space, pattern)
	if r.reduce(); r.failed {
		return new(big.Int)
	}
	if slices.ContainsFunc(r.links, func(l *link) bool { return !r.countsByNode(l) }) {
		return r.stepThrough(pattern.Conditions)
	}
	if len(r.knots) == 0 {
		return r.sumWays()
	}
	var tied []*keyedCondition
	for _, knot := range r.knots {
		tied = append(tied, knot.conditions...)
	}
	total := new(big.Int)
	search := splitter{
		accept: func(box *reducer) { total.Add(total, box.sumWays()) },
		settles: func(box *reducer, _ []*keyedCondition) bool {
			few := box.sumWays().Cmp(big.NewInt(listedBox)) <= 0
			if few {
				total.Add(total, box.stepThrough(pattern.Conditions))
			}
			return few
		},
	}
	search.explore(r, tied, 0)
	return total
}

func (r *reducer) stepThrough(conditions []*Condition) *big.Int {
	matches, count := r.matches(conditions), int64(0)
	for size := 1; size > 0; count += int64(size) {
		size = matches.Next(r.run, batchMatches)
	}
	return big.NewInt(count)
}

// countsByNode reports whether every walk along a link's arcs is a walk of the link.
func (r *reducer) countsByNode(l *link) bool {
	switch {
	case l.Hops == syntax.OneHop:
		return true
	case l.Hops.Max == syntax.Unbounded:
		return l.Direction != syntax.Undirected && r.isAcyclic(l)
	case l.Direction != syntax.Undirected:
		return true
	}
	cycles := l.newWalks(r.run).cycles
	for node := range r.run.Intersect(r.positions[l.index].nodes, r.positions[l.index+1].nodes).All(r.run) {
		if !cycles.through(r.run, node) {
			return false
		}
	}
	return true
}

// isAcyclic peels off nodes that no arc reaches, until none is left or only cycles are (Kahn, 1962).
func (r *reducer) isAcyclic(l *link) bool {
	arcs := l.Topology.List(r.run, graph.Sweep{Edges: l.found.Edges})
	adjacency := graph.NewAdjacency(r.run, r.nodeCount, arcs)
	waiting := kernel.Make[uint32](r.run, r.nodeCount, "a count of paths")
	for _, node := range kernel.Along(r.run, arcs.To) {
		waiting[node]++
	}
	free := kernel.Make[uint32](r.run, r.nodeCount, "a count of paths")[:0]
	for node, count := range kernel.Along(r.run, waiting) {
		if count == 0 {
			free = append(free, uint32(node))
		}
	}
	for i := 0; i < len(free); i++ {
		r.run.Poll()
		nodes, _ := adjacency.Of(free[i])
		for _, node := range nodes {
			if waiting[node]--; waiting[node] == 0 {
				free = append(free, node)
			}
		}
	}
	return len(free) == r.nodeCount
}

// sumWays counts the matches of a reduced pattern, ignoring its knots.
func (r *reducer) sumWays() *big.Int {
	run := r.run.Scope()
	finishes := newTally(run, r.nodeCount)
	for node := range r.candidates(NodeSlot(len(r.links))).All(run) {
		finishes.add(node, 0, 1)
	}
	for i, link := range slices.Backward(r.links) {
		if link.Hops == syntax.OneHop {
			finishes = finishes.oneHopEarlier(func(visit graph.Visitor) { link.arcs(run, r.positions[i].nodes, finishes.nodes, visit) })
		} else {
			finishes = link.waysByWalks(run, finishes, r.positions[i].nodes)
		}
	}
	total := finishes.total()
	run.Close()
	return total
}

func (l *link) waysByWalks(run *kernel.Run, finishes *tally, starts *kernel.Set) *tally {
	all := newTally(run, starts.Bound())
	for hops := 0; !finishes.nodes.Empty(); hops++ {
		if hops >= l.Hops.Min {
			all.addAll(finishes, starts)
		}
		if hops == l.Hops.Max {
			break
		}
		if hops == maxCountedHops && l.Hops.Max != syntax.Unbounded {
			diag.Abort(diag.LimitExceeded.New("walks of more than %d hops cannot be counted", maxCountedHops).
				Suggest("Lower the step's upper bound"))
		}
		finishes = finishes.oneHopEarlier(func(visit graph.Visitor) {
			finishes.nodes.And(l.destinations)
			l.Topology.Sweep(run, graph.Sweep{From: l.sources, To: finishes.nodes, Edges: l.found.Edges, Direction: l.Direction}, visit)
		})
	}
	return all
}

// tally holds a count of any size for some nodes, as digits in base 2^64.
type tally struct {
	run    *kernel.Run
	nodes  *kernel.Set
	digits [][]uint64 // by place, then by node
}

func newTally(run *kernel.Run, nodeCount int) *tally {
	return &tally{run: run, nodes: run.Set(nodeCount)}
}

// add adds a digit, at some place, to a node's count.
func (t *tally) add(node uint32, place int, digit uint64) {
	if !t.nodes.Has(node) {
		t.nodes.Add(node)
		for _, digits := range t.digits {
			digits[node] = 0
		}
	}
	for ; digit != 0; place++ {
		for place >= len(t.digits) {
			digits := kernel.Scratch[uint64](t.run, t.nodes.Bound(), "a count of paths")
			for counted := range t.nodes.All(t.run) {
				digits[counted] = 0
			}
			t.digits = append(t.digits, digits)
		}
		t.digits[place][node], digit = bits.Add64(t.digits[place][node], digit, 0)
	}
}

func (t *tally) addAll(other *tally, within *kernel.Set) {
	for node := range other.nodes.All(other.run) {
		for place := 0; place < len(other.digits) && within.Has(node); place++ {
			t.add(node, place, other.digits[place][node])
		}
	}
}

// oneHopEarlier returns, for each node, the sum of the counts that its arcs reach. It consumes t.
func (t *tally) oneHopEarlier(sweep func(graph.Visitor)) *tally {
	earlier := newTally(t.run, t.nodes.Bound())
	var mutex sync.Mutex
	sweep(func(_ int, arcs graph.Arcs) {
		mutex.Lock()
		defer mutex.Unlock()
		for place, digits := range t.digits {
			for i, node := range arcs.From {
				earlier.add(node, place, digits[arcs.To[i]])
			}
		}
	})
	t.run.Recycle(t.nodes)
	for _, digits := range t.digits {
		kernel.Discard(t.run, digits)
	}
	return earlier
}

func (t *tally) total() *big.Int {
	total := new(big.Int)
	for _, digits := range slices.Backward(t.digits) {
		var low, high uint64
		for node := range t.nodes.All(t.run) {
			var carry uint64
			low, carry = bits.Add64(low, digits[node], 0)
			high += carry
		}
		total.Add(total, new(big.Int).SetUint64(high)).Lsh(total, 64).Add(total, new(big.Int).SetUint64(low))
	}
	return total
}
