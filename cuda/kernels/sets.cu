// Bitmap algebra.

// out = a & b, or a | b if either is set, with b complemented if negate is. One thread for each word.
KERNEL combine(u32 *out, u64 words, u64 bound, const u32 *a, const u32 *b, u64 either, u64 negate) {
  u64 i = thread_index();
  if (i >= words) return;
  u32 left = a ? a[i] : ~0u, right = b ? b[i] : ~0u;
  if (negate) right = ~right;
  u64 first = 32 * i;
  u32 within = first >= bound ? 0 : bound - first >= 32 ? ~0u : (1u << (bound - first)) - 1;
  out[i] = (either ? left | right : left & right) & within;
}

// Adds the size of a set to total. One thread for each word.
KERNEL count(u64 *total, const u32 *set, u64 words) {
  if (warp_is_past(words)) return;
  u64 i = thread_index();
  u64 members = warp_sum(i < words ? __popc(set[i]) : 0);
  if (lane() == 0 && members) atomicAdd(total, members);
}

KERNEL label(u32 *cells, const u32 *set, u64 bound, u64 number) {
  u64 id = thread_index();
  if (id < bound && has(set, id)) cells[id] = (u32)number;
}
