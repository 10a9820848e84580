package filter

import (
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/expr/regex"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// binder turns the tests of one dialect into conditions. Its methods return nil for whatever
// they are not sure of, which leaves it to the evaluator.
type binder struct {
	run     *kernel.Run
	table   *frame.Table
	env     Env
	dialect syntax.Dialect
}

func (b *binder) addConjuncts(f *Filter, e syntax.Expr) {
	if and, ok := e.(*syntax.Binary); ok && and.Op == syntax.And {
		b.addConjuncts(f, and.Left)
		b.addConjuncts(f, and.Right)
		return
	}
	if part := b.condition(e, false); part != nil {
		f.kernels.add(part)
		return
	}
	f.evaluated = append(f.evaluated, newEvaluatedTest(b.run, b.withLabelsAsTypes(e), b.scope()))
}

func (b *binder) scope() *expr.Scope {
	scope := &expr.Scope{
		Dialect: b.dialect, Strictness: b.env.Strictness, Params: b.env.Params,
		Table: b.table, TableName: "node table", Within: b.env.Within,
	}
	if b.env.Edges {
		scope.TableName = "edge table"
	}
	return scope
}

// labelAsType returns the test `type = X` if e names a column label__X that is missing, else nil.
func (b *binder) labelAsType(e syntax.Expr) syntax.Expr {
	name, ok := e.(*syntax.Name)
	if !ok {
		return nil
	}
	label, isLabel := strings.CutPrefix(name.Name, expr.LabelPrefix)
	if !isLabel || b.table.Column(name.Name) != nil || b.table.Column(expr.TypeColumn) == nil {
		return nil
	}
	return &syntax.Binary{At: name.At, Op: syntax.Eq, Left: &syntax.Name{At: name.At, Name: expr.TypeColumn}, Right: &syntax.Literal{At: name.At, Value: label}}
}

func (b *binder) withLabelsAsTypes(e syntax.Expr) syntax.Expr {
	if test := b.labelAsType(e); test != nil {
		return test
	}
	return syntax.MapChildren(e, b.withLabelsAsTypes)
}

// condition returns the test that e is true or, if not is set, that e is false.
func (b *binder) condition(e syntax.Expr, not bool) condition {
	b.run.Poll()
	var test *columnTest
	switch e := e.(type) {
	case *syntax.Name:
		if typed := b.labelAsType(e); typed != nil {
			return b.condition(typed, not)
		}
		if test = b.comparison(b.column(e), syntax.Eq, true); test != nil {
			test.nullIsFalse = false
		}
	case *syntax.Unary:
		if e.Op == syntax.Not {
			return b.condition(e.Operand, !not)
		}
		test = b.nullCheck(e)
	case *syntax.Binary:
		if e.Op == syntax.And || e.Op == syntax.Or {
			return b.connective(e, not)
		}
		if typed := b.labelAsType(e.Left); typed != nil && e.Op == syntax.Eq {
			if wanted, ok := b.constant(e.Right).(bool); ok {
				return b.condition(typed, not == wanted)
			}
		}
		test = b.binary(e)
	case *syntax.Predicate:
		test = b.predicate(e)
	case *syntax.Deferred:
		if args := b.constant(e.Args); args != nil {
			test = b.predicate(e.Resolve(args))
		}
	}
	if test == nil {
		return nil
	}
	if not {
		test.negate()
	}
	return test
}

// connective moves NOT inwards, which holds in three-valued logic too.
func (b *binder) connective(e *syntax.Binary, not bool) condition {
	left, right := b.condition(e.Left, not), b.condition(e.Right, not)
	switch {
	case left == nil || right == nil:
		return nil
	case (e.Op == syntax.Or) != not:
		return &either{left, right}
	}
	both := &allOf{}
	both.add(left)
	both.add(right)
	return both
}

func (b *binder) column(e syntax.Expr) *frame.Column {
	if name, ok := e.(*syntax.Name); ok {
		return b.table.Column(name.Name)
	}
	return nil
}

// constant returns nil for null, and for what is not constant.
func (b *binder) constant(e syntax.Expr) value.Value {
	switch e := e.(type) {
	case *syntax.Literal:
		return e.Value
	case *syntax.Parameter:
		return b.env.Params[e.Name]
	case *syntax.Name:
		return nil
	}
	if program, err := expr.Compile(b.run, b.withLabelsAsTypes(e), b.scope()); err == nil {
		if constant, ok := program.Constant(); ok {
			return constant
		}
	}
	return nil
}

func (b *binder) binary(e *syntax.Binary) *columnTest {
	e = syntax.ListAsMembership(e, b.dialect, b.env.Params)
	column := b.column(e.Left)
	if column == nil {
		if column = b.column(e.Right); column == nil || !e.Op.IsComparison() {
			return nil
		}
		return b.comparison(column, e.Op.Mirror(), b.constant(e.Left))
	}
	switch constant := b.constant(e.Right); e.Op {
	case syntax.In:
		if list, ok := constant.(value.List); ok && len(list) > 0 {
			return b.membership(column, list)
		}
		return nil
	case syntax.StartsWith:
		return b.textTest(column, kernel.AtStart, constant)
	case syntax.EndsWith:
		return b.textTest(column, kernel.AtEnd, constant)
	case syntax.Contains:
		return b.textTest(column, kernel.Anywhere, constant)
	default:
		return b.comparison(column, e.Op, constant)
	}
}

func (b *binder) nullCheck(e *syntax.Unary) *columnTest {
	if e.Op != syntax.IsNull && e.Op != syntax.IsNotNull {
		return nil
	}
	test := b.newTest(b.column(e.Operand))
	if test != nil {
		test.nullIsFalse, test.nullPasses, test.inverted = true, e.Op == syntax.IsNull, e.Op == syntax.IsNotNull
	}
	return test
}

func (b *binder) predicate(e *syntax.Predicate) *columnTest {
	column := b.column(e.Operand)
	if b.dialect == syntax.CypherDialect {
		return nil
	}
	var anchor kernel.Anchor
	switch e.Kind {
	case "IsNotIn":
		test := b.membership(column, e.Args)
		if test != nil {
			test.inverted = true
		}
		return test
	case "Contains":
		anchor = kernel.Anywhere
	case "Startswith", "Match":
		anchor = kernel.AtStart
	case "Endswith":
		anchor = kernel.AtEnd
	case "Fullmatch":
		anchor = kernel.Whole
	default:
		return nil
	}
	if e.IgnoreCase || e.Flags != 0 || e.Regex && slices.ContainsFunc(e.Args, hasRegexSyntax) {
		return nil
	}
	test := b.textTest(column, anchor, e.Args...)
	if test != nil {
		test.nullPasses = e.IfNull
	}
	return test
}

func hasRegexSyntax(pattern value.Value) bool {
	text, _ := pattern.(string)
	return regex.HasSyntax(text)
}

// newTest returns a test that no value passes, if there are kernels for the column.
func (b *binder) newTest(column *frame.Column) *columnTest {
	if column == nil {
		return nil
	}
	axis, ok := axisOf(column.Field)
	if !ok {
		return nil
	}
	loose := b.dialect != syntax.CypherDialect
	return &columnTest{column: column, axis: axis, nullIsFalse: loose, nanIsNull: loose && axis.kind == value.FloatKind}
}

func (b *binder) comparison(column *frame.Column, op syntax.Op, constant value.Value) *columnTest {
	if !op.IsComparison() {
		return nil
	}
	test := b.newTest(column)
	if test == nil {
		return nil
	}
	test.inverted, test.points = op == syntax.Ne, op <= syntax.Ne
	if text, ok := constant.(string); ok && test.points && test.axis.kind == value.StringKind {
		test.texts = []string{text}
	} else if equal, ok := test.axis.locate(constant, b.dialect); ok {
		test.spans = test.axis.appendSpan(nil, op, equal)
	} else {
		return nil
	}
	test.plain = true
	return test
}

func (b *binder) membership(column *frame.Column, list value.List) *columnTest {
	isNull := func(item value.Value) bool { return item == nil }
	if b.dialect != syntax.CypherDialect && kernel.Any(b.run, list, isNull) {
		list = kernel.Delete(b.run, kernel.Append(b.run, kernel.Make[value.Value](b.run, len(list), constants)[:0], list), isNull)
	}
	if test := b.textTest(column, kernel.Whole, list...); test != nil {
		return test
	}
	test := b.newTest(column)
	if test == nil || len(list) > fewConstants && !test.axis.hashes() {
		return nil
	}
	test.points, test.spans = true, kernel.Make[span](b.run, len(list), constants)[:0]
	for _, item := range kernel.Along(b.run, list) {
		equal, ok := test.axis.locate(item, b.dialect)
		if !ok {
			return nil
		}
		test.spans = test.axis.appendSpan(test.spans, syntax.Eq, equal)
	}
	test.hashConstants(b.run)
	return test
}

func (b *binder) textTest(column *frame.Column, anchor kernel.Anchor, patterns ...value.Value) *columnTest {
	test := b.newTest(column)
	if test == nil || test.axis.kind != value.StringKind || anchor != kernel.Whole && len(patterns) > fewConstants {
		return nil
	}
	test.anchor, test.points, test.texts = anchor, anchor == kernel.Whole, kernel.Make[string](b.run, len(patterns), constants)
	for i, pattern := range kernel.Along(b.run, patterns) {
		var ok bool
		if test.texts[i], ok = pattern.(string); !ok {
			return nil
		}
	}
	test.hashConstants(b.run)
	return test
}
