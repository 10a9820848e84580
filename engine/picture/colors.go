package picture

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/image/colornames"

	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/value"
)

// mostKeys is the most categories of one table that the legend lists.
const mostKeys = 12

var (
	paper     = color.NRGBA{0xff, 0xff, 0xff, 0xff}
	ink       = color.NRGBA{0x1f, 0x29, 0x37, 0xff}
	faintInk  = color.NRGBA{0x6b, 0x72, 0x80, 0xff}
	ruling    = color.NRGBA{0xdd, 0xe1, 0xe7, 0xff}
	plainNode = color.NRGBA{0x4c, 0x7f, 0xd1, 0xff}
	plainEdge = color.NRGBA{0x8d, 0x98, 0xa8, 0xff}
	// leftOver is for an element that an encoding gives no colour.
	leftOver = color.NRGBA{0xb8, 0xc0, 0xcc, 0xff}
)

func rgb(codes ...uint32) []color.NRGBA {
	colors := make([]color.NRGBA, len(codes))
	for i, code := range codes {
		colors[i] = color.NRGBA{uint8(code >> 16), uint8(code >> 8), uint8(code), 0xff}
	}
	return colors
}

// categoryColors has no red, which is kept for the first mark.
func categoryColors() []color.NRGBA {
	return rgb(0x4c7fd1, 0xf0a33a, 0x36a68a, 0x9670cf, 0x62bfe0, 0xa87b55, 0xe58fbb, 0x9bbb47, 0x44557a, 0xd9c64a, 0x1f7478, 0xb9a9e8)
}

func rampColors() []color.NRGBA { return rgb(0xf2d16b, 0x62bf9c, 0x3b82b8, 0x3a2f78) }
func markColors() []color.NRGBA { return rgb(0xe0344b, 0x1f2937, 0xb02fc2, 0x0b8f4d) }

// parseColor reads a CSS colour: a name, #rgb, #rrggbb, #rrggbbaa or rgb(r, g, b).
func parseColor(cell value.Value) (parsed color.NRGBA, ok bool) {
	const longest = 32
	text, _ := cell.(string)
	if len(text) > longest {
		return parsed, false
	}
	text = strings.ToLower(strings.ReplaceAll(text, " ", ""))
	if named, known := colornames.Map[text]; known {
		return color.NRGBA(named), true
	}
	if digits, isHex := strings.CutPrefix(text, "#"); isHex {
		if len(digits) == 3 {
			digits = string([]byte{digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]})
		}
		if len(digits) == 6 {
			digits += "ff"
		}
		code, err := strconv.ParseUint(digits, 16, 32)
		return color.NRGBA{uint8(code >> 24), uint8(code >> 16), uint8(code >> 8), uint8(code)}, err == nil && len(digits) == 8
	}
	parsed.A = 0xff
	_, err := fmt.Sscanf(text, "rgb(%d,%d,%d)", &parsed.R, &parsed.G, &parsed.B)
	return parsed, err == nil
}

func (e *elements) mustColor(cell value.Value) color.NRGBA {
	e.run.Poll()
	parsed, ok := parseColor(cell)
	if !ok {
		diag.Abort(diag.InvalidValue.New("the encoding of %scolor holds %s, which is not a colour", e.prefix, value.Describe(cell)).
			Suggest("Use a CSS name, #rrggbb or rgb(r, g, b)"))
	}
	return parsed
}

// paint sets the colours and their legend from a channel, which may be nil.
func (e *elements) paint(c *channel) {
	e.colors = make([]color.NRGBA, e.table.Len)
	if c == nil {
		return
	}
	blank := leftOver
	if fallback := entry[value.Value](c.encoding, "default_mapping"); fallback != nil {
		blank = e.mustColor(fallback)
	}
	e.colors = slices.Repeat([]color.NRGBA{blank}, e.table.Len)
	var palette []color.NRGBA
	for _, name := range entry[value.List](c.encoding, "palette") {
		palette = append(palette, e.mustColor(name))
	}
	isFloat := func(cell value.Value) bool { return value.KindOf(cell) == value.FloatKind }
	isOtherThanColor := func(cell value.Value) bool {
		_, ok := parseColor(cell)
		return !ok && cell != nil
	}
	categorical := entry[bool](c.encoding, "as_categorical")
	switch {
	case len(entry[value.Map](c.encoding, "categorical_mapping").Keys) > 0:
		mapped := c.lookup(e.run)
		e.paintCategories(c, func(row, _ int) color.NRGBA {
			if mapped[row] == nil {
				return blank
			}
			return e.mustColor(mapped[row])
		})
	case entry[bool](c.encoding, "as_continuous") || !categorical && slices.ContainsFunc(c.cells, isFloat):
		e.paintRange(c, orElse(palette, rampColors()))
	case palette == nil && !categorical && !slices.ContainsFunc(c.cells, isOtherThanColor):
		for row, cell := range c.cells {
			if cell != nil {
				e.colors[row] = e.mustColor(cell)
			}
		}
	default:
		palette = orElse(palette, categoryColors())
		e.paintCategories(c, func(_, category int) color.NRGBA { return palette[category%len(palette)] })
	}
}

func orElse(palette, usual []color.NRGBA) []color.NRGBA {
	if palette == nil {
		return usual
	}
	return palette
}

// paintCategories numbers the values as they first appear, and asks for the colour of each at that row.
func (e *elements) paintCategories(c *channel, colorOf func(row, category int) color.NRGBA) {
	known := map[string]color.NRGBA{}
	var rows []int
	for row, cell := range c.cells {
		if cell == nil {
			continue
		}
		text := textOf(cell)
		if _, seen := known[text]; !seen {
			known[text], rows = colorOf(row, len(rows)), append(rows, row)
		}
		e.colors[row] = known[text]
	}
	if len(rows) > mostKeys {
		return
	}
	slices.SortFunc(rows, func(a, b int) int { return value.Order(e.run, c.cells[a], c.cells[b]) })
	for _, row := range rows {
		text := textOf(c.cells[row])
		if _, speaksForItself := c.cells[row].(string); !speaksForItself {
			text = c.name + " " + text
		}
		e.legend = append(e.legend, key{text: shortened(text, longestCaption), color: e.colors[row]})
	}
}

func (e *elements) paintRange(c *channel, palette []color.NRGBA) {
	numbers := numbersOf(c.cells)
	along := shares(numbers)
	for row, x := range numbers {
		if math.IsNaN(x) {
			continue
		}
		if e.colors[row] = palette[0]; along != nil {
			at := along[row] * float64(len(palette)-1)
			e.colors[row] = blend(palette[int(at)], palette[int(math.Ceil(at))], at-math.Floor(at))
		}
	}
	if least, greatest := extent(numbers); along != nil {
		name := shortened(c.name, longestCaption)
		e.legend = append(e.legend,
			key{text: fmt.Sprintf("%s %.4g", name, least), color: palette[0]},
			key{text: fmt.Sprintf("%s %.4g", name, greatest), color: palette[len(palette)-1]})
	}
}

func blend(from, to color.NRGBA, share float64) color.NRGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (float64(b)-float64(a))*share + 0.5) }
	return color.NRGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), mix(from.A, to.A)}
}

func faded(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(float64(c.A)*opacity + 0.5)
	return c
}
