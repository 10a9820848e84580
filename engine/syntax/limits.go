package syntax

import (
	"math"
	"math/bits"
	"unicode/utf8"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// The limits that every parser applies, besides MaxDepth.
const (
	// MaxBytes bounds the text of a query, and that of its parameters.
	MaxBytes = 64 << 20
	// MaxTerms bounds the values, names and operators of one text.
	MaxTerms = 4_000_000
	// MaxOperations bounds the parts of expressions that are not constants, which cost far more to bind.
	MaxOperations = 250_000
	// MaxSteps bounds the steps and bindings of a query, or its clauses and pattern elements.
	MaxSteps = 10_000
	// MaxWidth bounds the entries of a filter, the columns of a projection and the keys of a sort.
	MaxWidth = 10_000
	// MaxHops bounds the upper end of a range of hops.
	MaxHops = math.MaxInt32
	// MaxMinHops bounds the lower end of a range of hops, each of which must really be taken.
	MaxMinHops = 10_000
)

// CheckLength aborts if a text of so many bytes is too long.
func CheckLength(bytes int) {
	if bytes > MaxBytes {
		diag.Abort(diag.LimitExceeded.New("the text has more than %d bytes", MaxBytes).Suggest("Put bulk data in a table"))
	}
}

// CheckText aborts if text is too long or is not UTF-8.
func CheckText(text string) {
	CheckLength(len(text))
	if utf8.ValidString(text) {
		return
	}
	for offset := 0; ; {
		char, size := utf8.DecodeRuneInString(text[offset:])
		if char == utf8.RuneError && size <= 1 {
			diag.Abort(diag.Syntax.At(diag.PosAt(offset), "the text is not valid UTF-8"))
		}
		offset += size
	}
}

// CheckHops aborts if a range of hops is over the limits.
func CheckHops(hops Hops, pos diag.Pos) {
	if hops.Min > MaxMinHops {
		diag.Abort(diag.LimitExceeded.At(pos, "a step may require at most %d hops, not %d", MaxMinHops, hops.Min))
	}
	if hops.Max > MaxHops {
		diag.Abort(diag.LimitExceeded.At(pos, "a step may be bounded by at most %d hops, not %d", MaxHops, hops.Max).
			Suggest("Leave the step without an upper bound"))
	}
}

// About what the parts of a query take, as text is read, decoded and planned.
const (
	termBytes      = 48
	subtreeBytes   = 64
	operationBytes = 128
	stepBytes      = 1024
)

// Gauge measures a tree while it is parsed. It aborts as soon as the tree outgrows a limit or the run's
// budget, or the run stops.
type Gauge struct {
	Run *kernel.Run
	// owed is what has yet to be charged. A short query never owes enough to be worth it.
	owed int64

	depth int // of the node being parsed
	peak  int // the depth of the lowest leaf beneath that node so far

	terms, repeated, operations, steps int
}

func (g *Gauge) spend(bytes int64) {
	const worthCharging = 64 << 10
	if g.owed += bytes; g.owed >= worthCharging {
		g.Run.Poll()
		g.Run.Charge(g.owed, "the parsed query")
		g.owed = 0
	}
}

// Restart begins another tree, whatever became of the last. The counts go on.
func (g *Gauge) Restart() { g.depth, g.peak = 0, 0 }

// Open starts a subtree. Close takes what it returns.
func (g *Gauge) Open(pos diag.Pos) (outer int) {
	g.spend(subtreeBytes)
	outer, g.peak = g.peak, g.depth
	g.depth++
	g.sink(1, pos)
	return outer
}

// Close ends a subtree.
func (g *Gauge) Close(outer int) {
	g.depth--
	g.peak = max(g.peak, outer)
}

// CloseExpr ends a subtree that is the expression e.
func (g *Gauge) CloseExpr(outer int, e Expr) Expr {
	g.Close(outer)
	if _, constant := e.(*Literal); !constant {
		g.operate(1, e.Pos())
	}
	return e
}

func (g *Gauge) operate(operations int, pos diag.Pos) {
	if g.operations += operations; g.operations > MaxOperations {
		diag.Abort(diag.LimitExceeded.At(pos, "the query's expressions have more than %d parts", MaxOperations).
			Suggest("Test against a list, or pass the values as a parameter"))
	}
	g.spend(int64(operations) * operationBytes)
}

// Wrap records that what has been parsed since Open becomes the operand of a new node.
func (g *Gauge) Wrap(pos diag.Pos) {
	g.sink(1, pos)
	g.operate(1, pos)
}

func (g *Gauge) sink(levels int, pos diag.Pos) {
	if g.peak += levels; g.peak > MaxDepth {
		diag.Abort(TooDeep(pos))
	}
}

// TooDeep is the fault of nesting beyond MaxDepth.
func TooDeep(pos diag.Pos) *diag.Error {
	return diag.LimitExceeded.At(pos, "the query nests more than %d levels deep", MaxDepth).
		Suggest("Flatten it, or split it into steps")
}

// CheckWidth aborts if there are more than MaxWidth entries.
func CheckWidth(entries int, pos diag.Pos) {
	if entries > MaxWidth {
		diag.Abort(diag.LimitExceeded.At(pos, "there are more than %d entries here", MaxWidth))
	}
}

// Terms returns the terms counted so far, repeats included.
func (g *Gauge) Terms() int { return g.terms + g.repeated }

// Repeat records that the tree holds some terms once more, as a < b < c holds b twice. Nested
// repeats double at each level, so a short text could otherwise stand for a vast tree.
func (g *Gauge) Repeat(terms int, pos diag.Pos) {
	const timesTheText, always = 4, 1000
	if g.repeated += terms; g.repeated > timesTheText*g.terms+always {
		diag.Abort(diag.LimitExceeded.At(pos, "too many tests that read an operand twice are nested here").
			Suggest("Write the comparisons out one by one"))
	}
}

// Count adds one term.
func (g *Gauge) Count(pos diag.Pos) {
	if g.terms++; g.terms > MaxTerms {
		diag.Abort(diag.LimitExceeded.At(pos, "the text has more than %d values, names and operators", MaxTerms).
			Suggest("Put bulk data in a table"))
	}
	g.spend(termBytes)
}

// Decode records that one value is decoded from what was parsed.
func (g *Gauge) Decode() { g.spend(subtreeBytes) }

// Step counts one step, binding, clause or pattern element.
func (g *Gauge) Step(pos diag.Pos) {
	if g.steps++; g.steps > MaxSteps {
		diag.Abort(diag.LimitExceeded.At(pos, "the query has more than %d steps", MaxSteps).
			Suggest("Use a range of hops, or split the query"))
	}
	g.spend(stepBytes)
}

// Join is Balanced for operands that were parsed since Open.
func (g *Gauge) Join(op Op, operands []Expr) Expr {
	g.sink(bits.Len(uint(len(operands)-1)), operands[0].Pos())
	g.operate(len(operands)-1, operands[0].Pos())
	return Balanced(op, operands)
}
