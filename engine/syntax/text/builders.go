package text

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/document"
	"github.com/graphistry/libgfql/engine/syntax/python"
	"github.com/graphistry/libgfql/engine/value"
)

// builder is a function of the text form. Its arguments become a map, under their parameters' names.
type builder struct {
	python.Signature
	// fixed holds the entries that the map always has, such as its type.
	fixed value.Map
	// variadic makes the arguments a list instead.
	variadic bool
	// finish, if set, turns that map into the result.
	finish func(r *reader, args document.Node) document.Node
}

// edgeParameters are in the specification's order, for those who give them by position.
const edgeParameters = "edge_match hops min_hops max_hops output_min_hops output_max_hops label_node_hops " +
	"label_edge_hops label_seeds to_fixed_point source_node_match destination_node_match name " +
	"source_node_query destination_node_query edge_query var include_zero_hop_seed"

func typed(kind string, required int, parameters string) builder {
	return builder{Signature: python.Takes(required, parameters), fixed: value.Map{Keys: []string{"type"}, Values: []value.Value{kind}}}
}

func edge(direction syntax.Direction) builder {
	return builder{
		Signature: python.Takes(0, edgeParameters),
		fixed:     value.Map{Keys: []string{"type", "direction"}, Values: []value.Value{"Edge", direction.String()}},
	}
}

func computed(required int, parameters string, finish func(*reader, document.Node) document.Node) builder {
	return builder{Signature: python.Takes(required, parameters), finish: finish}
}

// operation is a builder that stands for call(function, arguments), with defaults for some of those.
func operation(function string, required int, parameters string, defaults ...string) builder {
	return computed(required, parameters, func(r *reader, args document.Node) document.Node {
		params := r.builder.Begin(args.Pos)
		for i, key := range args.Value.(value.Map).Keys {
			if arg := args.Part(i); arg.Value != nil || i < required {
				if key == "items" {
					arg = projection(arg)
				}
				r.builder.Set(params, key, arg.Key, arg)
			}
		}
		for pair := range slices.Chunk(defaults, 2) {
			if args.Field(pair[0]).Value == nil {
				r.builder.Set(params, pair[0], args.Pos, document.Of(pair[1], args.Pos))
			}
		}
		given := r.builder.Map(params)
		call := r.builder.Begin(args.Pos)
		r.builder.Set(call, "type", args.Pos, document.Of("Call", args.Pos))
		r.builder.Set(call, "function", args.Pos, document.Of(function, args.Pos))
		r.builder.Set(call, "params", args.Pos, given)
		return r.builder.Map(call)
	})
}

// projection spells out each bare 'x' among the items as ('x', 'x').
func projection(items document.Node) document.Node {
	list, _ := items.Value.(value.List)
	for i, item := range list {
		if _, bare := item.(string); bare {
			list[i] = value.List{item, item}
		}
	}
	return items
}

var builders = sync.OnceValue(func() map[string]builder {
	reference := typed("Ref", 1, "ref chain")
	reference.finish = (*reader).ref
	table := map[string]builder{
		"n":            typed("Node", 0, "filter_dict name query var"),
		"e":            edge(syntax.Undirected),
		"e_forward":    edge(syntax.Forward),
		"e_reverse":    edge(syntax.Reverse),
		"e_undirected": edge(syntax.Undirected),
		"Chain":        typed("Chain", 1, "chain where track_vars"),
		"chain":        typed("Chain", 1, "chain where track_vars"),
		"call":         typed("Call", 1, "function params"),
		"let":          typed("Let", 1, "bindings"),
		"ref":          reference,
		"remote":       typed("RemoteGraph", 0, "dataset_id token"),
		"mark":         operation("mark", 2, "gfql name scope engine"),
		"col":          computed(2, "alias column", (*reader).col),
		"compare":      computed(3, "left op right", (*reader).compare),
		"param":        typed("Param", 1, "name"),

		"rows":       operation("rows", 0, "table source", "table", "nodes"),
		"where_rows": operation("where_rows", 0, "filter_dict expr"),
		"select":     operation("select", 1, "items"),
		"return_":    operation("select", 1, "items"),
		"with_":      operation("with_", 1, "items extend"),
		"order_by":   operation("order_by", 1, "keys"),
		"skip":       operation("skip", 1, "value"),
		"limit":      operation("limit", 1, "value"),
		"distinct":   operation("distinct", 0, "subset"),
		"unwind":     operation("unwind", 1, "expr as_", "as_", "value"),
		"group_by":   operation("group_by", 2, "keys aggregations"),
		"drop_cols":  operation("drop_cols", 1, "cols"),

		"is_in":        typed("IsIn", 1, "options"),
		"is_not_in":    typed("IsNotIn", 1, "options"),
		"contains_any": typed("ContainsAny", 1, "options"),
		"contains_all": typed("ContainsAll", 1, "options"),
		"between":      typed("Between", 2, "lower upper inclusive"),
		"isnull":       typed("IsNull", 0, ""),
		"notnull":      typed("NotNull", 0, ""),
		"isna":         typed("IsNA", 0, ""),
		"notna":        typed("NotNA", 0, ""),
		"contains":     typed("Contains", 1, "pat case regex flags na"),
		"match":        typed("Match", 1, "pat case flags na"),
		"fullmatch":    typed("Fullmatch", 1, "pat case flags na"),
		"startswith":   typed("Startswith", 1, "pat case na"),
		"endswith":     typed("Endswith", 1, "pat case na"),
		"duplicated":   typed("Duplicated", 0, "keep"),
		"all_of":       {variadic: true, finish: (*reader).allOf},
		"AllOf":        typed("AllOf", 1, "predicates"),

		"Timestamp": computed(1, "ts_input tz", (*reader).timestamp),
		"datetime":  computed(3, "year month day hour minute second microsecond tzinfo", (*reader).datetime),
		"date":      computed(3, "year month day", (*reader).date),
		"time":      computed(0, "hour minute second microsecond", (*reader).time),
		"ZoneInfo":  computed(1, "key", func(_ *reader, args document.Node) document.Node { return args.Field("key") }),
		"float":     computed(1, "x", (*reader).float),
	}
	for _, name := range []string{"eq", "ne", "lt", "le", "gt", "ge"} {
		table[name] = typed(strings.ToUpper(name), 1, "val")
	}
	for _, check := range syntax.Checks {
		table[check.Function] = typed(check.Kind, 0, "")
	}
	return table
})

