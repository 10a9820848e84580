package match

import (
	"slices"

	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// offload has a device reduce a pattern, and returns nil if none does.
//
// The device decides filters, hops in every number and direction, and comparisons of numbers that do
// not overlap one another. Whatever else the pattern asks can only remove matches, so the CPU then
// finishes from the candidates that are left.
func offload(run *kernel.Run, space Space, pattern *Pattern) *Reduction {
	query := device.Of(run)
	if query == nil || len(pattern.Links) == 0 && len(pattern.Positions[0].Filters) == 0 {
		return nil
	}
	plan := planOffload(space, pattern)
	if !query.Required() {
		if objection := plan.weigh(run); objection != "" {
			query.Note("%s on cpu, because %s", offloadedWork, objection)
			return nil
		}
	}
	var reduced *Reduction
	var rest *Pattern
	done := query.Offload(run, plan.job(run), func(scope *kernel.Run, session device.Session) {
		d := &deviceReducer{offloadPlan: plan, run: scope, Session: session, patient: query.Required()}
		d.reduce()
		if returning := d.returningLink(); returning >= 0 {
			query.Note("whether edge #%d may end where it began is decided on cpu, from what the GPU leaves", returning)
		} else if len(plan.unfinished) == 0 {
			reduced = d.reduction(run)
			return
		}
		rest = d.remainder(run)
	})
	if !done {
		return nil
	}
	if rest != nil {
		r := newReducer(run, space, rest)
		r.reduce()
		return r.reduction()
	}
	return reduced
}

// Among returns the filter that passes the rows of a set, or nil for a nil set.
func Among(set *kernel.Set) Filter {
	if set == nil {
		return nil
	}
	return among{set}
}

type among struct{ set *kernel.Set }

func (a among) Apply(run *kernel.Run, within *kernel.Set) *kernel.Set {
	passed := run.Copy(a.set, a.set.Bound())
	passed.And(within)
	return passed
}

func (a among) Selectivity(*kernel.Run) float64 { return a.set.Share() }

// deviceReducer is a reduction under way on a device. The pattern is cut into legs, each a relation
// between two positions, so one pass forward and one back leave exactly what is on a match.
type deviceReducer struct {
	*offloadPlan
	device.Session
	run *kernel.Run
	// patient is set if a search may take as many sweeps as it needs.
	patient bool
	sweeps  int

	nodeCount, edgeCount int
	ends                 device.Ends
	positions            []device.Set
	links                []deviceLink
}

type deviceLink struct {
	// allowed holds the edges that pass the link's filter, and sources and destinations the nodes
	// that a hop of a link of several may leave and reach.
	allowed, sources, destinations device.Set
	// found and through are the link's Crossing.
	found, through device.Set
	// mayReturn is set if some walks that end where they began were let through untested.
	mayReturn bool
}

// leg is one or more links. forward narrows the position after them to what can be reached. Once that
// position is final, backward finds the links' crossings and narrows the positions before it.
type leg interface {
	forward()
	backward()
}

func (d *deviceReducer) reduce() {
	d.nodeCount, d.edgeCount = d.space.Topology.NodeCount(d.run), d.space.Topology.EdgeCount()
	d.applyFilters()
	var legs []leg
	for i := 0; i < len(d.links); i++ {
		switch condition := d.compared[i]; {
		case condition != nil:
			legs = append(legs, &comparedLeg{deviceReducer: d, condition: condition})
			_, i = condition.span()
		case d.pattern.Links[i].Hops == syntax.OneHop:
			legs = append(legs, hopLeg{d, i})
		default:
			legs = append(legs, newWalkLeg(d, i))
		}
	}
	for _, leg := range legs {
		leg.forward()
	}
	for _, leg := range slices.Backward(legs) {
		leg.backward()
	}
}

func (d *deviceReducer) applyFilters() {
	nodes := device.UploadSet(d, d.space.Nodes)
	for _, wanted := range d.pattern.Positions {
		within := device.UploadSet(d, wanted.Within)
		candidates := device.CopySet(d, nodes, d.nodeCount)
		d.Combine(candidates, candidates, device.And, within)
		d.Free(within.Buffer)
		for _, test := range wanted.Filters {
			d.keep(candidates, test, d.space.Nodes)
		}
		d.positions = append(d.positions, candidates)
	}
	if len(d.pattern.Links) == 0 {
		return
	}
	var edges device.Set
	if d.ends, edges = device.LodgeEnds(d.run, d, d.space.Topology); d.space.Edges != nil {
		selected := device.UploadSet(d, d.space.Edges)
		d.Combine(selected, selected, device.And, edges)
		edges = selected
	}
	for i, wanted := range d.pattern.Links {
		link := deviceLink{allowed: edges, found: device.EmptySet(d, d.edgeCount)}
		if wanted.Filter != nil {
			link.allowed = d.keep(device.CopySet(d, edges, d.edgeCount), wanted.Filter, d.space.Edges)
		}
		if wanted.Hops == syntax.OneHop {
			d.keep(d.positions[i], wanted.Source, d.space.Nodes)
			d.keep(d.positions[i+1], wanted.Destination, d.space.Nodes)
		} else {
			link.sources = d.keep(device.CopySet(d, nodes, d.nodeCount), wanted.Source, d.space.Nodes)
			link.destinations = d.keep(device.CopySet(d, nodes, d.nodeCount), wanted.Destination, d.space.Nodes)
			link.through = d.noNodes()
		}
		d.links = append(d.links, link)
	}
}

// keep removes from rows, which lie within a set, those that fail a filter. It returns rows.
func (d *deviceReducer) keep(rows device.Set, test Filter, within *kernel.Set) device.Set {
	if test == nil {
		return rows
	}
	if _, ok := deviceColumns(test); ok {
		test.(*filter.Filter).KeepOnDevice(d.run, d, rows)
		return rows
	}
	passed := test.Apply(d.run, within)
	uploaded := device.UploadSet(d, passed)
	d.Combine(rows, rows, device.And, uploaded)
	d.Free(uploaded.Buffer)
	d.run.Recycle(passed)
	return rows
}

func (d *deviceReducer) noNodes() device.Set { return device.EmptySet(d, d.nodeCount) }

// arcs describes the hops that a link allows between two sets.
func (d *deviceReducer) arcs(i int, from, to device.Set) device.Arcs {
	link := &d.links[i]
	return device.Arcs{
		Ends: d.ends, Direction: d.pattern.Links[i].Direction, Edges: link.allowed,
		From: [2]device.Set{from, link.sources}, To: [2]device.Set{to, link.destinations},
	}
}

// replace gives a position other candidates.
func (d *deviceReducer) replace(at int, nodes device.Set) {
	d.Free(d.positions[at].Buffer)
	d.positions[at] = nodes
}

// shared returns how many nodes are in both of two sets.
func (d *deviceReducer) shared(a, b device.Set) int {
	both := device.CopySet(d, a, d.nodeCount)
	d.Combine(both, both, device.And, b)
	count := d.Count(both)
	d.Free(both.Buffer)
	return count
}

// returningLink returns a link whose crossing may owe something to a walk that wrongly ends where it began, or -1.
func (d *deviceReducer) returningLink() int {
	for i, link := range d.links {
		if link.mayReturn && d.shared(d.positions[i], d.positions[i+1]) > 0 {
			return i
		}
	}
	return -1
}

func (d *deviceReducer) reduction(run *kernel.Run) *Reduction {
	reduced := &Reduction{Nodes: make([]*kernel.Set, len(d.positions)), Links: make([]Crossing, len(d.links))}
	for i, nodes := range d.positions {
		reduced.Nodes[i] = device.DownloadSet(run, d, nodes)
	}
	for i, link := range d.links {
		reduced.Links[i] = Crossing{Edges: device.DownloadSet(run, d, link.found), Through: device.DownloadSet(run, d, link.through)}
	}
	return reduced
}

// remainder returns a pattern with the same matches, whose filters are the sets that the device has left.
func (d *deviceReducer) remainder(run *kernel.Run) *Pattern {
	rest := &Pattern{Links: slices.Clone(d.pattern.Links), Conditions: d.pattern.Conditions}
	for _, nodes := range d.positions {
		rest.Positions = append(rest.Positions, Position{Within: device.DownloadSet(run, d, nodes)})
	}
	left := func(set device.Set) Filter { return Among(device.DownloadSet(run, d, set)) }
	for i, link := range d.links {
		wanted, edges := &rest.Links[i], link.found
		if wanted.Direction == syntax.Undirected && wanted.Hops != syntax.OneHop {
			// The cycle that lets a walk return to its start need not itself lie on a match.
			edges = link.allowed
		}
		wanted.Filter, wanted.Source, wanted.Destination = left(edges), left(link.sources), left(link.destinations)
	}
	return rest
}
