package search

import (
	"slices"
	"sync/atomic"

	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match"
)

// Search is a Shape made ready for one graph. Workers may use it side by side.
type Search struct {
	run                  *kernel.Run
	shape                *Shape
	topology             *graph.Topology
	space                match.Space
	nodeCount, edgeCount int
	// hasInput is set when matches extend the rows of some input.
	hasInput bool

	allowed []candidates // for each element
	through []candidates // for each trail, the nodes that it may visit
	steps   []step
	// lastUse holds the last step that needs each element; len(steps) stands for the consumer.
	lastUse []int
	// deferred marks the tests that failed on a partial match, and so wait for whole ones.
	deferred  []atomic.Bool
	blockRows int
	// grain is how many of the first step's candidates make a part.
	grain int

	// wide is set when all will be listed from many starts, so that each hop is worth an index.
	wide    bool
	reduced bool
	tally   *tally
	// witnesses, once built, holds the values of the one bound node that have a match.
	witnesses kernel.Lazy[kernel.Set]
}

// BlockRows is the most rows in a block that a step makes.
const BlockRows = 4096

// New prepares a search. Nodes that no link touches may be any of rows (nil for all), and other
// elements are in space. With hasInput, matches come from Extend; otherwise from Part.
func New(run *kernel.Run, shape *Shape, space match.Space, rows *kernel.Set, hasInput bool) *Search {
	s := prepare(run, shape, space, rows, hasInput)
	s.plan()
	return s
}

func prepare(run *kernel.Run, shape *Shape, space match.Space, rows *kernel.Set, hasInput bool) *Search {
	count := len(shape.Elements)
	s := &Search{
		run: run, shape: shape, topology: space.Topology, space: space, hasInput: hasInput,
		nodeCount: space.Topology.NodeCount(run), edgeCount: space.Topology.EdgeCount(),
		allowed: make([]candidates, count), deferred: make([]atomic.Bool, len(shape.Tests)),
		// Each step may hold a block with every element, and together they must stay small.
		blockRows: min(BlockRows, 1<<24/(count*count+1)+1),
	}
	for i, element := range shape.Elements {
		s.allowed[i] = candidates{run: run, bound: s.nodeCount, within: rows, filter: element.Filter}
	}
	for i, element := range shape.Elements {
		link := element.Link
		if link == nil {
			continue
		}
		s.allowed[i].bound, s.allowed[i].within = s.edgeCount, space.Edges
		s.allowed[link.From].within, s.allowed[link.To].within = space.Nodes, space.Nodes
		if link.Trail {
			if s.through == nil {
				s.through = make([]candidates, count)
			}
			s.through[i] = candidates{run: run, bound: s.nodeCount, within: space.Nodes, filter: link.Through}
		}
	}
	return s
}

// restrict makes a set the exact candidates of an element.
func (s *Search) restrict(element int, set *kernel.Set) {
	s.allowed[element] = candidates{run: s.run, bound: s.allowed[element].bound, within: set}
}

func (s *Search) plan() {
	start := s.chooseStart()
	if !s.hasInput && !s.shape.Wants.Plain {
		if s.answerByReducing() {
			return
		}
		if s.tally = s.tallyIfItPays(start); s.tally != nil {
			return
		}
	}
	s.order(start)
	if s.reducingPays(start) {
		s.reduce()
	}
	s.cut()
}

// A part should be worth a thread's while, and there should be enough of them to balance.
const (
	scanGrain   = 8 * BlockRows
	wantedParts = 64
)

// cut decides how the first step's candidates are divided into parts.
func (s *Search) cut() {
	s.grain = scanGrain
	if s.hasInput || len(s.steps) == 0 {
		return
	}
	if slices.ContainsFunc(s.steps[1:], func(st step) bool { return st.kind.multiplies() }) {
		starts := len(s.allowed[s.steps[0].element].list())
		s.grain = min(max(1, starts/wantedParts), s.blockRows)
		// Each part would scan for its own arcs.
		if s.wide = starts > mostScans && !s.shape.Wants.Early; s.wide && !s.topology.IsReused(s.run) {
			s.indexAhead()
		}
	}
}

