package filter

import (
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// evaluatedTest is a test that goes to the evaluator.
type evaluatedTest struct {
	test    syntax.Expr
	scope   *expr.Scope
	program *expr.Program
	// column, if not nil, is text, and the answer for a row depends on nothing but its value there.
	column  *frame.Column
	passing kernel.Lazy[passingCodes]
}

func newEvaluatedTest(run *kernel.Run, test syntax.Expr, scope *expr.Scope) *evaluatedTest {
	program := diag.Must(expr.Compile(run, test, scope))
	if kind := program.Kind(); kind != value.BoolKind && kind != value.AnyKind && kind != value.NullKind {
		diag.Abort(diag.TypeMismatch.At(test.Pos(), "a condition must be a boolean, not %s", kind).Suggest("Compare it with something"))
	}
	return &evaluatedTest{test: test, scope: scope, program: program, column: soleTextColumn(test, scope.Table)}
}

func soleTextColumn(test syntax.Expr, table *frame.Table) *frame.Column {
	var sole *frame.Column
	pure := true
	syntax.Walk(test, func(e syntax.Expr) bool {
		switch e := e.(type) {
		case *syntax.Name:
			column := table.Column(e.Name)
			sole, pure = column, pure && column != nil && (sole == nil || sole == column)
		case *syntax.Function:
			// The pandas methods, which this does not find, are never volatile.
			signature, _ := expr.LookupFunction(e.Pos(), e.Name)
			pure = pure && !signature.Volatile
		}
		pure = pure && !expr.ReadsWholeColumn(e)
		return pure
	})
	if !pure || sole == nil || expr.KindOfField(sole.Field) != value.StringKind {
		return nil
	}
	return sole
}

func (t *evaluatedTest) apply(run *kernel.Run, within *kernel.Set) *kernel.Set {
	n := t.scope.Table.Len
	candidates := countOf(within, n)
	if index := t.index(run, candidates); index != nil {
		if passing := t.passingCodes(run, index); passing.rows >= 0 {
			return passing.apply(run, index, within, candidates)
		}
	}
	if within == nil {
		return evaluateAll(run, t.program, n)
	}
	return testListed(run, within, candidates, expr.BatchRows, func(marks kernel.Bitmap, rows []uint32) {
		marks.And(t.program.Test(run, &expr.Batch{Len: len(rows), Rows: rows}))
	})
}

func evaluateAll(run *kernel.Run, program *expr.Program, n int) *kernel.Set {
	return scanBlocks(run, nil, n, expr.BatchRows, func(rows kernel.Bitmap, lo, hi int) {
		rows.And(program.Test(run, &expr.Batch{Len: hi - lo, First: lo}))
	})
}

// index returns the column's index if that has far fewer values to test than there are candidates.
// Evaluating a row costs several times what encoding it does, so one pass over a column
// of few values already pays for the index.
func (t *evaluatedTest) index(run *kernel.Run, candidates int) *frame.Index {
	if t.column == nil {
		return nil
	}
	index := t.column.PeekIndex()
	switch n := t.column.Len(); {
	case index != nil:
	case candidates >= max(n/4, expr.BatchRows) && t.column.SampledRepeats(run) > frame.SampleRows/8:
		index = t.column.TryIndex(run)
	default:
		index = t.column.IndexFor(run, candidates*rowsPerGather, true)
	}
	if index == nil || index.Count() > candidates/2 {
		return nil
	}
	return index
}

// passingCodes reports -1 rows if the test fails on some value, which need not be a candidate's.
func (t *evaluatedTest) passingCodes(run *kernel.Run, index *frame.Index) *passingCodes {
	return t.passing.Get(run, func() *passingCodes {
		codes, err := t.testValues(run, index.Values)
		if run.Poll(); err != nil {
			return &passingCodes{rows: -1}
		}
		return newPassingCodes(run, index, codes)
	})
}

func (t *evaluatedTest) testValues(run *kernel.Run, values *frame.Array) (passed []uint32, err error) {
	defer diag.Catch(&err)
	scope := *t.scope
	scope.Table = &frame.Table{Columns: []*frame.Column{frame.NewColumn(t.column.Field.Name, values)}, Len: values.Len}
	set := evaluateAll(run, diag.Must(expr.Compile(run, t.test, &scope)), values.Len)
	defer run.Recycle(set)
	return run.List(set), nil
}
