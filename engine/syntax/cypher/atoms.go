package cypher

import (
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/value"
)

var quantifiers = []string{"all", "any", "none", "single"}

func (p *parser) atom() syntax.Expr {
	at := p.at()
	switch p.kind() {
	case number:
		return &syntax.Literal{At: at, Value: p.number(false)}
	case quoted:
		return &syntax.Literal{At: at, Value: p.quoted()}
	case word:
		if e := p.keyword(); e != nil {
			return e
		}
		return p.named()
	case backticked:
		return p.named()
	}
	switch {
	case p.take("$"):
		if p.kind() == number && strings.Trim(p.spelling(p.next), "0123456789") == "" {
			p.next++
			return &syntax.Parameter{At: at, Name: p.spelling(p.next - 1)}
		}
		return &syntax.Parameter{At: at, Name: p.name("a parameter's name")}
	case p.startsPattern(p.next):
		return p.patternTest(true)
	case p.take("("):
		inner := p.expression()
		p.expect(")")
		return inner
	case p.is("["):
		return p.bracketed()
	case p.is("{"):
		return p.mapOf(nil)
	}
	diag.Abort(p.expected("an expression"))
	return nil
}

// keyword reads an expression that starts with a keyword, or returns nil.
func (p *parser) keyword() syntax.Expr {
	at := p.at()
	switch {
	case p.take("true"):
		return &syntax.Literal{At: at, Value: true}
	case p.take("false"):
		return &syntax.Literal{At: at, Value: false}
	case p.take("null"):
		return &syntax.Literal{At: at}
	case p.is("CASE") && !p.mustBeVariable():
		return p.caseOf()
	case p.isAny(syntax.StructuralWords) && !p.mustBeVariable():
		diag.Abort(p.expected("an expression"))
	case p.isAt(p.next+1, "{"):
		if p.take("EXISTS") {
			return &syntax.Exists{At: at, Query: p.subquery()}
		}
		if p.take("COUNT") {
			return &syntax.CountOf{At: at, Query: p.subquery()}
		}
	case p.isAt(p.next+1, "("):
		return p.specialCall()
	}
	return nil
}

// mustBeVariable reports whether what follows the current word rules it out as a keyword.
func (p *parser) mustBeVariable() bool {
	following := p.token(p.next + 1)
	return following.kind == end || following.kind == symbol && !strings.ContainsAny(p.spelling(p.next+1), "([{$+-*")
}

// specialCall reads what looks like a call but does not take plain arguments, or returns nil.
func (p *parser) specialCall() syntax.Expr {
	at, name := p.at(), p.spelling(p.next)
	var e syntax.Expr
	switch {
	case p.shortest() != syntax.EveryPath:
		return &syntax.ShortestPathOf{At: at, Pattern: p.pattern()}
	case p.isAny(quantifiers):
		p.next += 2
		quantifier := &syntax.Quantifier{At: at, Kind: strings.ToLower(name)}
		quantifier.Variable, quantifier.List = p.iteration()
		p.expect("WHERE")
		quantifier.Where, e = p.expression(), quantifier
	case p.is("reduce"):
		p.next += 2
		e = p.reduce(at)
	case p.is("exists"):
		if p.next += 2; p.startsPattern(p.next) {
			e = p.patternTest(false)
		} else {
			e = &syntax.Unary{At: at, Op: syntax.IsNotNull, Operand: p.expression()}
		}
	default:
		return nil
	}
	p.expect(")")
	return e
}

func (p *parser) patternTest(bare bool) syntax.Expr {
	at := p.at()
	return &syntax.Exists{At: at, Bare: bare, Query: matching(&syntax.Match{At: at, Patterns: []*syntax.Pattern{p.pattern()}})}
}

// iteration reads x IN list.
func (p *parser) iteration() (variable string, list syntax.Expr) {
	variable = p.variable()
	p.expect("IN")
	return variable, p.beforeBar()
}

// beforeBar reads an expression that a | may end.
func (p *parser) beforeBar() syntax.Expr {
	outer := p.barNesting
	p.barNesting = int(p.tokens[p.next].nesting)
	e := p.expression()
	p.barNesting = outer
	return e
}

func (p *parser) reduce(at syntax.At) syntax.Expr {
	reduce := &syntax.Reduce{At: at, Accumulator: p.variable()}
	p.expect("=")
	reduce.Initial = p.expression()
	p.expect(",")
	reduce.Variable, reduce.List = p.iteration()
	p.expect("|")
	reduce.Step = p.expression()
	return reduce
}

