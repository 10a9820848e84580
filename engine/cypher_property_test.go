package engine_test

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/frame"
)

var cypherRounds = flag.Int("cypher-rounds", 1, "multiplies the number of random Cypher queries")

// multigraph has nodes 0, 1, ... with a column v, and edges with their row as id, and a column w.
type multigraph struct{ v, src, dst, w []int }

// randomMultigraph has self-loops, parallel edges and nulls, and low nodes have the most edges.
func randomMultigraph(random *rand.Rand, nodes, edges, values int) (g multigraph) {
	for range nodes {
		g.v = append(g.v, random.IntN(values+1)+null)
	}
	loops := random.IntN(3) > 0
	for range edges {
		from, to := random.IntN(nodes), min(random.IntN(nodes), random.IntN(2*nodes))
		if from != to || loops {
			g.src, g.dst, g.w = append(g.src, from), append(g.dst, to), append(g.w, random.IntN(3))
		}
	}
	return g
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

func (m multigraph) build(t testing.TB) *engine.Graph {
	types := make([]string, len(m.w))
	for i, w := range m.w {
		types[i] = "T" + strconv.Itoa(w)
	}
	nodes := &frame.Table{Len: len(m.v), Columns: []*frame.Column{integers("id", upTo(len(m.v))), integers("v", m.v)}}
	edges := &frame.Table{Len: len(m.w), Columns: []*frame.Column{
		integers("s", m.src), integers("d", m.dst), integers("id", upTo(len(m.w))), integers("w", m.w), textColumn("type", types),
	}}
	g, err := engine.NewGraphOfFrames(nodes, edges, engine.Keys{Source: "s", Destination: "d"})
	require.NoError(t, err)
	return g
}

// sketch is a pattern on nodes n0, n1, ... and links e0, e1, ...
type sketch struct {
	least []int // the least v of each node, or null for any
	links []sketchLink
}

type sketchLink struct {
	from, to    int
	arrow       string
	least, most int
	trail       bool
	w           int // or null for any
}

func randomSketch(random *rand.Rand, mostLinks, mostHops int) (s sketch) {
	for range 1 + random.IntN(mostLinks) {
		link := sketchLink{arrow: []string{"->", "->", "<-", "--"}[random.IntN(4)], least: 1, most: 1, w: max(null, random.IntN(9)-6)}
		end := func(fresh bool) int {
			if fresh || len(s.least) == 0 {
				s.least = append(s.least, max(null, random.IntN(9)-6))
				return len(s.least) - 1
			}
			return max(random.IntN(len(s.least)), (len(s.least)-1)*random.IntN(2))
		}
		link.from = end(random.IntN(12) == 0)
		link.to = end(random.IntN(5) > 0)
		if link.trail = random.IntN(6) == 0; link.trail {
			link.least = random.IntN(3)
			link.most = max(link.least, 1+random.IntN(mostHops))
		}
		s.links = append(s.links, link)
	}
	return s
}

func (l sketchLink) text(name string) string {
	if l.w != null && (l.from+l.to)%2 == 0 {
		name += fmt.Sprintf(":T%d", l.w)
	}
	if l.trail {
		name += fmt.Sprintf("*%d..%d", l.least, l.most)
	}
	if l.w != null && (l.from+l.to)%2 == 1 {
		name += fmt.Sprintf(" {w: %d}", l.w)
	}
	return fmt.Sprintf("(n%d)%s-[%s]-%s(n%d)", l.from, strings.Trim(l.arrow, "->"), name, strings.Trim(l.arrow, "<-"), l.to)
}

func (s sketch) text() string {
	var patterns []string
	for i, link := range s.links {
		patterns = append(patterns, link.text(fmt.Sprintf("e%d", i)))
	}
	text := strings.Join(patterns, ", ") + " WHERE true"
	for node, least := range s.least {
		if least != null {
			text += fmt.Sprintf(" AND n%d.v >= %d", node, least)
		}
	}
	return text
}

// eachMatch tries every node for every variable, and every trail for every link.
func (m multigraph) eachMatch(s sketch, visit func(nodes []int, trails [][]int)) {
	nodes, trails, used := make([]int, len(s.least)), make([][]int, len(s.links)), make([]bool, len(m.w))
	var walk func(link, at int)
	walk = func(link, at int) {
		l := s.links[link]
		if length := len(trails[link]); at == nodes[l.to] && length >= l.least && link+1 == len(s.links) {
			visit(nodes, trails)
		} else if at == nodes[l.to] && length >= l.least {
			walk(link+1, nodes[s.links[link+1].from])
		}
		for edge, w := range m.w {
			along, against := m.src[edge] == at && l.arrow != "<-", m.dst[edge] == at && l.arrow != "->"
			if (along || against) && !used[edge] && (l.w == null || l.w == w) && len(trails[link]) < l.most {
				used[edge], trails[link] = true, append(trails[link], edge)
				walk(link, m.src[edge]+m.dst[edge]-at)
				used[edge], trails[link] = false, trails[link][:len(trails[link])-1]
			}
		}
	}
	var assign func(node int)
	assign = func(node int) {
		if node == len(nodes) {
			walk(0, nodes[s.links[0].from])
			return
		}
		for id, v := range m.v {
			if nodes[node] = id; v >= s.least[node] {
				assign(node + 1)
			}
		}
	}
	assign(0)
}

// sketchKey is an expression on a match, and its value.
type sketchKey struct {
	text string
	of   func(nodes []int, trails [][]int) int
}

func (m multigraph) randomKeys(random *rand.Rand, s sketch) (keys []sketchKey) {
	for range random.IntN(4) {
		n, e := random.IntN(len(s.least)), random.IntN(len(s.links))
		switch choice := random.IntN(6); {
		case choice < 3:
			keys = append(keys, sketchKey{fmt.Sprintf("n%d.v", n), func(nodes []int, _ [][]int) int { return m.v[nodes[n]] }})
		case choice < 5:
			keys = append(keys, sketchKey{fmt.Sprintf("n%d.id", n), func(nodes []int, _ [][]int) int { return nodes[n] }})
		case s.links[e].trail:
			keys = append(keys, sketchKey{fmt.Sprintf("size(e%d)", e), func(_ []int, trails [][]int) int { return len(trails[e]) }})
		default:
			keys = append(keys, sketchKey{fmt.Sprintf("e%d.id", e), func(_ []int, trails [][]int) int { return trails[e][0] }})
		}
	}
	return keys
}

func returning(keys []sketchKey) (items string) {
	for i, key := range keys {
		items += fmt.Sprintf("%s AS k%d, ", key.text, i)
	}
	return items
}

// requireBag holds a query to some rows: cold, warm and without rewrites.
func requireBag(t *testing.T, m multigraph, query string, want []string) {
	t.Helper()
	g := m.build(t)
	slices.Sort(want)
	for _, options := range []engine.Options{{}, {}, {NoRewrites: true}} {
		require.Equal(t, strings.Join(want, "; "), bag(t, g, query, options), "%s\non %+v\nwith %+v", query, m, options)
	}
}

func TestCypherEqualsTheNaiveMatcher(t *testing.T) {
	for seed := range uint64(400 * *cypherRounds) {
		random := rand.New(rand.NewPCG(seed, 1))
		m, s := randomMultigraph(random, 1+random.IntN(4), 1+random.IntN(8), 3), randomSketch(random, 4, 4)
		keys, counts := m.randomKeys(random, s), map[string]int{}
		m.eachMatch(s, func(nodes []int, trails [][]int) {
			row := ""
			for _, key := range keys {
				row += strings.Replace(strconv.Itoa(key.of(nodes, trails)), "-1", "null", 1) + " "
			}
			counts[row]++
		})
		var listed, counted, distinct []string
		for row, count := range counts {
			listed, distinct = append(listed, slices.Repeat([]string{row + "0"}, count)...), append(distinct, row+"0")
			counted = append(counted, row+strconv.Itoa(count))
		}
		if len(keys) == 0 && counted == nil {
			counted = []string{"0"}
		}
		requireBag(t, m, "MATCH "+s.text()+" RETURN "+returning(keys)+"0", listed)
		requireBag(t, m, "MATCH "+s.text()+" RETURN "+returning(keys)+"count(*)", counted)
		requireBag(t, m, "MATCH "+s.text()+" RETURN DISTINCT "+returning(keys)+"0", distinct)
	}
}

func TestShortestPathsAreTheShortestTrails(t *testing.T) {
	for seed := range uint64(120 * *cypherRounds) {
		random := rand.New(rand.NewPCG(seed, 2))
		m := randomMultigraph(random, 1+random.IntN(6), 1+random.IntN(8), 3)
		link := sketchLink{0, 1, []string{"->", "<-", "--"}[random.IntN(3)], random.IntN(2), 1 + random.IntN(6), true, max(null, random.IntN(9)-6)}
		shortest := map[[2]int][][]int{}
		m.eachMatch(sketch{[]int{null, null}, []sketchLink{link}}, func(nodes []int, trails [][]int) {
			pair := [2]int(nodes)
			if best := shortest[pair]; best == nil || len(trails[0]) < len(best[0]) {
				shortest[pair] = [][]int{slices.Clone(trails[0])}
			} else if len(trails[0]) == len(best[0]) {
				shortest[pair] = append(best, slices.Clone(trails[0]))
			}
		})
		var all, lengths []string
		for pair, trails := range shortest {
			lengths = append(lengths, fmt.Sprintf("%d %d %d", pair[0], pair[1], len(trails[0])))
			for _, trail := range trails {
				all = append(all, fmt.Sprintf("%d %d %s", pair[0], pair[1], strings.ReplaceAll(fmt.Sprint(trail), " ", ",")))
			}
		}
		const listed = ") RETURN n0.id, n1.id, [edge IN relationships(p) | edge.id]"
		first := bag(t, m.build(t), "MATCH p = shortestPath("+link.text("")+listed)
		for _, before := range []string{"", "MATCH (n0) ", "MATCH (n1) ", "MATCH (n0), (n1) "} {
			requireBag(t, m, before+"MATCH p = allShortestPaths("+link.text("")+listed, all)
			requireBag(t, m, before+"MATCH p = shortestPath("+link.text("")+") RETURN n0.id, n1.id, length(p)", lengths)
			require.Equal(t, first, bag(t, m.build(t), before+"MATCH p = shortestPath("+link.text("")+listed))
		}
	}
}

// randomCypher puts a random pattern in one of the places where a pattern may stand.
func randomCypher(random *rand.Rand, m multigraph, mostLinks int) string {
	s := randomSketch(random, mostLinks, 2)
	for i := 1; i < len(s.links); i++ {
		s.links[i].from = min(s.links[i].from, max(s.links[i-1].from, s.links[i-1].to))
	}
	pattern, keys, last := s.text(), returning(m.randomKeys(random, s)), s.links[len(s.links)-1].to
	for node := range s.least {
		if !strings.Contains(pattern, fmt.Sprintf("(n%d)", node)) {
			return randomCypher(random, m, mostLinks)
		}
	}
	pattern += []string{
		"", "", "", " AND n0.id = 1", " AND nL.id < 3", " AND n0.v < nL.v", " AND n0.id % 7 = 0", " AND (n0.v = 1 OR nL.v IS NULL)",
		" AND n0 <> nL", " AND nL.id <> n0.id AND nM <> n0",
	}[random.IntN(10)]
	pattern = strings.ReplaceAll(pattern, "nM", fmt.Sprintf("n%d", random.IntN(len(s.least))))
	query := []string{
		"MATCH {p} RETURN {k}count(*)",
		"MATCH {p} RETURN {k}count(nL), sum(nL.v), min(n0.id), count(DISTINCT nL.v)",
		"MATCH {p} RETURN {k}count(DISTINCT nL), max(n0.v)",
		"MATCH {p} RETURN DISTINCT {k}nL.id",
		"MATCH {p} WITH n0 AS a, nL.v AS v WHERE a.v <> 1 RETURN v, count(*) AS k ORDER BY k DESC, v LIMIT 3",
		"MATCH {p} RETURN n0.id AS a, nL.v AS b ORDER BY b DESC, a SKIP 2 LIMIT 9",
		"MATCH {p} WITH nL LIMIT 5 RETURN count(*)",
		"MATCH (n0) OPTIONAL MATCH {p} RETURN {k}count(*), count(nL)",
		"MATCH (nL)<--() MATCH {p} RETURN {k}count(*)",
		"MATCH (n0) WHERE EXISTS { MATCH {p} } RETURN n0.id",
		"MATCH (nL) WHERE NOT EXISTS { MATCH {p} RETURN 1 } RETURN count(*)",
		"MATCH (n0) RETURN n0.id, COUNT { MATCH {p} }",
		"MATCH (n0) WHERE n0.id < 20 RETURN n0.id, COUNT { MATCH {p} RETURN DISTINCT nL }",
		"UNWIND [0, 1.0, 2, 2, null, 'x'] AS x MATCH {p} AND n0.id = x RETURN x, count(*)",
		"MATCH (x), {p} AND x.id < 3 AND x.v = nL.v + 1 RETURN x.id, count(*)",
		"MATCH p = {p} RETURN {k}[n IN nodes(p) | n.id]",
		"UNWIND [1, 2] AS x RETURN x, COUNT { MATCH {p} }, EXISTS { MATCH {p} }",
		"MATCH {p} RETURN n0.id % 3, nL.v > 0, count(*), sum(n0.v * (nL.id % 2)), max([n0 IN [nL] | n0.v])",
		"MATCH {p} RETURN n0.v AS x, nL.v, count(*)",
	}[random.IntN(19)]
	return strings.ReplaceAll(strings.NewReplacer("{p}", pattern, "{k}", keys).Replace(query), "nL", fmt.Sprintf("n%d", last))
}

func TestRewritesChangeNoAnswer(t *testing.T) {
	for seed := range uint64(300 * *cypherRounds) {
		random := rand.New(rand.NewPCG(seed, 3))
		nodes := []int{5, 40, 300}[seed%3]
		m := randomMultigraph(random, nodes, min(3*nodes, 500), 3)
		g, query := m.build(t), randomCypher(random, m, 3)
		require.Equal(t, bag(t, m.build(t), query, engine.Options{NoRewrites: true}), bag(t, g, query), "seed %d: %s", seed, query)
	}
}

// The graphs here are large enough to come in several parts, and for a cold search to scan.
func TestRowOrderDependsOnNeitherThreadsNorIndexes(t *testing.T) {
	m := randomMultigraph(rand.New(rand.NewPCG(0, 4)), 20_000, 36_000, 40)
	queries := []string{
		"MATCH (a)-[e]->(b) RETURN a.v, sum(1.0 / (1 + b.id)), avg(e.id / 7.0), stDev(b.id), collect(e.w)[..5]",
		"MATCH (a)--(b)--(c) RETURN a.v, c.v, sum(0.1 * b.v)",
		"MATCH (a)-[e]->(b) RETURN e.id ORDER BY a.v, e.type DESC",
		"MATCH (a)-[e]->(b) RETURN e.id ORDER BY e.type DESC LIMIT 300",
		"MATCH (a)-->(b) RETURN b.id, count(*) AS k ORDER BY k DESC LIMIT 40",
	}
	for seed := range uint64(12 * *cypherRounds) {
		queries = append(queries, randomCypher(rand.New(rand.NewPCG(seed, 5)), m, 2))
	}
	warm := m.build(t)
	for _, query := range queries {
		want := answer(t, m.build(t), query, engine.Options{Threads: 1})
		require.Equal(t, want, answer(t, warm, query, engine.Options{Threads: 5}), query)
	}
}

func TestOrderByIsAStableSortByValue(t *testing.T) {
	random := rand.New(rand.NewPCG(0, 6))
	for _, count := range []int{40, 3000, 40_000} {
		texts, numbers := make([]string, count), make([]int, count)
		for i := range texts {
			texts[i], numbers[i] = "shared "+strings.Repeat("ab", random.IntN(count%7+1))+strconv.Itoa(random.IntN(30)), random.IntN(900)*random.IntN(9)+null
		}
		nodes := &frame.Table{Len: count, Columns: []*frame.Column{integers("id", upTo(count)), textColumn("text", texts), integers("v", numbers)}}
		g, err := engine.NewGraphOfFrames(nodes, nil, engine.Keys{})
		require.NoError(t, err)
		// As unsigned, null is the greatest.
		byNumber := func(a, b int) int { return cmp.Compare(uint(numbers[a]), uint(numbers[b])) }
		for keys, compare := range map[string]func(a, b int) int{
			"n.text":                func(a, b int) int { return strings.Compare(texts[a], texts[b]) },
			"n.text DESC, n.v":      func(a, b int) int { return cmp.Or(strings.Compare(texts[b], texts[a]), byNumber(a, b)) },
			"n.v DESC":              func(a, b int) int { return byNumber(b, a) },
			"n.v / 2.0 - 9, n.text": func(a, b int) int { return cmp.Or(byNumber(a, b), strings.Compare(texts[a], texts[b])) },
		} {
			var want []string
			for _, id := range slices.SortedStableFunc(slices.Values(upTo(count)), compare) {
				want = append(want, strconv.Itoa(id))
			}
			require.Equal(t, want, answerRows(t, g, "MATCH (n) RETURN n.id ORDER BY "+keys), keys)
			require.Equal(t, want[3:33], answerRows(t, g, "MATCH (n) RETURN n.id ORDER BY "+keys+" SKIP 3 LIMIT 30"), keys)
		}
	}
}

func TestGroupsAreCountedInOrderOfFirstAppearance(t *testing.T) {
	m := randomMultigraph(rand.New(rand.NewPCG(0, 7)), 5000, 70_000, 20)
	var order []string
	counts := map[string]int{}
	for edge, w := range m.w {
		key := strings.ReplaceAll(fmt.Sprintf("T%d %d %d", w, m.v[m.src[edge]], m.v[m.dst[edge]]), "-1", "null")
		if counts[key]++; counts[key] == 1 {
			order = append(order, key)
		}
	}
	for i, key := range order {
		order[i] += " " + strconv.Itoa(counts[key])
	}
	require.Equal(t, order, answerRows(t, m.build(t), "MATCH (a)-[e]->(b) RETURN e.type, a.v, b.v, count(*)", engine.Options{Threads: 3}))
}
