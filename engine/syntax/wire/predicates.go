package wire

import (
	"slices"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/value"
)

// Both are in the order of syntax.Op.
var (
	comparisonTypes = []string{"EQ", "NE", "LT", "LE", "GT", "GE"}
	whereOperators  = []string{"eq", "neq", "lt", "le", "gt", "ge"}
)

func (d *decoder) filterDictionary(n document.Node, what string) []syntax.Expr {
	columns := as[value.Map](n, what, "a dictionary").Keys
	if len(columns) == 0 {
		return nil
	}
	syntax.CheckWidth(len(columns), n.Pos)
	tests := make([]syntax.Expr, len(columns))
	for i, column := range columns {
		entry := n.Part(i)
		tests[i] = d.test(&syntax.Name{At: syntax.At(entry.Key), Name: column}, entry)
	}
	return tests
}

// test reads what a filter dictionary asks of a column: a predicate, a list or a value.
func (d *decoder) test(column *syntax.Name, n document.Node) syntax.Expr {
	at := syntax.At(n.Pos)
	switch n.Value.(type) {
	case value.List:
		return &syntax.Binary{At: at, Op: syntax.In, Left: column, Right: d.operand(n)}
	case value.Map:
		if !slices.Contains(operandTypes, typeOf(n)) {
			return d.predicate(column, n)
		}
	}
	return &syntax.Binary{At: at, Op: syntax.Eq, Left: column, Right: d.operand(n)}
}

func (d *decoder) predicate(column *syntax.Name, n document.Node) syntax.Expr {
	at, kind := syntax.At(n.Pos), typeOf(n)
	if op := slices.Index(comparisonTypes, kind); op >= 0 {
		return &syntax.Binary{At: at, Op: syntax.Op(op), Left: column, Right: d.operand(open(n, kind, "val").present("val"))}
	}
	switch kind {
	case "IsIn":
		return &syntax.Binary{At: at, Op: syntax.In, Left: column, Right: d.options(n)}
	case "IsNotIn":
		return syntax.NotIn(at, column, d.options(n))
	case "ContainsAny", "ContainsAll":
		return syntax.WithArgs(syntax.Predicate{At: at, Kind: kind, Operand: column}, d.options(n))
	case "Between":
		o := open(n, kind, "lower", "upper", "inclusive")
		inclusive := o.flag("inclusive", true)
		return syntax.Between(at, column, d.operand(o.present("lower")), d.operand(o.present("upper")), inclusive, inclusive)
	case "IsNull", "IsNA":
		open(n, kind)
		return &syntax.Unary{At: at, Op: syntax.IsNull, Operand: column}
	case "NotNull", "NotNA":
		open(n, kind)
		return &syntax.Unary{At: at, Op: syntax.IsNotNull, Operand: column}
	case "Contains":
		return d.pattern(column, open(n, kind, "pat", "case", "flags", "na", "regex"))
	case "Match", "Fullmatch":
		return d.pattern(column, open(n, kind, "pat", "case", "flags", "na"))
	case "Startswith", "Endswith":
		return d.pattern(column, open(n, kind, "pat", "case", "na"))
	case "Duplicated":
		return syntax.Duplicated(at, column, open(n, kind, "keep").Field("keep").Value)
	case "AllOf":
		return d.allOf(column, open(n, kind, "predicates").required("predicates"))
	}
	for _, check := range syntax.Checks {
		if check.Kind == kind {
			open(n, kind)
			return &syntax.Predicate{At: at, Kind: kind, Operand: column}
		}
	}
	diag.Abort(unknownPredicate(n))
	return nil
}

func unknownPredicate(n document.Node) *diag.Error {
	kind := typeOf(n)
	if kind == "" {
		return diag.MissingParameter.At(n.Pos, `a predicate needs a "type"`).Suggest(`Write it like {"type": "GT", "val": 1}`)
	}
	return diag.UnknownOperation.At(n.Field("type").Pos, "%s is not a type of predicate", value.Quote(kind)).
		SuggestNearest(kind, append(predicateTypes(), operandTypes...))
}

func predicateTypes() []string {
	known := slices.Concat(comparisonTypes, []string{
		"IsIn", "IsNotIn", "Between", "IsNull", "NotNull", "IsNA", "NotNA", "Contains", "Startswith", "Endswith",
		"Match", "Fullmatch", "ContainsAny", "ContainsAll", "Duplicated", "AllOf",
	})
	for _, check := range syntax.Checks {
		known = append(known, check.Kind)
	}
	return known
}

func (d *decoder) options(n document.Node) syntax.Expr {
	return d.list(open(n, typeOf(n), "options").required("options"), "options")
}

func (d *decoder) pattern(column *syntax.Name, o object) syntax.Expr {
	return syntax.Matching(syntax.Predicate{
		At: syntax.At(o.Pos), Kind: o.kind, Operand: column,
		IgnoreCase: !o.flag("case", true),
		Regex:      o.flag("regex", true),
		Flags:      int(as[int64](o.Field("flags"), "flags", "an integer")),
		IfNull:     o.flag("na", false),
	}, d.operand(o.required("pat")))
}

func (d *decoder) allOf(column *syntax.Name, n document.Node) syntax.Expr {
	tests := d.flattenAllOf(nil, column, n)
	if len(tests) == 0 {
		diag.Abort(diag.InvalidValue.At(n.Pos, "AllOf needs at least one predicate"))
	}
	return syntax.Balanced(syntax.And, tests)
}

// flattenAllOf joins nested AllOf into one list, so that their tree stays shallow.
func (d *decoder) flattenAllOf(tests []syntax.Expr, column *syntax.Name, n document.Node) []syntax.Expr {
	for i := range as[value.List](n, "predicates", "a list") {
		if part := n.Part(i); typeOf(part) == "AllOf" {
			tests = d.flattenAllOf(tests, column, open(part, "AllOf", "predicates").required("predicates"))
		} else {
			tests = append(tests, d.test(column, part))
		}
		syntax.CheckWidth(len(tests), n.Pos)
	}
	return tests
}

// where reads same-path conditions, each like {"lt": {"left": "a.x", "right": "c.x"}}.
func where(n document.Node) []syntax.Expr {
	entries := as[value.List](n, "where", "a list of comparisons")
	syntax.CheckWidth(len(entries), n.Pos)
	var conditions []syntax.Expr
	for i, entry := range entries {
		condition := n.Part(i)
		fields, _ := entry.(value.Map)
		if len(fields.Keys) != 1 || fields.Keys[0] == "type" {
			diag.Abort(diag.ParameterType.At(condition.Pos, "each entry of where must be one comparison of two columns").
				Suggest(`Write compare(col('a', 'x'), '<', col('c', 'x')), or in JSON {"lt": {"left": "a.x", "right": "c.x"}}`))
		}
		name, sides := fields.Keys[0], condition.Part(0)
		op := slices.Index(whereOperators, name)
		if op < 0 {
			diag.Abort(diag.UnknownOperation.At(sides.Key, "%s is not a comparison", value.Quote(name)).SuggestNearest(name, whereOperators))
		}
		o := open(sides, name, "left", "right")
		conditions = append(conditions, &syntax.Binary{
			At: syntax.At(condition.Pos), Op: syntax.Op(op), Left: varColumn(o.required("left")), Right: varColumn(o.required("right")),
		})
	}
	return conditions
}
