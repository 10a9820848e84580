package calls

import (
	"slices"

	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/value"
)

func metadataCalls() []*spec {
	specs := []*spec{
		{
			name: "bind", doc: "Names the columns that link the graph, or that a picture of it should read.",
			params: bindParams(), run: bindColumns,
		},
		labelCall("name", "Names the graph."),
		labelCall("description", "Describes the graph."),
		{
			name: "encode_axis", doc: "Records the axes or rings to draw behind the graph.",
			params: []param{{name: "rows", kind: listOf(dictionary), fallback: value.List{}, doc: "One entry for each axis."}},
			run: func(c *invocation) *graph.Graph {
				return recorded(c.graph, "encodings", "axis", withEntry(value.Map{}, "rows", c.value("rows")))
			},
		},
	}
	for _, channel := range []string{"color", "size", "opacity", "icon", "label", "title"} {
		specs = append(specs, encodeCall("point", channel, nodeColumn), encodeCall("edge", channel, edgeColumn))
	}
	return append(specs, encodeCall("edge", "weight", edgeColumn))
}

func labelCall(name, doc string) *spec {
	return &spec{
		name: name, doc: doc,
		params: []param{{name: name, kind: text, required: true, doc: "The text to keep."}},
		run: func(c *invocation) *graph.Graph {
			return c.graph.WithMetadata(withEntry(c.graph.Metadata, name, c.value(name)))
		},
	}
}

func bindParams() []param {
	params := []param{
		{name: "node", kind: text, doc: "The node ids. A graph without a node table gives this name to the column that it derives."},
		{name: "source", kind: edgeColumn, doc: "The id of the node that each edge leaves."},
		{name: "destination", kind: edgeColumn, doc: "The id of the node that each edge reaches."},
		{name: "edge", kind: edgeColumn, doc: "The edge ids."},
	}
	for _, channel := range []string{"title", "label", "color", "weight", "size", "opacity", "icon", "x", "y", "longitude", "latitude"} {
		params = append(params, param{name: "point_" + channel, kind: nodeColumn, doc: "Each node's " + channel + "."})
	}
	for _, channel := range []string{"title", "label", "color", "weight", "size", "opacity", "icon", "source_color", "destination_color"} {
		params = append(params, param{name: "edge_" + channel, kind: edgeColumn, doc: "Each edge's " + channel + "."})
	}
	return params
}

func bindColumns(c *invocation) *graph.Graph {
	g, keys := c.graph, c.graph.Keys
	keyed := map[string]*string{"node": &keys.Node, "source": &keys.Source, "destination": &keys.Destination, "edge": &keys.Edge}
	for _, arg := range c.given {
		if key := keyed[arg.Name]; key != nil {
			*key = arg.Value.(string)
		} else {
			g = recorded(g, "bindings", arg.Name, arg.Value)
		}
	}
	if keys == g.Keys {
		return g
	}
	if !g.DerivesNodes() {
		c.requireColumn(c.nodes(), "node", keys.Node, c.posOf("node"))
		return relinked(g, c.nodes().Selected(), selectedEdges(g), keys)
	}
	return relinked(g, nil, selectedEdges(g), keys)
}

func encodeCall(element, channel string, column kind) *spec {
	params := []param{{name: "column", kind: column, required: true, doc: "The column to read."}}
	shown := number
	if channel == "color" || channel == "icon" {
		shown = text
	}
	if channel != "label" && channel != "title" {
		params = append(params,
			param{name: "categorical_mapping", kind: dictionaryOf(shown), doc: "What to show for each value."},
			param{name: "default_mapping", kind: shown, doc: "What to show for other values."})
	}
	switch channel {
	case "color":
		params = append(params,
			param{name: "palette", kind: listOf(text), doc: "The colours to use."},
			param{name: "as_categorical", kind: boolean, doc: "Give each value one of the palette's colours."},
			param{name: "as_continuous", kind: boolean, doc: "Blend the palette over the range of the values."})
	case "icon":
		params = append(params,
			param{name: "continuous_binning", kind: listOf(list), doc: "Pairs of an upper bound, or null for none, and an icon."},
			param{name: "as_text", kind: boolean, doc: "Show the values as text rather than as the names of icons."})
	}
	key := element + "_" + channel
	return &spec{
		name: "encode_" + key, doc: "Records how a column sets each " + element + "'s " + channel + ".", params: params,
		check: func(args *arguments) error {
			if args.boolean("as_categorical") && args.boolean("as_continuous") {
				return args.invalid("as_continuous", "cannot be true together with as_categorical")
			}
			return args.exclusive("categorical_mapping", "palette", "continuous_binning")
		},
		run: func(c *invocation) *graph.Graph {
			var encoding value.Map
			for _, arg := range c.given {
				encoding = withEntry(encoding, arg.Name, arg.Value)
			}
			g := recorded(c.graph, "encodings", key, encoding)
			if len(c.given) == 1 {
				g = recorded(g, "bindings", key, c.value("column"))
			}
			return g
		},
	}
}

// recorded sets an entry in a section of the graph's metadata, such as "bindings" or "encodings".
func recorded(g *graph.Graph, section, key string, v value.Value) *graph.Graph {
	return g.WithMetadata(withEntry(g.Metadata, section, withEntry(as[value.Map](entry(g.Metadata, section)), key, v)))
}

// boundColumn returns the column that bind has named for a channel such as "edge_weight", or "".
func boundColumn(g *graph.Graph, channel string) string {
	return as[string](entry(as[value.Map](entry(g.Metadata, "bindings")), channel))
}

// entry returns the value of a key, or null.
func entry(m value.Map, key string) value.Value {
	v, _ := m.Get(key)
	return v
}

func withEntry(m value.Map, key string, v value.Value) value.Map {
	m = value.Map{Keys: slices.Clone(m.Keys), Values: slices.Clone(m.Values)}
	if at := slices.Index(m.Keys, key); at >= 0 {
		m.Values[at] = v
		return m
	}
	return value.Map{Keys: append(m.Keys, key), Values: append(m.Values, v)}
}
