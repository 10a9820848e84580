package match

import (
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
)

// hopLeg is a link of one hop.
type hopLeg struct {
	*deviceReducer
	i int
}

func (l hopLeg) forward() {
	reached := l.noNodes()
	l.Sweep(l.arcs(l.i, l.positions[l.i], l.positions[l.i+1]), device.Reach{}, device.Marks{To: reached})
	l.replace(l.i+1, reached)
}

func (l hopLeg) backward() {
	starts := l.noNodes()
	l.Sweep(l.arcs(l.i, l.positions[l.i], l.positions[l.i+1]), device.Reach{}, device.Marks{Edges: l.links[l.i].found, From: starts})
	l.replace(l.i, starts)
}

// walkLeg is a link of several hops, cut into a lead and a tail as walks describes.
type walkLeg struct {
	*deviceReducer
	*deviceLink
	i           int
	hops        syntax.Hops
	lead, slack int
	// waves holds the nodes at each hop of the lead, from none.
	waves []device.Set
	tail  spreadWave
}

// endless is the slack of a link whose bound no walk needs to reach.
const endless = math.MaxInt

// spreadWave is the outcome of a breadth-first search.
type spreadWave struct {
	// nodes lie within the slack, at a distance that is in steps unless that is endless.
	nodes device.Set
	steps device.Buffer
	// beyond holds the nodes one hop from those.
	beyond device.Set
}

func newWalkLeg(d *deviceReducer, i int) *walkLeg {
	hops := d.pattern.Links[i].Hops
	l := &walkLeg{deviceReducer: d, deviceLink: &d.links[i], i: i, hops: hops, lead: max(hops.Min-1, 0), slack: hops.Max - max(hops.Min, 1)}
	if hops.Max == syntax.Unbounded || l.slack > 2*d.nodeCount {
		l.slack = endless
	}
	return l
}

func (l *walkLeg) forward() {
	from, to := l.positions[l.i], l.positions[l.i+1]
	if l.hops.Max == 0 {
		l.Combine(to, to, device.And, from)
		return
	}
	l.waves = []device.Set{device.CopySet(l, from, l.nodeCount)}
	for hop := 0; hop < l.lead && l.Count(l.waves[hop]) > 0; hop++ {
		next := l.noNodes()
		l.sweep(l.waves[hop], device.Set{}, device.Marks{To: next})
		l.waves = append(l.waves, next)
	}
	l.tail = l.spread(l.waves[len(l.waves)-1], forwards, device.Set{})
	if l.pattern.Links[l.i].Direction == syntax.Undirected {
		l.mindReturns(from)
	}
	reached := device.CopySet(l, l.tail.beyond, l.nodeCount)
	if l.hops.Min == 0 {
		l.Combine(reached, reached, device.Or, from)
	}
	l.Combine(to, to, device.And, reached)
	l.Free(reached.Buffer)
}

// mindReturns applies the rule that an undirected walk ends where it began only on a cycle, if there
// is one start: the CPU's search for that cycle is seldom long. With several it is left for later.
func (l *walkLeg) mindReturns(from device.Set) {
	if l.mayReturn = l.Count(from) > 1; l.mayReturn || l.shared(from, l.tail.beyond) == 0 {
		return
	}
	local := newLink(l.i, l.space, l.pattern.Links[l.i])
	local.Edges, local.Filter = device.DownloadSet(l.run, l, l.allowed), nil
	local.sources, local.destinations = device.DownloadSet(l.run, l, l.sources), device.DownloadSet(l.run, l, l.destinations)
	for start := range device.DownloadSet(l.run, l, from).All(l.run) {
		if !(&cycles{link: local}).through(l.run, start) {
			l.Combine(l.tail.beyond, l.tail.beyond, device.AndNot, from)
		}
	}
}

func (l *walkLeg) backward() {
	from, to := l.positions[l.i], l.positions[l.i+1]
	if l.hops.Max == 0 {
		l.Combine(from, from, device.And, to)
		return
	}
	ends := l.tail.beyond
	l.Combine(ends, ends, device.And, to)
	back := l.spread(ends, backwards, l.tail.nodes)
	crossing := device.Marks{Edges: l.found, To: l.through}
	l.Sweep(l.arcs(l.i, l.tail.nodes, back.nodes), device.Reach{Before: l.tail.steps, After: back.steps, Slack: l.slack}, crossing)
	behind, last := back.beyond, len(l.waves)-1
	l.Combine(behind, behind, device.And, l.waves[last])
	l.Free(ends.Buffer, l.tail.nodes.Buffer, l.tail.steps, back.nodes.Buffer, back.steps, l.waves[last].Buffer)
	for _, wave := range slices.Backward(l.waves[:last]) {
		crossing.From = l.noNodes()
		l.sweep(wave, behind, crossing)
		l.Free(wave.Buffer, behind.Buffer)
		behind = crossing.From
	}
	if l.hops.Min == 0 {
		l.Combine(from, from, device.And, to)
		l.Combine(behind, behind, device.Or, from)
	}
	l.replace(l.i, behind)
}

