// Runs the library's kernel source on the host, one thread of the launch grid at a time.
//
// The lanes of a warp run from last to first. So a lane finds what it shuffles down already there, and
// the first lane sees the whole of a vote; the others get nonsense, which no kernel may use.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>
#include <map>
#include <numeric>
#include <type_traits>
#include <utility>
#include <vector>

#include "standin.h"

namespace grid {

#define __global__
#define __device__
#define __forceinline__ inline

constexpr unsigned lanes = 32, most_exchanges = 8;

inline struct { unsigned x; } threadIdx, blockIdx, blockDim;
inline unsigned long long exchanged[most_exchanges][lanes];
inline unsigned exchanges;

inline const unsigned long long *exchange(unsigned mask, unsigned long long value) {
  if (mask != ~0u || exchanges == most_exchanges) insist(false, "a warp exchanges in a way that is not emulated");
  exchanged[exchanges][threadIdx.x % lanes] = value;
  return exchanged[exchanges++];
}

inline unsigned __ballot_sync(unsigned mask, bool vote) {
  const unsigned long long *votes = exchange(mask, vote);
  if (threadIdx.x % lanes) return 0xdeadbeef;
  unsigned all = 0;
  for (unsigned lane = 0; lane < lanes; lane++) all |= unsigned(votes[lane]) << lane;
  return all;
}

inline unsigned long long __shfl_down_sync(unsigned mask, unsigned long long value, unsigned distance) {
  const unsigned long long *values = exchange(mask, value);
  unsigned from = threadIdx.x % lanes + distance;
  return from < lanes ? values[from] : value;
}

inline int __popc(unsigned word) { return __builtin_popcount(word); }

inline long long __double_as_longlong(double number) {
  long long bits;
  std::memcpy(&bits, &number, sizeof bits);
  return bits;
}

template <typename T> T atomicAdd(T *cell, T value) { return std::exchange(*cell, *cell + value); }
template <typename T> T atomicOr(T *cell, T value) { return std::exchange(*cell, *cell | value); }
template <typename T> T atomicMin(T *cell, T value) { return std::exchange(*cell, T(std::min(*cell, value))); }
template <typename T> T atomicMax(T *cell, T value) { return std::exchange(*cell, T(std::max(*cell, value))); }
template <typename T> T atomicCAS(T *cell, T old, T value) { return std::exchange(*cell, T(*cell == old ? value : *cell)); }

#include "kernels.cu"

enum class Parameter { pointer, integer, real };

struct Kernel {
  std::vector<Parameter> parameters;
  // Runs a grid, given a word for each parameter.
  std::function<void(unsigned blocks, unsigned threads, const uint64_t *words)> run;
};

template <typename T> T from_word(uint64_t word) {
  static_assert(sizeof(T) == sizeof word, "every parameter is 64 bits wide");
  T value;
  std::memcpy(&value, &word, sizeof word);
  return value;
}

// Blocks run in a scrambled order, on which no answer may depend.
template <typename Thread> void each_thread(unsigned blocks, unsigned threads, Thread thread) {
  uint64_t stride = blocks * 5ull / 8 + 1;
  while (std::gcd(stride, blocks) != 1) stride++;
  blockDim.x = threads;
  for (uint64_t turn = 1; turn <= blocks; turn++) {
    blockIdx.x = turn * stride % blocks;
    unsigned of_warp = 0;
    for (threadIdx.x = threads; threadIdx.x-- > 0;) {
      exchanges = 0;
      thread();
      if (threadIdx.x % lanes == lanes - 1) of_warp = exchanges;
      if (exchanges != of_warp) insist(false, "some lanes of a warp missed a vote or a shuffle");
    }
  }
}

template <typename... T, size_t... I> Kernel describe(void (*kernel)(T...), std::index_sequence<I...>) {
  return {{(std::is_pointer_v<T> ? Parameter::pointer : std::is_floating_point_v<T> ? Parameter::real : Parameter::integer)...},
          [kernel](unsigned blocks, unsigned threads, const uint64_t *words) {
            each_thread(blocks, threads, [&] { kernel(from_word<T>(words[I])...); });
          }};
}

template <typename... T> Kernel describe(void (*kernel)(T...)) { return describe(kernel, std::index_sequence_for<T...>{}); }

#define NAMED(kernel) {#kernel, describe(kernel)}

inline const std::map<std::string, Kernel> kernels = {
    NAMED(combine),   NAMED(count), NAMED(label), NAMED(keep_in_spans), NAMED(keep_coded),
    NAMED(make_keys), NAMED(sweep), NAMED(relay), NAMED(count_ends),    NAMED(plant),
    NAMED(unite),     NAMED(rank_gather), NAMED(rank_update), NAMED(rank_sums),
};

}  // namespace grid
