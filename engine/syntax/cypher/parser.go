// Package cypher parses read-only openCypher, with pygraphistry's GRAPH and USE, by recursive descent.
// It checks only the form of a query; the package check looks at its names and types.
package cypher

import (
	"slices"
	"strings"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/value"
)

// Parse reads a whole query.
func Parse(run *kernel.Run, text string) (query *syntax.Cypher, err error) {
	defer diag.Catch(&err)
	p := newParser(text, &syntax.Gauge{Run: run})
	parsed := p.statement()
	p.take(";")
	if p.kind() != end {
		return nil, p.expected("the end of the query")
	}
	return parsed, nil
}

// ParseExpr reads one expression. Its places count from the start of text.
func ParseExpr(text string) (syntax.Expr, error) {
	return parseExpr(text, diag.NoPos, false, &syntax.Gauge{Run: kernel.Background()})
}

// ParseExprAt reads an expression that is a string within a query. All its parts have the place pos.
// The strings of one query share a gauge.
func ParseExprAt(text string, pos diag.Pos, gauge *syntax.Gauge) (syntax.Expr, error) {
	e, err := parseExpr(text, pos, true, gauge)
	if err != nil && !diag.Timeout.Has(err) && !diag.Cancelled.Has(err) {
		fault := diag.Coded(err)
		fault.Message, fault.Pos = "in "+value.Quote(text)+": "+fault.Message, pos
	}
	return e, err
}

func parseExpr(text string, pos diag.Pos, embedded bool, gauge *syntax.Gauge) (e syntax.Expr, err error) {
	defer diag.Catch(&err)
	defer gauge.Restart()
	p := newParser(text, gauge)
	p.host, p.embedded = pos, embedded
	parsed := p.expression()
	if p.kind() != end {
		return nil, p.expected("an operator or the end of the expression")
	}
	return parsed, nil
}

// StartsClause reports whether a word, in any case, can start a Cypher query.
func StartsClause(first string) bool {
	same := func(keyword string) bool { return strings.EqualFold(keyword, first) }
	return slices.ContainsFunc(readKeywords, same) || slices.ContainsFunc(writeKeywords, same)
}

type parser struct {
	text   string
	tokens []token
	next   int
	gauge  *syntax.Gauge
	// host is the place of everything in an embedded text.
	host     diag.Pos
	embedded bool
	// barNesting is the bracket nesting at which a | ends an expression, and so joins no labels.
	barNesting int
	hidden     int      // names given to anonymous elements so far
	graphs     []string // named so far
}

func newParser(text string, gauge *syntax.Gauge) *parser {
	p := &parser{text: text, gauge: gauge, barNesting: -1}
	p.tokens = tokenize(text, gauge)
	return p
}

func (p *parser) token(index int) token { return p.tokens[min(index, len(p.tokens)-1)] }

func (p *parser) kind() tokenKind { return p.tokens[p.next].kind }

func (p *parser) spelling(index int) string {
	t := p.token(index)
	return p.text[t.start:t.end]
}

func (p *parser) pos() diag.Pos {
	if p.embedded {
		return p.host
	}
	return diag.PosAt(int(p.tokens[p.next].start))
}

func (p *parser) at() syntax.At { return syntax.At(p.pos()) }

// isAt reports whether a token is a given symbol or, in any case, keyword.
func (p *parser) isAt(index int, text string) bool {
	spelling := p.spelling(index)
	return len(spelling) == len(text) && strings.EqualFold(spelling, text)
}

func (p *parser) is(text string) bool { return p.isAt(p.next, text) }

func (p *parser) isAny(keywords []string) bool { return slices.ContainsFunc(keywords, p.is) }

func (p *parser) isNameAt(index int) bool {
	kind := p.token(index).kind
	return kind == word || kind == backticked
}

func (p *parser) take(text string) bool {
	if !p.is(text) {
		return false
	}
	p.next++
	return true
}

func (p *parser) expect(text string) {
	if p.take(text) {
		return
	}
	if syntax.WordLength(text) == 0 {
		text = "'" + text + "'"
	}
	diag.Abort(p.expected(text))
}

// expected describes the current token as a fault.
func (p *parser) expected(what string) *diag.Error {
	found := p.spelling(p.next)
	if p.kind() == end {
		return diag.Syntax.At(p.pos(), "expected %s, but the text ends", what)
	}
	fault := diag.Syntax.At(p.pos(), "expected %s, found %s", what, value.Quote(found))
	switch nearest, near := diag.Nearest(found, commonKeywords); {
	case found == "==":
		return fault.Suggest("Test for equality with =")
	case found == "&" || found == "|" || found == "!":
		return fault.Suggest("The logical operators are AND, OR and NOT")
	case p.is("NOT") && p.isAt(p.next+1, "IN"):
		return fault.Suggest("Write NOT x IN list")
	case p.kind() == word && len(found) > 3 && near && !p.is(nearest):
		return fault.Suggest("Did you mean %s?", nearest)
	}
	return fault
}

// name reads a name, bare or in backticks.
func (p *parser) name(what string) string {
	if !p.isNameAt(p.next) {
		diag.Abort(p.expected(what))
	}
	name := p.spelling(p.next)
	if p.kind() == backticked {
		name, _ = syntax.Backticked(name, p.pos())
	}
	p.next++
	return name
}

// variable reads a name that is being declared.
func (p *parser) variable() string {
	if p.is("``") {
		diag.Abort(diag.Syntax.At(p.pos(), "a variable's name cannot be empty"))
	}
	return p.name("a name")
}

// dottedName reads a.b.c.
func (p *parser) dottedName(what string) string {
	first := p.name(what)
	if !p.is(".") {
		return first
	}
	parts := []string{first}
	for p.take(".") {
		parts = append(parts, p.name(what))
	}
	return strings.Join(parts, ".")
}

// more reports whether another item of a list comes before closer, and moves past the comma or the closer.
func (p *parser) more(first bool, closer string) bool {
	if p.take(closer) {
		return false
	}
	if !first && !p.take(",") {
		diag.Abort(p.expected("',' or '" + closer + "'"))
	}
	return true
}
