package engine_test

import (
	"context"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/value"
)

// awkwardGraph has repeated, null and dangling ids, loops, parallel edges, and the extremes of many types.
func awkwardGraph(t testing.TB) *engine.Graph {
	return graphOf(t,
		[]col{
			{"s", text, `"a","a","b","c","c","d",null,"z","e","b"`},
			{"d", text, `"b","b","c","a","c","e","a","a","b","d"`},
			{"type", text, `"R","R","S","R","S",null,"R","","R","S"`},
			{"w", float, `1,2,0.5,3,1,2,1,1,4,1e300`},
			{"v", integer, `1,null,3,-4,0,9223372036854775807,1,2,3,3`},
		},
		col{"id", text, `"a","b","c","d","e","a",null,""`},
		col{"type", &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: text}, `"A","B","A",null,"B","A","C",""`},
		col{"v", integer, `1,2,null,0,-9223372036854775808,9223372036854775807,3,2`},
		col{"u", arrow.PrimitiveTypes.Uint64, `1,2,3,4,5,null,18446744073709551615,0`},
		col{"x", float, `0.5,"NaN","Inf",-0.0,null,1e308,-1,2`},
		col{"y", arrow.PrimitiveTypes.Float32, `1,2,3,4,5,6,7,8`},
		col{"name", arrow.BinaryTypes.LargeString, `"Ada","ß\u0000İ","😀",""," 12 ",null,"2024-02-29","<a>"`},
		col{"ok", arrow.FixedWidthTypes.Boolean, `true,false,null,true,true,false,null,true`},
		col{"t", &arrow.TimestampType{Unit: arrow.Second, TimeZone: "Europe/Paris"}, `0,1711846800,null,-62135596800,9223372036854775807,1,2,3`},
		col{"day", arrow.FixedWidthTypes.Date32, `0,19782,null,-2147483648,2147483647,1,2,3`},
		col{"span", arrow.FixedWidthTypes.Duration_ns, `0,1,null,-9223372036854775808,9223372036854775807,5,6,7`},
		col{"price", &arrow.Decimal128Type{Precision: 30, Scale: 2}, `"1.50","-0.01",null,"0","9999999999999999999999.99","2","3","4"`},
		col{"tags", arrow.ListOf(integer), `[1,2],[],null,[null],[3],[1,2],[0],[2,1]`},
		col{"pair", arrow.StructOf(arrow.Field{Name: "v", Type: integer, Nullable: true}), `{"v":1},null,{"v":null},{"v":2},{"v":1},null,null,null`},
		col{"raw", arrow.BinaryTypes.Binary, `"/w==","",null,"YQ==","YQ==","",null,""`},
		col{"none", arrow.Null, `null,null,null,null,null,null,null,null`},
	)
}

var awkwardParams = map[string]value.Value{"i": int64(2), "s": "a", "l": value.List{"a", int64(1), nil}, "z": nil}

// corpus returns queries of every feature, all of which succeed.
func corpus(t testing.TB) (queries []string) {
	content, err := os.ReadFile("testdata/queries.txt")
	require.NoError(t, err)
	for line := range strings.Lines(string(content)) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			queries = append(queries, line)
		}
	}
	return queries
}

// twister swaps a query's words and literals for others that are likely to parse in their place,
// which changing bytes seldom does.
type twister struct {
	token *regexp.Regexp
	// after holds, for each token of the corpus, those that follow it.
	after map[string][]string
}

var (
	extremes = strings.Fields(`0 1 -1 2 3 64 10000 2147483647 4294967296 9223372036854775807 -9223372036854775808 0.0 0.5 1e308 -1e308 1e-320
		null None true True False '' 'a' '😀' [] [null] [[1],2] {} $i $s $l $z`)
	awkwardColumns = strings.Fields("id type v u x y name ok t day span price tags pair raw none s d w")
)

func newTwister(queries []string) twister {
	t := twister{regexp.MustCompile(`'\w*'|\d[\d.e]*\b|\w+|[<>=!~]+|\S`), map[string][]string{}}
	for _, query := range queries {
		tokens := t.token.FindAllString(query, -1)
		for i, token := range tokens[1:] {
			if !slices.Contains(t.after[tokens[i]], token) {
				t.after[tokens[i]] = append(t.after[tokens[i]], token)
			}
		}
	}
	return t
}

