// What the two stand-in libraries share, and what tests drive them with.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <string>

#define EXPORT extern "C" __attribute__((visibility("default")))

// Settings and counters are named numbers. Those of one card begin with its number, as in "1.memory".
EXPORT void standin_set(const char *name, long long value);
EXPORT long long standin_get(const char *name);

inline long long card_value(int card, const char *name) { return standin_get((std::to_string(card) + "." + name).c_str()); }

// Every byte of a card's UUID.
inline int uuid_byte(int card) { return 0xa0 + card; }

// Ends the process if the library has used the driver in a way that a real one would punish.
inline void insist(bool holds, const std::string &rule) {
  if (holds) return;
  std::fprintf(stderr, "the stand-in driver was misused: %s\n", rule.c_str());
  std::abort();
}
