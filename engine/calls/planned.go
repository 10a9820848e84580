package calls

// The planner runs the calls of this file, and checks what lies within their arguments.

func patternCalls() []*spec {
	return []*spec{
		{
			name: "hop", doc: "Keeps the walks from some seed nodes: the chain `[n(seeds), edge, n()]`.",
			adds: "The hop labels that are asked for.",
			params: []param{
				{name: "nodes", kind: seeds, doc: "The ids of the seeds; every node if absent."},
				{name: "hops", kind: integer, fallback: int64(1), doc: "The most edges in a walk."},
				{name: "min_hops", kind: integer, doc: "The fewest edges in a walk."},
				{name: "max_hops", kind: integer, doc: "The most edges in a walk, in place of `hops`."},
				{name: "to_fixed_point", kind: boolean, fallback: false, doc: "Allow walks of any length."},
				{name: "direction", kind: oneOf("forward", "reverse", "undirected"), fallback: "forward", doc: "How to follow edges."},
				{name: "edge_match", kind: dictionary, doc: "A filter on every edge."},
				{name: "edge_query", kind: text, doc: "A query string on every edge."},
				{name: "source_node_match", kind: dictionary, doc: "A filter on the node that each hop leaves."},
				{name: "source_node_query", kind: text, doc: "A query string on the node that each hop leaves."},
				{name: "destination_node_match", kind: dictionary, doc: "A filter on the node that each hop reaches."},
				{name: "destination_node_query", kind: text, doc: "A query string on the node that each hop reaches."},
				{name: "output_min_hops", kind: integer, doc: "Keep only the edges from this hop on."},
				{name: "output_max_hops", kind: integer, doc: "Keep only the edges up to this hop."},
				{name: "label_node_hops", kind: text, doc: "A column for the first hop that reaches each node."},
				{name: "label_edge_hops", kind: text, doc: "A column for the first hop that takes each edge."},
				{name: "label_seeds", kind: boolean, fallback: false, doc: "Label the seeds 0."},
				{name: "return_as_wave_front", kind: boolean, fallback: false, doc: "Keep only the nodes where walks end."},
				{name: "target_wave_front", refused: "it is a dataframe; end a chain with a node step instead"},
				engineParam(),
			},
		},
		{
			name: "mark", doc: "Keeps every row, and marks those that a pattern matches.",
			adds: "A boolean column, to nodes or edges as the pattern's last step is one or the other.",
			params: []param{
				{name: "gfql", kind: anyValue, required: true, doc: "The pattern: a chain, or a list of steps."},
				{name: "name", kind: text, required: true, doc: "The new column."},
				{name: "scope", kind: oneOf("last", "all"), fallback: "last", doc: "Mark what fills the last step, or all of its kind on a match."},
				engineParam(),
			},
		},
	}
}

func rowCalls() []*spec {
	items := param{name: "items", kind: list, required: true, doc: "Each a column, or a pair of a name and an expression."}
	count := []param{{name: "value", kind: kind{name: "an integer from 0", is: anyValue.is}, required: true, doc: "How many rows; it may be a query parameter."}}
	return []*spec{
		{name: "rows", doc: "Starts a row pipeline from the result's nodes or edges.", params: []param{
			{name: "table", kind: anyCaseOf("nodes", "edges"), fallback: "nodes", doc: "Which table."},
			{name: "source", kind: text, doc: "Keep only the rows of the step with this name."},
		}},
		{name: "where_rows", doc: "Keeps the rows that pass.", params: []param{
			{name: "filter_dict", kind: dictionary, doc: "Values or predicates by column."},
			{name: "expr", kind: text, doc: "A Cypher expression."},
		}},
		{name: "select", aliases: []string{"return_"}, doc: "Computes new columns in place of the old.", params: []param{items}},
		{name: "with_", doc: "Computes new columns for later steps.", params: []param{
			items, {name: "extend", kind: boolean, fallback: false, doc: "Keep the old columns too."},
		}},
		{name: "drop_cols", doc: "Removes columns.", params: []param{
			{name: "cols", kind: listOf(text), required: true, doc: "Their names."},
		}},
		{name: "order_by", doc: "Sorts the rows.", params: []param{
			{name: "keys", kind: list, required: true, doc: `Pairs of an expression and "asc" or "desc".`},
		}},
		{name: "skip", doc: "Drops the first rows.", params: count},
		{name: "limit", doc: "Keeps the first rows.", params: count},
		{name: "distinct", doc: "Keeps the first of the rows that are equal.", params: []param{
			{name: "subset", kind: listOf(text), doc: "The columns to compare; all if absent."},
		}},
		{name: "unwind", doc: "Gives a row for each item of a list.", params: []param{
			{name: "expr", kind: anyValue, required: true, doc: "A Cypher expression, or the list itself."},
			{name: "as_", kind: columnName, fallback: "value", doc: "The column for the items."},
		}},
		{name: "group_by", doc: "Gives a row for each group of rows with equal keys.", params: []param{
			{name: "keys", kind: listOf(text), required: true, doc: "The columns to group by."},
			{name: "aggregations", kind: list, required: true, doc: "Each a name, a function and, but for a count, an expression."},
		}},
	}
}
