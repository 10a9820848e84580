// Package text reads the text form of the specification, [n({'a': gt(1)}), e_forward(hops=2)].
//
// It knows Python's literals and a fixed table of builders, and runs nothing. Each builder yields
// what it would have written as wire JSON, which the package wire then decodes.
package text

import (
	"math"
	"strconv"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/syntax/python"
	"github.com/graphistry/libgfql/engine/syntax/wire"
	"github.com/graphistry/libgfql/engine/value"
)

// Parse reads a query in the text form.
func Parse(run *kernel.Run, text string) (syntax.Step, error) {
	root, err := read(run, text)
	if err != nil {
		return nil, err
	}
	return wire.Decode(run, root)
}

// read takes the whole text as the arguments of Chain, so that where= and track_vars= may stand
// beside the steps.
func read(run *kernel.Run, text string) (root document.Node, err error) {
	defer diag.Catch(&err)
	syntax.CheckText(text)
	r := reader{gauge: syntax.Gauge{Run: run}}
	r.Lexer = python.NewLexer(text, document.Place{Content: diag.PosAt(0)}, &r.gauge)
	name := python.Token{Text: "the query", Pos: r.Pos}
	root = r.arguments(name, builders()["Chain"], "")
	if len(root.Value.(value.Map).Keys) == len([]string{"type", "chain"}) {
		return root.Field("chain"), nil
	}
	return root, nil
}

type reader struct {
	python.Lexer
	gauge   syntax.Gauge
	builder document.Builder
}

// value reads a value; integers may be joined by |, as the flags of regular expressions are.
func (r *reader) value() document.Node {
	outer := r.gauge.Open(r.Pos)
	node := r.operand()
	for r.Is("|") {
		pos := r.Next().Pos
		left, leftOK := node.Value.(int64)
		right, rightOK := r.operand().Value.(int64)
		if !leftOK || !rightOK {
			diag.Abort(diag.Syntax.At(pos, "only flags can be joined by |").Suggest("For alternatives use is_in, or a query string"))
		}
		node.Value = left | right
	}
	r.gauge.Close(outer)
	return node
}

func (r *reader) operand() document.Node {
	pos := r.Pos
	switch {
	case r.Kind == python.String:
		return r.quoted()
	case r.Kind == python.Number:
		return document.Of(r.Number(false), pos)
	case r.Kind == python.Name:
		return r.named()
	case r.Is("-"), r.Is("+"):
		return r.signed()
	case r.Take("$"):
		return object(pos, "Param", "name", r.ExpectName("a parameter's name").Text)
	case r.Take("["):
		return r.items(r.builder.Begin(pos), true, "]")
	case r.Take("("):
		return r.parenthesised(pos)
	case r.Take("{"):
		return r.dictionary(pos)
	}
	diag.Abort(r.Expected("a step or a value"))
	return document.Node{}
}

// quoted reads a string, joined as in Python to any that follow it.
func (r *reader) quoted() document.Node {
	first := r.Next()
	if r.Kind != python.String {
		return document.Node{Value: first.Text, Place: document.Place{Pos: first.Pos, Content: first.Content}}
	}
	joined := []byte(first.Text)
	for r.Kind == python.String {
		joined = append(joined, r.Next().Text...)
	}
	return document.Of(string(joined), first.Pos)
}

func (r *reader) signed() document.Node {
	sign := r.Next()
	if r.Kind == python.Number {
		return document.Of(r.Number(sign.Text == "-"), sign.Pos)
	}
	number, ok := r.value().Value.(float64)
	if !ok {
		diag.Abort(diag.Syntax.At(sign.Pos, "expected a number after %q", sign.Text))
	}
	if sign.Text == "-" {
		number = -number
	}
	return document.Of(number, sign.Pos)
}

func (r *reader) items(open document.Mark, first bool, closer string) document.Node {
	for ; r.More(first, closer); first = false {
		r.builder.Append(open, r.value())
	}
	return r.builder.List(open)
}

// parenthesised reads a value in parentheses, or a tuple, which is a list.
func (r *reader) parenthesised(pos diag.Pos) document.Node {
	if r.Take(")") {
		return document.Of(value.List{}, pos)
	}
	first := r.value()
	if r.Take(")") {
		return first
	}
	open := r.builder.Begin(pos)
	r.builder.Append(open, first)
	return r.items(open, false, ")")
}

func (r *reader) dictionary(pos diag.Pos) document.Node {
	open := r.builder.Begin(pos)
	for first := true; r.More(first, "}"); first = false {
		if r.Kind == python.Name && r.Peek(1).Is(":") && !r.Is("True") && !r.Is("False") && !r.Is("None") {
			diag.Abort(r.Expected("a key in quotes").Suggest("Write '%s'", r.Text))
		}
		key := r.value()
		r.Expect(":")
		r.builder.Set(open, keyText(key), key.Pos, r.value())
	}
	return r.builder.Map(open)
}

// keyText spells a key as JSON would.
func keyText(key document.Node) string {
	switch v := key.Value.(type) {
	case string:
		return v
	case int64:
		return strconv.FormatInt(v, 10)
	case bool:
		return strconv.FormatBool(v)
	}
	diag.Abort(diag.Syntax.At(key.Pos, "a key must be text, not %s", value.Describe(key.Value)))
	return ""
}

// named reads a constant, a call of a builder, or a step's column such as a.x.
func (r *reader) named() document.Node {
	name := r.Next()
	qualifier := ""
	if r.Take(".") {
		qualifier, name.Text = name.Text, r.ExpectName("a name").Text
	}
	if r.Take("(") {
		return r.call(qualifier, name)
	}
	if known, found := constant(qualifier, name.Text); found {
		return document.Of(known, name.Pos)
	}
	if qualifier != "" {
		return object(name.Pos, "VarRef", "ref", qualifier+"."+name.Text)
	}
	fault := diag.Syntax.At(name.Pos, "the name %s means nothing here", value.Quote(name.Text))
	if _, isBuilder := builders()[name.Text]; isBuilder {
		diag.Abort(fault.Suggest("Call it: %s()", name.Text))
	}
	diag.Abort(fault.Suggest("Put text in quotes, and write a parameter as $name"))
	return document.Node{}
}

func constant(qualifier, name string) (v value.Value, found bool) {
	switch qualifier + "." + name {
	case ".True", ".true":
		return true, true
	case ".False", ".false":
		return false, true
	case ".None", ".null", "pd.NA", "pd.NaT":
		return nil, true
	case ".nan", ".NaN", "np.nan", "math.nan":
		return math.NaN(), true
	case ".inf", ".Infinity", "np.inf", "math.inf":
		return math.Inf(1), true
	case "timezone.utc", "datetime.UTC":
		return "UTC", true
	case "re.I", "re.IGNORECASE":
		return int64(2), true
	case "re.M", "re.MULTILINE":
		return int64(8), true
	case "re.S", "re.DOTALL":
		return int64(16), true
	case "re.U", "re.UNICODE":
		return int64(32), true
	case "re.X", "re.VERBOSE":
		return int64(64), true
	case "re.A", "re.ASCII":
		return int64(256), true
	}
	return nil, false
}

// object returns a typed map with one field.
func object(pos diag.Pos, kind, key string, field value.Value) document.Node {
	return document.Of(value.Map{Keys: []string{"type", key}, Values: []value.Value{kind, field}}, pos)
}