func (t twister) twist(query string, random *rand.Rand) string {
	for range 1 + random.IntN(3) {
		spans := t.token.FindAllStringIndex(query, -1)
		if len(spans) < 2 {
			break
		}
		at := 1 + random.IntN(len(spans)-1)
		for tries := 0; tries < 8 && strings.ContainsAny(query[spans[at][0]:spans[at][1]], "()[]{},:."); tries++ {
			at = 1 + random.IntN(len(spans)-1)
		}
		before, token := query[spans[at-1][0]:spans[at-1][1]], query[spans[at][0]:spans[at][1]]
		choices, word := t.after[before], strings.Trim(token, "'")
		switch {
		case slices.Contains(awkwardColumns, word) && (before == "." || word != token || len(word) > 1):
			choices = []string{strings.Replace(token, word, awkwardColumns[random.IntN(len(awkwardColumns))], 1)}
		case choices == nil || token[0] >= '0' && token[0] <= '9' || random.IntN(8) == 0:
			choices = extremes
		}
		query = query[:spans[at][0]] + choices[random.IntN(len(choices))] + query[spans[at][1]:]
	}
	return query
}

// processorTime is what the process has used, which unlike the clock does not depend on the machine's load.
func processorTime(t *testing.T) time.Duration {
	var usage syscall.Rusage
	require.NoError(t, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano())
}

// exercise does all that a host can do with a query, and returns the errors.
func exercise(ctx context.Context, g *engine.Graph, query *engine.Query, options engine.Options) (faults []error) {
	_, explaining := g.Explain(ctx, query, options)
	result, running := g.Run(ctx, query, options)
	if faults = append(faults, explaining, running, g.Validate(ctx, query, options)); running != nil {
		return faults
	}
	for _, which := range []engine.Which{engine.Nodes, engine.Edges, engine.Rows} {
		_, err := result.Table(ctx, which)
		faults = append(faults, err)
	}
	_, counting := result.CountPaths(ctx)
	paths, listing := result.Paths(ctx, engine.PathOptions{Limit: new(int64(50))})
	if listing == nil {
		_, listing = paths.Next(ctx)
	}
	return append(faults, counting, listing)
}

// FuzzRun runs whatever parses. The twist, unless 0, changes some tokens first and picks the options.
// What it does depends on the corpus, so keep a failing query as it is printed, with twist 0.
func FuzzRun(f *testing.F) {
	good := corpus(f)
	for i, query := range good {
		f.Add(query, uint32(0))
		f.Add(query, uint32(i+1))
	}
	twister, warm := newTwister(good), awkwardGraph(f)
	const probe = "MATCH (a)-[e]->(b) RETURN a.v, e.w, b.name"
	want := answer(f, warm, probe)
	f.Fuzz(func(t *testing.T, source string, twist uint32) {
		g, options := warm, engine.Options{Params: awkwardParams, Timeout: 50 * time.Millisecond, MemoryLimit: 16 << 20}
		if twist != 0 {
			random := rand.New(rand.NewPCG(uint64(twist), 0))
			source = twister.twist(source, random)
			options.NoRewrites, options.Analyze = random.IntN(4) == 0, random.IntN(4) == 0
			options.Strictness = engine.Strictness(random.IntN(4))
		}
		started := processorTime(t)
		query, err := engine.Prepare(source)
		faults := []error{err}
		if err == nil {
			if twist%4 == 0 {
				g = awkwardGraph(t)
			}
			faults = exercise(t.Context(), g, query, options)
			require.Equal(t, want, answer(t, g, probe), source)
		}
		for _, fault := range faults {
			require.False(t, fault != nil && diag.Coded(fault).Kind == diag.Internal, "%s\n%v", source, fault)
		}
		require.Less(t, processorTime(t)-started, 5*time.Second, source)
	})
}

func TestTheQueriesThatSeedFuzzingAllRun(t *testing.T) {
	g := awkwardGraph(t)
	for _, query := range corpus(t) {
		if _, err := try(t, g, query, engine.Options{Params: awkwardParams}); err != nil {
			t.Errorf("%s\n%v", query, err)
		}
	}
}
