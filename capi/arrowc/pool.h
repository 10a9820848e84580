/* Blocks of C memory for results. Large ones are reused, because page faults cost more than
 * gathering the rows does. */
#ifndef GFQL_POOL_H
#define GFQL_POOL_H

#include <stddef.h>

#define POOL_ALIGNMENT 64

/* A block's header. Its data starts POOL_ALIGNMENT bytes after it. */
typedef struct pool_block {
  struct pool_block *next;
  void *base;  /* what malloc gave, or NULL for a mapping */
  size_t size; /* of a mapping, header included */
} pool_block;

/* Returns a block with room for size uninitialised bytes, or NULL. */
pool_block *pool_take(size_t size);

/* Gives a block back. Safe in a forked child. */
void pool_give(pool_block *block);

/* Sets the most bytes that idle blocks may hold. */
void pool_set_cap(size_t bytes);

#endif
