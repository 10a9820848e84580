/* What the C half of every exported function needs. */
#ifndef GFQL_GUARD_H
#define GFQL_GUARD_H

#include <stddef.h>

#include "gfql.h"

/* Clears the error, and says whether Go may be entered: after fork its threads are gone. */
gfql_status guard_enter(gfql_error *error);

/* Opens every function that calls into Go. */
#define ENTER(error)                                \
  do {                                              \
    if (guard_enter(error)) return GFQL_FORKED;     \
  } while (0)

/* Zeroes an output. Leftover bytes there could look like pointers to Go's collector. */
#define CLEAR(out)                                         \
  do {                                                     \
    if (out) __builtin_memset((out), 0, sizeof *(out));    \
  } while (0)

/* What the library consumes, it releases here: on every path, once, on the caller's thread. */
#define CONSUME(input)                                       \
  do {                                                       \
    if ((input) && (input)->release) {                       \
      (input)->release(input);                               \
      (input)->release = NULL;                               \
    }                                                        \
  } while (0)

/* Handles cross as integers, since Go must never hold a token as a pointer. */
#define TOKEN(handle) ((uintptr_t)(handle))
#define TOKEN_OUT(out) ((uintptr_t *)(out))

/* Fills the error, if there is one, with a copy of text: the code, reason, message, suggestion and
 * excerpt, each ended by a NUL. Returns status. */
gfql_status guard_fail(gfql_error *error, gfql_status status, const char *text, size_t size);

/* As guard_fail, for literals. */
#define FAIL(error, status, code, reason, message, suggestion) \
  FAIL_TEXT(error, status, code "\0" reason "\0" message "\0" suggestion "\0")
#define FAIL_TEXT(error, status, text) guard_fail(error, status, text, sizeof text)

/* Makes out the stream that a token stands for, and takes the token; 0 leaves out released. */
gfql_status stream_open(uintptr_t token, struct ArrowArrayStream *out, gfql_error *error);

#endif
