package plan

import (
	"fmt"
	"strings"

	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match"
	"github.com/graphistry/libgfql/engine/syntax"
)

// slotName returns a slot's first variable, or else its place in the pattern.
func (p *pattern) slotName(slot match.Slot) string {
	for _, v := range p.variables {
		if v.slot == slot {
			return v.name
		}
	}
	return fmt.Sprintf("#%d", slot.Index())
}

// describe adds a line for each step and each condition, with what is left of it once rows are read.
func (b *boundPattern) describe(trace *Trace, reduced *match.Reduction) {
	if trace == nil {
		return
	}
	count := func(line *Trace, set *kernel.Set, what string) {
		if !b.x.Dry && set != nil {
			line.Note("%d %s", set.Count(), what)
		}
	}
	for i, position := range b.query.Positions {
		count(trace.Add("node %s%s", b.slotName(match.NodeSlot(i)), describeFilters("where", position.Filters...)), reduced.Nodes[i], "nodes")
		if i < len(b.links) {
			link := b.query.Links[i]
			filters := describeFilters("where", link.Filter) + describeFilters("from", link.Source) + describeFilters("to", link.Destination)
			line := trace.Add("edge %s %s, %s%s", b.slotName(match.EdgeSlot(i)), link.Direction, describeHops(link.Hops), filters)
			count(line, reduced.Links[i].Edges, "edges")
		}
	}
	for _, condition := range b.conditions {
		trace.Add("on the same path: %s", syntax.Format(condition))
	}
}

func describeFilters(lead string, filters ...match.Filter) string {
	var text strings.Builder
	for _, filter := range filters {
		if filter != nil {
			fmt.Fprintf(&text, " %s %s", lead, filter)
		}
	}
	return text.String()
}

func describeHops(hops syntax.Hops) string {
	switch {
	case hops == syntax.OneHop:
		return "1 hop"
	case hops.Max == syntax.Unbounded:
		return fmt.Sprintf("%d or more hops", hops.Min)
	default:
		return fmt.Sprintf("%d to %d hops", hops.Min, hops.Max)
	}
}
