package lower

import (
	"slices"
	"strconv"
	"strings"

	"github.com/graphistry/libgfql/engine/calls"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/cypher"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/syntax/wire"
	"github.com/graphistry/libgfql/engine/value"
)

// Operation is one row operation, with its parameters read.
type Operation struct {
	syntax.At
	function string

	// Edges and Source are those of rows().
	Edges  bool
	Source string

	tests []filter.Test // of a filter dictionary
	// terms holds the condition, items, sort keys, list or grouping keys; calls the aggregations.
	terms, calls []term
	columns      []string
	count        syntax.Expr
	extend       bool
}

// IsRows reports whether the operation chooses the table that later ones read.
func (o *Operation) IsRows() bool { return o.function == "rows" }

// term is an expression whose text may instead turn out to be the name of a column.
type term struct {
	name       string
	text       string
	expr       syntax.Expr
	fault      error // why text is no expression
	descending bool
	// aggregate, for an aggregation, lacks only its argument.
	aggregate *syntax.Function
}

// ReadOperation checks the parameters of a row operation.
func ReadOperation(call *syntax.Call, gauge *syntax.Gauge) *Operation {
	o := &Operation{At: call.At, function: call.Function}
	diag.Must(calls.Bind(gauge.Run, call))
	for _, param := range call.Params {
		if param.Value != nil {
			o.read(argument{param, call.Function, gauge})
		}
	}
	if o.function == "unwind" {
		o.terms[0].name = append(o.columns, "value")[0]
	}
	if names := o.names(); o.function != "order_by" && document.FirstRepeat(names) >= 0 {
		diag.Abort(diag.DuplicateName.At(call.Pos(), "%s makes two columns named %s", call.Function, value.Quote(names[document.FirstRepeat(names)])))
	}
	return o
}

func (o *Operation) names() (names []string) {
	for _, t := range slices.Concat(o.terms, o.calls) {
		names = append(names, t.name)
	}
	return names
}

func (o *Operation) read(a argument) {
	switch a.Name {
	case "table":
		o.Edges = a.choice(a.Value, "nodes", "edges") == "edges"
	case "source":
		o.Source = a.name(a.Value)
	case "filter_dict":
		for _, test := range diag.Must(wire.FilterOf(a.gauge.Run, a.Value, a.Pos())) {
			o.tests = append(o.tests, filter.Test{Expr: test, Dialect: syntax.ChainDialect})
		}
	case "expr":
		o.terms = []term{a.term(a.Value)}
	case "as_":
		o.columns = []string{a.name(a.Value)}
	case "extend":
		var ok bool
		o.extend, ok = a.Value.(bool)
		a.require(ok, a.Value, "true or false")
	case "value":
		o.count = a.count()
	case "subset", "cols":
		for _, column := range a.list(a.Value) {
			o.columns = append(o.columns, a.name(column))
		}
	case "aggregations":
		for _, item := range a.list(a.Value) {
			o.calls = append(o.calls, a.aggregation(item))
		}
	default:
		for _, item := range a.list(a.Value) {
			if o.function == "order_by" {
				o.terms = append(o.terms, a.sortKey(item))
			} else {
				o.terms = append(o.terms, a.item(item))
			}
		}
	}
}

// argument reads the parts of one parameter.
type argument struct {
	syntax.Param
	function string
	gauge    *syntax.Gauge
}

func (a argument) require(holds bool, given value.Value, wanted string) {
	if !holds {
		diag.Abort(diag.ParameterType.At(a.Pos(), "in %s of %s, expected %s, not %s", a.Name, a.function, wanted, value.Describe(given)))
	}
}

func (a argument) name(given value.Value) string {
	name, _ := given.(string)
	a.require(name != "" && !syntax.IsHidden(name), given, "a name")
	return name
}

func (a argument) choice(given value.Value, choices ...string) string {
	chosen, _ := given.(string)
	chosen = strings.ToLower(chosen)
	a.require(slices.Contains(choices, chosen), given, "one of "+strings.Join(choices, ", "))
	return chosen
}

func (a argument) list(given value.Value) value.List {
	list, ok := given.(value.List)
	a.require(ok, given, "a list")
	if len(list) > syntax.MaxWidth {
		diag.Abort(diag.LimitExceeded.At(a.Pos(), "%s of %s has %d entries, and the limit is %d", a.Name, a.function, len(list), syntax.MaxWidth))
	}
	return list
}

func (a argument) count() syntax.Expr {
	const wanted = "a whole number from 0 up"
	count, whole := a.Value.(int64)
	switch given := a.Value.(type) {
	case float64:
		count, whole = value.WholeFloat(given)
	case string:
		parsed, err := strconv.ParseInt(strings.TrimSpace(given), 10, 64)
		if parameter, ok := a.term(given).expr.(*syntax.Parameter); ok {
			return parameter
		}
		count, whole = parsed, err == nil
	case value.Map:
		parameter, ok := a.term(given).expr.(*syntax.Parameter)
		a.require(ok, given, wanted)
		return parameter
	}
	a.require(whole && count >= 0, a.Value, wanted)
	return &syntax.Literal{At: a.At, Value: count}
}

// term reads text as an expression, and anything else as itself.
func (a argument) term(given value.Value) term {
	text, ok := given.(string)
	if !ok {
		return term{expr: diag.Must(wire.OperandOf(a.gauge.Run, given, a.Pos()))}
	}
	parsed, fault := cypher.ParseExprAt(text, a.Pos(), a.gauge)
	if diag.IsStop(fault) {
		diag.Abort(fault)
	}
	return term{text: text, expr: parsed, fault: fault}
}

func (a argument) item(given value.Value) term {
	pair, ok := given.(value.List)
	if _, bare := given.(string); bare {
		pair, ok = value.List{given, given}, true
	}
	a.require(ok && len(pair) == 2, given, "a column's name, or a name and an expression")
	t := a.term(pair[1])
	t.name = a.name(pair[0])
	return t
}

func (a argument) sortKey(given value.Value) term {
	pair, _ := given.(value.List)
	a.require(len(pair) == 2, given, "an expression and 'asc' or 'desc'")
	t := a.term(pair[0])
	t.descending = a.choice(pair[1], "asc", "desc") == "desc"
	return t
}

func (a argument) aggregation(given value.Value) (t term) {
	parts, _ := given.(value.List)
	a.require(len(parts) == 2 || len(parts) == 3, given, "a name, a function and perhaps an expression")
	function, distinct := strings.CutSuffix(a.choice(parts[1], "count", "count_distinct", "sum", "min", "max", "avg", "mean", "collect", "collect_distinct"), "_distinct")
	if function == "mean" {
		function = "avg"
	}
	star := len(parts) == 2 || parts[2] == nil || parts[2] == "*"
	if a.require(!star || function == "count" && !distinct, given, "an expression to aggregate"); !star {
		t = a.term(parts[2])
	}
	t.name, t.aggregate = a.name(parts[0]), &syntax.Function{At: a.At, Name: function, Distinct: distinct, Star: star}
	return t
}
