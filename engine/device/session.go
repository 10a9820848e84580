package device

import (
	"github.com/graphistry/libgfql/engine/syntax"
)

// Session is the sole use of one device, by the goroutine that opened it. Operations take effect in
// the order in which they are called. Each polls the run, and aborts if the device fails.
type Session interface {
	// Ordinal returns the device's number.
	Ordinal() int
	// Close frees all scratch, and gives the device up. It does not abort.
	Close()

	// Scratch returns memory that holds anything.
	Scratch(bytes int) Buffer
	// Resident returns the data of a key, which must not be changed or freed. It calls fetch unless
	// the device holds that data already.
	Resident(key Key, fetch func() []byte) Buffer
	// Free gives scratch back early. It ignores the zero Buffer.
	Free(scratch ...Buffer)
	// Fill sets every byte of a buffer.
	Fill(buffer Buffer, with byte)
	// Write copies data to the start of a buffer.
	Write(buffer Buffer, data []byte)
	// Read waits for all earlier operations, and copies from the start of a buffer.
	Read(data []byte, buffer Buffer)

	// Combine writes "a op b" to out, which may be either of them.
	Combine(out, a Set, op SetOp, b Set)
	// Count returns the size of a set.
	Count(set Set) int
	// Label writes a number to the 32-bit cell of each member of a set.
	Label(cells Buffer, set Set, number int)

	// KeepInSpans removes from rows those that fail a test.
	KeepInSpans(rows Set, column Column, test SpanTest)
	// KeepCoded removes from rows those whose cell is not in codes, and the nulls unless they pass.
	KeepCoded(rows Set, column Column, codes Set, nullPasses bool)
	// Keys writes the 64-bit key of each cell, and removes from rows those that are null or NaN.
	Keys(keys Buffer, rows Set, column Column, order Order)

	// Sweep adds to some sets the arcs that lie within a reach.
	Sweep(arcs Arcs, reach Reach, marks Marks)
	// Relay adds to some sets the arcs across which two ranges agree, and passes one of them on.
	Relay(arcs Arcs, relay Relay, marks Marks)

	// CountEnds adds to the 32-bit count of each node its occurrences in ends. Other ids are ignored.
	CountEnds(counts, ends Buffer)
	// Unite writes a forest, as 32-bit parents, with a tree for each weak component.
	// No parent is above its child.
	Unite(parents Buffer, ends Ends)
	// RankStripe updates the ranks and offers of the nodes in [first, last).
	RankStripe(walk *RankWalk, first, last int, jumping float64)
	// RankSums writes four float64 for each of a number of morsels in each stripe, summed in node
	// order: the rank, the rank at dead ends, the change, and the greatest relative change.
	RankSums(sums Buffer, walk *RankWalk, stripes, morsels, grain int)
}

// Buffer is device memory. The zero Buffer stands for something absent.
type Buffer struct {
	Address uint64
	Bytes   int
}

// Set is a bitmap of ids below a bound, laid out as a kernel.Bitmap. As an input, the zero Set
// allows every id; as an output, it asks for nothing.
type Set struct {
	Buffer
	Bound int
}

// SetOp is a way to combine two sets.
type SetOp uint8

// The ways.
const (
	And SetOp = iota
	AndNot
	Or
)

// Column is fixed-width numbers.
type Column struct {
	// Valid is absent if no cell is null.
	Cells, Valid  Buffer
	Width         int
	Signed, Float bool
}

// Order maps numbers to uint64 keys that compare as the numbers do. Both zeros have the key of 0.
type Order uint8

// The orders.
const (
	// AsUnsigned keys are the integers themselves.
	AsUnsigned Order = iota
	// AsSigned keys are int64 with the top bit flipped.
	AsSigned
	// AsFloat keys are float64 with the top bit flipped, or every bit if it was set.
	AsFloat
)

// SpanTest passes the cells whose keys lie in some spans.
type SpanTest struct {
	Order Order
	// Spans holds the lowest and highest key of each span, in ascending order.
	Spans Buffer
	// Inverted passes the other cells instead. Nulls pass only by NullPasses.
	Inverted, NullPasses, NaNIsNull bool
}

// Ends holds the 32-bit ends of each edge.
type Ends struct{ Sources, Destinations Buffer }

// Arcs describes the ways to follow some edges in a direction.
type Arcs struct {
	Ends      Ends
	Direction syntax.Direction
	Edges     Set
	// An arc leaves a node that is in both of From, and reaches one in both of To.
	From, To [2]Set
}

// Marks receives arcs' edges, the nodes that they leave and those that they reach.
// None of its sets may be one that describes the arcs.
type Marks struct{ Edges, From, To Set }

// Reach admits an arc if the 32-bit steps Before the node that it leaves and After the node that it
// reaches are together at most Slack. The zero Reach admits all.
type Reach struct {
	Before, After Buffer
	Slack         int
}

// Ranges holds the least and the greatest of some keys, for each node or for each edge.
type Ranges struct {
	Least, Most Buffer
	OfEdges     bool
}

// Relay is one sweep's part in deciding "left op right" between two places on a path.
type Relay struct {
	// Left is read at an arc's edge or the node that it leaves, and Right at its edge or the node
	// that it reaches. If Right is absent, every arc agrees.
	Left, Right Ranges
	Op          syntax.Op
	// Into, unless absent, is widened by Left at the node reached or, going Back, by Right at the node left.
	Into Ranges
	Back bool
}

// RankWalk is the state of PageRank, as package algo describes it.
type RankWalk struct {
	Nodes int
	// Offsets and Sources list each node's incoming arcs. Fractions and Reset may be absent.
	Offsets, Sources, Fractions, Reset, Spread Buffer
	Ranks, Offers, Inflows, Changes            Buffer
	// Follow turns inflow into rank, and Slight is added to a rank before a change is set against it.
	Follow, Slight float64
}
