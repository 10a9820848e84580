package parse_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cockroachdb/datadriven"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
	"github.com/graphistry/libgfql/engine/syntax/cypher"
	"github.com/graphistry/libgfql/engine/syntax/parse"
	"github.com/graphistry/libgfql/engine/syntax/wire"
	"github.com/graphistry/libgfql/engine/value"
)

// TestCases replays testdata/cases. Run it with -rewrite to record new answers, and review the diff.
func TestCases(t *testing.T) {
	datadriven.Walk(t, "testdata/cases", func(t *testing.T, path string) {
		datadriven.RunTest(t, path, func(t *testing.T, d *datadriven.TestData) string {
			answer, err := answer(t, d.Cmd, d.Input)
			if err != nil {
				fault := diag.Coded(err).Locate(d.Input)
				return strings.TrimSpace(fault.Error() + "\n" + fault.Position.Excerpt)
			}
			return answer
		})
	})
}

func answer(t *testing.T, command, input string) (string, error) {
	switch command {
	case "expr":
		e, err := cypher.ParseExpr(input)
		return syntax.Format(e), err
	case "pandas":
		step, err := parse.Query(kernel.Background(), `n(query="""`+input+` """)`)
		if err != nil {
			fault := *diag.Coded(err)
			fault.Pos = fault.Pos.Plus(-len(`n(query="""`))
			return "", &fault
		}
		return syntax.Format(step.(*syntax.Node).Filter.Query), nil
	case "hop":
		step, err := parse.Query(kernel.Background(), input)
		require.NoError(t, err)
		hop, err := wire.Hop(step.(*syntax.Call), &syntax.Gauge{Run: kernel.Background()})
		if err != nil {
			return "", err
		}
		return fmt.Sprintf("seeds=%s wave_front=%t %s", syntax.Format(hop.Seeds), hop.WaveFront, describe(hop.Edge)), nil
	}
	step, err := parse.Query(kernel.Background(), input)
	return describe(step), err
}

// describe spells a tree on one line, leaving out what is not set.
func describe(step syntax.Step) string {
	var parts []string
	add := func(set bool, format string, args ...any) {
		if set {
			parts = append(parts, fmt.Sprintf(format, args...))
		}
	}
	tests := func(what string, tests ...syntax.Expr) {
		for _, test := range tests {
			add(test != nil, "%s{%s}", what, syntax.Format(test))
		}
	}
	filter := func(what string, filter syntax.Filter) {
		tests(what, filter.Match...)
		tests(what+"query", filter.Query)
	}
	named := func(name, variable string) {
		add(name != "", "name=%s", name)
		add(variable != "", "var=%s", variable)
	}
	var kind string
	switch step := step.(type) {
	case *syntax.Cypher:
		return syntax.FormatCypher(step)
	case *syntax.Chain:
		kind = "chain"
		for _, member := range step.Steps {
			parts = append(parts, describe(member))
		}
		tests("where", step.Where...)
		add(step.TrackVars, "track_vars")
	case *syntax.Node:
		kind = "node"
		filter("", step.Filter)
		named(step.Name, step.Var)
	case *syntax.Edge:
		kind = step.Direction.String()
		add(step.Hops != syntax.OneHop, "hops=%v", step.Hops)
		add(step.Output != nil, "output=%v", step.Output)
		filter("", step.Filter)
		filter("source ", step.Source)
		filter("destination ", step.Destination)
		add(step.LabelNodeHops+step.LabelEdgeHops != "" || step.LabelSeeds, "labels=%s,%s,%t", step.LabelNodeHops, step.LabelEdgeHops, step.LabelSeeds)
		named(step.Name, step.Var)
	case *syntax.Call:
		kind = "call " + step.Function
		for _, param := range step.Params {
			add(true, "%s=%s", param.Name, syntax.Format(&syntax.Literal{Value: param.Value}))
		}
	case *syntax.Let:
		kind = "let"
		for _, binding := range step.Bindings {
			add(true, "%s=%s", binding.Name, describe(binding.Query))
		}
	case *syntax.Ref:
		kind, parts = "ref "+step.Name, []string{describe(step.Chain)}
	}
	return kind + "(" + strings.Join(parts, " ") + ")"
}

func TestParams(t *testing.T) {
	params, err := wire.Params(kernel.Background(), `{"i": 1, "f": 1.0, "big": 18446744073709551615, "none": null,
		"days": [{"type": "date", "value": "1970-01-03"}], "plain": {"type": "date", "of": "birth"}}`)
	require.NoError(t, err)
	assert.Equal(t, map[string]value.Value{
		"i": int64(1), "f": 1.0, "big": uint64(1<<64 - 1), "none": nil, "days": value.List{value.Date(2)},
		"plain": value.Map{Keys: []string{"type", "of"}, Values: []value.Value{"date", "birth"}},
	}, params)

	_, err = wire.Params(kernel.Background(), `[1]`)
	assert.True(t, diag.ParameterType.Has(err), err)
	_, err = wire.Params(kernel.Background(), `{"a": }`)
	assert.Equal(t, diag.NoPos, diag.Coded(err).Pos, "a place in the parameters is no place in the query")
}

func TestWhereOption(t *testing.T) {
	conditions, err := wire.Where(kernel.Background(), `[{"neq": {"left": "a.x", "right": "c.x.y"}}]`)
	require.NoError(t, err)
	require.Len(t, conditions, 1)
	assert.Equal(t, "@a.x <> @c.`x.y`", syntax.Format(conditions[0]))
}

func TestValuesOfCalls(t *testing.T) {
	step, err := parse.Query(kernel.Background(), `call('any', {'steps': [n({'a': gt(1)})], 'filter': {'day': date(2020, 1, 2)}, 'count': $n})`)
	require.NoError(t, err)
	params := step.(*syntax.Call).Params

	steps, err := wire.StepOf(params[0].Value, params[0].Pos(), &syntax.Gauge{Run: kernel.Background()})
	require.NoError(t, err)
	assert.Equal(t, "chain(node({a > 1}))", describe(steps))
	tests, err := wire.FilterOf(kernel.Background(), params[1].Value, params[1].Pos())
	require.NoError(t, err)
	assert.Equal(t, "day = date('2020-01-02')", syntax.Format(tests[0]))
	count, err := wire.OperandOf(kernel.Background(), params[2].Value, params[2].Pos())
	require.NoError(t, err)
	assert.Equal(t, "$n", syntax.Format(count))
}

func BenchmarkQuery(b *testing.B) {
	for form, query := range map[string]string{
		"json": `{"type": "Chain", "chain": [{"type": "Node", "filter_dict": {"id": 7}}, ` +
			`{"type": "Edge", "direction": "forward", "hops": 2}, {"type": "Node", "filter_dict": {}}]}`,
		"text":   `[n({'id': 7}), e_forward(hops=2), n()]`,
		"cypher": `MATCH (a {id: 7})-[r]->(b) WHERE b.score > 5 RETURN b.id AS id ORDER BY id LIMIT 10`,
	} {
		b.Run(form, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := parse.Query(kernel.Background(), query); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