// Parts returns how many parts the matches of a search without input come in.
func (s *Search) Parts() int {
	switch {
	case s.tally != nil:
		return s.tally.main.search.Parts()
	case len(s.steps) == 0:
		return 1
	case s.grain == scanGrain:
		return (s.allowed[s.steps[0].element].bound + scanGrain - 1) / scanGrain
	}
	return (len(s.allowed[s.steps[0].element].list()) + s.grain - 1) / s.grain
}

// Part emits the matches of one part, and reports whether emit wanted them all.
func (s *Search) Part(part int, emit Emit) bool {
	w := s.newWalker(emit)
	defer w.close()
	if s.tally != nil {
		return s.tally.part(part, w.finish)
	}
	if len(s.steps) == 0 {
		return w.finish(&Block{Len: 1, IDs: make([][]uint32, len(s.allowed))})
	}
	element := s.steps[0].element
	start := func(ids []uint32) bool {
		for len(ids) > 0 {
			block := &Block{Len: min(len(ids), w.capacity(0)), IDs: make([][]uint32, len(s.allowed))}
			block.IDs[element], ids = ids[:block.Len:block.Len], ids[block.Len:]
			if !w.forward(0, block) {
				return false
			}
		}
		return true
	}
	allowed := &s.allowed[element]
	if s.grain != scanGrain {
		ids := allowed.list()
		return start(ids[part*s.grain : min((part+1)*s.grain, len(ids))])
	}
	lo, hi := part*scanGrain, min((part+1)*scanGrain, allowed.bound)
	if set := allowed.all(); set != nil {
		return start(set.AppendRange(make([]uint32, 0, set.CountRange(lo, hi)), lo, hi))
	}
	return start(kernel.Sequence(s.run, lo, hi))
}

// Extend emits the matches that agree with each row of a block, in the order of those rows, and
// reports whether emit wanted them all. The block holds the bound elements, with kernel.None or a
// nil trail for null.
func (s *Search) Extend(block *Block, emit Emit) bool {
	w := s.newWalker(emit)
	defer w.close()
	block.Origins = kernel.Sequence(s.run, 0, block.Len)
	if s.shape.Wants.First {
		if node, witnesses := s.witnessesFor(block); witnesses != nil {
			ids := block.IDs[node]
			rows := rowsWhere(block.Len, func(row int) bool { return ids[row] != kernel.None && witnesses.Has(ids[row]) })
			return len(rows) == 0 || emit(block.take(s.run, rows, s.lastUse, len(s.steps)-1))
		}
		w.settled = make([]bool, block.Len)
	}
	return w.forward(-1, block)
}

// Unique returns a node that is known to have another id in each match, or -1.
func (s *Search) Unique() int {
	if s.tally == nil || len(s.tally.core) != 1 || !s.isLinked(s.tally.core[0]) {
		return -1
	}
	return s.tally.core[0]
}

func (s *Search) isLinked(node int) bool {
	return slices.ContainsFunc(s.shape.Elements, func(e Element) bool {
		return e.Link != nil && (e.Link.From == node || e.Link.To == node)
	})
}

// mayClash reports whether two links could want the same edge.
func (s *Search) mayClash(a, b int) bool {
	x, y := s.shape.Elements[a].Link.Types, s.shape.Elements[b].Link.Types
	return !s.shape.Wants.sharing && (s.shape.Wants.Plain || len(x) == 0 || len(y) == 0 ||
		slices.ContainsFunc(x, func(name string) bool { return slices.Contains(y, name) }))
}

// isNeeded reports whether the consumer or a test reads an element.
func (s *Search) isNeeded(element int) bool {
	return s.shape.Elements[element].Read ||
		slices.ContainsFunc(s.shape.Tests, func(test Test) bool { return slices.Contains(test.Needs, element) })
}
