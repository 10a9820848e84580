/* An owner keeps C memory and imported arrays alive for as long as anything refers to them.
 * Releasing one never enters Go, so it works on any thread, at exit and after fork. */
#ifndef GFQL_OWNER_H
#define GFQL_OWNER_H

#include "gfql.h"
#include "pool.h"

typedef struct owner_batch owner_batch;

typedef struct owner {
  int64_t refs; /* atomic; Go adds to it directly */
  pool_block *blocks;
  owner_batch *batches;
  struct owner *inputs; /* a reference held on behalf of re-exported buffers, or NULL */
} owner;

/* Returns an owner with one reference, or NULL. The room bytes that start POOL_ALIGNMENT after it
 * are the caller's to use. */
owner *owner_new(size_t room);
void owner_release(owner *self);

/* Returns size aligned bytes that live as long as the owner, or NULL. One thread at a time. */
void *owner_allocate(owner *self, size_t size);

/* Moves an array into the owner and returns its new address, or releases it and returns NULL. */
struct ArrowArray *owner_adopt(owner *self, struct ArrowArray *array);

/* Release callbacks for structs whose private_data is an owner on which each holds a reference. */
void owner_release_array(struct ArrowArray *array);
void owner_release_schema(struct ArrowSchema *schema);

/* Go cannot call function pointers. */
int call_get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out);
int call_get_next(struct ArrowArrayStream *stream, struct ArrowArray *out);
const char *call_get_last_error(struct ArrowArrayStream *stream);

#endif
