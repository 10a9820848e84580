#include "owner.h"

#include <stdlib.h>

struct owner_batch {
  struct ArrowArray array;
  owner_batch *next;
};

static void *data_of(pool_block *block) { return (char *)block + POOL_ALIGNMENT; }

owner *owner_new(size_t room) {
  pool_block *block = pool_take(POOL_ALIGNMENT + room);
  if (!block) return NULL;
  block->next = NULL;
  owner *self = data_of(block);
  *self = (owner){.refs = 1, .blocks = block};
  return self;
}

void owner_release(owner *self) {
  if (__atomic_sub_fetch(&self->refs, 1, __ATOMIC_ACQ_REL) > 0) return;
  owner last = *self; /* self lies in one of the blocks */
  for (owner_batch *batch; (batch = last.batches);) {
    last.batches = batch->next;
    batch->array.release(&batch->array);
    free(batch);
  }
  for (pool_block *block; (block = last.blocks);) {
    last.blocks = block->next;
    pool_give(block);
  }
  if (last.inputs) owner_release(last.inputs);
}

void *owner_allocate(owner *self, size_t size) {
  pool_block *block = pool_take(size);
  if (!block) return NULL;
  block->next = self->blocks;
  self->blocks = block;
  return data_of(block);
}

struct ArrowArray *owner_adopt(owner *self, struct ArrowArray *array) {
  owner_batch *batch = malloc(sizeof *batch);
  if (!batch) {
    array->release(array);
    array->release = NULL;
    return NULL;
  }
  *batch = (owner_batch){*array, self->batches};
  array->release = NULL;
  self->batches = batch;
  return &batch->array;
}

void owner_release_array(struct ArrowArray *array) {
  for (int64_t i = 0; i < array->n_children; i++) {
    struct ArrowArray *child = array->children[i];
    if (child->release) child->release(child);
  }
  if (array->dictionary && array->dictionary->release) array->dictionary->release(array->dictionary);
  array->release = NULL;
  owner_release(array->private_data);
}

void owner_release_schema(struct ArrowSchema *schema) {
  for (int64_t i = 0; i < schema->n_children; i++) {
    struct ArrowSchema *child = schema->children[i];
    if (child->release) child->release(child);
  }
  if (schema->dictionary && schema->dictionary->release) schema->dictionary->release(schema->dictionary);
  schema->release = NULL;
  owner_release(schema->private_data);
}

int call_get_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out) {
  return stream->get_schema(stream, out);
}

int call_get_next(struct ArrowArrayStream *stream, struct ArrowArray *out) { return stream->get_next(stream, out); }

const char *call_get_last_error(struct ArrowArrayStream *stream) {
  return stream->get_last_error ? stream->get_last_error(stream) : NULL;
}
