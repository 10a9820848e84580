package match

import (
	"slices"

	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/peers"
	"github.com/graphistry/libgfql/engine/syntax"
)

// sharedCycles is cycles for a graph that is spread over shards. It notes the nodes that it is asked
// about, and all shards then search from many of them at once, which keeps the rounds few.
type sharedCycles struct {
	link  *link
	peers *peers.Peers
	// These hold names. Every shard has the same answered and cyclic.
	wanted, answered, cyclic *kernel.Set
	usable                   *kernel.Set
	// batch is the most roots that a shard adds to a search.
	batch int
}

// Searches double in size for as long as they visit fewer nodes than this for each shard.
const (
	visitsPerShard = 1 << 19
	firstBatch     = 16
)

func newSharedCycles(run *kernel.Run, l *link) *sharedCycles {
	shards := l.Topology.Peers
	names := shards.Names()
	return &sharedCycles{l, shards, run.Set(names), run.Set(names), run.Set(names), run.Intersect(l.sources, l.destinations), firstBatch}
}

func (c *sharedCycles) through(name uint32) bool {
	if !c.answered.Has(name) {
		c.wanted.Add(name)
	}
	return c.cyclic.Has(name)
}

// resolve answers what any shard has been asked, and reports whether some answer was yes.
func (c *sharedCycles) resolve(run *kernel.Run) (some bool) {
	for {
		var own []int64
		for name := range c.wanted.All(run) {
			if own = append(own, int64(name)); len(own) == c.batch {
				break
			}
		}
		roots := slices.Compact(slices.Sorted(slices.Values(slices.Concat(peers.Gather(run, "ask about cycles", own...)...))))
		if len(roots) == 0 {
			return some
		}
		scope := run.Scope()
		search := &cycleSearch{sharedCycles: c, run: scope, roots: roots, found: make([]bool, len(roots)), seen: map[[2]uint32]sighting{}}
		search.breadthFirst()
		for root, name := range roots {
			c.wanted.Remove(uint32(name))
			if c.answered.Add(uint32(name)); search.found[root] {
				c.cyclic.Add(uint32(name))
				some = true
			}
		}
		scope.Close()
		if c.peers.Everywhere(run, len(search.seen) < visitsPerShard) {
			c.batch = min(2*c.batch, visitsPerShard)
		} else {
			c.batch = max(c.batch/2, 1)
		}
	}
}

// cycleSearch is cycles.search from several roots at once. What is known of a node is with its owner.
type cycleSearch struct {
	*sharedCycles
	run   *kernel.Run
	roots []int64
	found []bool
	seen  map[[2]uint32]sighting // by root and node
}

type sighting struct {
	branch int64
	depth  int
}

// visits says that the search from each of some roots has come to a node, by name, along a branch.
type visits struct {
	roots, nodes []uint32
	branches     []int64
}

const (
	whatSearchIs = "the search for a cycle"
	sightingSize = 64
	// What a shard reports of a root in place of a branch of its frontier.
	severalBranches, cycleFound = -1, -2
)

func (v *visits) add(run *kernel.Run, root, node uint32, branch int64) {
	v.roots, v.nodes = append(kernel.Grow(run, v.roots, 1, whatSearchIs), root), append(kernel.Grow(run, v.nodes, 1, whatSearchIs), node)
	v.branches = append(kernel.Grow(run, v.branches, 1, whatSearchIs), branch)
}

// exchange sends each shard its visits, and shows receive those sent to this one, by dense id.
func (s *cycleSearch) exchange(run *kernel.Run, name string, out []visits, receive func(root, node uint32, branch int64)) {
	for _, message := range peers.Exchange(run, name, func(to int) *frame.Table {
		return peers.Message(peers.Column("root", out[to].roots), peers.Column("node", out[to].nodes), peers.Column("branch", out[to].branches))
	}) {
		roots, branches := peers.Numbers[uint32](run, message, "root"), peers.Numbers[int64](run, message, "branch")
		for i, name := range peers.Numbers[uint32](run, message, "node") {
			run.Poll()
			node, _ := s.peers.Node(name)
			receive(roots[i], node, branches[i])
		}
	}
}