func (p *parser) caseOf() syntax.Expr {
	e := &syntax.Case{At: p.at()}
	if p.next++; !p.is("WHEN") {
		e.Subject = p.expression()
	}
	for len(e.Whens) == 0 || p.is("WHEN") {
		p.expect("WHEN")
		e.Whens = append(e.Whens, p.expression())
		p.expect("THEN")
		e.Thens = append(e.Thens, p.expression())
	}
	e.Else = p.after("ELSE")
	p.expect("END")
	return e
}

// named reads a variable, a map projection or a call.
func (p *parser) named() syntax.Expr {
	at, last := p.at(), p.next
	for p.isAt(last+1, ".") && p.isNameAt(last+2) {
		last += 2
	}
	if !p.isAt(last+1, "(") {
		variable := &syntax.Name{At: at, Name: p.name("a variable")}
		if p.is("{") {
			return p.mapProjection(variable)
		}
		return variable
	}
	call := &syntax.Function{At: at, Name: strings.ToLower(p.dottedName("a function's name"))}
	p.next++
	if call.Star = call.Name == "count" && p.take("*"); call.Star {
		p.expect(")")
		return call
	}
	call.Distinct = p.take("DISTINCT")
	call.Args = p.expressions(")")
	return call
}

// bracketed reads a list or either kind of comprehension.
func (p *parser) bracketed() syntax.Expr {
	at := p.at()
	p.next++
	switch {
	case p.startsComprehension():
		e := &syntax.Comprehension{At: at}
		e.Variable, e.List = p.iteration()
		if p.take("WHERE") {
			e.Where = p.beforeBar()
		}
		e.Yield = p.after("|")
		p.expect("]")
		return e
	case p.startsPattern(p.next), p.isNameAt(p.next) && p.isAt(p.next+1, "=") && p.startsPattern(p.next+2):
		e := &syntax.PatternComprehension{At: at, Pattern: p.pattern()}
		if p.take("WHERE") {
			e.Where = p.beforeBar()
		}
		p.expect("|")
		e.Yield = p.expression()
		p.expect("]")
		return e
	}
	return syntax.Constants(at, p.expressions("]"))
}

// startsComprehension tells [x IN list ...] from the lists [x IN list, y] and [null IN list].
func (p *parser) startsComprehension() bool {
	if !p.isNameAt(p.next) || !p.isAt(p.next+1, "IN") || p.is("null") || p.is("true") || p.is("false") {
		return false
	}
	for index := p.next; p.token(index).kind != end && !p.isAt(index, "]"); index = max(index, int(p.token(index).partner)) + 1 {
		if p.isAt(index, ",") {
			return false
		}
	}
	return true
}

// mapOf reads {key: value}. With a subject it is a projection, which also takes .key and variables.
func (p *parser) mapOf(subject *syntax.Name) *syntax.MapOf {
	e := &syntax.MapOf{At: p.at()}
	p.expect("{")
	for p.more(len(e.Keys) == 0, "}") {
		key, entry := p.mapEntry(subject)
		e.Keys, e.Values = append(e.Keys, key), append(e.Values, entry)
		syntax.CheckWidth(len(e.Keys), e.Pos())
	}
	if i := document.FirstRepeat(e.Keys); i >= 0 {
		diag.Abort(diag.DuplicateName.At(e.Values[i].Pos(), "the key %s is given twice", value.Quote(e.Keys[i])))
	}
	return e
}

func (p *parser) mapEntry(subject *syntax.Name) (key string, entry syntax.Expr) {
	at := p.at()
	switch {
	case subject != nil && p.take("."):
		if p.is("*") {
			diag.Abort(diag.Unsupported.At(at.Pos(), ".* is supported only on its own").Suggest("List the properties"))
		}
		key = p.name("a property's name")
		return key, &syntax.Property{At: at, Subject: subject, Key: key}
	case p.kind() == quoted:
		key = p.quoted()
	default:
		if key = p.name("a key"); subject != nil && !p.is(":") {
			return key, &syntax.Name{At: at, Name: key}
		}
	}
	p.expect(":")
	return key, p.expression()
}

// mapProjection reads the braces of n {.key, other: value}, which is null when n is.
func (p *parser) mapProjection(subject *syntax.Name) syntax.Expr {
	if p.isAt(p.next+1, ".") && p.isAt(p.next+2, "*") && p.isAt(p.next+3, "}") {
		p.next += len("{.*}")
		return &syntax.Function{At: subject.At, Name: "properties", Args: []syntax.Expr{subject}}
	}
	present := &syntax.Unary{At: subject.At, Op: syntax.IsNotNull, Operand: subject}
	e := &syntax.Case{At: subject.At, Whens: []syntax.Expr{present}, Thens: []syntax.Expr{p.mapOf(subject)}}
	p.gauge.Wrap(subject.Pos())
	return e
}
