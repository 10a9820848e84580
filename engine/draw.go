package engine

import (
	"context"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/picture"
)

// Draw returns a picture of the graph, with its layout, encodings and marks. format is "svg" or "png".
// A graph of more than 5,000 nodes or 20,000 edges is refused.
func (g *Graph) Draw(ctx context.Context, format string) (drawn []byte, err error) {
	err = g.limits.within(ctx, func(run *kernel.Run) { drawn = picture.Draw(run, g.state.Graph, format) })
	return drawn, err
}
