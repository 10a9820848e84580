package picture

import (
	"encoding/xml"
	"fmt"
	"image/color"
	"strings"

	"github.com/graphistry/libgfql/engine/kernel"
)

// output collects a picture's bytes, and is where a run that is writing them stops.
type output struct {
	run   *kernel.Run
	bytes []byte
}

func (o *output) Write(more []byte) (int, error) {
	o.run.Poll()
	o.bytes = append(kernel.Grow(o.run, o.bytes, len(more), what), more...)
	return len(more), nil
}

func (o *output) printf(format string, args ...any) { _, _ = fmt.Fprintf(o, format, args...) }

// svg has no style sheet, script, link or id, so it can be set in a page as it is.
func (s *scene) svg(run *kernel.Run) []byte {
	out, box := &output{run: run}, s.frame
	out.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f" viewBox="%.0f %.0f %.0[1]f %.0[2]f" `+
		`font-family="Helvetica, Arial, sans-serif" style="max-width:100%%;height:auto">`+"\n", box.Width, box.Height, box.X, box.Y)
	out.printf(`<rect x="%.0f" y="%.0f" width="%.0f" height="%.0f" fill="%s"/>`+"\n", box.X, box.Y, box.Width, box.Height, hex(paper))
	for _, ring := range s.rings {
		out.disc(ring)
	}
	for _, a := range s.arrows {
		out.printf(`<g>%s<path d="M%s C%s" fill="none"%s stroke-width="%.2f"/>`,
			tooltip(a.tooltip), coordinates(a.curve[:1]), coordinates(a.curve[1:]), paint("stroke", a.color), a.width)
		if a.head != nil {
			out.printf(`<polygon points="%s"%s/>`, coordinates(a.head), paint("fill", a.color))
		}
		out.printf("</g>\n")
	}
	for _, d := range s.discs {
		out.disc(d)
	}
	// Halos are set apart from their text, since not every viewer can paint a stroke beneath a fill.
	out.printf(`<g stroke="%s" stroke-width="3" stroke-linejoin="round" opacity="0.85" aria-hidden="true">`+"\n", hex(paper))
	for _, c := range s.captions {
		out.caption(c, paper)
	}
	out.printf("</g>\n")
	for _, c := range s.captions {
		out.caption(c, c.color)
	}
	out.printf("</svg>\n")
	return out.bytes
}

func (o *output) disc(d disc) {
	o.printf(`<circle cx="%.1f" cy="%.1f" r="%.1f"%s%s stroke-width="%.2f">%s</circle>`+"\n",
		d.center.X, d.center.Y, d.radius, paint("fill", d.fill), paint("stroke", d.outline), d.width, tooltip(d.tooltip))
}

func (o *output) caption(c caption, fill color.NRGBA) {
	anchor := [...]string{"start", "middle", "end"}[int(2*c.anchor)]
	o.printf(`<text x="%.1f" y="%.1f" font-size="%g" text-anchor="%s"%s>%s</text>`+"\n",
		c.at.X, c.at.Y, c.size, anchor, paint("fill", fill), escaped(c.text))
}

func tooltip(text string) string {
	if text == "" {
		return ""
	}
	return "<title>" + escaped(text) + "</title>"
}

// escaped also replaces the characters that XML cannot hold.
func escaped(text string) string {
	var safe strings.Builder
	_ = xml.EscapeText(&safe, []byte(text))
	return safe.String()
}

func coordinates(points []point) string {
	pairs := make([]string, len(points))
	for i, p := range points {
		pairs[i] = fmt.Sprintf("%.1f,%.1f", p.X, p.Y)
	}
	return strings.Join(pairs, " ")
}

func hex(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// paint returns the attributes that set "fill" or "stroke".
func paint(part string, c color.NRGBA) string {
	switch c.A {
	case 0:
		return fmt.Sprintf(` %s="none"`, part)
	case 0xff:
		return fmt.Sprintf(` %s="%s"`, part, hex(c))
	}
	return fmt.Sprintf(` %s="%s" %[1]s-opacity="%.2[3]f"`, part, hex(c), float64(c.A)/0xff)
}
