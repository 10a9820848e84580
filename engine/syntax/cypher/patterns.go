package cypher

import (
	"strconv"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
)

// startsPattern reports whether the tokens from index on are a node, an edge and the start of a node.
func (p *parser) startsPattern(index int) bool {
	if !p.isAt(index, "(") || p.token(index).partner == 0 {
		return false
	}
	inner := index + 1
	if p.isNameAt(inner) {
		inner++
	}
	if !p.isAt(inner, ")") && !p.isAt(inner, ":") && !p.isAt(inner, "{") && !p.isAt(inner, "WHERE") {
		return false
	}
	index = int(p.token(index).partner) + 1
	skip := func(text string) bool {
		found := p.isAt(index, text)
		if found {
			index = max(index, int(p.token(index).partner)) + 1
		}
		return found
	}
	skip("<")
	left := skip("-")
	skip("[")
	right := skip("-")
	skip(">")
	return left && right && p.isAt(index, "(")
}

func (p *parser) shortest() syntax.Shortest {
	switch {
	case p.is("shortestPath"):
		return syntax.ShortestPath
	case p.is("allShortestPaths"):
		return syntax.AllShortestPaths
	}
	return syntax.EveryPath
}

func (p *parser) pattern() *syntax.Pattern {
	pattern := &syntax.Pattern{At: p.at()}
	if p.isNameAt(p.next) && p.isAt(p.next+1, "=") {
		pattern.Variable = p.variable()
		p.next++
	}
	wrappers := 0
	if pattern.Shortest = p.shortest(); pattern.Shortest != syntax.EveryPath {
		p.next++
		p.expect("(")
		wrappers++
	}
	for ; p.is("(") && p.isAt(p.next+1, "("); p.next++ {
		wrappers++
	}
	pattern.Nodes = append(pattern.Nodes, p.node())
	for p.is("-") || p.is("<") && p.isAt(p.next+1, "-") {
		pattern.Edges = append(pattern.Edges, p.edge())
		pattern.Nodes = append(pattern.Nodes, p.node())
	}
	for range wrappers {
		p.expect(")")
	}
	if pattern.Shortest != syntax.EveryPath && len(pattern.Edges) != 1 {
		diag.Abort(diag.Syntax.At(pattern.Pos(), "a shortest path is a pattern with exactly one edge").
			Suggest("Write it like shortestPath((a)-[*]->(b))"))
	}
	return pattern
}

func (p *parser) node() *syntax.NodePattern {
	node := &syntax.NodePattern{At: p.at()}
	p.gauge.Step(node.Pos())
	if !p.take("(") {
		diag.Abort(p.expected("a node, such as (n)"))
	}
	node.Variable = p.elementVariable()
	var test syntax.Expr
	node.Labels, test = p.elementLabels(&node.Variable, syntax.And)
	node.Properties = p.properties()
	node.Where = p.inlineWhere(&node.Variable, test)
	p.expect(")")
	return node
}

func (p *parser) edge() *syntax.EdgePattern {
	edge := &syntax.EdgePattern{At: p.at(), Hops: syntax.OneHop, Direction: syntax.Undirected}
	p.gauge.Step(edge.Pos())
	backward := p.take("<")
	p.expect("-")
	if p.take("[") {
		p.edgeDetail(edge)
		p.expect("]")
	}
	if !p.take("-") {
		diag.Abort(p.expected("'-'").Suggest("An edge is written like -->, <--, -- or -[r:TYPE]->"))
	}
	switch forward := p.take(">"); {
	case forward && !backward:
		edge.Direction = syntax.Forward
	case backward && !forward:
		edge.Direction = syntax.Reverse
	}
	if p.is("{") || p.is("+") || p.is("*") {
		diag.Abort(diag.Unsupported.At(p.pos(), "quantified patterns are not supported").Suggest("Write it like -[*1..3]->"))
	}
	return edge
}

func (p *parser) edgeDetail(edge *syntax.EdgePattern) {
	edge.Variable = p.elementVariable()
	var test syntax.Expr
	edge.Types, test = p.elementLabels(&edge.Variable, syntax.Or)
	if edge.VariableLength = p.take("*"); edge.VariableLength {
		edge.Hops = p.hops()
	} else if p.is("..") || p.kind() == number {
		diag.Abort(p.expected("'*'").Suggest("A range of hops is written like *1..3"))
	}
	edge.Properties = p.properties()
	if edge.Where = p.inlineWhere(&edge.Variable, test); edge.Where != nil && edge.VariableLength {
		diag.Abort(diag.Syntax.At(edge.Where.Pos(), "a variable-length edge takes only types joined by | and a map of properties").
			Suggest("Test its edges afterwards: WHERE all(e IN r WHERE ...)"))
	}
}

