package search

import (
	"math"
	"slices"

	"github.com/graphistry/libgfql/engine/graph"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/match"
	"github.com/graphistry/libgfql/engine/syntax"
)

// form is a shape, perhaps with links merged, whose links may share edges. Its matches are counted
// by folding and bundling.
type form struct {
	run      *kernel.Run // a scope of its own
	topology *graph.Topology
	// parts has an entry for each element of the shape, and image says which one stands for it.
	parts []formPart
	image []int
	// factor counts the matches of the pieces that have been folded away entirely.
	factor int64

	// search lists what is left, in which each part is the element listedAs says.
	search   *Search
	listedAs []int
}

type formPart struct {
	set *kernel.Set // nil for all
	// kept parts are listed. A part is gone once it is merged or folded into another.
	kept, gone bool
	// weights holds, for each node in set, the matches of all that was folded into it. Nil is one each.
	weights []int64

	isLink, undirected bool
	from, to           int
	bundles            *bundles
}

// newForm returns the shape's nodes and some of its links, merged as m says if it is not nil.
func (t *tally) newForm(links []int, m *merger, kept []bool) *form {
	count := len(t.shape.Elements)
	f := &form{run: t.run.Scope(), topology: t.topology, parts: make([]formPart, count), image: make([]int, count), factor: 1}
	for i, element := range t.shape.Elements {
		f.image[i], f.parts[i] = i, formPart{set: t.allowed[i].all(), kept: kept[i]}
		if link, part := element.Link, &f.parts[i]; link != nil {
			part.isLink, part.gone, part.undirected = true, !slices.Contains(links, i), link.Direction == syntax.Undirected
			if part.from, part.to = link.From, link.To; link.Direction == syntax.Reverse {
				part.from, part.to = link.To, link.From
			}
		}
	}
	if m == nil {
		return f
	}
	for i, leader := range m.with {
		if x, y := &f.parts[leader], &f.parts[links[i]]; x != y {
			f.merge(leader, links[i])
			if m.how[i] != against {
				f.merge(x.from, y.from)
				f.merge(x.to, y.to)
			}
			if m.how[i] != along {
				f.merge(x.from, y.to)
				f.merge(x.to, y.from)
			}
		}
	}
	for _, pair := range m.same {
		f.merge(pair[0], pair[1])
	}
	for i := range f.parts {
		f.parts[i].from, f.parts[i].to = f.image[f.parts[i].from], f.image[f.parts[i].to]
	}
	return f
}

// merge makes two elements one.
func (f *form) merge(into, other int) {
	if into, other = f.image[into], f.image[other]; into == other {
		return
	}
	x, y := &f.parts[into], &f.parts[other]
	x.set, x.kept, y.gone = f.run.Intersect(x.set, y.set), x.kept || y.kept, true
	for i, image := range f.image {
		if image == other {
			f.image[i] = into
		}
	}
}

// linksAt returns the links that touch a node.
func (f *form) linksAt(node int) (links []int) {
	for i := range f.parts {
		if part := &f.parts[i]; part.isLink && !part.gone && (part.from == node || part.to == node) {
			links = append(links, i)
		}
	}
	return links
}

// nextFold returns the part that is cheapest to fold away, or -1: a self-loop, a leaf or a lone node.
// Leaves that have no weights yet go first, so a path folds towards its middle.
func (f *form) nextFold() int {
	best, least := -1, math.MaxInt
	for i := range f.parts {
		part, cost := &f.parts[i], 0
		if part.gone || part.kept || part.isLink && part.from != part.to {
			continue
		}
		if !part.isLink {
			if links := f.linksAt(i); len(links) > 1 || len(links) == 1 && f.parts[links[0]].kept {
				continue
			}
			if cost = 1; part.weights != nil {
				cost = 3
			} else if part.set != nil {
				cost = 2
			}
		}
		if cost < least {
			best, least = i, cost
		}
	}
	return best
}

func (f *form) folds() bool { return f.nextFold() >= 0 }

func (f *form) fold() {
	for i := f.nextFold(); i >= 0; i = f.nextFold() {
		part := &f.parts[i]
		if part.isLink {
			f.foldLoop(part)
		} else if links := f.linksAt(i); len(links) == 0 {
			f.factor = multiply(f.factor, f.total(part))
		} else {
			link := &f.parts[links[0]]
			anchor := link.from + link.to - i
			f.foldLeaf(&f.parts[anchor], link.directionFrom(anchor), link, part)
			link.gone = true
		}
		kernel.Discard(f.run, part.weights)
		part.gone, part.weights = true, nil
	}
}

