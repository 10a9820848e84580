// Package pandas parses query strings, the expressions of pandas' DataFrame.query.
//
// Precedence is Python's, except that & and | bind as loosely as "and" and "or", as they do in pandas.
package pandas

import (
	"math"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/syntax/python"
	"github.com/graphistry/libgfql/engine/value"
)

// Parse reads a query string that lies at place in a query. What it reads counts towards the
// limits of gauge, which the strings of one query share.
func Parse(text string, place document.Place, gauge *syntax.Gauge) (e syntax.Expr, err error) {
	defer diag.Catch(&err)
	p := parser{python.NewLexer(text, place, gauge)}
	e = p.expression(loosest)
	if p.Is("=") {
		return nil, p.Expected("an operator").Suggest("Test for equality with ==")
	}
	if p.Kind != python.End {
		return nil, p.Expected("an operator or the end of the query string").
			Suggest("Query strings are as in pandas: age > 30 and `first name` in ['a', 'b']")
	}
	return e, nil
}

type parser struct{ python.Lexer }

type precedence uint8

const (
	loosest precedence = iota
	disjunction
	conjunction
	negation
	comparison
	sum
	product
	sign
	power
)

// infix returns the binary operator at the cursor; its precedence is loosest if there is none.
// Not stands for "not in" and IsNull for "is".
func (p *parser) infix() (syntax.Op, precedence) {
	if p.Kind != python.Symbol && p.Kind != python.Name {
		return 0, loosest
	}
	switch p.Text {
	case "or", "|":
		return syntax.Or, disjunction
	case "and", "&":
		return syntax.And, conjunction
	case "==":
		return syntax.Eq, comparison
	case "!=":
		return syntax.Ne, comparison
	case "<":
		return syntax.Lt, comparison
	case "<=":
		return syntax.Le, comparison
	case ">":
		return syntax.Gt, comparison
	case ">=":
		return syntax.Ge, comparison
	case "in":
		return syntax.In, comparison
	case "not":
		return syntax.Not, comparison
	case "is":
		return syntax.IsNull, comparison
	case "+":
		return syntax.Add, sum
	case "-":
		return syntax.Subtract, sum
	case "*":
		return syntax.Multiply, product
	case "/":
		return syntax.Divide, product
	case "//":
		return syntax.FloorDivide, product
	case "%":
		return syntax.Modulo, product
	case "**":
		return syntax.Power, power
	}
	return 0, loosest
}

// expression reads operators that bind more tightly than floor.
func (p *parser) expression(floor precedence) syntax.Expr {
	outer, start := p.Gauge.Open(p.Pos), p.Gauge.Terms()
	left := p.prefixed()
	for op, level := p.infix(); level > floor; op, level = p.infix() {
		switch level {
		case disjunction, conjunction:
			operands := []syntax.Expr{left}
			for next := level; next == level; _, next = p.infix() {
				p.Next()
				operands = append(operands, p.expression(level))
			}
			left = p.Gauge.Join(op, operands)
		case comparison:
			left = p.comparisons(left, start)
		default:
			at := syntax.At(p.Next().Pos)
			p.Gauge.Wrap(at.Pos())
			if level == power {
				level = sign // groups to the right
			}
			left = &syntax.Binary{At: at, Op: op, Left: left, Right: p.expression(level)}
		}
	}
	return p.Gauge.CloseExpr(outer, left)
}

// comparisons reads a < b <= c, whose first operand began when start terms had been counted.
func (p *parser) comparisons(left syntax.Expr, start int) syntax.Expr {
	var tests []syntax.Expr
	p.Gauge.Wrap(p.Pos)
	for op, level := p.infix(); level == comparison; op, level = p.infix() {
		if len(tests) > 0 || op == syntax.Not || op == syntax.Ne {
			p.Gauge.Repeat(p.Gauge.Terms()-start, p.Pos) // the tree may hold left twice
		}
		at := syntax.At(p.Next().Pos)
		if op == syntax.IsNull {
			if p.Take("not") {
				op = syntax.IsNotNull
			}
			p.Expect("None")
			tests, start = append(tests, &syntax.Unary{At: at, Op: op, Operand: left}), p.Gauge.Terms()
			left = &syntax.Literal{At: at}
			continue
		}
		if op == syntax.Not {
			p.Expect("in")
		}
		start = p.Gauge.Terms()
		right := p.expression(comparison)
		tests, left = append(tests, compare(at, op, left, right)), right
	}
	return p.Gauge.Join(syntax.And, tests)
}

