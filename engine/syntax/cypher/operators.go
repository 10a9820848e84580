package cypher

import (
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
)

type precedence uint8

const (
	loosest precedence = iota
	disjunction
	exclusion
	conjunction
	comparison
	predicate
	sum
	product
	power
)

type operator struct {
	spelling string
	op       syntax.Op
	level    precedence
}

var wordOperators = [...]operator{
	{"AND", syntax.And, conjunction}, {"OR", syntax.Or, disjunction}, {"XOR", syntax.Xor, exclusion},
	{"IN", syntax.In, predicate}, {"IS", syntax.IsNull, predicate}, {"CONTAINS", syntax.Contains, predicate},
	{"STARTS", syntax.StartsWith, predicate}, {"ENDS", syntax.EndsWith, predicate},
}

var symbolOperators = [...]operator{
	{"=", syntax.Eq, comparison}, {"<>", syntax.Ne, comparison}, {"!=", syntax.Ne, comparison},
	{"<", syntax.Lt, comparison}, {"<=", syntax.Le, comparison}, {">", syntax.Gt, comparison}, {">=", syntax.Ge, comparison},
	{"=~", syntax.RegexMatch, predicate}, {"+", syntax.Add, sum}, {"-", syntax.Subtract, sum},
	{"*", syntax.Multiply, product}, {"/", syntax.Divide, product}, {"%", syntax.Modulo, product}, {"^", syntax.Power, power},
}

// infix returns the operator at the cursor; its level is loosest if there is none.
func (p *parser) infix() operator {
	switch spelling := p.spelling(p.next); p.kind() {
	case word:
		for _, candidate := range wordOperators {
			if len(spelling) == len(candidate.spelling) && p.is(candidate.spelling) {
				return candidate
			}
		}
	case symbol:
		for _, candidate := range symbolOperators {
			if spelling == candidate.spelling {
				return candidate
			}
		}
	}
	return operator{}
}

func (p *parser) expression() syntax.Expr { return p.above(loosest) }

func (p *parser) expressions(closer string) []syntax.Expr {
	var items []syntax.Expr
	for p.more(len(items) == 0, closer) {
		items = append(items, p.expression())
	}
	return items
}

// above reads an expression whose operators bind more tightly than floor. All group to the left.
func (p *parser) above(floor precedence) syntax.Expr {
	outer := p.gauge.Open(p.pos())
	left := p.prefixed()
	for next := p.infix(); next.level > floor; next = p.infix() {
		switch next.level {
		case disjunction, exclusion, conjunction:
			operands := []syntax.Expr{left}
			for p.take(next.spelling) {
				operands = append(operands, p.above(next.level))
			}
			left = p.gauge.Join(next.op, operands)
		case comparison:
			left = p.comparisons(left)
		default:
			left = p.applied(next, left)
		}
	}
	return p.gauge.CloseExpr(outer, left)
}

func (p *parser) applied(next operator, left syntax.Expr) syntax.Expr {
	at := p.at()
	p.gauge.Wrap(at.Pos())
	p.next++
	switch next.op {
	case syntax.IsNull:
		if p.take("NOT") {
			next.op = syntax.IsNotNull
		}
		p.expect("NULL")
		return &syntax.Unary{At: at, Op: next.op, Operand: left}
	case syntax.StartsWith, syntax.EndsWith:
		p.expect("WITH")
	}
	return &syntax.Binary{At: at, Op: next.op, Left: left, Right: p.above(next.level)}
}

// size measures what has been read, counting twice what the tree holds twice.
func (p *parser) size() int { return p.next + p.gauge.Terms() }

// comparisons reads the rest of a < b <= c, which means a < b AND b <= c.
func (p *parser) comparisons(left syntax.Expr) syntax.Expr {
	tests := make([]syntax.Expr, 0, 1)
	p.gauge.Wrap(p.pos())
	shared := 0
	for next := p.infix(); next.level == comparison; next = p.infix() {
		at := p.at()
		p.gauge.Repeat(shared, at.Pos())
		p.next++
		start := p.size()
		right := p.above(comparison)
		tests = append(tests, &syntax.Binary{At: at, Op: next.op, Left: left, Right: right})
		left, shared = right, p.size()-start
	}
	return p.gauge.Join(syntax.And, tests)
}

func (p *parser) prefixed() syntax.Expr {
	at := p.at()
	switch {
	case p.take("NOT"):
		return &syntax.Unary{At: at, Op: syntax.Not, Operand: p.above(conjunction)}
	case p.take("+"):
		return &syntax.Unary{At: at, Op: syntax.Plus, Operand: p.above(power)}
	case p.take("-"):
		if p.kind() == number {
			return &syntax.Literal{At: at, Value: p.number(true)}
		}
		return &syntax.Unary{At: at, Op: syntax.Negate, Operand: p.above(power)}
	}
	start := p.size()
	e := p.atom()
	for p.is(".") || p.is("[") {
		p.gauge.Wrap(p.pos())
		if p.take(".") {
			e = &syntax.Property{At: p.at(), Subject: e, Key: p.name("a property's name")}
		} else {
			e = p.subscript(e)
		}
	}
	if p.is(":") {
		return p.labelTest(e, p.size()-start)
	}
	return e
}

// labelTest reads the labels after a subject of some size, which each label repeats.
func (p *parser) labelTest(subject syntax.Expr, size int) syntax.Expr {
	pos, first := p.pos(), p.next
	test := p.labels(subject)
	_, plain := test.(*syntax.HasLabels)
	if _, variable := subject.(*syntax.Name); !plain && !variable {
		for range p.next - first {
			p.gauge.Repeat(size, pos)
			p.gauge.Wrap(pos)
		}
	}
	p.gauge.Wrap(pos)
	return test
}

func (p *parser) subscript(subject syntax.Expr) syntax.Expr {
	slice := syntax.Slice{At: p.at(), Subject: subject}
	p.expect("[")
	if !p.is("..") {
		slice.From = p.expression()
	}
	if !p.take("..") {
		if !p.take("]") {
			diag.Abort(p.expected("']' or '..'"))
		}
		return &syntax.Index{At: slice.At, Subject: subject, Index: slice.From}
	}
	if !p.is("]") {
		slice.To = p.expression()
	}
	p.expect("]")
	return &slice
}
