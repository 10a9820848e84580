package shard_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine"
)

var rounds = flag.Int("rounds", 1, "multiplies the number of random graphs")

var (
	int32s  = arrow.PrimitiveTypes.Int32
	int64s  = arrow.PrimitiveTypes.Int64
	floats  = arrow.PrimitiveTypes.Float64
	texts   = arrow.BinaryTypes.String
	encoded = &arrow.DictionaryType{IndexType: int32s, ValueType: texts}
)

// dice writes random graphs and queries.
type dice struct {
	*rand.Rand
	nodes          int
	textIDs, plain bool // plain nodes have only an id
	names          int
}

func (d *dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func pick[T any](d *dice, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d *dice) maybe(oneIn int, text string) string {
	if d.oneIn(oneIn) {
		return text
	}
	return ""
}

func (d *dice) spell(id int) string {
	if d.textIDs {
		return fmt.Sprintf(`"n%d"`, id)
	}
	return strconv.Itoa(id)
}

func (d *dice) id() string { return d.spell(d.IntN(d.nodes)) }

func (d *dice) name() string {
	d.names++
	return fmt.Sprintf("x%d", d.names)
}

// graph has loops, parallel edges and nulls; and sometimes repeated ids, loose ends or no node table.
func (d *dice) graph() (in input) {
	d.nodes, d.textIDs, d.plain = 2+d.IntN(pick(d, 6, 14, 30)), d.oneIn(3), d.oneIn(6)
	idType := func() arrow.DataType {
		if d.textIDs {
			return pick[arrow.DataType](d, texts, texts, arrow.BinaryTypes.LargeString, encoded)
		}
		return pick(d, int64s, int64s, int32s, floats)
	}
	messy := d.oneIn(3)
	id := func(usual int) string {
		if messy && d.oneIn(5) {
			return pick(d, "null", d.id(), d.id(), d.spell(d.nodes+d.IntN(2)))
		}
		return d.spell(usual)
	}
	add := func(columns []column, cells ...string) {
		for i, cell := range cells {
			columns[i].cells = append(columns[i].cells, cell)
		}
	}
	in.edges = []column{{"s", idType(), nil}, {"d", idType(), nil}, {"w", int64s, nil}, {"type", texts, nil}}
	for range d.IntN(d.nodes*3/2 + 3) {
		add(in.edges, id(d.IntN(d.nodes)), id(d.IntN(d.nodes)), pick(d, "0", "1", "2", "2", "null"), pick(d, `"A"`, `"B"`))
	}
	if !d.plain {
		in.nodes = []column{{"id", idType(), nil}, {"v", int64s, nil}, {"type", pick[arrow.DataType](d, texts, encoded), nil}}
		for _, node := range d.Perm(d.nodes) {
			add(in.nodes, id(node), pick(d, "0", "1", "2", "3", "null"), pick(d, `"P"`, `"Q"`))
		}
	}
	return in
}

func (d *dice) nodeFilter() string {
	byID := pick(d, "{'id': "+d.id()+"}", "{'id': is_in(["+d.id()+", "+d.id()+", "+d.id()+"])}", "{'id': ne("+d.id()+")}")
	if d.plain {
		return byID
	}
	return pick(d, byID, byID, "{'v': gt(0)}", "{'v': lt(2)}", "{'v': isna()}", "{'type': 'P'}")
}

func arguments(all ...string) string {
	var given []string
	for _, argument := range all {
		if argument != "" {
			given = append(given, argument)
		}
	}
	return "(" + strings.Join(given, ", ") + ")"
}

func (d *dice) edge() string {
	least := d.IntN(4)
	hops := pick(d, "", "", "hops=2", "hops=3", "hops=5", "to_fixed_point=True", fmt.Sprintf("min_hops=%d, max_hops=%d", least, least+d.IntN(3)),
		fmt.Sprintf("min_hops=%d, to_fixed_point=True", least), "hops=3, "+pick(d, "output_min_hops=2", "output_max_hops=1"))
	return pick(d, "e_forward", "e_reverse", "e_undirected", "e_undirected") + arguments(
		d.maybe(5, pick(d, "{'w': gt(0)}", "{'type': 'A'}")), hops, d.maybe(3, "name='"+d.name()+"'"),
		d.maybe(8, "source_node_match="+d.nodeFilter()), d.maybe(8, "destination_node_match="+d.nodeFilter()),
		d.maybe(3, "label_node_hops='"+d.name()+"'"+d.maybe(2, ", label_seeds=True")), d.maybe(3, "label_edge_hops='"+d.name()+"'"))
}

// pattern returns steps, and the names of those that are nodes.
func (d *dice) pattern() (steps string, names []string) {
	for i := range pick(d, 1, 2, 2, 2, 2, 3, 3, 4) {
		if names = append(names, d.name()); i > 0 {
			steps += ", " + d.edge() + ", "
		}
		steps += "n" + arguments(d.maybe(2, d.nodeFilter()), pick(d, "name", "var")+"='"+names[i]+"'")
	}
	return steps, names
}

func (d *dice) call() string {
	steps, names := d.pattern()
	steps += d.maybe(3, ", n(query='id "+pick(d, "==", "<", "!=")+" @"+names[0]+".id')")
	ids := "[" + d.id() + ", " + d.id() + ", " + d.id() + ", " + d.id() + "]"
	chosen := pick(d, ids, "{'id': "+ids+"}")
	if !d.plain && d.oneIn(2) {
		chosen = "{'v': [0, 1]}"
	}
	call := func(name, params string) string { return "call('" + name + "', {" + params + "})" }
	return pick(d,
		call("get_degrees", "'col': '"+d.name()+"'"), call(pick(d, "get_indegrees", "get_outdegrees"), ""),
		call("filter_nodes_by_dict", "'filter_dict': "+pick(d, d.nodeFilter(), d.nodeFilter(), "{'id': duplicated()}")),
		call("filter_edges_by_dict", "'filter_dict': {'w': gt(0)}"), call(pick(d, "prune_self_edges", "materialize_nodes"), ""),
		call(pick(d, "keep_nodes", "drop_nodes"), "'nodes': "+chosen),
		call("mark", "'name': '"+d.name()+"', 'gfql': ["+steps+"]"),
		call("hop", "'nodes': "+ids+", 'hops': 2, 'direction': 'undirected', 'return_as_wave_front': "+pick(d, "True", "False")),
		call("mark", fmt.Sprintf("'name': '%s', 'scope': '%s', 'gfql': [%s%s%s]", d.name(), pick(d, "last", "all"),
			d.maybe(3, call(pick(d, "get_degrees", "prune_self_edges"), "")+", "), steps, d.maybe(3, ", "+d.edge()))))
}

func (d *dice) chain() (string, engine.ShardOptions) {
	var options engine.ShardOptions
	steps, names := d.pattern()
	first, last := names[0], names[len(names)-1]
	for d.oneIn(3) {
		steps = d.call() + ", " + steps
	}
	if d.oneIn(4) {
		column := pick(d, "id", "id", map[bool]string{false: "v", true: "id"}[d.plain])
		options.Where = fmt.Sprintf(`[{"%s": {"left": "%s.%s", "right": "%s.%[3]s"}}]`, pick(d, "eq", "neq", "lt", "ge"), first, column, last)
	}
	switch d.IntN(8) {
	case 0, 1:
		options.Paths = true
	case 2:
		steps += ", " + d.call()
	case 3:
		steps += ", " + pick(d, "rows(), limit(4)", "rows(table='edges'), select(['s', 'w'])", "call('get_topological_levels')")
	case 4:
		if !strings.Contains(steps, "fixed") {
			steps += fmt.Sprintf(", rows(), select([('a', '%s.id'), ('b', '%s.id')]), limit(200)", first, last)
		}
	case 5:
		if options.Where == "" {
			return fmt.Sprintf("let({'a': [%s], 'unused': [n()], 'b': ref('a', [%s])})", steps, d.call()), options
		}
	}
	return "[" + steps + "]", options
}

func (d *dice) cypherNode(name string) string {
	test := d.maybe(3, " {id: "+d.id()+"}")
	if !d.plain && d.oneIn(4) {
		test = pick(d, ":P", " {v: 1}")
	}
	return "(" + name + test + ")"
}

func (d *dice) cypherPath(from, to string) string {
	arrow := pick(d, "-%s->", "-%s->", "<-%s-", "-%s-")
	link := "[" + d.maybe(4, ":A") + pick(d, "", "", "", "*1..2", "*0..2", "*2..3", "*2..1") + d.maybe(6, " {w: 2}") + "]"
	return d.cypherNode(from) + fmt.Sprintf(arrow, link) + d.cypherNode(to)
}

func (d *dice) cypher() string {
	ab, bc := d.cypherPath("a", "b"), d.cypherPath("b", "c")
	not := d.maybe(2, "NOT ")
	return pick(d,
		"MATCH "+ab+" RETURN a, b.id",
		"MATCH "+ab+", "+bc+" WHERE a.id <> c.id RETURN a.id, count(*)",
		"MATCH "+ab+", "+d.cypherPath("c", "b")+", "+d.cypherPath("c", "a")+" RETURN a.id, b.id, c.id",
		"MATCH "+ab+" OPTIONAL MATCH "+bc+" MATCH "+d.cypherPath("b", "e")+" RETURN a.id, c.id, e.id",
		"MATCH "+d.cypherNode("b")+" OPTIONAL MATCH "+bc+" RETURN b, c.id",
		"MATCH "+d.cypherNode("b")+" MATCH "+bc+" RETURN b, c",
		"MATCH "+ab+" WHERE "+not+d.cypherPath("b", "")+" RETURN a.id, COUNT { "+d.cypherPath("a", "")+" }",
		"MATCH "+ab+" WITH "+pick(d, "a AS b", "b", "b AS z", "DISTINCT b", "b, count(*) AS k", "*")+" MATCH "+bc+" RETURN b.id, c.id",
		"MATCH "+ab+" WITH a AS b, b AS a WHERE "+not+"EXISTS { "+d.cypherPath("b", "")+" } RETURN a.id, b.id",
		"MATCH "+ab+" WITH collect(a) AS found UNWIND found AS b MATCH "+bc+" RETURN c.id",
		"MATCH "+ab+" RETURN a.id, size([b IN [a] WHERE EXISTS { "+bc+" }])",
		"MATCH "+d.cypherNode("b")+" RETURN b.id, size(["+bc+" WHERE "+not+d.cypherPath("c", "")+" | COUNT { (c)--() }])",
		"MATCH "+d.cypherNode("a")+"-[r]->(b) RETURN id(r), r, startNode(r).id",
		"MATCH p = allShortestPaths("+d.cypherNode("a")+"-[*]-"+d.cypherNode("b")+") WHERE a <> b RETURN [x IN nodes(p) | x.id]",
		"MATCH p = "+ab+" WHERE all(x IN nodes(p) WHERE x.id <> "+d.id()+") RETURN length(p), b.id",
		"MATCH "+ab+" RETURN b.id UNION MATCH "+bc+" RETURN b.id",
		"MATCH "+d.cypherNode("a")+", "+d.cypherNode("b")+" WHERE a.id < b.id RETURN count(*)",
		"GRAPH { MATCH "+ab+" }",
		"GRAPH part = GRAPH { MATCH "+ab+" } USE part MATCH (x)--(y) RETURN x.id, y.id")
}

func TestShardsEqualOneEngine(t *testing.T) {
	graphs := 150 * *rounds
	if testing.Short() {
		graphs = 25
	}
	for seed := range uint64(graphs) {
		d := &dice{Rand: rand.New(rand.NewPCG(seed, 11))}
		in, count := d.graph(), pick(d, 1, 2, 2, 3, 5, 5)
		about := fmt.Sprintf("seed %d, %d shards, %v", seed, count, in)
		loaded, err := load(t, in, count)
		require.NoError(t, err, about)
		whole, shards := in.slice(t, 0, 1), loaded
		agree(t, whole, shards, "[]", engine.ShardOptions{}, about)
		for range 16 {
			text, options := d.chain()
			if d.oneIn(3) {
				text, options = d.cypher(), engine.ShardOptions{}
			}
			result, got := agree(t, whole, shards, text, options, fmt.Sprintf("%s %s", options.Where, about))
			// A result is a graph too.
			if d.oneIn(4) && got.shards != nil && len(got.edges) > 3 {
				whole, shards, about = result, got.shards, about+"\nafter "+text
			} else if d.oneIn(3) {
				whole, shards, about = in.slice(t, 0, 1), loaded, about+"\nafresh"
			}
		}
	}
}