// compare follows pandas in reading == and != against a list as membership, and membership of a
// constant in a column, or of a column in one text, as equality.
func compare(at syntax.At, op syntax.Op, left, right syntax.Expr) syntax.Expr {
	membership := op == syntax.In || op == syntax.Not
	if isList(left) && !isList(right) && (membership || op == syntax.Eq || op == syntax.Ne) {
		left, right = right, left
	}
	if membership && !isList(right) && (isText(left) || isText(right)) {
		if isText(left) {
			left, right = right, left
		}
		right = syntax.Constants(at, []syntax.Expr{right})
	}
	switch {
	case op == syntax.Not, op == syntax.Ne && isList(right):
		return syntax.NotIn(at, left, right)
	case op == syntax.Eq && isList(right):
		op = syntax.In
	}
	return &syntax.Binary{At: at, Op: op, Left: left, Right: right}
}

func constant[T any](e syntax.Expr) (v T, ok bool) {
	if literal, isLiteral := e.(*syntax.Literal); isLiteral {
		v, ok = literal.Value.(T)
	}
	return v, ok
}

func isText(e syntax.Expr) bool {
	_, ok := constant[string](e)
	return ok
}

func isList(e syntax.Expr) bool {
	_, written := e.(*syntax.ListOf)
	_, folded := constant[value.List](e)
	return written || folded
}

func (p *parser) prefixed() syntax.Expr {
	at := syntax.At(p.Pos)
	switch {
	case p.Take("not"):
		return &syntax.Unary{At: at, Op: syntax.Not, Operand: p.expression(conjunction)}
	case p.Take("~"):
		return &syntax.Unary{At: at, Op: syntax.Not, Operand: p.expression(sign)}
	case p.Take("+"):
		return &syntax.Unary{At: at, Op: syntax.Plus, Operand: p.expression(sign)}
	case p.Take("-"):
		if p.Kind == python.Number && !p.Peek(1).Is("**") {
			return &syntax.Literal{At: at, Value: p.Number(true)}
		}
		return &syntax.Unary{At: at, Op: syntax.Negate, Operand: p.expression(sign)}
	}
	start := p.Gauge.Terms()
	e := p.atom()
	for p.Take(".") {
		p.Gauge.Wrap(p.Pos)
		e = p.member(e, start)
	}
	return e
}

func (p *parser) atom() syntax.Expr {
	at := syntax.At(p.Pos)
	switch {
	case p.Kind == python.Number:
		return &syntax.Literal{At: at, Value: p.Number(false)}
	case p.Kind == python.String:
		return &syntax.Literal{At: at, Value: p.Next().Text}
	case p.Kind == python.Backticked:
		return &syntax.Name{At: at, Name: p.Next().Text}
	case p.Kind == python.Name:
		return p.named()
	case p.Take("@"):
		return p.variable(at)
	case p.Take("$"):
		return &syntax.Parameter{At: at, Name: p.ExpectName("a parameter's name").Text}
	case p.Take("["):
		return syntax.Constants(at, p.items(nil, "]"))
	case p.Take("("):
		if p.Take(")") {
			return syntax.Constants(at, nil)
		}
		inner := p.expression(loosest)
		if p.Take(")") {
			return inner
		}
		return syntax.Constants(at, p.items([]syntax.Expr{inner}, ")"))
	}
	diag.Abort(p.Expected("a column or a value"))
	return nil
}

func (p *parser) items(items []syntax.Expr, closer string) []syntax.Expr {
	for p.More(len(items) == 0, closer) {
		items = append(items, p.expression(loosest))
	}
	return items
}

func (p *parser) named() syntax.Expr {
	at := syntax.At(p.Pos)
	if _, level := p.infix(); level != loosest {
		diag.Abort(p.Expected("a column or a value").Suggest("Put a column of this name in backticks"))
	}
	if p.Is("pd") && p.Peek(1).Is(".") && p.Peek(2).Is("Timestamp") {
		p.Next()
		p.Next()
	}
	name := p.Next()
	switch name.Text {
	case "True", "False":
		return &syntax.Literal{At: at, Value: name.Text == "True"}
	case "None":
		return &syntax.Literal{At: at}
	case "inf", "Inf":
		return &syntax.Literal{At: at, Value: math.Inf(1)}
	}
	switch {
	case !p.Take("("):
		return &syntax.Name{At: at, Name: name.Text}
	case name.Text == "Timestamp":
		return p.timestamp(name)
	}
	return p.function(name, nil)
}

// variable reads what follows an @: a.x, or a_x, which only binding can split.
func (p *parser) variable(at syntax.At) syntax.Expr {
	if p.Is("pd") && p.Peek(2).Is("Timestamp") {
		return p.named()
	}
	name := p.ExpectName("a variable, as in @a.x").Text
	if p.Is(".") {
		member, after := p.Peek(1), p.Peek(2)
		accessor := (member.Is("str") || member.Is("dt")) && (after.Is(".") || after.Is("["))
		if !accessor && !after.Is("(") {
			p.Next()
			return &syntax.VarColumn{At: at, Var: name, Column: p.ExpectName("a column").Text}
		}
	}
	return &syntax.VarColumn{At: at, Column: name}
}
