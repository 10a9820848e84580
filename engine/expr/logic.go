package expr

import (
	"math"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// truths is a boolean vector as its true rows and its false rows; the rest are null.
// Whoever is given one may change it.
type truths struct {
	n       int
	yes, no kernel.Bitmap
}

func newTruths(n int) truths { return truths{n, kernel.NewBitmap(n), kernel.NewBitmap(n)} }

// truthsWhere takes over yes. The rows outside valid, which is nil for all, are null.
func truthsWhere(n int, yes, valid kernel.Bitmap) truths {
	no := allRows(n)
	if valid != nil {
		no.And(valid)
	}
	yes.And(no)
	no.AndNot(yes)
	return truths{n, yes, no}
}

func truthsOf(run *kernel.Run, n int, test func(i int) value.Truth) truths {
	t := newTruths(n)
	for i := range n {
		if i&15 == 0 {
			run.Poll()
		}
		truth := test(i)
		t.yes[i>>6] |= kernel.BitOf(truth == value.True) << (i & 63)
		t.no[i>>6] |= kernel.BitOf(truth == value.False) << (i & 63)
	}
	return t
}

func truthOfValue(v value.Value) value.Truth {
	if holds, ok := v.(bool); ok {
		return value.TruthOf(holds)
	}
	return value.Unknown
}

func (t truths) not() truths { return truths{t.n, t.no, t.yes} }

// vector uses t up.
func (t truths) vector() *Vector {
	if t.no.Or(t.yes); t.no.Count() == t.n {
		return OfBools(t.n, t.yes, nil)
	}
	return OfBools(t.n, t.yes, t.no)
}

// answer uses t up. Outside Cypher a test is never null: it fails.
func (t truths) answer(dialect syntax.Dialect) *Vector {
	if dialect == syntax.CypherDialect {
		return t.vector()
	}
	return OfBools(t.n, t.yes, nil)
}

// Truth returns a new bitmap of the rows that are true. A value that is no boolean or null aborts.
func (v *Vector) Truth(run *kernel.Run) kernel.Bitmap { return v.truths(run, diag.NoPos).yes }

func (v *Vector) truths(run *kernel.Run, pos diag.Pos) truths {
	if v = v.decoded(run); v.form == columnForm && v.column.Field.Type.ID() == arrow.BOOL && v.n > 0 {
		array := v.column.Array(run)
		return truthsWhere(v.n, v.gatherBits(run, array.Bools), v.validRows(run, array))
	}
	if holds, ok := v.constant.(bool); ok {
		all := truthsWhere(v.n, kernel.NewBitmap(v.n), nil)
		if holds {
			return all.not()
		}
		return all
	}
	at := v.Reader(run)
	return truthsOf(run, v.n, func(i int) value.Truth {
		cell := at(i)
		truth := truthOfValue(cell)
		if truth == value.Unknown && cell != nil {
			diag.Abort(diag.TypeMismatch.At(pos, "a condition must be a boolean, not %s", value.Describe(cell)))
		}
		return truth
	})
}

func (ev *evaluation) test(n *node, rows *rowset) truths {
	return ev.eval(n, rows).truths(ev.run, n.pos)
}

// condition compiles an expression that must be a boolean.
func (c compiler) condition(e syntax.Expr) *node {
	return c.expect(c.compile(e), "a condition", kindsOf(value.BoolKind))
}

// connective compiles AND or OR. The right side sees only the rows that the left leaves open.
func (c compiler) connective(pos diag.Pos, op syntax.Op, left, right *node) *node {
	// AND is OR with true and false exchanged.
	orient := func(t truths) truths {
		if op == syntax.And {
			return t.not()
		}
		return t
	}
	return c.fold([]*node{left, right}, &node{pos: pos, kind: value.BoolKind, eval: func(ev *evaluation, rows *rowset) *Vector {
		result := orient(ev.test(left, rows))
		open, picked := rows.where(ev.run, complement(result.yes, rows.Len))
		second := orient(ev.test(right, open))
		if open == rows {
			result.yes.Or(second.yes)
			result.no.And(second.no)
			return orient(result).vector()
		}
		for i, row := range picked {
			result.yes[row>>6] |= uint64(second.yes.Bit(uint32(i))) << (row & 63)
			result.no[row>>6] &^= uint64(1-second.no.Bit(uint32(i))) << (row & 63)
		}
		return orient(result).vector()
	}})
}

func allRows(n int) kernel.Bitmap {
	all := kernel.NewBitmap(n)
	all.Fill(n)
	return all
}

func complement(bitmap kernel.Bitmap, n int) kernel.Bitmap {
	rest := allRows(n)
	rest.AndNot(bitmap)
	return rest
}

func not(ev *evaluation, _ int, args []*Vector) *Vector {
	return args[0].truths(ev.run, ev.pos).not().vector()
}

func xor(ev *evaluation, _ int, args []*Vector) *Vector {
	a, b := args[0].truths(ev.run, ev.pos), args[1].truths(ev.run, ev.pos)
	for i := range a.yes {
		a.yes[i], a.no[i] = a.yes[i]&b.no[i]|a.no[i]&b.yes[i], a.yes[i]&b.yes[i]|a.no[i]&b.no[i]
	}
	return a.vector()
}

// present returns which rows are not null. Outside Cypher, NaN is null too.
func (v *Vector) present(run *kernel.Run, dialect syntax.Dialect) truths {
	if dialect != syntax.CypherDialect && (v.kind == value.FloatKind || v.kind == value.AnyKind) {
		if floats, ok := v.floats(run); ok {
			return truthsOf(run, v.n, func(i int) value.Truth { return value.TruthOf(floats.has(i) && !math.IsNaN(floats.at(i))) })
		}
		at := v.Reader(run)
		return truthsOf(run, v.n, func(i int) value.Truth {
			cell := at(i)
			return value.TruthOf(cell != nil && !value.IsNaN(cell))
		})
	}
	if valid := v.Valid(run); valid != nil {
		return truthsWhere(v.n, valid, nil)
	}
	return truthsWhere(v.n, allRows(v.n), nil)
}

func (c compiler) nullCheck(pos diag.Pos, op syntax.Op, operand *node) *node {
	return c.apply(pos, value.BoolKind, func(ev *evaluation, _ int, args []*Vector) *Vector {
		present := args[0].present(ev.run, c.Dialect)
		if op == syntax.IsNull {
			return present.not().vector()
		}
		return present.vector()
	}, operand)
}

// choice assembles a vector from branches that each answer for some of the rows that are still open.
type choice struct {
	open *rowset
	// origins holds the first-hand row number of each open row; places, each row's place in parts.
	origins, places []uint32
	parts           []*Vector
	answered        uint32
}

func newChoice(run *kernel.Run, rows *rowset) *choice {
	return &choice{open: rows, origins: sequence(run, 0, rows.Len), places: temporary[uint32](run, rows.Len)}
}

// settle closes the open rows that are chosen, with what answer returns for them.
func (ch *choice) settle(run *kernel.Run, chosen kernel.Bitmap, answer func(rows *rowset, picked []uint32) *Vector) {
	rows, picked := ch.open.where(run, chosen)
	if len(picked) == 0 {
		return
	}
	ch.parts = append(ch.parts, answer(rows, picked))
	for _, row := range picked {
		ch.places[ch.origins[row]] = ch.answered
		ch.answered++
	}
	ch.open, picked = ch.open.where(run, complement(chosen, ch.open.Len))
	for i, row := range picked {
		ch.origins[i] = ch.origins[row]
	}
}

// finish answers for the rest.
func (ch *choice) finish(ev *evaluation, otherwise *node) *Vector {
	last := ev.eval(otherwise, ch.open)
	for i, origin := range ch.origins[:ch.open.Len] {
		ch.places[origin] = ch.answered + uint32(i)
	}
	all := Concat(ev.run, append(ch.parts, last)...)
	if len(ch.parts) == 0 {
		return all
	}
	result := all.Take(ev.run, ch.places)
	result.owned = max(result.owned, all.owned)
	return result
}

func joinedKind(nodes []*node) value.Kind {
	kind := value.NullKind
	for _, n := range nodes {
		kind = kind.Join(n.kind)
	}
	return kind
}

func (c compiler) caseOf(e *syntax.Case) *node {
	// The subject is computed once, into a slot that no query can name.
	const subjectName = syntax.HiddenPrefix + "case"
	subject := c.compileOr(e.Subject, nil)
	inner := c.declare(Variable{subjectName, subject.kind})
	otherwise := inner.compileOr(e.Else, nil)
	whens, thens := make([]*node, len(e.Whens)), inner.compileAll(e.Thens)
	for i, when := range e.Whens {
		if e.Subject != nil {
			when = &syntax.Binary{At: syntax.At(when.Pos()), Op: syntax.Eq, Left: &syntax.Name{At: e.At, Name: subjectName}, Right: when}
		}
		whens[i] = inner.condition(when)
	}
	kind := joinedKind(thens).Join(otherwise.kind)
	return &node{pos: e.Pos(), kind: kind, eval: func(ev *evaluation, rows *rowset) *Vector {
		if rows.Len == 0 {
			return Constant(nil, 0)
		}
		ch := newChoice(ev.run, rows.pick(sequence(ev.run, 0, rows.Len), ev.eval(subject, rows)))
		for i := 0; i < len(whens) && ch.open.Len > 0; i++ {
			ch.settle(ev.run, ev.test(whens[i], ch.open).yes, func(rows *rowset, _ []uint32) *Vector { return ev.eval(thens[i], rows) })
		}
		return ch.finish(ev, otherwise)
	}}
}

func coalesce(c compiler, pos diag.Pos, args []*node) *node {
	return c.fold(args, &node{pos: pos, kind: joinedKind(args), eval: func(ev *evaluation, rows *rowset) *Vector {
		if rows.Len == 0 {
			return Constant(nil, 0)
		}
		ch := newChoice(ev.run, rows)
		for i := 0; i < len(args)-1 && ch.open.Len > 0; i++ {
			candidate := ev.eval(args[i], ch.open)
			ch.settle(ev.run, candidate.present(ev.run, c.Dialect).yes, func(_ *rowset, picked []uint32) *Vector {
				return candidate.Take(ev.run, picked)
			})
		}
		return ch.finish(ev, args[len(args)-1])
	}})
}