func (p *parser) hops() syntax.Hops {
	pos := p.pos()
	hops := syntax.Hops{Min: p.hopCount(1), Max: syntax.Unbounded}
	if exact := p.token(p.next-1).kind == number; p.take("..") {
		hops.Max = p.hopCount(syntax.Unbounded)
	} else if exact {
		hops.Max = hops.Min
	}
	syntax.CheckHops(hops, pos)
	return hops
}

func (p *parser) hopCount(fallback int) int {
	if p.kind() != number && !p.is("-") && !p.is("$") {
		return fallback
	}
	pos := p.pos()
	if p.kind() == number {
		if count, whole := p.number(false).(int64); whole {
			return int(count)
		}
	}
	diag.Abort(diag.Syntax.At(pos, "a number of hops must be written as a whole number that is not negative"))
	return 0
}

func (p *parser) elementVariable() string {
	if !p.isNameAt(p.next) || p.is("WHERE") && !p.isAt(p.next+1, ")") && !p.isAt(p.next+1, ":") {
		return ""
	}
	return p.variable()
}

// ensureName names an anonymous element, so that a test can refer to it.
func (p *parser) ensureName(variable *string) string {
	if *variable == "" {
		p.hidden++
		*variable = syntax.HiddenPrefix + "element" + strconv.Itoa(p.hidden)
	}
	return *variable
}

// elementLabels reads an element's labels: as names if joiner alone joins them, else as a test.
func (p *parser) elementLabels(variable *string, joiner syntax.Op) (names []string, test syntax.Expr) {
	if !p.is(":") {
		return nil, nil
	}
	subject := &syntax.Name{At: p.at()}
	test = p.labels(subject)
	if names, plain := labelNames(nil, test, joiner); plain {
		return names, nil
	}
	subject.Name = p.ensureName(variable)
	return nil, test
}

func labelNames(names []string, test syntax.Expr, joiner syntax.Op) (all []string, plain bool) {
	switch test := test.(type) {
	case *syntax.HasLabels:
		return append(names, test.Labels...), joiner == syntax.And || len(test.Labels) == 1
	case *syntax.Binary:
		if names, plain = labelNames(names, test.Left, joiner); plain && test.Op == joiner {
			return labelNames(names, test.Right, joiner)
		}
	}
	return nil, false
}

// labels reads :A:B, or a label expression such as :A|(B&!C), as a test of subject.
func (p *parser) labels(subject syntax.Expr) syntax.Expr {
	outer := p.gauge.Open(p.pos())
	p.expect(":")
	test := p.labelsJoinedBy(syntax.Or, subject)
	p.gauge.Close(outer)
	return test
}

func (p *parser) labelsJoinedBy(op syntax.Op, subject syntax.Expr) syntax.Expr {
	var operands []syntax.Expr
	for more := true; more; {
		if op == syntax.And {
			operands = append(operands, p.label(subject))
			more = p.take("&")
			continue
		}
		operands = append(operands, p.labelsJoinedBy(syntax.And, subject))
		if more = int(p.tokens[p.next].nesting) != p.barNesting && p.take("|"); more {
			p.take(":")
		}
	}
	return p.gauge.Join(op, operands)
}

func (p *parser) label(subject syntax.Expr) (test syntax.Expr) {
	at := p.at()
	outer := p.gauge.Open(at.Pos())
	switch {
	case p.take("!"):
		test = &syntax.Unary{At: at, Op: syntax.Not, Operand: p.label(subject)}
	case p.take("("):
		test = p.labelsJoinedBy(syntax.Or, subject)
		p.expect(")")
	default:
		names := []string{p.name("a label or type")}
		for p.take(":") {
			names = append(names, p.name("a label or type"))
		}
		syntax.CheckWidth(len(names), at.Pos())
		test = &syntax.HasLabels{At: at, Subject: subject, Labels: names}
	}
	p.gauge.Close(outer)
	return test
}

func (p *parser) properties() *syntax.MapOf {
	if p.is("$") {
		diag.Abort(diag.Syntax.At(p.pos(), "a parameter cannot stand for a whole map of properties").Suggest("Write it like {id: $id}"))
	}
	if !p.is("{") {
		return nil
	}
	return p.mapOf(nil)
}

func (p *parser) inlineWhere(variable *string, labels syntax.Expr) syntax.Expr {
	where := p.after("WHERE")
	if where == nil {
		return labels
	}
	if p.ensureName(variable); labels != nil {
		return &syntax.Binary{At: syntax.At(labels.Pos()), Op: syntax.And, Left: labels, Right: where}
	}
	return where
}
