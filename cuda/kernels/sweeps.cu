// Sweeps over the edges. A thread takes one edge from its tail to its head and, if both_ways is set,
// back again. Going by edge rather than by node gives every thread the same work, whatever the degrees.

// The parameters that describe arcs, and the sets that receive them: see device.Arcs and device.Marks.
#define SWEEP_PARAMETERS                                                                                \
  const u32 *tails, const u32 *heads, u64 edge_count, u64 both_ways, const u32 *edges, const u32 *from, \
      const u32 *from_too, const u32 *to, const u32 *to_too, u32 *marked_edges, u32 *marked_from, u32 *marked_to
#define SWEEP_ARGUMENTS \
  tails, heads, edge_count, both_ways, edges, from, from_too, to, to_too, marked_edges, marked_from, marked_to

// Marks the arcs of this thread's edge for which accept(edge, x, y) is true.
template <typename Accept>
HELPER void mark_arcs(SWEEP_PARAMETERS, Accept accept) {
  if (warp_is_past(edge_count)) return;
  u64 edge = thread_index();
  bool taken = false;
  if (edge < edge_count && allows(edges, edge)) {
    u32 tail = tails[edge], head = heads[edge];
#pragma unroll
    for (u64 back = 0; back < 2; back++) {
      u32 x = back ? head : tail, y = back ? tail : head;
      bool joins = back <= both_ways && allows(from, x) && allows(to, y) && allows(from_too, x) && allows(to_too, y);
      if (joins && accept(edge, x, y)) {
        taken = true;
        mark(marked_from, x);
        mark(marked_to, y);
      }
    }
  }
  add_rows(marked_edges, taken);
}

// If before is given, an arc counts only if the steps before and after it together fit the slack.
KERNEL sweep(SWEEP_PARAMETERS, const u32 *before, const u32 *after, u64 slack) {
  mark_arcs(SWEEP_ARGUMENTS, [=](u64, u32 x, u32 y) { return !before || (u64)before[x] + after[y] <= slack; });
}

// The least and greatest of some keys.
struct Range {
  u64 least, most;
};

HELPER void widen(u64 *least, u64 *most, u32 node, Range by) {
  if (by.least < least[node]) atomicMin(&least[node], by.least);
  if (by.most > most[node]) atomicMax(&most[node], by.most);
}

// Min and max propagation: see device.Relay. The comparison is given as the outcomes that satisfy it.
KERNEL relay(SWEEP_PARAMETERS, const u64 *left_least, const u64 *left_most, u64 left_of_edges, const u64 *right_least,
             const u64 *right_most, u64 right_of_edges, u64 less, u64 equal, u64 greater, u64 *into_least,
             u64 *into_most, u64 back) {
  mark_arcs(SWEEP_ARGUMENTS, [=](u64 edge, u32 x, u32 y) {
    u64 near = left_of_edges ? edge : x, far = right_of_edges ? edge : y;
    Range left{left_least[near], left_most[near]}, right{0, 0};
    if (right_least) {
      right = Range{right_least[far], right_most[far]};
      bool overlap = left.least <= right.most && left.most >= right.least;
      if (!((less && left.least < right.most) || (greater && left.most > right.least) || (equal && overlap))) return false;
    }
    if (into_least) widen(into_least, into_most, back ? x : y, back ? right : left);
    return true;
  });
}