// modules are the names by which a builder may be qualified.
var modules = []string{"", "gfql", "graphistry", "pd", "pandas", "datetime", "dt", "zoneinfo"}

// call reads the arguments of a builder, whose opening parenthesis has been taken.
func (r *reader) call(qualifier string, name python.Token) document.Node {
	known, found := builders()[name.Text]
	if !found || !slices.Contains(modules, qualifier) {
		written := strings.TrimPrefix(qualifier+"."+name.Text, ".")
		diag.Abort(diag.UnknownOperation.At(name.Pos, "%s is not a step, a predicate or a value", value.Quote(written)).
			SuggestNearest(name.Text, slices.Sorted(maps.Keys(builders()))))
	}
	if known.variadic {
		return known.finish(r, r.items(r.builder.Begin(name.Pos), true, ")"))
	}
	return r.arguments(name, known, ")")
}

func (r *reader) arguments(name python.Token, known builder, closer string) document.Node {
	open := r.builder.Begin(name.Pos)
	for i, key := range known.fixed.Keys {
		r.builder.Set(open, key, name.Pos, document.Of(known.fixed.Values[i], name.Pos))
	}
	r.Arguments(name, known.Signature, closer, func(parameter int, pos diag.Pos) {
		r.builder.Set(open, known.Parameters[parameter], pos, r.value())
	})
	args := r.builder.Map(open)
	if known.finish != nil {
		return known.finish(r, args)
	}
	return args
}

func textArgument(args document.Node, key string) string {
	arg := args.Field(key)
	text, ok := arg.Value.(string)
	if !ok {
		diag.Abort(diag.ParameterType.At(arg.Pos, "%s must be text, not %s", key, value.Describe(arg.Value)))
	}
	return text
}

// ref tells ref('a.x'), a variable's column, from ref('name', [...]), a step.
func (r *reader) ref(args document.Node) document.Node {
	if name := textArgument(args, "ref"); strings.Contains(name, ".") && args.Field("chain").Value == nil {
		return object(args.Pos, "VarRef", "ref", name)
	}
	return args
}

// allOf takes its predicates one by one, or in a list.
func (r *reader) allOf(args document.Node) document.Node {
	if given := args.Value.(value.List); len(given) == 1 && value.KindOf(given[0]) == value.ListKind {
		args = args.Part(0)
	}
	return object(args.Pos, "AllOf", "predicates", args.Value)
}

func (r *reader) col(args document.Node) document.Node {
	return object(args.Pos, "VarRef", "ref", textArgument(args, "alias")+"."+textArgument(args, "column"))
}

func (r *reader) compare(args document.Node) document.Node {
	written, named := []string{"==", "!=", "<", "<=", ">", ">="}, []string{"eq", "neq", "lt", "le", "gt", "ge"}
	symbol := textArgument(args, "op")
	op := slices.Index(written, symbol)
	if op < 0 {
		diag.Abort(diag.UnknownOperation.At(args.Field("op").Pos, "%s is not a comparison", value.Quote(symbol)).
			Suggest("Use one of: %s", strings.Join(written, ", ")))
	}
	open := r.builder.Begin(args.Pos)
	for _, side := range []string{"left", "right"} {
		r.builder.Set(open, side, args.Pos, args.Field(side))
	}
	sides := r.builder.Map(open)
	open = r.builder.Begin(args.Pos)
	r.builder.Set(open, named[op], args.Pos, sides)
	return r.builder.Map(open)
}

func (r *reader) float(args document.Node) document.Node {
	switch x := args.Field("x").Value.(type) {
	case int64:
		return document.Of(float64(x), args.Pos)
	case float64:
		return document.Of(x, args.Pos)
	}
	return document.Of(document.Float(textArgument(args, "x"), args.Pos), args.Pos)
}
