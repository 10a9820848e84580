package picture

import (
	"image"
	"image/color"
	"image/png"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/math/fixed"

	"github.com/graphistry/libgfql/engine/calls/layout"
	"github.com/graphistry/libgfql/engine/diag"
	"github.com/graphistry/libgfql/engine/kernel"
)

// density is the dots to a pixel, which keeps a PNG sharp on fine screens.
const density = 2

// canvas paints a shape by each dot's distance from its edge. Unlike a scan of the shape's bounding box,
// that costs a thin slanting line only its length.
type canvas struct {
	*image.RGBA
	run    *kernel.Run
	origin point
}

func (s *scene) png(run *kernel.Run) []byte {
	width, height := int(s.frame.Width)*density, int(s.frame.Height)*density
	dots := kernel.Make[uint8](run, 4*width*height, what)
	for i := range dots {
		dots[i] = 0xff
	}
	c := canvas{&image.RGBA{Pix: dots, Stride: 4 * width, Rect: image.Rect(0, 0, width, height)}, run, point{X: s.frame.X, Y: s.frame.Y}}
	for _, ring := range s.rings {
		c.disc(ring)
	}
	for _, a := range s.arrows {
		c.curve(a)
		if a.head != nil {
			c.triangle(c.dot(a.head[0]), c.dot(a.head[1]), c.dot(a.head[2]), a.color)
		}
	}
	for _, d := range s.discs {
		c.disc(d)
	}
	lettering := newLettering()
	for _, text := range s.captions {
		c.caption(text, lettering.face(text.size*density))
	}
	out := &output{run: run}
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(out, c.RGBA); err != nil {
		diag.Abort(err)
	}
	return out.bytes
}

func (c canvas) dot(p point) point {
	return point{X: (p.X - c.origin.X) * density, Y: (p.Y - c.origin.Y) * density}
}

// shade paints the dots of a box, each as far as depth says that it lies inside the shape.
func (c canvas) shade(box layout.Box, paint color.NRGBA, depth func(point) float64) {
	area := image.Rect(int(box.X)-1, int(box.Y)-1, int(box.X+box.Width)+2, int(box.Y+box.Height)+2).Intersect(c.Rect)
	for y := area.Min.Y; y < area.Max.Y && paint.A > 0; y++ {
		c.run.Poll()
		for x := area.Min.X; x < area.Max.X; x++ {
			if cover := depth(point{X: float64(x) + 0.5, Y: float64(y) + 0.5}) + 0.5; cover > 0 {
				dot := c.Pix[c.PixOffset(x, y):]
				mixed := blend(color.NRGBA{R: dot[0], G: dot[1], B: dot[2]}, paint, min(1, cover)*float64(paint.A)/0xff)
				dot[0], dot[1], dot[2] = mixed.R, mixed.G, mixed.B
			}
		}
	}
}

func (c canvas) disc(d disc) {
	center, radius, half := c.dot(d.center), d.radius*density, d.width*density/2
	c.shade(square(center, radius), d.fill, func(p point) float64 { return radius - distance(p, center) })
	c.shade(square(center, radius+half), d.outline, func(p point) float64 { return half - math.Abs(radius-distance(p, center)) })
}

// curve paints short straight pieces, each cut square so that they neither gap nor overlap.
func (c canvas) curve(a arrow) {
	const pieceDots = 8
	length, half := 0.0, a.width*density/2
	for i, p := range a.curve[1:] {
		length += distance(p, a.curve[i]) * density
	}
	pieces, from := 1+int(length/pieceDots), c.dot(a.curve[0])
	for piece := range pieces {
		to := c.dot(along(a.curve, float64(piece+1)/float64(pieces)))
		if span := distance(from, to); span > 0 {
			forward := point{X: (to.X - from.X) / span, Y: (to.Y - from.Y) / span}
			box := layout.Box{X: min(from.X, to.X) - half, Y: min(from.Y, to.Y) - half, Width: math.Abs(to.X-from.X) + 2*half, Height: math.Abs(to.Y-from.Y) + 2*half}
			c.shade(box, a.color, func(p point) float64 {
				x, y := p.X-from.X, p.Y-from.Y
				if ahead := x*forward.X + y*forward.Y; ahead < 0 || ahead >= span {
					return -1
				}
				return half - math.Abs(x*forward.Y-y*forward.X)
			})
		}
		from = to
	}
}

func (c canvas) triangle(corner1, corner2, corner3 point, paint color.NRGBA) {
	leftOf := func(p, from, to point) float64 {
		return ((to.X-from.X)*(p.Y-from.Y) - (to.Y-from.Y)*(p.X-from.X)) / distance(from, to)
	}
	if leftOf(corner3, corner1, corner2) < 0 {
		corner2, corner3 = corner3, corner2
	}
	c.shade(layout.Bounds(c.run, []point{corner1, corner2, corner3}), paint, func(p point) float64 {
		return min(leftOf(p, corner1, corner2), leftOf(p, corner2, corner3), leftOf(p, corner3, corner1))
	})
}

func (c canvas) caption(text caption, face font.Face) {
	const haloCopies, haloDots = 10, 2.4
	at := c.dot(text.at)
	at.X -= text.anchor * float64(font.MeasureString(face, text.text)) / 64
	write := func(offset point, paint color.NRGBA) {
		c.run.Poll()
		start := fixed.Point26_6{X: fixed.Int26_6((at.X + offset.X) * 64), Y: fixed.Int26_6((math.Round(at.Y) + offset.Y) * 64)}
		(&font.Drawer{Dst: c.RGBA, Src: image.NewUniform(paint), Face: face, Dot: start}).DrawString(text.text)
	}
	for i := range haloCopies {
		write(layout.Polar(haloDots, 2*math.Pi*float64(i)/haloCopies), faded(paper, 0.6))
	}
	write(point{}, text.color)
}