func (s *cycleSearch) breadthFirst() {
	var frontier visits // of own nodes, by dense id
	alive := make([]bool, len(s.roots))
	for root, name := range s.roots {
		if node, here := s.peers.Node(uint32(name)); here && s.peers.Owned.Has(node) && s.usable.Allows(node) {
			frontier.add(s.run, uint32(root), node, 0)
			alive[root] = true
		}
	}
	for level := 0; s.link.fits(2*level + 1); level++ {
		scope := s.run.Scope()
		frontier = s.expand(scope, frontier, alive, level)
		alive = s.compare(scope, frontier)
		if scope.Close(); !slices.Contains(alive, true) {
			return
		}
	}
}

// expand takes the living searches one level on, and returns their next frontier.
func (s *cycleSearch) expand(run *kernel.Run, frontier visits, alive []bool, level int) (next visits) {
	out := make([]visits, len(s.peers.MirroredBy))
	for i, node := range frontier.nodes {
		run.Poll()
		for to, mirrored := range s.peers.MirroredBy {
			if root := frontier.roots[i]; alive[root] && (to == s.peers.Index || mirrored.Has(node)) {
				out[to].add(run, root, s.peers.Name(node), frontier.branches[i])
			}
		}
	}
	from, at := run.Set(s.peers.Owned.Bound()), map[uint32]*visits{}
	s.exchange(run, "spread searches for cycles", out, func(root, node uint32, branch int64) {
		if from.Add(node); at[node] == nil {
			run.Charge(2*sightingSize, whatSearchIs)
			at[node] = &visits{}
		}
		at[node].add(run, root, node, branch)
	})
	clear(out)
	sweep := graph.Sweep{From: from, To: s.usable, Edges: s.link.Edges, Direction: syntax.Undirected}
	eachArc(run, s.link.Topology, sweep, func(edge, x, y uint32) {
		name := s.peers.Name(y)
		for i, root := range kernel.Along(run, at[x].roots) {
			branch := at[x].branches[i]
			if level == 0 {
				branch = s.link.Topology.EdgeNumbers[edge]
			}
			if int64(name) != s.roots[root] {
				out[s.peers.Owner(name)].add(run, root, name, branch)
			} else if level == 0 {
				s.found[root] = true
			}
		}
	})
	s.exchange(run, "extend searches for cycles", out, func(root, node uint32, branch int64) {
		if earlier, seen := s.seen[[2]uint32{root, node}]; !seen {
			s.run.Charge(sightingSize, whatSearchIs)
			s.seen[[2]uint32{root, node}] = sighting{branch, level + 1}
			next.add(s.run, root, node, branch)
		} else if earlier.branch != branch && s.link.fits(level+1+earlier.depth) {
			s.found[root] = true
		}
	})
	return next
}

// compare pools what the shards have found, and returns the searches that can still find a cycle:
// those whose frontier has two branches.
func (s *cycleSearch) compare(run *kernel.Run, frontier visits) (alive []bool) {
	pooled := map[int64]int64{}
	pool := func(root, report int64) {
		if earlier, ok := pooled[root]; ok && earlier != report {
			report = min(earlier, report, severalBranches)
		}
		pooled[root] = report
	}
	for i, root := range kernel.Along(run, frontier.roots) {
		pool(int64(root), frontier.branches[i])
	}
	var reports []int64
	for root, found := range s.found {
		if found {
			reports = append(reports, int64(root), cycleFound)
		} else if report, ok := pooled[int64(root)]; ok {
			reports = append(reports, int64(root), report)
		}
	}
	for _, theirs := range peers.Gather(run, "compare searches for cycles", reports...) {
		for pair := range slices.Chunk(theirs, 2) {
			pool(pair[0], pair[1])
		}
	}
	alive = make([]bool, len(s.roots))
	for root, report := range pooled {
		s.found[root], alive[root] = report == cycleFound, report == severalBranches
	}
	return alive
}
