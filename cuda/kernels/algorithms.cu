// Degrees, weak components and PageRank, each with the answer of its twin in engine/calls/algo.

KERNEL count_ends(u32 *counts, u64 node_count, const u32 *ends, u64 edge_count) {
  u64 edge = thread_index();
  if (edge < edge_count && ends[edge] < node_count) atomicAdd(&counts[ends[edge]], 1u);
}

KERNEL plant(u32 *parents, u64 node_count) {
  u64 node = thread_index();
  if (node < node_count) parents[node] = (u32)node;
}

// Halves the path as it climbs. A node that is no root never becomes one, and any ancestor will do as
// its parent, so these writes need no atomics.
HELPER u32 root_of(volatile u32 *parents, u32 node) {
  for (;;) {
    u32 parent = parents[node], grandparent = parents[parent];
    if (parent == grandparent) return parent;
    parents[node] = grandparent;
    node = grandparent;
  }
}

// Hangs the greater root beneath the lesser, so that each tree's root is its first node in the end.
KERNEL unite(u32 *parents, const u32 *sources, const u32 *destinations, u64 edge_count) {
  u64 edge = thread_index();
  if (edge >= edge_count) return;
  u32 a = sources[edge], b = destinations[edge];
  for (;;) {
    a = root_of(parents, a);
    b = root_of(parents, b);
    u32 lesser = a < b ? a : b, greater = a < b ? b : a;
    if (a == b || atomicCAS(&parents[greater], greater, lesser) == greater) return;
  }
}

// One warp for each node of [first, last). Rank flows as integers, whose sum is exact in any order.
KERNEL rank_gather(i64 *inflows, u64 first, u64 last, const u32 *offsets, const u32 *sources, const double *fractions,
                   const i64 *offers) {
  u64 node = first + thread_index() / warp_lanes;
  if (node >= last) return;
  u64 inflow = 0;
  for (u64 arc = (u64)offsets[node] + lane(); arc < offsets[node + 1]; arc += warp_lanes) {
    i64 offer = offers[sources[arc]];
    inflow += (u64)(fractions ? (i64)((double)offer * fractions[arc]) : offer);
  }
  inflow = warp_sum(inflow);
  if (lane() == 0) inflows[node] = (i64)inflow;
}

// The module is compiled without fused multiply-add, so that this rounds as the CPU does.
KERNEL rank_update(double *ranks, i64 *offers, double *changes, u64 first, u64 last, const i64 *inflows,
                   const double *spread, const double *reset, double jumping, double even_jump, double follow) {
  u64 node = first + thread_index();
  if (node >= last) return;
  double rank = (reset ? jumping * reset[node] : even_jump) + follow * (double)inflows[node];
  changes[node] = fabs(rank - ranks[node]);
  ranks[node] = rank;
  offers[node] = (i64)(rank * spread[node]);
}

// One thread for each morsel of each stripe, which it sums in the CPU's order.
KERNEL rank_sums(double *sums, u64 node_count, u64 stripes, u64 morsels, u64 grain, const double *ranks,
                 const double *changes, const double *spread, double slight) {
  u64 i = thread_index(), stripe = i / morsels;
  if (stripe >= stripes) return;
  u64 first = stripe * node_count / stripes + i % morsels * grain, last = (stripe + 1) * node_count / stripes;
  double total = 0, stuck = 0, change = 0, worst = 0;
  for (u64 node = first; node < last && node < first + grain; node++) {
    double rank = ranks[node];
    total += rank;
    change += changes[node];
    if (changes[node] > worst * (rank + slight)) worst = changes[node] / (rank + slight);
    if (spread[node] == 0) stuck += rank;
  }
  sums[4 * i] = total;
  sums[4 * i + 1] = stuck;
  sums[4 * i + 2] = change;
  sums[4 * i + 3] = worst;
}
