package match

import (
	"slices"

	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Slot is a part of a pattern that holds one element in each match: a position, or a link of one
// hop. Slots are numbered along the pattern.
type Slot int

// NodeSlot returns the slot of a position.
func NodeSlot(position int) Slot { return Slot(2 * position) }

// EdgeSlot returns the slot of a link.
func EdgeSlot(link int) Slot { return Slot(2*link + 1) }

// IsEdge reports whether the slot is a link's.
func (s Slot) IsEdge() bool { return s%2 == 1 }

// Index returns the number of the slot's position or link.
func (s Slot) Index() int { return int(s / 2) }

// Term is a column of the element in a slot.
type Term struct {
	Slot   Slot
	Column *frame.Column
}

// Formula is a program whose variables are terms.
type Formula struct {
	Terms   []Term
	Program *expr.Program
}

// batch reads the terms for some matches, given the elements in each slot.
func (f *Formula) batch(count int, elements func(Slot) []uint32) *expr.Batch {
	batch := &expr.Batch{Len: count, Slots: make([]*expr.Vector, len(f.Terms))}
	for i, term := range f.Terms {
		batch.Slots[i] = expr.OfRows(term.Column, elements(term.Slot))
	}
	return batch
}

// Slots returns the slots that the formula reads, in ascending order.
func (f *Formula) Slots() []Slot {
	slots := make([]Slot, len(f.Terms))
	for i, term := range f.Terms {
		slots[i] = term.Slot
	}
	slices.Sort(slots)
	return slices.Compact(slots)
}

// Condition is a test on the elements in two or more slots of the same match.
type Condition struct {
	Formula
	// Comparison is set if the test compares a value of one slot with a value of another.
	Comparison *Comparison
}

// Comparison is a condition in the form that can be decided from ranges and sets of values.
// Each side reads one slot, and Left's comes first.
type Comparison struct {
	Op          syntax.Op
	Left, Right Operand
}

// Operand is a value computed from one slot. Its Program is nil if it is the only term itself.
type Operand = Formula

// span returns the first and last link over which a condition's slots lie.
func (c *Condition) span() (first, last int) {
	slots := c.Slots()
	return slots[0].Index(), (slots[len(slots)-1] - 1).Index()
}

// holds returns the matches, of a batch of so many, on which the condition holds.
func (c *Condition) holds(run *kernel.Run, count int, elements func(Slot) []uint32) kernel.Bitmap {
	return c.Program.Test(run, c.batch(count, elements))
}

// inSlot returns the part of the arcs of a link that fills one of that link's three slots.
func inSlot(arcs graph.Arcs, link int, slot Slot) []uint32 {
	return [...][]uint32{arcs.From, arcs.Edges, arcs.To}[slot-NodeSlot(link)]
}
