package picture

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/graphistry/libgfql/engine/expr"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/value"
)

// The most characters of a caption, and of a tooltip.
const (
	longestCaption = 32
	longestTooltip = 200
)

// elements is the nodes or the edges, with how each looks.
type elements struct {
	run      *kernel.Run
	table    *frame.Table
	metadata value.Map
	// prefix starts the names of this table's channels in the metadata.
	prefix string

	// colors are transparent where nothing sets them, and sizes run from 0 to 1, or are nil.
	colors           []color.NRGBA
	sizes, opacities []float64
	labels, titles   []string
	// marks holds the colours of the marks that each element has.
	marks  [][]color.NRGBA
	legend []key
}

// key is an entry of the legend.
type key struct {
	text   string
	color  color.NRGBA
	isMark bool
}

// channel is a column, and the encoding that says what its values look like.
type channel struct {
	name     string
	cells    value.List
	encoding value.Map
}

// newElements labels elements with the column id, if that is set and nothing else labels them.
func newElements(run *kernel.Run, table *frame.Table, metadata value.Map, prefix, id string) *elements {
	e := &elements{run: run, table: table, metadata: metadata, prefix: prefix}
	e.paint(cmp.Or(e.channel("color"), e.column("type"), e.labelColumns()))
	if size := cmp.Or(e.channel("size"), e.channel("weight")); size != nil {
		e.sizes = shares(size.numbers(run))
	}
	e.opacities = slices.Repeat([]float64{1}, table.Len)
	if opacity := e.channel("opacity"); opacity != nil {
		for i, x := range opacity.numbers(run) {
			if !math.IsNaN(x) {
				e.opacities[i] = max(0, min(1, x))
			}
		}
	}
	label, title := cmp.Or(e.channel("label"), e.channel("title")), cmp.Or(e.channel("title"), e.channel("label"))
	if id != "" {
		label, title = cmp.Or(label, e.column(id)), cmp.Or(title, e.column(id))
	}
	e.labels, e.titles = label.texts(table.Len, longestCaption), title.texts(table.Len, longestTooltip)
	e.findMarks()
	return e
}

// channel returns what an encode call, or else bind, has set a channel such as "color" by, or nil.
func (e *elements) channel(name string) *channel {
	encoding := entry[value.Map](e.metadata, "encodings", e.prefix+name)
	found := e.column(cmp.Or(entry[string](encoding, "column"), entry[string](e.metadata, "bindings", e.prefix+name)))
	if found != nil {
		found.encoding = encoding
	}
	return found
}

// column returns nil if the table has no such column.
func (e *elements) column(name string) *channel {
	column := e.table.Column(name)
	if column == nil || name == "" {
		return nil
	}
	array, cells := column.Array(e.run), kernel.Make[value.Value](e.run, e.table.Len, what)
	for row := range cells {
		e.run.Poll()
		if cells[row] = expr.Cell(e.run, array, row); value.KindOf(cells[row]).MayNest() {
			e.run.Charge(value.Size(e.run, cells[row]), what)
		}
	}
	return &channel{name: name, cells: cells}
}

// labelColumns returns the first of each element's labels, or nil if the table has none.
func (e *elements) labelColumns() (found *channel) {
	for _, name := range e.table.Names() {
		if label, isLabel := strings.CutPrefix(name, expr.LabelPrefix); isLabel {
			found = cmp.Or(found, &channel{cells: make(value.List, e.table.Len)})
			for row, cell := range e.column(name).cells {
				if cell == true && found.cells[row] == nil {
					found.cells[row] = label
				}
			}
		}
	}
	return found
}

// findMarks takes as marks the boolean columns that cannot be null, which is how mark and name= make them.
// One that every element has, or none, tells nothing.
func (e *elements) findMarks() {
	e.marks = make([][]color.NRGBA, e.table.Len)
	colors := markColors()
	for _, column := range e.table.Columns {
		name := column.Field.Name
		if column.Field.Nullable || expr.KindOfField(column.Field) != value.BoolKind || strings.HasPrefix(name, expr.LabelPrefix) || len(colors) == 0 {
			continue
		}
		cells := e.column(name).cells
		if !slices.Contains(cells, true) || !slices.Contains(cells, false) {
			continue
		}
		for row, cell := range cells {
			if cell == true {
				e.marks[row] = append(e.marks[row], colors[0])
			}
		}
		e.legend, colors = append(e.legend, key{shortened(name, longestCaption), colors[0], true}), colors[1:]
	}
}

// lookup returns what the channel's categorical mapping, or else its default, gives for each cell.
// It returns the cells themselves if there is no mapping.
func (c *channel) lookup(run *kernel.Run) value.List {
	mapping, fallback := entry[value.Map](c.encoding, "categorical_mapping"), entry[value.Value](c.encoding, "default_mapping")
	byText := map[string]value.Value{}
	for i, text := range mapping.Keys {
		run.Poll()
		byText[text] = mapping.Values[i]
	}
	found := make(value.List, len(c.cells))
	for i, cell := range c.cells {
		if len(mapping.Keys) > 0 {
			cell = byText[textOf(cell)]
		}
		if found[i] = cell; cell == nil {
			found[i] = fallback
		}
	}
	return found
}

// numbers has NaN for each element that gets no finite number.
func (c *channel) numbers(run *kernel.Run) []float64 { return numbersOf(c.lookup(run)) }

func numbersOf(cells value.List) []float64 {
	numbers := make([]float64, len(cells))
	for i, cell := range cells {
		x, ok := value.AsFloat(cell)
		if numbers[i] = x; !ok || math.IsInf(x, 0) {
			numbers[i] = math.NaN()
		}
	}
	return numbers
}

func extent(numbers []float64) (least, greatest float64) {
	least, greatest = math.Inf(1), math.Inf(-1)
	for _, x := range numbers {
		if !math.IsNaN(x) {
			least, greatest = min(least, x), max(greatest, x)
		}
	}
	return least, greatest
}

// shares places numbers from 0 at the least, or NaN, to 1 at the greatest. It is nil if they do not differ.
func shares(numbers []float64) []float64 {
	least, greatest := extent(numbers)
	if least/2 >= greatest/2 {
		return nil
	}
	shares := make([]float64, len(numbers))
	for i, x := range numbers {
		if !math.IsNaN(x) {
			shares[i] = (x/2 - least/2) / (greatest/2 - least/2)
		}
	}
	return shares
}

// texts returns empty ones for a nil channel.
func (c *channel) texts(count, longest int) []string {
	texts := make([]string, count)
	if c != nil {
		for i, cell := range c.cells {
			texts[i] = shortened(textOf(cell), longest)
		}
	}
	return texts
}

func textOf(cell value.Value) string {
	text, isScalar := value.Text(cell)
	if !isScalar && cell != nil {
		return value.Describe(cell)
	}
	return text
}

// shortened returns text on one line, cut to some characters.
func shortened(text string, longest int) string {
	var kept []rune
	for _, r := range text {
		if len(kept) == longest {
			kept[longest-1] = '…'
			break
		}
		if unicode.IsControl(r) {
			r = ' '
		}
		kept = append(kept, r)
	}
	return string(kept)
}
