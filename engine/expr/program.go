// Package expr is the one evaluator of expressions, for chain filters, query strings and Cypher.
//
// Compile resolves names, checks types and folds constants; Eval then works a column at a time.
// Static kinds only find errors and name the type of an empty result: kernels choose their loop from
// the vectors that they are given, and box values when no typed loop fits.
package expr

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// Strictness says what reading a column that does not exist does.
type Strictness uint8

// The levels of strictness.
const (
	Strict Strictness = iota // an error
	Warn                     // null, with a warning
	Quiet                    // null
)

// Missing reports a column that table lacks: it returns the error if s is Strict, and else may warn.
func (s Strictness) Missing(run *kernel.Run, pos diag.Pos, what, name string, known []string) error {
	if s == Quiet {
		return nil
	}
	err := diag.ColumnNotFound.At(pos, "there is no column %s in the %s", value.Quote(name), what).SuggestNearest(name, known)
	if s == Strict {
		return err
	}
	if err.Message += ", so it reads as null"; err.Suggestion != "" {
		err.Message += ". " + err.Suggestion
	}
	run.Warn(err.Reason, err.Message)
	return nil
}

// Variable names a slot of a Batch. Kind may always be value.AnyKind; a narrower one finds errors early.
type Variable struct {
	Name string
	Kind value.Kind
}

// Scope is what the names in an expression mean.
type Scope struct {
	Dialect    syntax.Dialect
	Strictness Strictness
	// Variables[i] names Slots[i] of a Batch. Of two with one name, the later counts.
	Variables []Variable
	// Table, if set, has a column for each syntax.Name that is no variable. TableName is for
	// messages, as in "node table".
	Table     *frame.Table
	TableName string
	// Within holds the rows of Table that exist, or is nil for all. It matters to what reads
	// a whole column, such as Duplicated.
	Within *kernel.Set
	// Graph gives nodes and edges their properties. It may be nil if there are none.
	Graph  *Graph
	Params map[string]value.Value
	// Subquery compiles the nodes that hold patterns, such as *syntax.Exists. The scope that it is
	// given also has the variables of the comprehensions around e, and its batches have their slots.
	Subquery func(e syntax.Expr, scope *Scope) (Evaluator, value.Kind, error)
}

// Evaluator computes one value for each row of a batch. It must be safe for concurrent use.
type Evaluator func(run *kernel.Run, batch *Batch) *Vector

// Slot returns the slot of a variable, or -1.
func (s *Scope) Slot(name string) int {
	for slot, variable := range slices.Backward(s.Variables) {
		if variable.Name == name {
			return slot
		}
	}
	return -1
}

// BatchRows is a good size for a batch: its temporaries stay in cache.
const BatchRows = 4096

// Batch is rows to evaluate an expression on.
type Batch struct {
	Len int
	// Slots has a vector of Len rows for each variable. One that the expression does not read may be nil.
	Slots []*Vector
	// Rows holds the row of the scope's Table for each row. If it is nil they run in order from First.
	Rows  []uint32
	First int
}

// Program is a compiled expression. It belongs to the run that compiled it, on any of its threads.
type Program struct {
	root  *node
	slots int
}

// Compile binds e to a scope. It reads no rows.
func Compile(run *kernel.Run, e syntax.Expr, scope *Scope) (program *Program, err error) {
	defer diag.Catch(&err)
	c := compiler{run, scope, new(int)}
	return &Program{c.compile(e), len(scope.Variables)}, nil
}

// Evaluate computes an expression that reads no row.
func Evaluate(run *kernel.Run, e syntax.Expr, scope *Scope) (result value.Value, err error) {
	defer diag.Catch(&err)
	return diag.Must(Compile(run, e, scope)).Eval(run, &Batch{Len: 1}).Reader(run)(0), nil
}

// Kind returns the kind that every result has, or value.AnyKind.
func (p *Program) Kind() value.Kind { return p.root.kind }

// Constant returns the result, if it is known to be the same for every row.
func (p *Program) Constant() (value.Value, bool) { return p.root.value, p.root.constant }

