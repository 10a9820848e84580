package calls

import (
	"math"
	"slices"
	"strconv"

	"github.com/graphistry/libgfql/engine/calls/layout"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// maxRings bounds the rings of an axis, which is kept as metadata.
const maxRings = 10_000

const ringColumns = "Nodes: `x`, `y`, `r`."

func ringParams(labels string, play int64) []param {
	const noFunctions = "a query cannot carry a function"
	return []param{
		{name: "min_r", kind: number, fallback: 100.0, doc: "The radius of the first ring."},
		{name: "max_r", kind: number, fallback: 1000.0, doc: "The radius of the last ring."},
		{name: "reverse", kind: boolean, fallback: false, doc: "Put the first ring outermost."},
		{name: "format_axis", refused: noFunctions},
		{name: labels, refused: noFunctions},
		playParam("play_ms", play),
		engineParam(),
	}
}

func ringCountParam() param {
	return param{name: "num_rings", kind: integer.between(1, maxRings), doc: "The number of steps between the axis's rings."}
}

// radiusAt returns the radius that lies some share of the way from the first ring to the last.
func (c *invocation) radiusAt() func(share float64) float64 {
	first, last := c.number("min_r"), c.number("max_r")
	if c.boolean("reverse") {
		first, last = last, first
	}
	return func(share float64) float64 { return first + share*(last-first) }
}

// shareOf is part / whole, and 0 where there is no whole to divide.
func shareOf(part, whole float64) float64 {
	if whole == 0 {
		return part * 0
	}
	return part / whole
}

func axisRing(label string, radius float64) value.Value {
	return value.Map{Keys: []string{"label", "r", "internal"}, Values: []value.Value{label, radius, true}}
}

// placeOnRings puts row i at its radius and i radians round, which spreads any number of rows evenly.
func (c *invocation) placeOnRings(radii []float64, axis value.List) *graph.Graph {
	points := kernel.Make[layout.Point](c.run, len(radii), positions)
	for row, radius := range radii {
		c.run.PollAt(row)
		points[row] = layout.Polar(radius, float64(row))
	}
	g := c.placeRows(points, finiteColumn(c.run, "r", radii))
	return viewed(recorded(g, "encodings", "axis", withEntry(value.Map{}, "rows", axis)), "lockedR", true)
}

func (c *invocation) checkRingCount(count float64) int {
	if !(count <= maxRings) {
		diag.Abort(diag.LimitExceeded.At(c.pos, "%s would draw %.0f rings; the limit is %d", c.owner, count, maxRings).
			Suggest("Use a longer step, or a column with fewer values"))
	}
	return int(max(1, count))
}

func continuousRingCall() *spec {
	return &spec{
		name: "ring_continuous_layout", doc: "Sets each node's distance from the centre by a number.", adds: ringColumns,
		params: append([]param{
			{name: "ring_col", kind: nodeColumn, doc: "The numbers; by default, the first numeric column."},
			{name: "normalize_ring_col", kind: boolean, fallback: true, doc: "If false, the numbers are the radii."},
			{name: "v_start", kind: number, doc: "The number at `min_r`; by default, the least."},
			{name: "v_end", kind: number, doc: "The number at `max_r`; by default, the greatest."},
			{name: "v_step", kind: number.above(0), doc: "The difference in number between the axis's rings."},
			{name: "ring_step", kind: number.above(0), doc: "The difference in radius between the axis's rings."},
			ringCountParam(),
			{name: "axis", kind: listOf(text).or(dictionaryOf(text)), doc: "A label for each ring, or labels by radius."},
		}, ringParams("format_labels", 0)...),
		check: checkContinuousAxis,
		run:   runContinuousRing,
	}
}

func checkContinuousAxis(args *arguments) error {
	if labels, listed := args.value("axis").(value.List); listed &&
		(len(labels) < 2 || args.has("num_rings") && len(labels) != args.integer("num_rings")+1) {
		return args.invalid("axis", "must have one label more than num_rings, and at least two")
	}
	for _, key := range args.dictionary("axis").Keys {
		if radius, err := strconv.ParseFloat(key, 64); err != nil || !isFinite(radius) {
			return args.invalid("axis", "has the key %s, which is not a radius", value.Quote(key))
		}
	}
	return nil
}

func runContinuousRing(c *invocation) *graph.Graph {
	name := c.text("ring_col")
	if !c.has("ring_col") {
		columns := c.nodes().Selected().Columns
		first := slices.IndexFunc(columns, holdsQuantities)
		if first < 0 {
			diag.Abort(diag.ColumnNotFound.At(c.pos, "%s needs a numeric column, and the node table has none", c.owner))
		}
		name = columns[first].Field.Name
	}
	radii := c.quantities(name)
	start, end := extent(c.run, radii)
	start, end = c.numberOr("v_start", start), c.numberOr("v_end", end)
	radiusAt, normalize, reverse, ends := c.radiusAt(), c.boolean("normalize_ring_col"), c.boolean("reverse"), c.number("min_r")+c.number("max_r")
	for row, x := range kernel.Along(c.run, radii) {
		if normalize {
			radii[row] = radiusAt(shareOf(x-start, end-start))
		} else if reverse {
			radii[row] = ends - x
		}
	}
	return c.placeOnRings(radii, c.continuousAxis(start, end))
}

func (c *invocation) continuousAxis(start, end float64) (axis value.List) {
	if byRadius, given := c.value("axis").(value.Map); given {
		for i, key := range byRadius.Keys {
			axis = append(axis, axisRing(as[string](byRadius.Values[i]), diag.Must(strconv.ParseFloat(key, 64))))
		}
		return axis
	}
	labels, width, steps := c.texts("axis"), c.number("max_r")-c.number("min_r"), 5.0
	switch {
	case c.has("num_rings"):
		steps = c.number("num_rings")
	case c.has("axis"):
		steps = float64(len(labels) - 1)
	case c.has("v_step"):
		steps = math.Trunc((end - start) / c.number("v_step"))
	case c.has("ring_step"):
		steps = math.Trunc(width / c.number("ring_step"))
	}
	count := c.checkRingCount(steps)
	valueStep, ringStep := c.numberOr("v_step", (end-start)/float64(count)), c.numberOr("ring_step", width/float64(count))
	for i := range count + 1 {
		label, ring := value.FormatFloat(start+valueStep*float64(i)), i
		if labels != nil {
			label = labels[i]
		}
		if c.boolean("reverse") {
			ring = count - i
		}
		axis = append(axis, axisRing(label, c.number("min_r")+ringStep*float64(ring)))
	}
	return axis
}

func categoricalRingCall() *spec {
	return &spec{
		name: "ring_categorical_layout", doc: "Gives each value of a column a ring.", adds: ringColumns,
		params: append([]param{
			{name: "ring_col", kind: nodeColumn, required: true, doc: "The categories."},
			{name: "order", kind: listOf(scalar), doc: "The values from the centre out; by default, as they first appear."},
			{name: "drop_empty", kind: boolean, fallback: true, doc: "Leave out the rings of `order` that have no node."},
			{name: "combine_unhandled", kind: boolean, fallback: false, doc: "Put all values that `order` lacks on one ring."},
			{name: "append_unhandled", kind: boolean, fallback: true, doc: "Put those values after `order`, not before."},
			{name: "axis", kind: dictionaryOf(text), doc: "Labels by value."},
		}, ringParams("format_labels", 0)...),
		run: runCategoricalRing,
	}
}

// category is a ring, with the codes of the values on it.
type category struct {
	label string
	codes []uint32
}

func runCategoricalRing(c *invocation) *graph.Graph {
	codes := c.nodeCells(c.text("ring_col")).Codes(c.run)
	c.checkRingCount(float64(max(codes.Count(), len(c.list("order")))))
	values := value.List(expr.OfArray(codes.Values).Values(c.run))
	rings, radiusAt := c.categories(values), c.radiusAt()
	axis, radiusOf := value.List{}, make([]float64, len(values))
	for i, ring := range rings {
		radius := radiusAt(shareOf(float64(i), float64(len(rings)-1)))
		axis = append(axis, axisRing(ring.label, radius))
		for _, code := range ring.codes {
			radiusOf[code] = radius
		}
	}
	radii := kernel.Make[float64](c.run, len(codes.Rows), positions)
	for row, code := range kernel.Along(c.run, codes.Rows) {
		radii[row] = radiusOf[code]
	}
	return c.placeOnRings(radii, axis)
}

// categories returns the rings from first to last, given the value of each code.
func (c *invocation) categories(values value.List) []category {
	keyOf := func(v value.Value) string { return string(value.AppendKey(c.run, nil, v)) }
	labelOf := func(v value.Value) string {
		c.run.Poll()
		label, given := c.dictionary("axis").Get(cellText(v))
		if !given {
			label = cellText(v)
		}
		return as[string](label)
	}
	var ordered, others []category
	places := map[string]int{}
	for _, v := range c.list("order") {
		if _, repeated := places[keyOf(v)]; repeated {
			diag.Abort(c.invalid("order", "holds %s twice", value.Describe(v)))
		}
		places[keyOf(v)], ordered = len(ordered), append(ordered, category{label: labelOf(v)})
	}
	combined := category{label: "Other"}
	for code, v := range values {
		switch place, listed := places[keyOf(v)]; {
		case listed:
			ordered[place].codes = append(ordered[place].codes, uint32(code))
		case c.has("order") && c.boolean("combine_unhandled"):
			combined.codes = append(combined.codes, uint32(code))
		default:
			others = append(others, category{labelOf(v), []uint32{uint32(code)}})
		}
	}
	if combined.codes != nil {
		others = []category{combined}
	}
	if c.boolean("drop_empty") {
		ordered = slices.DeleteFunc(ordered, func(ring category) bool { return ring.codes == nil })
	}
	if c.boolean("append_unhandled") {
		return append(ordered, others...)
	}
	return append(others, ordered...)
}
