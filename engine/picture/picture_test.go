package picture

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/graphistry/libgfql/engine/calls/layout/graphviz"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

func fromJSON(text string) value.Map {
	return diag.Must(value.ParseJSON(kernel.Background(), text)).(value.Map)
}

// graphOf takes each table as a JSON object of columns. A column called hit is a mark.
func graphOf(t *testing.T, nodes, edges, metadata string) *graph.Graph {
	t.Helper()
	if !graphviz.Embedded() {
		t.Skip("run go generate first")
	}
	table := func(text string) *frame.Table {
		if text == "" {
			return nil
		}
		columns, made := fromJSON(text), &frame.Table{}
		for i, name := range columns.Keys {
			column := expr.ColumnOf(kernel.Background(), name, columns.Values[i].(value.List))
			column.Field.Nullable = name != "hit"
			made.Columns, made.Len = append(made.Columns, column), column.Len()
		}
		return made
	}
	return diag.Must(graph.New(table(nodes), table(edges), graph.Keys{Source: "s", Destination: "d"})).WithMetadata(fromJSON(metadata))
}

func sceneOf(g *graph.Graph) *scene {
	f := newFigure(kernel.Background(), g)
	f.arrange()
	return f.compose()
}

func (s *scene) node(title string) disc {
	return s.discs[slices.IndexFunc(s.discs, func(d disc) bool { return d.tooltip == title })]
}

func (s *scene) texts() (texts []string) {
	for _, c := range s.captions {
		texts = append(texts, c.text)
	}
	return texts
}

const path = `{"s":["a","b"],"d":["b","c"]}`

func TestGivenPositionsKeepTheirShape(t *testing.T) {
	s := sceneOf(graphOf(t, `{"id":["a","b","c","d"],"p":[0,4,4,null],"y":[0,0,3,1]}`, path, `{"bindings":{"point_x":"p"}}`))
	a, b, c := s.node("a").center, s.node("b").center, s.node("c").center
	assert.InDelta(t, 0.75, distance(b, c)/distance(a, b), 0.001)
	assert.Less(t, c.Y, b.Y)
	assert.Greater(t, s.node("d").center.Y, a.Y)
	require.Len(t, s.arrows, 2)
	assert.InDelta(t, s.node("b").radius, distance(s.arrows[0].head[0], b), 3)
}

func TestASmallHierarchyRunsLeftToRight(t *testing.T) {
	s := sceneOf(graphOf(t, "", path, `{"name":"Title"}`))
	assert.Less(t, s.node("a").center.X, s.node("b").center.X)
	assert.Equal(t, s.node("a").center.Y, s.node("c").center.Y)
	assert.ElementsMatch(t, []string{"a", "b", "c", "Title"}, s.texts())
}

func TestEncodings(t *testing.T) {
	const nodes = `{"id":["a","b","c"],"k":["x","y",null],"v":[0.0,5.0,10.0],"css":["red","#00f","rgb(0, 128, 0)"],"type":["t","u","t"]}`
	for encoding, want := range map[string][]color.NRGBA{
		`"column":"k","categorical_mapping":{"y":"red"},"default_mapping":"black"`: rgb(0, 0xff0000, 0),
		`"column":"v","palette":["black","#0000fe"],"as_continuous":true`:          rgb(0, 0x7f, 0xfe),
		`"column":"v","palette":["black","white"],"as_categorical":true`:           rgb(0, 0xffffff, 0),
		`"column":"css"`:  rgb(0xff0000, 0xff, 0x8000),
		`"column":"k"`:    {categoryColors()[0], categoryColors()[1], leftOver},
		`"column":"gone"`: {categoryColors()[0], categoryColors()[1], categoryColors()[0]},
	} {
		s := sceneOf(graphOf(t, nodes, path, `{"encodings":{"point_color":{`+encoding+`},"point_size":{"column":"v"}}}`))
		assert.Equal(t, want, []color.NRGBA{s.node("a").fill, s.node("b").fill, s.node("c").fill}, encoding)
		assert.IsIncreasing(t, []float64{s.node("a").radius, s.node("b").radius, s.node("c").radius})
	}
}

func TestMarksAreRingedAndListed(t *testing.T) {
	s := sceneOf(graphOf(t, `{"id":["a","b","c"],"hit":[false,true,false],"plain":[true,false,false]}`,
		`{"s":["a","b"],"d":["b","c"],"hit":[true,false]}`, `{}`))
	assert.ElementsMatch(t, []string{"a", "b", "c", "hit", "hit"}, s.texts())
	assert.Equal(t, s.node("b").center, s.node("").center)
	assert.Equal(t, markColors()[0], s.node("").outline)
	assert.Equal(t, markColors()[0], s.arrows[1].color)
}