func (p *formPart) directionFrom(node int) syntax.Direction {
	switch {
	case p.undirected:
		return syntax.Undirected
	case p.from == node:
		return syntax.Forward
	}
	return syntax.Reverse
}

// mayBlur reports whether a node is a leaf whose bundles could reach look-alikes as one, given the
// nodes for which that is planned already.
func (f *form) mayBlur(node int, alike map[int][]uint32) bool {
	links := f.linksAt(node)
	if f.parts[node].isLink || len(links) != 1 {
		return false
	}
	link := &f.parts[links[0]]
	return !link.kept && link.from != link.to && alike[link.from+link.to-node] == nil
}

// prepare bundles the links that are left, and plans the listing of what is left.
func (f *form) prepare(alike map[int][]uint32) {
	shape := &Shape{Wants: Wants{sharing: true}}
	f.listedAs = make([]int, len(f.parts))
	for i, part := range f.parts {
		if !part.gone {
			f.listedAs[i], shape.Elements = len(shape.Elements), append(shape.Elements, Element{Read: true})
		}
	}
	for i := range f.parts {
		part := &f.parts[i]
		if part.gone || !part.isLink {
			continue
		}
		link := &Link{Direction: part.directionFrom(part.from), Hops: syntax.OneHop}
		if !part.kept {
			f.bundle(part, alike)
			link.Direction, link.bundles = syntax.Forward, part.bundles
		}
		link.From, link.To = f.listedAs[part.from], f.listedAs[part.to]
		// Other things being equal, start where the bundles are grouped.
		shape.Elements[f.listedAs[i]].Link, shape.Elements[link.From].Pinned = link, true
	}
	f.search = prepare(f.run, shape, match.Space{Topology: f.topology}, nil, false)
	for i, part := range f.parts {
		if !part.gone {
			f.search.restrict(f.listedAs[i], part.set)
		}
	}
	f.search.plan()
}

// list emits one part of what is left, with weights that the receiver may change.
func (f *form) list(part int, emit Emit) bool {
	if len(f.search.allowed) == 1 && f.factor == 1 {
		if sole := &f.parts[slices.IndexFunc(f.parts, func(p formPart) bool { return !p.gone })]; sole.weights != nil {
			return f.listWeighted(sole.weights, part, emit)
		}
	}
	return f.factor == 0 || f.search.Part(part, func(block *Block) bool {
		var weights []int64
		for i := range f.parts {
			switch part := &f.parts[i]; {
			case part.gone:
			case part.bundles != nil:
				weights = scaled(f.run, weights, part.bundles.weights, block.IDs[f.listedAs[i]])
			case part.weights != nil:
				weights = scaled(f.run, weights, part.weights, block.IDs[f.listedAs[i]])
			}
		}
		if weights == nil {
			weights = slices.Repeat([]int64{f.factor}, block.Len)
		} else if f.factor != 1 {
			for row, weight := range weights {
				weights[row] = multiply(weight, f.factor)
			}
		}
		block.Weights = weights
		return emit(block)
	})
}

// listWeighted is list for one node. It leaves out those whose weight is zero, in the same pass.
func (f *form) listWeighted(weights []int64, part int, emit Emit) bool {
	for lo, end := part*scanGrain, min((part+1)*scanGrain, len(weights)); lo < end; lo += BlockRows {
		f.run.Poll()
		all := weights[lo:min(lo+BlockRows, end)]
		ids, kept, count := make([]uint32, len(all)), make([]int64, len(all)), 0
		for i, weight := range all {
			ids[count], kept[count] = uint32(lo+i), weight
			count += int(uint64(-weight) >> 63)
		}
		if count > 0 && !emit(&Block{Len: count, IDs: [][]uint32{ids[:count]}, Weights: kept[:count]}) {
			return false
		}
	}
	return true
}

// scaled multiplies weights (nil for ones) by the chosen factors.
func scaled(run *kernel.Run, weights, factors []int64, chosen []uint32) []int64 {
	if weights == nil {
		return kernel.Pick(run, factors, chosen)
	}
	for row, id := range chosen {
		weights[row] = multiply(weights[row], factors[id])
	}
	return weights
}
