/* go-nvml leaves NVML's functions undefined and counts on lazy binding, so a library that holds it
 * cannot be loaded or linked where there is no driver. nvml_symbols.c therefore defines each of them,
 * hidden, to call the one in the library that go-nvml has opened. Weak symbols would not do: they are
 * bound to null at load time, before that library is there. */
#ifndef GFQL_NVML_FORWARD_H
#define GFQL_NVML_FORWARD_H

#include <stdint.h>

#pragma GCC visibility push(hidden)

/* Returns a function of NVML, or NULL if that is not loaded or lacks it. */
void *nvml_function(const char *name);

#pragma GCC visibility pop

/* Each function takes at most six integers or pointers, which amd64 and arm64 pass in registers. */
#define WORDS uintptr_t a, uintptr_t b, uintptr_t c, uintptr_t d, uintptr_t e, uintptr_t f

enum { nvml_function_not_found = 13 };

#define FORWARD(name)                                                         \
  __attribute__((visibility("hidden"))) int name(WORDS) {                     \
    int (*function)(WORDS) = (int (*)(WORDS))nvml_function(#name);            \
    return function ? function(a, b, c, d, e, f) : nvml_function_not_found;   \
  }

#endif
