package graphviz

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/calls/layout"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

func path(t *testing.T, nodes int) *Graph {
	t.Helper()
	if !Embedded() {
		t.Skip("run go generate first")
	}
	g := &Graph{Directed: true, Nodes: make([][]Attribute, nodes)}
	for node := range uint32(nodes - 1) {
		g.Edges = append(g.Edges, Edge{From: node, To: node + 1})
	}
	return g
}

func failure(work func()) (err error) {
	defer diag.Catch(&err)
	work()
	return nil
}

func TestDotStacksAPath(t *testing.T) {
	drawing := path(t, 3).Route(kernel.Background(), "dot")
	assert.Equal(t, []layout.Point{{X: 27, Y: 162}, {X: 27, Y: 90}, {X: 27, Y: 18}}, drawing.Nodes)
	assert.Len(t, drawing.Routes[1].Curve, 4)
	assert.InDelta(t, 36, drawing.Routes[1].Tip.Y, 2)
	assert.Empty(t, drawing.Messages)
}

func TestTheLongestPathFitsTheStack(t *testing.T) {
	nodes := path(t, MaxNodes).Place(kernel.Background(), "twopi").Nodes
	assert.NotEqual(t, nodes[0], nodes[MaxNodes-1])
}

func TestValuesStayText(t *testing.T) {
	for _, label := range []string{`"] 0->2 [x="`, `\`, `\"`, "a\\\nb", "\x00}", `<<b>`, "&#0;", "\xff", strings.Repeat("&", 50_000)} {
		g := path(t, 3)
		g.Nodes[1] = []Attribute{{"label", label}, {"fixedsize", "shape"}}
		drawing := g.Place(kernel.Background(), "dot")
		assert.Equal(t, drawing.Nodes[0].X, drawing.Nodes[2].X, label)
		assert.Empty(t, drawing.Messages, label)
	}
}

func TestAnInstanceSeesNoFiles(t *testing.T) {
	path(t, 1)
	in := &instance{run: kernel.Background()}
	defer in.close()
	in.open()
	assert.Zero(t, in.call("fopen", in.newString(t.TempDir()), in.newString("r")))
	assert.Zero(t, in.call("fopen", in.newString("graphviz_test.go"), in.newString("r")))
}

func TestATrapEndsOnlyItsCall(t *testing.T) {
	g := path(t, 2)
	in := &instance{run: kernel.Background()}
	defer in.close()
	in.open()
	assert.True(t, diag.GraphvizFailed.Has(failure(func() { in.call("abort") })))
	assert.Len(t, g.Place(kernel.Background(), "dot").Nodes, 2)
}

func TestCancellationStopsALayout(t *testing.T) {
	g := path(t, MaxNodes)
	path(t, 1).Place(kernel.Background(), "dot")
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	err := failure(func() { g.Place(kernel.NewRun(ctx, kernel.Limits{}), "fdp") })
	assert.True(t, diag.Timeout.Has(err), err)
}

func TestMemoryIsCharged(t *testing.T) {
	g := path(t, MaxNodes)
	err := failure(func() { g.Place(kernel.NewRun(t.Context(), kernel.Limits{MemoryBytes: 40 << 20}), "neato") })
	require.True(t, diag.MemoryLimit.Has(err), err)
	assert.Contains(t, err.Error(), "Graphviz")
}

func TestCallsRunSideBySideAndRepeat(t *testing.T) {
	g := path(t, 12)
	run := kernel.NewRun(t.Context(), kernel.Limits{Threads: 4})
	drawings := make([]Drawing, 8)
	run.Each(len(drawings), func(i int) { drawings[i] = g.Place(run, "neato") })
	for _, drawing := range drawings[1:] {
		assert.Equal(t, drawings[0], drawing)
	}
}
