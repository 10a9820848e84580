package graph

import (
	"math"
	"math/bits"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Costs are in units of testing one edge in a vector scan, about half a nanosecond.
// BenchmarkSweep measures the strategies that they choose between.
const (
	costListEdge      = 16 // reading the ends of one edge of a sparse set
	costLookUp        = 24 // finding both ends of one edge by id
	costSieveID       = 2  // testing one edge by id
	costPushNode      = 64
	costPushArc       = 3
	costIndexEdge     = 20     // one edge's share of building adjacency
	costWorthAThread  = 80_000 // below this, waking a thread takes longer than the work
	sparseEdgesOneIn  = 5      // a sparser set is listed instead of scanned
	cheapPushFraction = 64     // a push this much cheaper than a scan needs no second opinion
)

// sweepFrom runs a pass by the cheapest means, and builds the index that it lacks once that pays.
//
// Whether an index pays depends on sweeps yet to come. Within the first query it is built when
// doing without has cost as much as building would, which is never worse than twice the best choice.
// A second query shows that the graph is being reused, so it builds at once.
func (t *Topology) sweepFrom(run *kernel.Run, p pass) {
	edges := t.EdgeCount()
	pushCost := t.pushCost(run, p, edges)
	if pushCost > edges/cheapPushFraction {
		if flippedCost := t.pushCost(run, p.flip(), min(pushCost, edges)); flippedCost < pushCost {
			p, pushCost = p.flip(), flippedCost
		}
	}
	indexed := t.adjacency[p.near].Peek() != nil
	if indexed && pushCost <= edges/cheapPushFraction {
		t.push(run, p, pushCost)
		return
	}
	candidates := edges
	if p.Edges != nil {
		candidates = p.Edges.Count()
	}
	// Listing arcs costs a scan about what it costs a push, so only the search for them counts.
	scanCost := scanCost(edges, candidates)
	if saving := scanCost - pushCost; saving > 0 && (indexed ||
		t.IsReused(run) || t.spentWithoutAdjacency[p.near].Add(int64(saving)) > int64(edges)*costIndexEdge) {
		t.push(run, p, pushCost)
		return
	}
	t.scan(run, p, candidates)
}

// scanCost estimates testing one end of some candidate edges. Few cost a cache miss each; more share
// cache lines; and the most are cheapest to test in place.
func scanCost(edges, candidates int) int {
	return min(candidates*costListEdge, edges/3+candidates*3, edges)
}

// pushCost estimates pushing from p.From, giving up once that is sure to exceed limit.
func (t *Topology) pushCost(run *kernel.Run, p pass, limit int) int {
	if p.From == nil {
		return math.MaxInt
	}
	nodes := p.From.CountUpTo(limit/costPushNode + 1)
	if nodes*costPushNode > limit {
		return math.MaxInt
	}
	return nodes*costPushNode + t.degreeSum(run, p.From, nodes, p.near)*costPushArc
}

// degreeSamples is about how many nodes of a large set have their degrees read.
const degreeSamples = 128

// degreeSum estimates how many edges have their given end in a set of so many nodes.
func (t *Topology) degreeSum(run *kernel.Run, set *kernel.Set, count int, end End) int {
	adjacency, sum, sampled := t.adjacency[end].Peek(), 0, 0
	if adjacency != nil && count <= 2*degreeSamples {
		for node := range set.All(run) {
			sum += adjacency.Degree(node)
		}
		return sum
	}
	for i := 0; adjacency != nil && i < len(set.Bits); i += count / degreeSamples {
		for word := set.Bits[i]; word != 0; word &= word - 1 {
			sum, sampled = sum+adjacency.Degree(uint32(i<<6+bits.TrailingZeros64(word))), sampled+1
		}
	}
	if sampled == 0 {
		sum, sampled = t.EdgeCount(), max(1, t.NodeCount(run))
	}
	return int(float64(sum) * float64(count) / float64(sampled))
}

// EstimateArcs guesses how many arcs leave a set of nodes in a direction.
func (t *Topology) EstimateArcs(run *kernel.Run, from *kernel.Set, direction syntax.Direction) int {
	count, sum := 0, 0
	if from != nil {
		count = from.Count()
	}
	for end, used := range [...]bool{direction != syntax.Reverse, direction != syntax.Forward} {
		if used && from == nil {
			sum += t.EdgeCount()
		} else if used {
			sum += t.degreeSum(run, from, count, End(end))
		}
	}
	return sum
}

// IsReused reports whether an earlier query has swept the topology, so that indexes are sure to pay.
func (t *Topology) IsReused(run *kernel.Run) bool {
	t.firstRun.CompareAndSwap(0, run.Serial())
	return t.firstRun.Load() != run.Serial()
}

// endsIfTheyPay returns the dense ends, or nil if a scan expected to look up so many edges should do without.
func (t *Topology) endsIfTheyPay(run *kernel.Run, lookUps int) *Ends {
	buildCost := int64(t.EdgeCount()) * costLookUp
	// What a scan looks up, the sweep back looks up again.
	if t.ends.Peek() != nil || t.IsReused(run) || t.spentWithoutEnds.Load()+2*int64(lookUps)*costLookUp >= buildCost {
		return t.Ends(run)
	}
	return nil
}

// grainFor returns the morsel size that splits work of a given cost over count items usefully.
func grainFor(count, cost int) int {
	return max(1, count/max(1, 2*cost/costWorthAThread))
}
