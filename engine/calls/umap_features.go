package calls

import (
	"math"
	"slices"

	"github.com/graphistry/libgfql/engine/calls/embed"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// embedded returns the table that umap works on, and the word for its rows.
func (c *invocation) embedded() (*graph.Table, string) {
	if c.text("kind") == "edges" {
		return c.edges(), "edge"
	}
	return c.nodes(), "node"
}

func (c *invocation) embeddedColumns(param string) []*frame.Column {
	table, kind := c.embedded()
	return columnsNamed(c.texts(param), func(name string) *frame.Column {
		c.requireColumn(table, kind, name, c.posOf(param))
		return table.Selected().Column(name)
	})
}

func (c *invocation) isFeature(column *frame.Column) bool {
	engine := c.text("feature_engine")
	onlyNumbers := engine == "none" || engine == "pandas"
	return holdsQuantities(column) || !onlyNumbers && (holdsInstants(column) || expr.KindOfField(column.Field) == value.StringKind)
}

// featureColumns returns X, or else every column that can be compared and is not an id, a class or a position.
func (c *invocation) featureColumns() []*frame.Column {
	table, kind := c.embedded()
	columns, keys := c.embeddedColumns("X"), c.graph.Keys
	for _, column := range columns {
		if !c.isFeature(column) && expr.KindOfField(column.Field) != value.NullKind {
			diag.Abort(diag.TypeMismatch.At(c.posOf("X"), "%s cannot compare the column %s, which has the type %s", c.owner,
				value.Quote(column.Field.Name), column.Field.Type).Suggest("Use numbers or booleans, or with feature_engine auto also times and text"))
		}
	}
	if !c.has("X") {
		ids, unread := []string{keys.Edge}, c.texts("y")
		if kind == "node" {
			ids, unread = []string{keys.Node}, append(unread, boundColumn(c.graph, "point_x"), boundColumn(c.graph, "point_y"))
		}
		columns = slices.DeleteFunc(table.Selected().Without(append(ids, unread...)...).Columns,
			func(column *frame.Column) bool { return !c.isFeature(column) })
	}
	if len(columns) == 0 && table.Len() > 1 {
		diag.Abort(diag.ColumnNotFound.At(c.pos, "%s found no column of the %s table to compare", c.owner, kind).
			Suggest("Name columns in X, or add some first, as get_degrees does"))
	}
	return columns
}

// features encodes the columns so that each can put two rows about 1 apart.
func (c *invocation) features(metric embed.Metric) embed.Matrix {
	table, _ := c.embedded()
	keys := c.graph.Keys
	var features []embed.Feature
	for _, column := range c.featureColumns() {
		isEnd := c.text("kind") == "edges" && (column.Field.Name == keys.Source || column.Field.Name == keys.Destination)
		switch {
		case holdsInstants(column):
			features = append(features, embed.Numbers(rescaled(c.run, measures(c.run, column, secondsSince(0)), true)))
		case holdsQuantities(column) && !isEnd:
			values := measures(c.run, column, asQuantity)
			if c.text("feature_engine") != "none" {
				values = rescaled(c.run, values, !metric.IsAngular())
			}
			features = append(features, embed.Numbers(values))
		default:
			codes := column.Codes(c.run)
			features = append(features, embed.Texts{Codes: codes.Rows, Count: codes.Count(), Names: isEnd, Of: func(code uint32) string {
				text, _ := value.Text(expr.Cell(c.run, codes.Values, int(code)))
				return text
			}})
		}
	}
	return embed.Encode(c.run, table.Len(), features)
}

// rescaled divides values by their range. Moving them to start at 0 too keeps their differences in
// single precision, but would change the angles between rows.
func rescaled(run *kernel.Run, values []float64, fromZero bool) []float64 {
	least, greatest := extent(run, values)
	if !fromZero {
		least, greatest = 0, max(math.Abs(least), math.Abs(greatest))
	}
	for i, x := range kernel.Along(run, values) {
		values[i] = shareOf(x/2-least/2, greatest/2-least/2)
	}
	return values
}