// spread searches from some nodes for as many hops as the slack, and one more, within a set.
func (l *walkLeg) spread(start device.Set, way way, within device.Set) spreadWave {
	wave := spreadWave{nodes: device.CopySet(l, start, l.nodeCount), beyond: l.noNodes()}
	if l.slack != endless {
		wave.steps = l.Scratch(4 * l.nodeCount)
		l.Fill(wave.steps, 0)
	}
	frontier := device.CopySet(l, start, l.nodeCount)
	for level := 1; ; level++ {
		if way == forwards {
			l.sweep(frontier, within, device.Marks{To: wave.beyond})
		} else {
			l.sweep(within, frontier, device.Marks{From: wave.beyond})
		}
		if l.Combine(frontier, wave.beyond, device.AndNot, wave.nodes); level > l.slack || l.Count(frontier) == 0 {
			l.Free(frontier.Buffer)
			return wave
		}
		if l.Combine(wave.nodes, wave.nodes, device.Or, frontier); l.slack != endless {
			l.Label(wave.steps, frontier, level)
		}
	}
}

// A device reads every edge at every hop, where the CPU reads each once. After so many hops the CPU
// is the better place even for a search that reaches everything.
const mostSweeps = 256

func (l *walkLeg) sweep(from, to device.Set, marks device.Marks) {
	if l.sweeps++; l.sweeps > mostSweeps && !l.patient {
		diag.Abort(diag.LimitExceeded.New("the search is too deep for a GPU to pay"))
	}
	l.Sweep(l.arcs(l.i, from, to), device.Reach{}, marks)
}

// comparedLeg is the links of one hop that a comparison spans. As in narrowBySummaries, each node
// gets the range of the left-hand keys that reach it, and then of the right-hand keys that it reaches.
type comparedLeg struct {
	*deviceReducer
	condition *Condition
	// ahead holds the left-hand ranges that each link reads.
	ahead []device.Ranges
	right device.Ranges
}

func (l *comparedLeg) forward() {
	comparison := l.condition.Comparison
	first, last := l.condition.span()
	order, _ := sharedOrder(comparison)
	l.ahead, l.right = []device.Ranges{l.keys(comparison.Left.Terms[0], order)}, l.keys(comparison.Right.Terms[0], order)
	for i := first; i <= last; i++ {
		relay, reached := device.Relay{Left: l.ahead[i-first], Op: comparison.Op}, l.noNodes()
		if i == last {
			relay.Right = l.right
		} else {
			relay.Into = l.noRanges()
			l.ahead = append(l.ahead, relay.Into)
		}
		l.Relay(l.arcs(i, l.positions[i], l.positions[i+1]), relay, device.Marks{To: reached})
		l.replace(i+1, reached)
	}
}

func (l *comparedLeg) backward() {
	first, last := l.condition.span()
	behind := l.right
	for i := last; i >= first; i-- {
		relay, starts := device.Relay{Left: l.ahead[i-first], Right: behind, Op: l.condition.Comparison.Op, Back: true}, l.noNodes()
		if i > first {
			relay.Into = l.noRanges()
		}
		l.Relay(l.arcs(i, l.positions[i], l.positions[i+1]), relay, device.Marks{Edges: l.links[i].found, From: starts})
		l.replace(i, starts)
		l.freeRanges(relay.Left)
		l.freeRanges(behind)
		behind = relay.Into
	}
}

// keys returns each element's key as a range of one, and drops the candidates that have none.
func (l *comparedLeg) keys(term Term, order device.Order) device.Ranges {
	candidates := l.positions[term.Slot.Index()]
	if term.Slot.IsEdge() {
		link := &l.links[term.Slot.Index()]
		link.allowed = device.CopySet(l, link.allowed, l.edgeCount)
		candidates = link.allowed
	}
	keys := l.Scratch(8 * candidates.Bound)
	l.Keys(keys, candidates, device.LodgeColumn(l.run, l, term.Column), order)
	return device.Ranges{Least: keys, Most: keys, OfEdges: term.Slot.IsEdge()}
}

func (l *comparedLeg) noRanges() device.Ranges {
	ranges := device.Ranges{Least: l.Scratch(8 * l.nodeCount), Most: l.Scratch(8 * l.nodeCount)}
	l.Fill(ranges.Least, math.MaxUint8)
	l.Fill(ranges.Most, 0)
	return ranges
}

func (l *comparedLeg) freeRanges(ranges device.Ranges) {
	if l.Free(ranges.Least); ranges.Most != ranges.Least {
		l.Free(ranges.Most)
	}
}

// sharedOrder returns keys that order both sides of a comparison exactly, if they are plain columns that have such.
func sharedOrder(c *Comparison) (order device.Order, ok bool) {
	if c == nil || c.Left.Program != nil || c.Right.Program != nil {
		return 0, false
	}
	left, right := c.Left.Terms[0].Column.Field.Type, c.Right.Terms[0].Column.Field.Type
	both := func(holds func(arrow.Type) bool) bool { return holds(left.ID()) && holds(right.ID()) }
	switch {
	case both(arrow.IsUnsignedInteger):
		return device.AsUnsigned, true
	case both(func(id arrow.Type) bool { return arrow.IsInteger(id) && id != arrow.UINT64 }):
		return device.AsSigned, true
	case both(func(id arrow.Type) bool {
		return id == arrow.FLOAT32 || id == arrow.FLOAT64 || arrow.IsInteger(id) && id != arrow.UINT64 && id != arrow.INT64
	}):
		return device.AsFloat, true
	default:
		return device.AsSigned, device.IsNumeric(left) && arrow.TypeEqual(left, right)
	}
}