// Eval computes a value for each row of a batch, on the calling thread. The result may share the
// batch's slots and Rows.
func (p *Program) Eval(run *kernel.Run, batch *Batch) *Vector {
	ev := &evaluation{run: run.Reserving()}
	defer ev.release()
	rows := &rowset{Batch: *batch}
	if rows.Slots = batch.Slots[:min(p.slots, len(batch.Slots))]; len(rows.Slots) < p.slots {
		rows.Slots = append(slices.Clip(rows.Slots), make([]*Vector, p.slots-len(rows.Slots))...)
	}
	return ev.eval(p.root, rows)
}

// Test returns a new bitmap of the rows of a batch for which the result is true.
func (p *Program) Test(run *kernel.Run, batch *Batch) kernel.Bitmap {
	return p.Eval(run, batch).truths(run, p.root.pos).yes
}

// node is a compiled expression.
type node struct {
	pos  diag.Pos
	kind value.Kind
	eval func(ev *evaluation, rows *rowset) *Vector

	constant bool
	value    value.Value
	// column is set if the node does nothing but read it.
	column *frame.Column
}

// evaluation is the state of one Eval. The memory that it holds rises and falls like a stack:
// when a node returns, only its result stays.
type evaluation struct {
	run          *kernel.Run
	held, booked int64
	// pos is the place of the node at work, for errors.
	pos diag.Pos
}

func (ev *evaluation) eval(n *node, rows *rowset) *Vector {
	if n.constant {
		return &Vector{n: rows.Len, kind: n.kind, constant: n.value}
	}
	ev.run.Poll()
	before := ev.held
	result := n.eval(ev, rows).Typed(n.kind)
	ev.held = before
	ev.hold(result.owned)
	return result
}

// hold charges for bytes until the node at work returns.
func (ev *evaluation) hold(bytes int64) {
	const step = 16 << 10
	if bytes < 0 || bytes > step {
		ev.run.Admit(bytes, whatGrows)
	}
	if ev.held += bytes; ev.held > ev.booked+step {
		ev.run.Charge(ev.held-ev.booked, whatGrows)
		ev.booked = ev.held
	}
}

func (ev *evaluation) release() {
	ev.run.Unreserve()
	if ev.booked > 0 {
		ev.run.Refund(ev.booked)
	}
}

// fail stops the query with an error at the node at work.
func (ev *evaluation) fail(kind diag.Kind, format string, args ...any) value.Value {
	panic(kind.At(ev.pos, format, args...))
}

// rowset is a batch, or some rows of another rowset whose slots are taken when they are first read.
type rowset struct {
	Batch
	parent *rowset
	picked []uint32
}

// pick returns the given rows, with further slots after those of r.
func (r *rowset) pick(picked []uint32, further ...*Vector) *rowset {
	slots := append(make([]*Vector, len(r.Slots), len(r.Slots)+len(further)), further...)
	return &rowset{Batch{Len: len(picked), Slots: slots}, r, picked}
}

// where returns the rows whose bits are set, and their numbers.
func (r *rowset) where(run *kernel.Run, wanted kernel.Bitmap) (*rowset, []uint32) {
	picked := ones(run, wanted)
	if len(picked) == r.Len {
		return r, picked
	}
	return r.pick(picked), picked
}

func ones(run *kernel.Run, bitmap kernel.Bitmap) []uint32 {
	return bitmap.AppendOnes(temporary[uint32](run, bitmap.Count())[:0], 0)
}

func (r *rowset) slot(run *kernel.Run, i int) *Vector {
	if r.Slots[i] == nil && r.parent != nil {
		if whole := r.parent.slot(run, i); whole != nil {
			r.Slots[i] = whole.Take(run, r.picked)
		}
	}
	return r.Slots[i]
}

// read returns these rows of a column of the scope's table.
func (r *rowset) read(run *kernel.Run, column *frame.Column) *Vector {
	v := OfColumn(column)
	v.n, v.rows, v.first = r.Len, r.tableRows(run), r.First
	return v
}

func (r *rowset) tableRows(run *kernel.Run) []uint32 {
	if r.Rows == nil && r.parent != nil {
		whole := Vector{n: r.parent.Len, form: elementForm, rows: r.parent.tableRows(run), first: r.parent.First}
		r.Rows = whole.Take(run, r.picked).rows
	}
	return r.Rows
}
