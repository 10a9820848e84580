package pandas

import (
	"strings"
	"sync"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/python"
	"github.com/graphistry/libgfql/engine/value"
)

// method is a member of a column that becomes an operator or a predicate.
type method struct {
	python.Signature
	lower func(call) syntax.Expr
}

// call is a use of a method. An argument that was not given is nil.
type call struct {
	syntax.At
	python.Signature
	name     string
	receiver syntax.Expr
	args     []syntax.Expr
}

var methods = sync.OnceValue(func() map[string]method {
	unary := func(op syntax.Op) method {
		return method{lower: func(c call) syntax.Expr { return &syntax.Unary{At: c.At, Op: op, Operand: c.receiver} }}
	}
	binary := func(op syntax.Op, parameter string) method {
		return method{python.Takes(1, parameter), func(c call) syntax.Expr {
			return &syntax.Binary{At: c.At, Op: op, Left: c.receiver, Right: c.args[0]}
		}}
	}
	pattern := func(kind, parameters string) method {
		return method{python.Takes(1, parameters), func(c call) syntax.Expr { return c.pattern(kind) }}
	}
	table := map[string]method{
		"isna": unary(syntax.IsNull), "isnull": unary(syntax.IsNull),
		"notna": unary(syntax.IsNotNull), "notnull": unary(syntax.IsNotNull),
		"eq": binary(syntax.Eq, "other"), "ne": binary(syntax.Ne, "other"),
		"lt": binary(syntax.Lt, "other"), "le": binary(syntax.Le, "other"),
		"gt": binary(syntax.Gt, "other"), "ge": binary(syntax.Ge, "other"),
		"isin":           binary(syntax.In, "values"),
		"between":        {python.Takes(2, "left right inclusive"), call.between},
		"duplicated":     {python.Takes(0, "keep"), call.duplicated},
		"str.contains":   pattern("Contains", "pat case flags na regex"),
		"str.match":      pattern("Match", "pat case flags na"),
		"str.fullmatch":  pattern("Fullmatch", "pat case flags na"),
		"str.startswith": pattern("Startswith", "pat na"),
		"str.endswith":   pattern("Endswith", "pat na"),
	}
	for _, check := range syntax.Checks {
		table[check.Accessor+"."+check.Function] = method{lower: func(c call) syntax.Expr {
			return &syntax.Predicate{At: c.At, Kind: check.Kind, Operand: c.receiver}
		}}
	}
	return table
})

// member reads what follows a dot. The receiver began when start terms had been counted.
func (p *parser) member(receiver syntax.Expr, start int) syntax.Expr {
	name := p.ExpectName("a method")
	accessor := name.Text
	if accessor == "str" && p.Take("[") {
		return p.subscript(syntax.At(name.Pos), receiver)
	}
	if accessor == "str" || accessor == "dt" {
		p.Expect(".")
		name.Text += "." + p.ExpectName("a method").Text
	}
	if name.Text == "between" {
		p.Gauge.Repeat(p.Gauge.Terms()-start, name.Pos) // the tree holds the receiver twice
		p.Gauge.Wrap(name.Pos)
	}
	called := p.Take("(")
	if !called && accessor != "dt" {
		diag.Abort(p.Expected("'(' after the method " + value.Quote(name.Text)).
			Suggest("Put a column whose name has a dot in backticks; write a variable's column as @a.x"))
	}
	known, found := methods()[name.Text]
	switch {
	case found:
		return known.lower(p.call(name, known.Signature, receiver, called))
	case called:
		return p.function(name, []syntax.Expr{receiver})
	}
	return &syntax.Function{At: syntax.At(name.Pos), Name: strings.ToLower(name.Text), Args: []syntax.Expr{receiver}}
}

func (p *parser) call(name python.Token, signature python.Signature, receiver syntax.Expr, called bool) call {
	c := call{syntax.At(name.Pos), signature, name.Text, receiver, make([]syntax.Expr, len(signature.Parameters))}
	if called {
		p.Arguments(name, signature, ")", func(parameter int, _ diag.Pos) { c.args[parameter] = p.expression(loosest) })
	}
	return c
}

// function reads the arguments of a function that the evaluator knows by name.
func (p *parser) function(name python.Token, args []syntax.Expr) syntax.Expr {
	for first := true; p.More(first, ")"); first = false {
		if p.Kind == python.Name && p.Peek(1).Is("=") {
			diag.Abort(diag.UnknownParameter.At(p.Pos, "%s takes no argument by name", name.Text).
				Suggest("Give the arguments in order"))
		}
		args = append(args, p.expression(loosest))
	}
	return &syntax.Function{At: syntax.At(name.Pos), Name: strings.ToLower(name.Text), Args: args}
}

// subscript reads the rest of .str[i] or .str[from:to].
func (p *parser) subscript(at syntax.At, receiver syntax.Expr) syntax.Expr {
	bound := func() syntax.Expr {
		if p.Is(":") || p.Is("]") {
			return &syntax.Literal{At: at}
		}
		return p.expression(loosest)
	}
	if p.Is("]") {
		diag.Abort(p.Expected("an index"))
	}
	function := &syntax.Function{At: at, Name: "str.get", Args: []syntax.Expr{receiver, bound()}}
	if p.Take(":") {
		function.Name, function.Args = "str.slice", append(function.Args, bound())
	}
	p.Expect("]")
	return function
}

func (p *parser) timestamp(name python.Token) syntax.Expr {
	c := p.call(name, python.Takes(1, "ts_input tz"), nil, true)
	instant, err := syntax.Timestamp(option(c, "ts_input", "", "text"), option(c, "tz", "", "text"), name.Pos)
	return &syntax.Literal{At: c.At, Value: diag.Must(instant, err)}
}

func (c call) arg(name string) syntax.Expr {
	for i, parameter := range c.Parameters {
		if parameter == name {
			return c.args[i]
		}
	}
	return nil
}

// option returns an argument that must be a constant, or fallback if it is absent or None.
func option[T any](c call, name string, fallback T, want string) T {
	arg := c.arg(name)
	if literal, ok := arg.(*syntax.Literal); arg == nil || ok && literal.Value == nil {
		return fallback
	}
	given, ok := constant[T](arg)
	if !ok {
		diag.Abort(diag.ParameterType.At(arg.Pos(), "%q of %s must be %s", name, c.name, want))
	}
	return given
}

func (c call) between() syntax.Expr {
	inclusive := option(c, "inclusive", "both", "'both', 'neither', 'left' or 'right'")
	withLower, withUpper := inclusive == "both" || inclusive == "left", inclusive == "both" || inclusive == "right"
	if !withLower && !withUpper && inclusive != "neither" {
		diag.Abort(diag.InvalidValue.At(c.Pos(), "inclusive cannot be %s", value.Quote(inclusive)).
			SuggestNearest(inclusive, []string{"both", "neither", "left", "right"}))
	}
	return syntax.Between(c.At, c.receiver, c.args[0], c.args[1], withLower, withUpper)
}

func (c call) duplicated() syntax.Expr {
	return syntax.Duplicated(c.At, c.receiver, option[value.Value](c, "keep", nil, "'first', 'last' or False"))
}

func (c call) pattern(kind string) syntax.Expr {
	return syntax.Matching(syntax.Predicate{
		At: c.At, Kind: kind, Operand: c.receiver,
		IgnoreCase: !option(c, "case", true, "True or False"),
		Regex:      option(c, "regex", true, "True or False"),
		Flags:      int(option(c, "flags", int64(0), "an integer")),
		IfNull:     option(c, "na", false, "True or False"),
	}, c.args[0])
}
