package picture

import (
	"image/color"
	"math"
	"sync"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"

	"github.com/graphistry/libgfql/engine/calls/layout"
	"github.com/graphistry/libgfql/engine/diag"
)

// scene is a picture in pixels, with y downwards. Its lists are painted in the order declared.
type scene struct {
	frame    layout.Box
	rings    []disc
	arrows   []arrow
	discs    []disc
	captions []caption
}

// disc is filled, then outlined; either colour may be transparent.
type disc struct {
	center        point
	radius        float64
	fill, outline color.NRGBA
	width         float64
	tooltip       string
}

// arrow is a start and three points for each cubic Bézier piece, with a triangle or nothing at its end.
type arrow struct {
	curve, head []point
	color       color.NRGBA
	width       float64
	tooltip     string
}

// caption is a line of text on a halo of paper. Fonts differ, so it is held by one side or its middle.
type caption struct {
	text string
	// at is on the baseline, and anchor is the share of the text that lies left of it.
	at     point
	anchor float64
	size   float64
	color  color.NRGBA
}

var typeface = sync.OnceValue(func() *opentype.Font { return diag.Must(opentype.Parse(goregular.TTF)) })

// lettering holds a face for each size. It is not safe for concurrent use.
type lettering map[float64]font.Face

func newLettering() lettering { return lettering{} }

func (l lettering) face(size float64) font.Face {
	if l[size] == nil {
		l[size] = diag.Must(opentype.NewFace(typeface(), &opentype.FaceOptions{Size: size, DPI: 72}))
	}
	return l[size]
}

// width takes a letter that the font lacks to be square, as those of East Asia are.
func (l lettering) width(text string, size float64) (width float64) {
	for _, r := range text {
		advance, known := l.face(size).GlyphAdvance(r)
		if width += float64(advance) / 64; !known {
			width += size - float64(advance)/64
		}
	}
	return width
}

// box allows for a viewer's font being a little wider than ours.
func (l lettering) box(c caption) layout.Box {
	width := 1.06*l.width(c.text, c.size) + 2
	return layout.Box{X: c.at.X - c.anchor*width, Y: c.at.Y - 0.85*c.size, Width: width, Height: 1.1 * c.size}
}

func square(center point, reach float64) layout.Box {
	return layout.Box{X: center.X - reach, Y: center.Y - reach, Width: 2 * reach, Height: 2 * reach}
}

func overlap(a, b layout.Box) bool {
	return a.X < b.X+b.Width && b.X < a.X+a.Width && a.Y < b.Y+b.Height && b.Y < a.Y+a.Height
}

func distance(a, b point) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

// along returns the point at t, from 0 to 1, of a curve.
func along(curve []point, t float64) point {
	pieces := len(curve) / 3
	piece := min(pieces-1, int(t*float64(pieces)))
	t, p := t*float64(pieces)-float64(piece), curve[3*piece:]
	a, b, c, d := (1-t)*(1-t)*(1-t), 3*(1-t)*(1-t)*t, 3*(1-t)*t*t, t*t*t
	return point{X: a*p[0].X + b*p[1].X + c*p[2].X + d*p[3].X, Y: a*p[0].Y + b*p[1].Y + c*p[2].Y + d*p[3].Y}
}
