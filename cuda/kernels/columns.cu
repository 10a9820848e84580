// Tests on columns. Each kernel removes from a set the rows that fail.

constexpr u64 sign_bit = 1ull << 63;

HELPER u64 unsigned_cell(const void *cells, u64 row, u64 width) {
  switch (width) {
    case 1: return ((const u8 *)cells)[row];
    case 2: return ((const u16 *)cells)[row];
    case 4: return ((const u32 *)cells)[row];
    default: return ((const u64 *)cells)[row];
  }
}

// A numeric column, and the order in which its cells become keys: see device.Order.
struct Numbers {
  const void *cells;
  u64 width, is_signed, is_float, as_signed, as_float;

  __device__ u64 key(u64 row, bool &is_nan) const {
    double number;
    if (is_float) {
      number = width == 4 ? (double)((const float *)cells)[row] : ((const double *)cells)[row];
    } else {
      u64 bits = unsigned_cell(cells, row, width), unused = 64 - 8 * width;
      if (is_signed) bits = (u64)((i64)(bits << unused) >> unused);
      if (!as_float) return as_signed ? bits ^ sign_bit : bits;
      number = (double)(i64)bits;
    }
    is_nan = number != number;
    u64 bits = number == 0 ? 0 : (u64)__double_as_longlong(number);
    return bits & sign_bit ? ~bits : bits | sign_bit;
  }
};

// spans holds pairs of a lowest and a highest key, in ascending order.
HELPER bool in_spans(const u64 *spans, u64 span_count, u64 key) {
  u64 low = 0, high = span_count;
  while (low < high) {
    u64 middle = (low + high) / 2;
    if (spans[2 * middle] <= key) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low > 0 && key <= spans[2 * low - 1];
}

KERNEL keep_in_spans(u32 *rows, u64 bound, const void *cells, const u32 *valid, u64 width, u64 is_signed, u64 is_float,
                     u64 as_signed, u64 as_float, const u64 *spans, u64 span_count, u64 inverted, u64 null_passes,
                     u64 nan_is_null) {
  if (warp_is_past(bound)) return;
  u64 row = thread_index();
  bool passes = null_passes;
  if (row < bound && allows(valid, row)) {
    bool is_nan = false;
    u64 key = Numbers{cells, width, is_signed, is_float, as_signed, as_float}.key(row, is_nan);
    if (!(is_nan && nan_is_null)) passes = in_spans(spans, span_count, key) != (inverted != 0);
  }
  keep_rows(rows, passes);
}

// The cells are indices into a dictionary, of whose entries those in codes pass.
KERNEL keep_coded(u32 *rows, u64 bound, const void *cells, const u32 *valid, u64 width, const u32 *codes,
                  u64 code_bound, u64 null_passes) {
  if (warp_is_past(bound)) return;
  u64 row = thread_index();
  bool passes = null_passes;
  if (row < bound && allows(valid, row)) {
    u64 code = unsigned_cell(cells, row, width);
    passes = code < code_bound && has(codes, code);
  }
  keep_rows(rows, passes);
}

// Writes the key of each row that is neither null nor NaN, and keeps only those rows.
KERNEL make_keys(u32 *rows, u64 bound, const void *cells, const u32 *valid, u64 width, u64 is_signed, u64 is_float,
                 u64 as_signed, u64 as_float, u64 *keys) {
  if (warp_is_past(bound)) return;
  u64 row = thread_index();
  bool present = row < bound && allows(valid, row), is_nan = false;
  if (present) keys[row] = Numbers{cells, width, is_signed, is_float, as_signed, as_float}.key(row, is_nan);
  keep_rows(rows, present && !is_nan);
}
