package calls

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/graphistry/libgfql/engine/calls/layout/graphviz"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// The attributes of Graphviz. Those that move nodes are also read from columns of the same name.
const (
	fileAttributes  = "fontpath image imagepath shapefile stylesheet"
	styleAttributes = "URL class color colorscheme comment fillcolor fontcolor gradientangle href id layer nojustify style target tooltip"
	graphAttributes = "Damping K TBbalance beautify bgcolor center charset clusterrank compound concentrate defaultdist dim dimen " +
		"diredgeconstraints dpi epsilon esep fontname fontsize forcelabels inputscale label label_scheme labeljust labelloc landscape " +
		"layout levels levelsgap margin maxiter mclimit mindist mode model newrank nodesep normalize notranslate nslimit nslimit1 " +
		"oneblock ordering orientation outputorder overlap overlap_scaling overlap_shrink pack packmode pad quadtree quantum rankdir " +
		"ranksep ratio remincross repulsiveforce resolution root rotate rotation scale searchsize sep size smoothing sortv splines " +
		"start voro_margin"
	nodeAttributes = "area distortion fixedsize fontname fontsize group height label labelloc margin ordering orientation penwidth " +
		"peripheries pin pos regular root samplepoints shape sides skew sortv width xlabel"
	edgeAttributes = "arrowhead arrowsize arrowtail constraint decorate dir fontname fontsize headclip headlabel headport label " +
		"labelangle labeldistance labelfloat labelfontname labelfontsize len minlen penwidth samehead sametail tailclip taillabel " +
		"tailport weight xlabel"
)

// attributeScope is the graph, its nodes or its edges.
type attributeScope struct{ param, flag, names string }

func attributeScopes() [3]attributeScope {
	return [3]attributeScope{{"graph_attr", "-G", graphAttributes}, {"node_attr", "-N", nodeAttributes}, {"edge_attr", "-E", edgeAttributes}}
}

func graphvizCall() *spec {
	return &spec{
		name: "layout_graphviz", adds: "Nodes: `x_out_col`, `y_out_col`.",
		doc: fmt.Sprintf("The layouts of Graphviz, in points, for up to %d nodes and %d edges.", graphviz.MaxNodes, graphviz.MaxEdges),
		params: append([]param{
			{name: "prog", kind: oneOf("dot", "neato", "fdp", "sfdp", "circo", "twopi", "osage", "patchwork"), fallback: "dot", doc: "The program."},
			{name: "directed", kind: boolean, fallback: true, doc: "Whether edges have a direction."},
			{name: "strict", kind: boolean, fallback: false, doc: "Merge parallel edges."},
			{name: "graph_attr", kind: dictionaryOf(scalar), doc: "Attributes of the graph."},
			{name: "node_attr", kind: dictionaryOf(scalar), doc: "Attributes of every node."},
			{name: "edge_attr", kind: dictionaryOf(scalar), doc: "Attributes of every edge."},
			{name: "args", kind: text, doc: "More attributes, as `-Gname=value`, `-Nname=value` and `-Ename=value`."},
		}, outputParams()...),
		check: func(args *arguments) error {
			_, err := givenAttributes(args)
			return err
		},
		run: runGraphviz,
	}
}

// givenAttributes returns those of each scope.
func givenAttributes(args *arguments) (given [3][]graphviz.Attribute, err error) {
	scopes := attributeScopes()
	add := func(scope int, param, name, text string) {
		if err == nil {
			err = checkAttribute(args, param, scopes[scope], name, text)
		}
		given[scope] = append(given[scope], graphviz.Attribute{Name: name, Value: text})
	}
	for i, scope := range scopes {
		entries := args.dictionary(scope.param)
		for j, name := range entries.Keys {
			text, _ := value.Text(entries.Values[j])
			add(i, scope.param, name, text)
		}
	}
	for word := range strings.FieldsSeq(args.text("args")) {
		scope := slices.IndexFunc(scopes[:], func(scope attributeScope) bool { return strings.HasPrefix(word, scope.flag) })
		name, text, assigned := strings.Cut(word[min(2, len(word)):], "=")
		if scope < 0 || !assigned {
			return given, diag.RefusedParameter.At(args.posOf("args"), "%s cannot honour %s in args", args.owner, value.Quote(word)).
				Suggest("Use only -Gname=value, -Nname=value and -Ename=value")
		}
		add(scope, "args", name, text)
	}
	return given, err
}

