package search

import (
	"slices"
	"sync"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// walker pushes blocks through the steps, depth first, on one thread.
type walker struct {
	*Search
	// scope holds scratch that lasts as long as the walker.
	scope *kernel.Run
	emit  Emit
	// flushes counts the blocks that each step has passed on.
	flushes []int
	// settled marks the input rows that have had their one match, or is nil.
	settled []bool
}

func (s *Search) newWalker(emit Emit) *walker {
	w := &walker{Search: s, scope: s.run.Scope(), emit: emit}
	if s.shape.Wants.Early {
		w.flushes = make([]int, len(s.steps))
	}
	return w
}

// close recycles the scratch, unless the query is being aborted and it may be half written.
func (w *walker) close() {
	if cause := recover(); cause != nil {
		panic(cause)
	}
	w.scope.Close()
}

// capacity returns how many rows a step should gather before passing them on. For a consumer that
// may stop early it starts small.
func (w *walker) capacity(at int) int {
	if w.flushes == nil {
		return w.blockRows
	}
	return min(w.blockRows, 16<<min(w.flushes[at], 8))
}

func (w *walker) isSettled(block *Block, row int) bool {
	return w.settled != nil && w.settled[block.Origins[row]]
}

// unchargedSteps is how many steps may each hold a block, while the later ones work, for nothing.
const unchargedSteps = 16

// forward hands what one step has made to the next, and reports whether more is wanted. Rows may share
// a long trail, of which each gets a copy once it is a value, so such a block goes on in parts.
func (w *walker) forward(from int, block *Block) bool {
	w.run.Poll()
	if block.Len == 0 {
		return true
	}
	if block.Len > 1 && block.trailEdges() > 2*heldEdges {
		half := block.Len / 2
		return w.forward(from, w.keep(from, block, kernel.Sequence(w.run, 0, half))) &&
			w.forward(from, w.keep(from, block, kernel.Sequence(w.run, half, block.Len)))
	}
	if w.flushes != nil && from >= 0 {
		w.flushes[from]++
	}
	at := from + 1
	if at == len(w.steps) {
		return w.finish(block)
	}
	if at >= unchargedSteps {
		held := kernel.SizeOf[arcBuffer](1) + int64(len(block.IDs))*(kernel.SizeOf[[]uint32](2)+kernel.SizeOf[uint32](block.Len))
		w.run.Charge(held, "the partial matches of a long pattern")
		defer w.run.Refund(held)
	}
	switch w.steps[at].kind {
	case scanStep, joinStep:
		return w.pair(at, block)
	case expandStep:
		return w.expand(at, block)
	case trailStep:
		return w.followTrails(at, block)
	case shortestStep:
		return w.followShortest(at, block)
	case closeStep:
		return w.closeCycle(at, block)
	case countStep:
		return w.count(at, block)
	case checkStep:
		return w.check(at, block)
	case endsStep:
		return w.bindEnds(at, block)
	case retraceStep:
		return w.retrace(at, block)
	default:
		return w.forward(at, w.testEarly(at, block))
	}
}

func (w *walker) keep(at int, block *Block, rows []uint32) *Block {
	if len(rows) == block.Len {
		return block
	}
	return block.take(w.run, rows, w.lastUse, at)
}

// testEarly tests partial matches. One of them may make the test fail, as by dividing by zero, and
// yet never become a match; so a test that fails here is left for whole matches.
func (w *walker) testEarly(at int, block *Block) *Block {
	index := w.steps[at].index
	if w.deferred[index].Load() {
		return block
	}
	var rows []uint32
	if !Attempt(func() { rows = w.shape.Tests[index].Passing(w.run, block) }) {
		w.deferred[index].Store(true)
		return block
	}
	return w.keep(at, block, rows)
}

// Attempt does some work ahead of need, and reports whether it went well. A fault in the data is
// swallowed, since the query may never come to it. The end of time or memory is not.
func Attempt(work func()) bool {
	err := func() (err error) {
		defer diag.Catch(&err)
		work()
		return nil
	}()
	for _, fatal := range [...]diag.Kind{diag.Cancelled, diag.Timeout, diag.MemoryLimit, diag.Internal} {
		if err != nil && fatal.Has(err) {
			diag.Abort(err)
		}
	}
	return err == nil
}

// finish applies the tests that are left to whole matches, and emits those that pass.
func (w *walker) finish(block *Block) bool {
	last := len(w.steps) - 1
	for i, test := range w.shape.Tests {
		if block.Len > 0 && w.deferred[i].Load() {
			block = w.keep(last, block, test.Passing(w.run, block))
		}
	}
	if w.settled != nil {
		block = w.keep(last, block, rowsWhere(block.Len, func(row int) bool {
			settled := &w.settled[block.Origins[row]]
			first := !*settled
			*settled = true
			return first
		}))
	}
	return block.Len == 0 || w.emit(block)
}

// check keeps the rows in which an element that came with the input is not null, and is a candidate.
func (w *walker) check(at int, block *Block) bool {
	element := w.steps[at].element
	if block.IDs[element] == nil {
		trails, allowed := block.Trails[element], w.allowed[element].all()
		return w.forward(at, w.keep(at, block, rowsWhere(block.Len, func(row int) bool {
			return trails[row] != nil && !slices.ContainsFunc(trails[row], func(edge uint32) bool { return !allowed.Allows(edge) })
		})))
	}
	ids := block.IDs[element]
	rows := rowsWhere(block.Len, func(row int) bool { return ids[row] != kernel.None })
	if allowed := w.allowed[element].among(w.scope, kernel.Pick(w.run, ids, rows)); allowed != nil {
		rows = slices.DeleteFunc(rows, func(row uint32) bool { return !allowed.Has(ids[row]) })
		w.scope.Recycle(allowed)
	}
	return w.forward(at, w.keep(at, block, rows))
}

// pair joins each row to the candidates of an element: all of them, or those that a Join offers.
func (w *walker) pair(at int, block *Block) bool {
	st := &w.steps[at]
	all := w.allowed[st.element].list
	var offered [][]uint32
	if st.kind == joinStep {
		probe := *st.probe.Get(w.run, func() *Probe {
			probe := w.shape.Joins[st.index].Index(w.run, all)
			return &probe
		})
		if probe != nil {
			offered = probe(w.run, block)
		}
	}
	var rows, ids []uint32
	flush := func() bool {
		paired := block.take(w.run, rows, w.lastUse, at)
		paired.IDs[st.element] = ids
		rows, ids = rows[:0], nil
		return w.forward(at, paired)
	}
	for row := range block.Len {
		var rest []uint32
		if offered != nil {
			rest = offered[row]
		} else {
			rest = all()
		}
		for len(rest) > 0 && !w.isSettled(block, row) {
			count := min(len(rest), w.capacity(at)-len(ids))
			ids, rest = append(ids, rest[:count]...), rest[count:]
			for range count {
				rows = append(rows, uint32(row))
			}
			if len(ids) == w.capacity(at) && !flush() {
				return false
			}
		}
	}
	return flush()
}

// arcBuffer gathers the arcs that a step finds for the rows of a block.
type arcBuffer struct {
	count                     int
	rows, nodes, edges, nears [BlockRows]uint32
}

var arcBuffers = sync.Pool{New: func() any { return new(arcBuffer) }}

func newArcBuffer() *arcBuffer {
	buffer := arcBuffers.Get().(*arcBuffer)
	buffer.count = 0
	return buffer
}

func (b *arcBuffer) add(row int, node, edge uint32) {
	b.rows[b.count], b.nodes[b.count], b.edges[b.count] = uint32(row), node, edge
	b.count++
}

func (b *arcBuffer) move(to, from int) {
	b.rows[to], b.nodes[to], b.edges[to], b.nears[to] = b.rows[from], b.nodes[from], b.edges[from], b.nears[from]
}

// keepIn keeps the arcs whose part, one of the buffer's own columns, is in a set that may be nil.
func (b *arcBuffer) keepIn(set *kernel.Set, part *[BlockRows]uint32) {
	if set == nil {
		return
	}
	kept, bits := 0, set.Bits
	for i, id := range part[:b.count] {
		b.move(kept, i)
		kept += bits.Bit(id)
	}
	b.count = kept
}

// sift keeps the arcs whose part is a candidate of an element.
func (w *walker) sift(b *arcBuffer, element int, part *[BlockRows]uint32) {
	if b.count > 0 {
		allowed := w.allowed[element].among(w.scope, part[:b.count])
		b.keepIn(allowed, part)
		w.scope.Recycle(allowed)
	}
}

// dropClashes keeps the arcs whose edge no earlier link has taken.
func (b *arcBuffer) dropClashes(run *kernel.Run, block *Block, clashes []int) {
	for _, link := range clashes {
		kept, ids := 0, block.IDs[link]
		for i, edge := range b.edges[:b.count] {
			if ids != nil {
				if ids[b.rows[i]] == edge {
					continue
				}
			} else if run.Poll(); slices.Contains(block.Trails[link][b.rows[i]], edge) {
				continue
			}
			if kept != i {
				b.move(kept, i)
			}
			kept++
		}
		b.count = kept
	}
}

// flushArcs passes on the rows that the arcs in a buffer extend, and empties it.
func (w *walker) flushArcs(at int, block *Block, b *arcBuffer) bool {
	st := &w.steps[at]
	if b.dropClashes(w.run, block, st.clashes); b.count == 0 {
		w.run.Poll()
		return true
	}
	extended := block.take(w.run, b.rows[:b.count], w.lastUse, at)
	bind := func(element int, column *[BlockRows]uint32) {
		if w.lastUse[element] > at && extended.IDs[element] == nil {
			extended.IDs[element] = slices.Clone(column[:b.count])
		}
	}
	bind(st.element, &b.edges)
	bind(st.far, &b.nodes)
	bind(st.near, &b.nears)
	b.count = 0
	return w.forward(at, extended)
}
