package match

import (
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

const (
	whatPathsAre = "a batch of paths"
	// batchMatches bounds a stage's batch, and heldMatches the batches of all the stages together.
	batchMatches = 4 * kernel.BlockRows
	heldMatches  = 64 * batchMatches
	// hopsAMatch bounds the hops of the walks in a batch.
	hopsAMatch = 16
)

// Matches lists the matches of a pattern in batches, in an order that depends only on the tables.
//
// It is a pipeline with a stage for each position. A stage holds one batch of partial matches, each
// pointing to its parent in the stage before, so memory stays flat. It works on the reduced graph,
// where only a condition can lead it to a dead end, and tests each as soon as its slots are bound.
type Matches struct {
	stages []*stage
}

// stage binds one position, and the link that leads to it.
type stage struct {
	previous   *stage
	position   int
	conditions []*Condition
	// most bounds its batch.
	most int

	// The first stage takes its nodes from starts. A later one follows adjacency for a link of one hop,
	// and has a walker for a link of several.
	starts    []uint32
	adjacency *graph.Adjacency
	walker    *walker
	// at is the match of the previous stage that is being extended, and taken how many of its arcs have been.
	at, taken int

	// The batch. For a link of several hops, edges holds the number of each match's walk.
	parents, nodes, edges []uint32
}

// Enumerate reduces a pattern and returns its matches. They hold the run's scratch, so it must not
// be closed before they are dropped; each batch may be read under a run of its own.
func Enumerate(run *kernel.Run, space Space, pattern *Pattern) *Matches {
	r := newReducer(run, space, pattern)
	r.reduce()
	return r.matches(pattern.Conditions)
}

func (r *reducer) matches(conditions []*Condition) *Matches {
	if r.failed {
		return &Matches{stages: []*stage{{}}}
	}
	most := min(batchMatches, heldMatches/(len(r.links)+1))
	stages := []*stage{{most: most, starts: r.run.List(r.candidates(NodeSlot(0)))}}
	for i, link := range r.links {
		next := &stage{previous: stages[i], position: i + 1, most: most}
		from, to := r.positions[i].nodes, r.positions[i+1].nodes
		if link.Hops == syntax.OneHop {
			arcs := link.Topology.List(r.run, link.sweep(r.run, from, to, link.Direction))
			next.adjacency = graph.NewAdjacency(r.run, r.nodeCount, arcs)
		} else {
			next.walker = newWalker(r.run, link, to)
		}
		stages = append(stages, next)
	}
	for _, condition := range conditions {
		_, last := condition.span()
		stages[last+1].conditions = append(stages[last+1].conditions, condition)
	}
	return &Matches{stages}
}

// Next moves to the next batch and returns its size, or 0 at the end. A caller that wants only a few
// more matches says how many, and gets them sooner, though the batch may be larger.
func (m *Matches) Next(run *kernel.Run, wanted int) int {
	last := m.stages[len(m.stages)-1]
	last.refill(run, min(wanted, last.most))
	return len(last.nodes)
}

// Elements returns what fills a slot in each match of the batch.
func (m *Matches) Elements(run *kernel.Run, slot Slot) []uint32 {
	last := m.stages[len(m.stages)-1]
	run.Poll()
	run.Charge(kernel.SizeOf[uint32](len(last.nodes)), whatPathsAre)
	return last.elements(slot)
}

// Paths holds the nodes and edges of a batch of matches, end to end. Match i has the edges from
// Offsets[i] to Offsets[i+1], and its nodes, which are one more, begin at Offsets[i]+i.
type Paths struct {
	Offsets      []int32
	Nodes, Edges []uint32
}

// Paths returns the batch in full.
func (m *Matches) Paths(run *kernel.Run) Paths {
	count := len(m.stages[len(m.stages)-1].nodes)
	nodes, edges := make([][]uint32, len(m.stages)), make([][]uint32, len(m.stages))
	hops := 0
	for i, stage := range m.stages {
		if nodes[i] = m.Elements(run, NodeSlot(i)); i > 0 {
			edges[i] = m.Elements(run, EdgeSlot(i-1))
			hops += stage.hopsIn(edges[i])
		}
	}
	paths := Paths{
		Offsets: kernel.Make[int32](run, count+1, whatPathsAre),
		Nodes:   kernel.Make[uint32](run, hops+count, whatPathsAre)[:0],
		Edges:   kernel.Make[uint32](run, hops, whatPathsAre)[:0],
	}
	for match := range count {
		run.Poll()
		paths.Nodes = append(paths.Nodes, nodes[0][match])
		for i := 1; i < len(m.stages); i++ {
			if walker := m.stages[i].walker; walker != nil {
				walkNodes, walkEdges := walker.walk(edges[i][match])
				paths.Nodes, paths.Edges = kernel.Append(run, paths.Nodes, walkNodes), kernel.Append(run, paths.Edges, walkEdges)
			} else {
				paths.Nodes, paths.Edges = append(paths.Nodes, nodes[i][match]), append(paths.Edges, edges[i][match])
			}
		}
		paths.Offsets[match+1] = int32(len(paths.Edges))
	}
	return paths
}

func (s *stage) hopsIn(edges []uint32) int {
	if s.walker == nil {
		return len(edges)
	}
	hops := 0
	for _, number := range edges {
		walk, _ := s.walker.walk(number)
		hops += len(walk)
	}
	return hops
}

// elements returns, in a fresh slice, what fills a slot in each partial match of the batch.
func (s *stage) elements(slot Slot) []uint32 {
	rows := make([]uint32, len(s.nodes))
	for i := range rows {
		rows[i] = uint32(i)
	}
	follow := func(column []uint32) []uint32 {
		for i, row := range rows {
			rows[i] = column[row]
		}
		return rows
	}
	for ; s.position > (slot + 1).Index(); s = s.previous {
		follow(s.parents)
	}
	if slot.IsEdge() {
		return follow(s.edges)
	}
	return follow(s.nodes)
}

// refill replaces the batch by the next, which is empty only at the end.
func (s *stage) refill(run *kernel.Run, room int) {
	s.parents, s.nodes, s.edges = s.parents[:0], s.nodes[:0], s.edges[:0]
	if s.previous == nil {
		taken := min(room, len(s.starts))
		s.nodes, s.starts = s.starts[:taken], s.starts[taken:]
		return
	}
	for len(s.nodes) == 0 {
		run.Poll()
		if s.at == len(s.previous.nodes) {
			s.previous.refill(run, room)
			if s.at = 0; len(s.previous.nodes) == 0 {
				return
			}
		}
		if s.walker != nil {
			s.walkOn(run, room)
		} else {
			s.hopOn(room)
		}
		for _, condition := range s.conditions {
			s.keep(condition.holds(run, len(s.nodes), s.elements))
		}
		room = min(2*room, s.most)
	}
}

func (s *stage) hopOn(room int) {
	for ; s.at < len(s.previous.nodes); s.at, s.taken = s.at+1, 0 {
		nodes, edges := s.adjacency.Of(s.previous.nodes[s.at])
		end := min(len(nodes), s.taken+room-len(s.nodes))
		s.nodes, s.edges = append(s.nodes, nodes[s.taken:end]...), append(s.edges, edges[s.taken:end]...)
		for range end - s.taken {
			s.parents = append(s.parents, uint32(s.at))
		}
		if s.taken = end; end < len(nodes) {
			return
		}
	}
}

func (s *stage) walkOn(run *kernel.Run, room int) {
	s.walker.forget()
	for s.at < len(s.previous.nodes) && len(s.nodes) < room && len(s.walker.edges) < hopsAMatch*s.most {
		run.Poll()
		end, ok := s.walker.next(run, s.previous.nodes[s.at])
		if !ok {
			s.at++
			continue
		}
		s.parents, s.nodes, s.edges = append(s.parents, uint32(s.at)), append(s.nodes, end), append(s.edges, s.walker.record(run))
	}
}

func (s *stage) keep(passing kernel.Bitmap) {
	kept := 0
	for i := range s.nodes {
		s.parents[kept], s.nodes[kept], s.edges[kept] = s.parents[i], s.nodes[i], s.edges[i]
		kept += passing.Bit(uint32(i))
	}
	s.parents, s.nodes, s.edges = s.parents[:kept], s.nodes[:kept], s.edges[:kept]
}
