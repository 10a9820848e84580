package graphviz

import (
	"fmt"
	"strconv"
	"unicode"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// The largest graph that Graphviz is given, and the most characters of a value that it sees.
const (
	MaxNodes = 5_000
	MaxEdges = 20_000
	MaxValue = 1_000
)

// what names this package's memory in a budget error.
const what = "Graphviz"

// Attribute is a Graphviz attribute. Its value is plain text: never HTML, and with no escapes.
type Attribute struct{ Name, Value string }

// Edge joins two nodes, which may be the same.
type Edge struct {
	From, To   uint32
	Attributes []Attribute
}

// Graph is what Graphviz lays out. Of two attributes with one name, the later counts.
type Graph struct {
	Directed, Strict                       bool
	Attributes, NodeDefaults, EdgeDefaults []Attribute
	Nodes                                  [][]Attribute
	Edges                                  []Edge
}

// CheckSize refuses a graph that is too large. user names what needs Graphviz.
func CheckSize(user string, nodes, edges int) {
	if nodes > MaxNodes || edges > MaxEdges {
		diag.Abort(diag.LimitExceeded.New("%s takes at most %d nodes and %d edges, and this graph has %d and %d",
			user, MaxNodes, MaxEdges, nodes, edges).Suggest("Select a smaller part of the graph first"))
	}
}

// NodeName returns the name by which attributes such as root refer to a node.
func NodeName(node uint32) string { return strconv.Itoa(int(node)) }

// dot writes the graph in the DOT language. Nodes are named, and edges keyed, by their numbers.
func (g *Graph) dot(run *kernel.Run) string {
	var text []byte
	statement := func(subject string, attributes []Attribute) {
		run.Poll()
		text = append(kernel.Grow(run, text, len(subject)+4, what), subject+"["...)
		for _, attribute := range attributes {
			pair := quote(attribute.Name) + "=" + quote(attribute.Value) + " "
			text = append(kernel.Grow(run, text, len(pair)+2, what), pair...)
		}
		text = append(text, "]\n"...)
	}
	kind, arrow := "graph", "--"
	if g.Directed {
		kind, arrow = "digraph", "->"
	}
	if g.Strict {
		kind = "strict " + kind
	}
	statement(kind+"{graph", g.Attributes)
	statement("node", g.NodeDefaults)
	statement("edge", g.EdgeDefaults)
	for node, attributes := range g.Nodes {
		statement(NodeName(uint32(node)), attributes)
	}
	for i, edge := range g.Edges {
		subject := NodeName(edge.From) + arrow + NodeName(edge.To)
		if !g.Strict {
			subject += fmt.Sprintf("[key=%d]", i)
		}
		statement(subject, edge.Attributes)
	}
	return string(text) + "}"
}

func quote(text string) string {
	quoted, count := []rune{'"'}, 0
	for _, r := range text {
		if count++; count > MaxValue {
			break
		}
		switch {
		case r == '"' || r == '\\':
			quoted = append(quoted, '\\', r)
		case r == '&':
			quoted = append(quoted, []rune("&amp;")...)
		case r == '\n':
			quoted = append(quoted, '\\', 'n')
		case unicode.IsControl(r):
			quoted = append(quoted, ' ')
		default:
			quoted = append(quoted, r)
		}
	}
	return string(quoted) + `"`
}