func TestParallelEdgesDoNotFanOutWithoutEnd(t *testing.T) {
	ones, marks := "["+strings.Repeat("1,", 999)+"1]", "["+strings.Repeat("false,", 999)+"true]"
	s := sceneOf(graphOf(t, "", `{"s":`+ones+`,"d":`+ones+`,"hit":`+marks+`}`, `{}`))
	require.Len(t, s.arrows, 4+1, "four loops and the key of the mark")
	assert.Equal(t, markColors()[0], s.arrows[3].color)
}

func TestTextStaysText(t *testing.T) {
	g := graphOf(t, `{"id":["<script>x</script>","\"]; a->b \\N &amp;","]]>\u0000\uffff"]}`,
		`{"s":["<script>x</script>"],"d":["<script>x</script>"],"l":["</title><a/>"]}`, `{"name":"<b>","bindings":{"edge_label":"l"}}`)
	decoder := xml.NewDecoder(bytes.NewReader(Draw(kernel.Background(), g, "svg")))
	var texts []string
	for token, err := decoder.Token(); !errors.Is(err, io.EOF); token, err = decoder.Token() {
		require.NoError(t, err)
		switch token := token.(type) {
		case xml.StartElement:
			assert.Contains(t, strings.Fields("svg rect g path polygon circle text title"), token.Name.Local)
		case xml.CharData:
			texts = append(texts, string(token))
		}
	}
	assert.Subset(t, texts, []string{"<script>x</script>", `"]; a->b \N &amp;`, "]]> \ufffd", "</title><a/>", "<b>"})
}

func TestPNGPaintsTheScene(t *testing.T) {
	g := graphOf(t, "", path, `{}`)
	s := sceneOf(g)
	painted, err := png.Decode(bytes.NewReader(Draw(kernel.Background(), g, "png")))
	require.NoError(t, err)
	at := func(p point) color.Color {
		return color.NRGBAModel.Convert(painted.At(int((p.X-s.frame.X)*density), int((p.Y-s.frame.Y)*density)))
	}
	assert.Equal(t, plainNode, at(s.node("b").center))
	assert.Equal(t, paper, at(point{X: s.frame.X, Y: s.frame.Y}))
	assert.NotEqual(t, paper, at(along(s.arrows[0].curve, 0.5)))
}

func TestOddGraphsGiveFinitePictures(t *testing.T) {
	for _, tables := range [][2]string{
		{`{"id":[]}`, `{"s":[],"d":[]}`}, {`{"id":["a"]}`, ""}, {`{"id":["a",null,"a","b"]}`, path}, {"", `{"s":[1,1,1,2],"d":[1,2,2,1]}`},
		{`{"id":["a","b","c"],"x":[1,1,1],"y":[2,2,2]}`, path}, {`{"id":["a","b","c"],"x":[1e308,-1e308,0.0],"y":[0.0,1e-320,0.0]}`, path},
		{`{"id":["a","b","c"],"x":["p","q","r"],"y":[1,2,3]}`, path},
	} {
		g := graphOf(t, tables[0], tables[1], `{}`)
		assert.NotContains(t, string(Draw(kernel.Background(), g, "svg")), "NaN", tables)
		assert.Less(t, math.Max(sceneOf(g).frame.Width, sceneOf(g).frame.Height), float64(longestSide), tables)
		assert.NotEmpty(t, Draw(kernel.Background(), g, "png"))
	}
}

func TestFaults(t *testing.T) {
	draw := func(run *kernel.Run, g *graph.Graph, format string) (err error) {
		defer diag.Catch(&err)
		Draw(run, g, format)
		return nil
	}
	run, small := kernel.Background(), graphOf(t, "", path, `{}`)
	large := graphOf(t, `{"id":[`+strings.Repeat("1,", graphviz.MaxNodes)+`2]}`, "", `{}`)
	miscolored := graphOf(t, "", path, `{"encodings":{"point_color":{"column":"id","palette":["\"/><a"]}}}`)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.True(t, diag.InvalidArgument.Has(draw(run, small, "pdf")))
	assert.True(t, diag.LimitExceeded.Has(draw(run, large, "svg")))
	assert.True(t, diag.InvalidValue.Has(draw(run, miscolored, "svg")))
	assert.True(t, diag.Cancelled.Has(draw(kernel.NewRun(ctx, kernel.Limits{}), small, "png")))
	assert.True(t, diag.MemoryLimit.Has(draw(kernel.NewRun(t.Context(), kernel.Limits{MemoryBytes: 1 << 20}), small, "png")))
}