func checkAttribute(args *arguments, param string, scope attributeScope, name, text string) error {
	known := strings.Fields(scope.names + " " + styleAttributes)
	switch {
	case slices.Contains(strings.Fields(fileAttributes), name):
		return diag.RefusedParameter.At(args.posOf(param), "%s refuses the attribute %q, because it names a file", args.owner, name).
			Suggest("Leave it out; width and height set a node's size")
	case !slices.Contains(known, name):
		return diag.UnknownParameter.At(args.posOf(param), "%s of %s has no attribute %s", scope.param, args.owner, value.Quote(name)).
			SuggestNearest(name, known)
	case utf8.RuneCountInString(text) > graphviz.MaxValue:
		return args.invalid(param, "gives %s more than %d characters", name, graphviz.MaxValue)
	}
	return nil
}

func runGraphviz(c *invocation) *graph.Graph {
	run, net := c.run, c.network()
	graphviz.CheckSize(c.owner, net.Nodes, net.Edges())
	given := diag.Must(givenAttributes(c.arguments))
	g := &graphviz.Graph{
		Directed: c.boolean("directed"), Strict: c.boolean("strict"),
		Attributes: given[0], NodeDefaults: given[1], EdgeDefaults: given[2],
		Nodes: make([][]graphviz.Attribute, net.Nodes), Edges: make([]graphviz.Edge, net.Edges()),
	}
	// These two programs would try to remove overlaps by a method that the embedded build lacks.
	if overlap := map[string]string{"fdp": "9:true", "sfdp": "true"}[c.text("prog")]; overlap != "" {
		g.Attributes = append([]graphviz.Attribute{{Name: "overlap", Value: overlap}}, g.Attributes...)
	}
	ids := net.nodeColumn(run, c.graph.Keys.Node)
	c.renameRoot(g, ids)
	addToNode := func(node int, attribute graphviz.Attribute) { g.Nodes[node] = append(g.Nodes[node], attribute) }
	// A node is as wide as its label, which is its id unless something else is given.
	if !slices.ContainsFunc(g.NodeDefaults, func(attribute graphviz.Attribute) bool { return attribute.Name == "label" }) {
		eachAttribute(run, ids.Renamed("label"), addToNode)
	}
	for _, name := range c.attributeColumns(c.nodes(), nodeAttributes, c.graph.Keys.Node) {
		eachAttribute(run, net.nodeColumn(run, name), addToNode)
	}
	for i := range g.Edges {
		g.Edges[i] = graphviz.Edge{From: net.Sources[i], To: net.Targets[i]}
	}
	for _, name := range c.attributeColumns(c.graph.Edges(), edgeAttributes, c.graph.Keys.Source, c.graph.Keys.Destination) {
		eachAttribute(run, net.edgeColumn(name), func(edge int, attribute graphviz.Attribute) {
			g.Edges[edge].Attributes = append(g.Edges[edge].Attributes, attribute)
		})
	}
	drawing := g.Place(run, c.text("prog"))
	if len(drawing.Messages) > 0 {
		run.Warn("graphviz", "Graphviz says: "+strings.Join(drawing.Messages, "; "))
	}
	return viewed(c.placeNodes(net, drawing.Nodes), "edgeCurvature", int64(0))
}

// renameRoot turns the id in the graph's root attribute into the name that Graphviz knows the node by.
func (c *invocation) renameRoot(g *graphviz.Graph, ids *frame.Column) {
	for i, attribute := range g.Attributes {
		if attribute.Name != "root" || ids.Len() == 0 {
			continue
		}
		root := -1
		eachAttribute(c.run, ids, func(node int, id graphviz.Attribute) {
			if id.Value == attribute.Value {
				root = node
			}
		})
		if root < 0 {
			diag.Abort(diag.NodeNotFound.At(c.pos, "no node has the root %s as its id", value.Quote(attribute.Value)))
		}
		g.Attributes[i].Value = graphviz.NodeName(uint32(root))
	}
}

// attributeColumns returns the columns of a table, which may be nil, that are named after attributes.
func (c *invocation) attributeColumns(table *graph.Table, attributes string, keys ...string) []string {
	return slices.DeleteFunc(strings.Fields(attributes), func(name string) bool {
		return table == nil || !table.Has(name) || slices.Contains(keys, name)
	})
}

// eachAttribute visits the cells of a column that have a text, as attributes of the column's name.
func eachAttribute(run *kernel.Run, column *frame.Column, visit func(row int, attribute graphviz.Attribute)) {
	array := column.Array(run)
	for row := range array.Len {
		run.PollAt(row)
		if cell := expr.Cell(run, array, row); cell != nil && !value.IsNaN(cell) {
			visit(row, graphviz.Attribute{Name: column.Field.Name, Value: cellText(cell)})
		}
	}
}
