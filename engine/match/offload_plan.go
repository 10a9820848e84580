package match

import (
	"fmt"
	"slices"
	"time"

	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/expr/filter"
	"github.com/graphistry/libgfql/engine/frame"
	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

const offloadedWork = "filters and sweeps"

// offloadPlan divides a pattern between a device and the CPU.
type offloadPlan struct {
	space   Space
	pattern *Pattern
	// compared holds, for each link, the condition that the device decides across it, or nil.
	compared []*Condition
	// unfinished names what the CPU must decide afterwards.
	unfinished []string
	// cpu is the time that the CPU should take alone, once the plan has been weighed.
	cpu time.Duration
}

func planOffload(space Space, pattern *Pattern) *offloadPlan {
	p := &offloadPlan{space: space, pattern: pattern, compared: make([]*Condition, len(pattern.Links))}
	for i, link := range pattern.Links {
		if link.Labelled {
			p.unfinished = append(p.unfinished, fmt.Sprintf("the hop labels of edge #%d", i))
		}
	}
	for i, condition := range pattern.Conditions {
		if obstacle := p.take(condition); obstacle != "" {
			p.unfinished = append(p.unfinished, fmt.Sprintf("same-path condition #%d, which %s", i, obstacle))
		}
	}
	return p
}

// take gives a condition to the device, or says what is in the way.
func (p *offloadPlan) take(condition *Condition) (obstacle string) {
	first, last := condition.span()
	switch _, ordered := sharedOrder(condition.Comparison); {
	case !ordered:
		return "is not a comparison of two like columns of numbers"
	case condition.Comparison.Op == syntax.Eq && first != last:
		return "is an equality across several edges"
	case slices.ContainsFunc(p.pattern.Links[first:last+1], func(link Link) bool { return link.Hops != syntax.OneHop }):
		return "spans a step of several hops"
	case slices.ContainsFunc(p.compared[first:last+1], func(other *Condition) bool { return other != nil }):
		return "overlaps another"
	}
	for i := first; i <= last; i++ {
		p.compared[i] = condition
	}
	return ""
}

// deviceColumns returns the columns that a filter reads, if a device can apply it.
func deviceColumns(test Filter) ([]*frame.Column, bool) {
	if bound, ok := test.(*filter.Filter); ok {
		return bound.DeviceColumns()
	}
	return nil, false
}

const (
	// The CPU meets an arc going forward and coming back, and each time it misses the cache once.
	timePerArc = 6 * time.Nanosecond
	// Few searches of a graph that is worth a GPU go on for more hops than this.
	likelyHops = 8
)

func (p *offloadPlan) job(run *kernel.Run) *device.Job {
	topology := p.space.Topology
	nodes, edges := topology.NodeCount(run), topology.EdgeCount()
	job := &device.Job{What: offloadedWork, Empty: nodes == 0 || edges == 0 && len(p.pattern.Links) > 0, CPU: p.cpu, Rows: edges}
	job.Inputs = []device.Input{device.EndInput(topology, graph.Source), device.EndInput(topology, graph.Destination)}
	job.Moved = int64(len(p.pattern.Positions)*device.SetBytes(nodes) + len(p.pattern.Links)*device.SetBytes(edges))
	job.Scratch = 4 * job.Moved
	for _, position := range p.pattern.Positions {
		addFilters(job, nodes, position.Filters...)
	}
	for i, link := range p.pattern.Links {
		addFilters(job, edges, link.Filter)
		addFilters(job, nodes, link.Source, link.Destination)
		if job.Passes += 2 * hopsOf(link); link.Hops != syntax.OneHop || p.compared[i] != nil {
			job.Scratch += kernel.SizeOf[[3]uint64](nodes)
		}
	}
	for _, condition := range slices.Compact(slices.Clone(p.compared)) {
		for i := 0; condition != nil && i < len(condition.Terms); i++ {
			addColumn(job, condition.Terms[i].Column)
			job.Scratch += kernel.SizeOf[uint64](condition.Terms[i].Column.Len())
		}
	}
	for _, part := range p.unfinished {
		job.Aside = append(job.Aside, "on cpu, from what the GPU leaves: "+part)
	}
	return job
}

func addFilters(job *device.Job, rows int, tests ...Filter) {
	for _, test := range tests {
		if columns, ok := deviceColumns(test); ok {
			for _, column := range columns {
				addColumn(job, column)
			}
		} else if test != nil {
			job.Moved += int64(device.SetBytes(rows))
			if text, written := test.(fmt.Stringer); written {
				job.Aside = append(job.Aside, fmt.Sprintf("on cpu, for want of a kernel: %s", text))
			}
		}
	}
}

func addColumn(job *device.Job, column *frame.Column) {
	if input := device.ColumnInput(column); !slices.Contains(job.Inputs, input) {
		job.Inputs = append(job.Inputs, input)
	}
}

func hopsOf(link Link) int {
	if link.Hops.Max == syntax.Unbounded {
		return min(link.Hops.Min, mostSweeps) + likelyHops
	}
	return min(link.Hops.Max, min(link.Hops.Min, mostSweeps)+likelyHops)
}

// weigh estimates the CPU's time, or says why a device cannot pay whatever that is.
func (p *offloadPlan) weigh(run *kernel.Run) (objection string) {
	if len(p.pattern.Links) == 0 {
		return "a pattern without edges is a single scan"
	}
	if len(p.unfinished) > 0 {
		return "no kernel decides " + p.unfinished[0]
	}
	nodes := float64(p.space.Topology.NodeCount(run))
	if nodes == 0 {
		return ""
	}
	shares, selected := make([]float64, len(p.pattern.Positions)), p.space.Nodes.Share()
	for i, position := range p.pattern.Positions {
		shares[i] = selected * position.Within.Share()
		for _, test := range position.Filters {
			shares[i] *= test.Selectivity(run)
		}
	}
	for i, link := range p.pattern.Links {
		if link.Direction == syntax.Undirected && link.Hops != syntax.OneHop && shares[i]*nodes >= 2 {
			return fmt.Sprintf("no kernel decides to which of its starts edge #%d may return", i)
		}
	}
	p.cpu = time.Duration(p.estimateArcs(run, shares) * float64(timePerArc))
	return ""
}

// estimateArcs guesses how many arcs the CPU would visit, going both ways from the position that the
// least share of the nodes may fill.
func (p *offloadPlan) estimateArcs(run *kernel.Run, shares []float64) (arcs float64) {
	nodes, edges := float64(p.space.Topology.NodeCount(run)), float64(p.space.Topology.EdgeCount())
	selected, start := p.space.Edges.Share(), slices.Index(shares, slices.Min(shares))
	for _, step := range [...]int{-1, 1} {
		share := shares[start]
		for at := start + step; at >= 0 && at < len(shares); at += step {
			link := p.pattern.Links[min(at, at-step)]
			all, passing := edges*selected, 1.0
			if link.Direction == syntax.Undirected {
				all *= 2
			}
			if link.Filter != nil {
				passing = link.Filter.Selectivity(run)
			}
			left := 0.0
			for range hopsOf(link) {
				left += share
				share = min(1, share*all*passing/nodes)
			}
			arcs += all * min(left, float64(max(link.Hops.Min, 1)))
			share *= shares[at]
		}
	}
	return arcs
}
