// A set is a bitmap in 32-bit words, padded with zeros to a multiple of 64 bits. A null set that is
// read allows every id, and one that is written takes nothing.

typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned int u32;
typedef unsigned long long u64;
typedef long long i64;

#define KERNEL extern "C" __global__ void
#define HELPER static __device__ __forceinline__

constexpr u32 warp_lanes = 32;
constexpr u32 all_lanes = 0xffffffff;

HELPER u64 thread_index() { return (u64)blockIdx.x * blockDim.x + threadIdx.x; }

HELPER u32 lane() { return threadIdx.x % warp_lanes; }

// Whether a thread's whole warp lies past some rows. Any other warp must stay whole, to vote.
HELPER bool warp_is_past(u64 rows) { return thread_index() - lane() >= rows; }

HELPER bool has(const u32 *set, u64 id) { return set[id / 32] >> (id % 32) & 1; }

HELPER bool allows(const u32 *set, u64 id) { return !set || has(set, id); }

// Reading first spares the atomic for the many arcs that reach a node already marked.
HELPER void mark(u32 *set, u32 id) {
  if (set && !has(set, id)) atomicOr(&set[id / 32], 1u << (id % 32));
}

// A warp's rows share one word of a set, so the warp votes and its first lane writes.
HELPER void add_rows(u32 *set, bool member) {
  u32 votes = __ballot_sync(all_lanes, member);
  if (set && lane() == 0 && votes) set[thread_index() / 32] |= votes;
}

HELPER void keep_rows(u32 *set, bool member) {
  u32 votes = __ballot_sync(all_lanes, member);
  if (lane() == 0) set[thread_index() / 32] &= votes;
}

// Gives the first lane the sum over its warp.
HELPER u64 warp_sum(u64 value) {
  for (u32 distance = warp_lanes / 2; distance > 0; distance /= 2) value += __shfl_down_sync(all_lanes, value, distance);
  return value;
}
