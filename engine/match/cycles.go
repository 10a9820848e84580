package match

import (
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// cycles says whether nodes lie on a cycle within an undirected link's bound, which is what lets a
// walk of that link end where it began. It searches only for the nodes that it is asked about.
type cycles struct {
	link *link

	asked, cyclic *kernel.Set
	usable        *kernel.Set // the nodes that a hop may both reach and leave
	// The first edge and the length of the shortest path to each node of the current search.
	branch, depth []uint32
	// shared takes the place of all these on a shard.
	shared *sharedCycles
}

// prepared takes the scratch that searches share, which must outlive them all.
func (c *cycles) prepared(run *kernel.Run) *cycles {
	if c.asked == nil {
		nodes := c.link.Topology.NodeCount(run)
		c.asked, c.cyclic = run.Set(nodes), run.Set(nodes)
		c.usable = run.Intersect(c.link.sources, c.link.destinations)
		c.branch = kernel.Scratch[uint32](run, nodes, "the search for a cycle")
		c.depth = kernel.Scratch[uint32](run, nodes, "the search for a cycle")
	}
	return c
}

// answering runs a pass that asks about nodes by name. A shard cannot search alone, so there the first
// answers are all no, and the pass runs again if it should have had a yes.
func (c *cycles) answering(run *kernel.Run, pass func()) {
	if c.link.Topology.Peers != nil && c.shared == nil {
		c.shared = newSharedCycles(run, c.link)
	}
	for pass(); c.shared != nil && c.shared.resolve(run); {
		pass()
	}
}

func (c *cycles) through(run *kernel.Run, node uint32) bool {
	if c.shared != nil {
		return c.shared.through(node)
	}
	if !c.prepared(run).asked.Has(node) {
		c.asked.Add(node)
		if c.usable.Allows(node) && c.search(run.Scope(), node) {
			c.cyclic.Add(node)
		}
	}
	return c.cyclic.Has(node)
}

func (l *link) fits(length int) bool { return l.Hops.Max == syntax.Unbounded || length <= l.Hops.Max }

// search goes breadth first from a node. An edge between two of its branches closes a cycle,
// and level k finds those of 2k+1 and 2k+2 edges.
func (c *cycles) search(run *kernel.Run, root uint32) (found bool) {
	nodes := c.asked.Bound()
	fits := c.link.fits
	seen, frontier, next := run.Set(nodes), run.Set(nodes), run.Set(nodes)
	frontier.Add(root)
	for level := 0; !found && fits(2*level+1) && frontier.CountUpTo(2) > min(level, 1); level++ {
		sweep := graph.Sweep{From: frontier, To: c.usable, Edges: c.link.Edges, Direction: syntax.Undirected}
		eachArc(run, c.link.Topology, sweep, func(edge, x, y uint32) {
			branch := edge
			if x != root {
				branch = c.branch[x]
			}
			switch {
			case y == root:
				found = found || x == root
			case !seen.Has(y):
				seen.Add(y)
				next.Add(y)
				c.branch[y], c.depth[y] = branch, uint32(level+1)
			case c.branch[y] != branch:
				found = found || fits(level+1+int(c.depth[y]))
			}
		})
		frontier, next = next, frontier
		next.Clear()
	}
	run.Close()
	return found
}
