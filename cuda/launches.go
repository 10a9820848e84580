package cuda

import (
	"math"

	"github.com/graphistry/libgfql/engine/device"
	"github.com/graphistry/libgfql/engine/kernel"
	"github.com/graphistry/libgfql/engine/syntax"
)

// Each method here lists the parameters of a kernel in kernels/, in order.

const warpLanes = 32

func flag(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

// words returns how many 32-bit words a buffer holds.
func words(buffer device.Buffer) int { return buffer.Bytes / 4 }

func (s *session) Combine(out, a device.Set, op device.SetOp, b device.Set) {
	s.launch("combine", words(out.Buffer),
		out.Address, uint64(words(out.Buffer)), uint64(out.Bound), a.Address, b.Address, flag(op == device.Or), flag(op == device.AndNot))
}

func (s *session) Count(set device.Set) int {
	total, count := s.Scratch(8), make([]uint64, 1)
	s.Fill(total, 0)
	s.launch("count", words(set.Buffer), total.Address, set.Address, uint64(words(set.Buffer)))
	s.Read(kernel.Cast[byte](count), total)
	s.Free(total)
	return int(count[0])
}

func (s *session) Label(cells device.Buffer, set device.Set, number int) {
	s.launch("label", set.Bound, cells.Address, set.Address, uint64(set.Bound), uint64(number))
}

func numbers(rows device.Set, column device.Column, order device.Order, more ...uint64) []uint64 {
	return append([]uint64{
		rows.Address, uint64(rows.Bound), column.Cells.Address, column.Valid.Address, uint64(column.Width),
		flag(column.Signed), flag(column.Float), flag(order == device.AsSigned), flag(order == device.AsFloat),
	}, more...)
}

func (s *session) KeepInSpans(rows device.Set, column device.Column, test device.SpanTest) {
	s.launch("keep_in_spans", rows.Bound, numbers(rows, column, test.Order,
		test.Spans.Address, uint64(test.Spans.Bytes/16), flag(test.Inverted), flag(test.NullPasses), flag(test.NaNIsNull))...)
}

func (s *session) KeepCoded(rows device.Set, column device.Column, codes device.Set, nullPasses bool) {
	s.launch("keep_coded", rows.Bound, rows.Address, uint64(rows.Bound), column.Cells.Address, column.Valid.Address, uint64(column.Width),
		codes.Address, uint64(codes.Bound), flag(nullPasses))
}

func (s *session) Keys(keys device.Buffer, rows device.Set, column device.Column, order device.Order) {
	s.launch("make_keys", rows.Bound, numbers(rows, column, order, keys.Address)...)
}

func (s *session) sweep(name string, arcs device.Arcs, marks device.Marks, more ...uint64) {
	tails, heads := arcs.Ends.Sources, arcs.Ends.Destinations
	if arcs.Direction == syntax.Reverse {
		tails, heads = heads, tails
	}
	s.launch(name, words(tails), append([]uint64{
		tails.Address, heads.Address, uint64(words(tails)), flag(arcs.Direction == syntax.Undirected), arcs.Edges.Address,
		arcs.From[0].Address, arcs.From[1].Address, arcs.To[0].Address, arcs.To[1].Address,
		marks.Edges.Address, marks.From.Address, marks.To.Address,
	}, more...)...)
}

func (s *session) Sweep(arcs device.Arcs, reach device.Reach, marks device.Marks) {
	s.sweep("sweep", arcs, marks, reach.Before.Address, reach.After.Address, uint64(reach.Slack))
}

func (s *session) Relay(arcs device.Arcs, relay device.Relay, marks device.Marks) {
	left, right, op := relay.Left, relay.Right, relay.Op
	s.sweep("relay", arcs, marks,
		left.Least.Address, left.Most.Address, flag(left.OfEdges), right.Least.Address, right.Most.Address, flag(right.OfEdges),
		flag(op == syntax.Lt || op == syntax.Le || op == syntax.Ne),
		flag(op == syntax.Le || op == syntax.Eq || op == syntax.Ge),
		flag(op == syntax.Gt || op == syntax.Ge || op == syntax.Ne),
		relay.Into.Least.Address, relay.Into.Most.Address, flag(relay.Back))
}

func (s *session) CountEnds(counts, ends device.Buffer) {
	s.launch("count_ends", words(ends), counts.Address, uint64(words(counts)), ends.Address, uint64(words(ends)))
}

func (s *session) Unite(parents device.Buffer, ends device.Ends) {
	s.launch("plant", words(parents), parents.Address, uint64(words(parents)))
	s.launch("unite", words(ends.Sources), parents.Address, ends.Sources.Address, ends.Destinations.Address, uint64(words(ends.Sources)))
}

func (s *session) RankStripe(walk *device.RankWalk, first, last int, jumping float64) {
	s.launch("rank_gather", (last-first)*warpLanes,
		walk.Inflows.Address, uint64(first), uint64(last), walk.Offsets.Address, walk.Sources.Address, walk.Fractions.Address, walk.Offers.Address)
	s.launch("rank_update", last-first,
		walk.Ranks.Address, walk.Offers.Address, walk.Changes.Address, uint64(first), uint64(last), walk.Inflows.Address, walk.Spread.Address,
		walk.Reset.Address, math.Float64bits(jumping), math.Float64bits(jumping/float64(walk.Nodes)), math.Float64bits(walk.Follow))
}

func (s *session) RankSums(sums device.Buffer, walk *device.RankWalk, stripes, morsels, grain int) {
	s.launch("rank_sums", stripes*morsels, sums.Address, uint64(walk.Nodes), uint64(stripes), uint64(morsels), uint64(grain),
		walk.Ranks.Address, walk.Changes.Address, walk.Spread.Address, math.Float64bits(walk.Slight))
}
